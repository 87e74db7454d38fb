//! Reads the user's variables and fields at the places where a hint or hover may speak of them.

use boundwise_ir::{
    Body, IndexVec, LoopId, Mark, NameId, Operand, Role, Rvalue, Span, StatementKind, Type, VariableId,
};

use super::builder::Builder;
use super::{Action, Occasion, Purpose};
use crate::{Source, tuning};

pub struct Names<'a> {
    body: &'a Body,
    purpose: Purpose,
    /// How to read each name anywhere in its scope.
    readers: IndexVec<NameId, Option<Rvalue>>,
    /// The one assignment of each temporary that has only one.
    temporaries: IndexVec<VariableId, Option<&'a Rvalue>>,
    /// Each use of a name in order of position, and whether it writes.
    uses: Vec<(u32, NameId, bool)>,
}

impl<'a> Names<'a> {
    pub fn new(body: &'a Body, purpose: Purpose) -> Self {
        let mut readers = IndexVec::filled(None, body.names.len());
        let mut temporaries = IndexVec::filled(None, body.variables.len());
        let mut assigned: IndexVec<VariableId, bool> = body.variables.iter().map(|one| one.name.is_some()).collect();
        let mut uses = Vec::new();
        for block in body.blocks.iter() {
            let mut last_access = None;
            for statement in &block.statements {
                let accessed = last_access.take();
                match statement.kind {
                    StatementKind::Assign(_, Rvalue::Load { address, access })
                    | StatementKind::Store { address, access, .. } => {
                        last_access = (!access.volatile).then_some(Rvalue::Load { address, access });
                    }
                    StatementKind::Observe { name, role, .. } if !body.names[name].hidden => {
                        uses.push((statement.span.start, name, role != Role::Read));
                        readers[name] = readers[name].take().or(accessed);
                    }
                    _ => {}
                }
                if let Some(target) = statement.kind.target() {
                    let first = !std::mem::replace(&mut assigned[target], true);
                    temporaries[target] = match &statement.kind {
                        StatementKind::Assign(_, rvalue) if first => Some(rvalue),
                        _ => None,
                    };
                }
            }
        }
        for (id, variable) in body.variables.entries() {
            if let Some(name) = variable.name {
                readers[name] = Some(Rvalue::Use(Operand::Variable(id)));
            }
        }
        uses.sort_unstable();
        Self { body, purpose, readers, temporaries, uses }
    }

    /// Adds the snapshot that belongs after a statement, if any does.
    pub fn follow(&self, statement: &StatementKind, builder: &mut Builder, place: &dyn Fn(Operand) -> Operand) {
        let span = builder.origin.span;
        let (occasion, mut values, names) = match *statement {
            StatementKind::Mark(mark @ Mark::LoopHead(id)) => {
                (Occasion::Mark(mark), Vec::new(), self.of_loop(id, self.body.loops[id].header.end.saturating_sub(1)))
            }
            StatementKind::Mark(mark @ Mark::LoopExit(id)) => {
                (Occasion::Mark(mark), Vec::new(), self.of_loop(id, self.body.loops[id].span.end))
            }
            StatementKind::Observe { name, value, .. } if self.purpose == Purpose::Hovers => {
                (Occasion::Use, vec![(name, place(value))], self.near(name, span))
            }
            _ => return,
        };
        builder.quietly(|builder| {
            let race = std::mem::take(&mut builder.origin.race);
            for name in names {
                let reader = self.readers[name].as_ref();
                values.extend(
                    reader.and_then(|reader| self.replay(reader, builder, place, 0)).map(|value| (name, value)),
                );
            }
            builder.origin.race = race;
        });
        builder.act(Action::Snapshot(occasion, values));
    }

    fn in_scope(&self, name: NameId, position: u32) -> bool {
        let scope = self.body.names[name].scope;
        (scope.start..scope.end).contains(&position)
    }

    /// Keeps the first of the names that are spelled alike.
    fn distinct(&self, names: impl Iterator<Item = NameId>, limit: usize) -> Vec<NameId> {
        let mut chosen: Vec<NameId> = Vec::new();
        for name in names {
            if chosen.len() == limit {
                break;
            }
            if chosen.iter().all(|&other| self.body.names[other].text != self.body.names[name].text) {
                chosen.push(name);
            }
        }
        chosen
    }

    /// The names of the loop's header, then those that it writes, then the others that it reads, then those that lead up to it.
    fn of_loop(&self, id: LoopId, position: u32) -> Vec<NameId> {
        let statement = &self.body.loops[id];
        let first = self.uses.partition_point(|one| one.0 < statement.span.start);
        let end = self.uses.partition_point(|one| one.0 < statement.span.end);
        let mut uses: Vec<_> = self.uses[first..end].iter().filter(|one| self.in_scope(one.1, position)).collect();
        uses.sort_by_key(|&&(start, _, writes)| if start < statement.header.end { 0 } else { 2 - u8::from(writes) });
        let before = self.uses[..first]
            .iter()
            .rev()
            .take(tuning::USES_BEHIND_A_LOOP)
            .filter(|one| self.in_scope(one.1, position));
        self.distinct(uses.into_iter().chain(before).map(|one| one.1), tuning::NAMES_AT_A_LOOP)
    }

    /// The other names that were used last before a span.
    fn near(&self, subject: NameId, span: Span) -> Vec<NameId> {
        let end = self.uses.partition_point(|one| one.0 < span.end + tuning::TOKENS_AHEAD_OF_A_HOVER);
        let recent = self.uses[..end].iter().rev().take(tuning::USES_BEHIND_A_HOVER).map(|one| one.1);
        let others = recent.filter(|&name| self.in_scope(name, span.start));
        self.distinct(std::iter::once(subject).chain(others), tuning::NAMES_AT_A_HOVER).split_off(1)
    }

    /// Computes a path again from the variables that it starts at.
    fn replay(
        &self,
        rvalue: &Rvalue,
        builder: &mut Builder,
        place: &dyn Fn(Operand) -> Operand,
        depth: usize,
    ) -> Option<Operand> {
        let mut again = |operand: Operand| match operand {
            Operand::Variable(id) if self.body.variables[id].name.is_none() => {
                self.replay(self.temporaries[id].filter(|_| depth < tuning::PATH_DEPTH)?, builder, place, depth + 1)
            }
            _ => Some(place(operand)),
        };
        match *rvalue {
            Rvalue::Use(operand) => again(operand),
            Rvalue::Load { address, access } if !access.volatile => {
                let address = again(address)?;
                Some(builder.compute(access.ty, Rvalue::Load { address, access }))
            }
            Rvalue::Offset { pointer, index: index @ Operand::Constant(_), scale, .. } => {
                let pointer = again(pointer)?;
                Some(builder.compute(Type::Pointer, Rvalue::Offset { pointer, index, scale, length: None }))
            }
            _ => None,
        }
    }
}

/// The integer that a call, a comparison or a choice gives.
pub fn gives(body: &Body, statement: &StatementKind) -> Option<Action> {
    let is_temporary = |variable: VariableId| body.variables[variable].name.is_none();
    let source = match *statement {
        StatementKind::Call { .. } => Source::Call,
        StatementKind::Assign(_, Rvalue::Compare { .. }) => Source::Comparison,
        StatementKind::Assign(target, Rvalue::Use(Operand::Variable(chosen)))
            if is_temporary(target) && is_temporary(chosen) =>
        {
            Source::Choice
        }
        _ => return None,
    };
    let target = statement.target().filter(|&target| matches!(body.variables[target].ty, Type::Int(_)))?;
    Some(Action::Gives(source, Operand::Variable(target)))
}
