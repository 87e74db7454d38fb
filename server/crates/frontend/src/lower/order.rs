//! Operands whose order of evaluation C leaves open.
//!
//! What calls do to memory is the analysis's to work out, from an [`Unordered`]. A variable that one operand assigns
//! and another uses is settled here: the operands and the variable become unknown.

use boundwise_ir::{BlockId, Operand, Rvalue, Span, StatementKind, Terminator, Unordered, VariableId};
use rustc_hash::FxHashMap;

use super::Lowerer;
use crate::typed::Expression;

/// How much had been lowered at some point.
#[derive(Clone, Copy, Default)]
struct Tally {
    step: u32,
    calls: u32,
    /// Calls, loads, stores and checks.
    accesses: u32,
    assignments: u32,
    touched: usize,
}

#[derive(Default)]
pub struct Order {
    now: Tally,
    /// The bounds between the operands of all open groups.
    bounds: Vec<Tally>,
    /// Each use of a named variable within an open group, and whether it was a write.
    touched: Vec<(VariableId, bool)>,
    /// Each call within an open group that cannot return: its step, its block, and the block after it.
    stops: Vec<(u32, BlockId, BlockId)>,
}

/// A group of operands that is being lowered.
pub struct Group(usize);

impl Order {
    pub fn count(&mut self, statement: &StatementKind) {
        use StatementKind::*;
        self.now.calls += u32::from(matches!(statement, Call { .. }));
        self.now.accesses += u32::from(matches!(
            statement,
            Call { .. }
                | Store { .. }
                | Copy { .. }
                | Fill { .. }
                | Check(_)
                | Assign(
                    _,
                    Rvalue::Load { .. } | Rvalue::Binary { checked: true, .. } | Rvalue::Convert { checked: true, .. }
                )
        ));
    }

    pub fn touch(&mut self, variable: VariableId, is_write: bool) {
        if !self.bounds.is_empty() {
            self.touched.push((variable, is_write));
            self.now.assignments += u32::from(is_write);
        }
    }

    /// The variables that one of these operands writes and another uses.
    fn conflicts(&self, bounds: &[Tally]) -> Vec<VariableId> {
        // For each variable: the first operand that uses it, whether another does, and whether any writes it.
        let mut uses: FxHashMap<VariableId, (usize, bool, bool)> = FxHashMap::default();
        for (operand, pair) in bounds.windows(2).enumerate() {
            for &(variable, is_write) in &self.touched[pair[0].touched..pair[1].touched] {
                let (first, is_shared, is_written) = uses.entry(variable).or_insert((operand, false, false));
                *is_shared |= *first != operand;
                *is_written |= is_write;
            }
        }
        let mut conflicts: Vec<_> =
            uses.into_iter().filter(|(_, uses)| uses.1 && uses.2).map(|(variable, _)| variable).collect();
        conflicts.sort_unstable();
        conflicts
    }
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn open_group(&mut self) -> Group {
        self.next_operand();
        Group(self.order.bounds.len() - 1)
    }

    pub(super) fn next_operand(&mut self) {
        self.order.bounds.push(Tally { step: self.step, touched: self.order.touched.len(), ..self.order.now });
    }

    /// After a call that cannot return.
    pub(super) fn stop(&mut self) {
        let block = self.current;
        self.leave(Terminator::Unreachable);
        if !self.order.bounds.is_empty() {
            self.order.stops.push((self.step - 1, block, self.current));
        }
    }

    /// Ends the last operand. `results` are what the operands gave.
    pub(super) fn close_group<'r>(
        &mut self,
        group: Group,
        results: impl IntoIterator<Item = &'r mut Operand>,
        span: Span,
    ) {
        self.next_operand();
        let bounds = &self.order.bounds[group.0..];
        let (first, last) = (bounds[0], bounds[bounds.len() - 1]);
        let accessing = || bounds.windows(2).filter(|pair| pair[0].accesses != pair[1].accesses);
        if first.calls != last.calls && accessing().count() > 1 {
            let operands: Vec<_> = accessing().map(|pair| pair[0].step..pair[1].step).collect();
            // A later operand may run first, so it has to be reached as if the call had returned.
            let early = first.step..operands[operands.len() - 1].start;
            for &(_, block, after) in self
                .order
                .stops
                .iter()
                .rev()
                .take_while(|stop| stop.0 >= first.step)
                .filter(|stop| early.contains(&stop.0))
            {
                self.body.blocks[block].terminator = Terminator::Jump(after);
            }
            self.body.unordered.push(Unordered { operands });
        }
        let conflicts = if first.assignments == last.assignments { Vec::new() } else { self.order.conflicts(bounds) };
        self.order.bounds.truncate(group.0);
        if self.order.bounds.is_empty() {
            self.order.touched.clear();
            self.order.stops.clear();
        }
        for result in
            results.into_iter().filter(|result| !conflicts.is_empty() && matches!(result, Operand::Variable(_)))
        {
            self.escape(*result, span);
            *result = self.computed(Rvalue::Unknown, self.body.type_of(*result), span);
        }
        for variable in conflicts {
            self.escape(Operand::Variable(variable), span);
            self.emit(StatementKind::Assign(variable, Rvalue::Unknown), span);
        }
    }

    pub(super) fn pair(&mut self, left: Expression<'a>, right: Expression<'a>, span: Span) -> (Operand, Operand) {
        if right.constant().is_some() {
            return (self.operand(left), self.operand(right));
        }
        let group = self.open_group();
        let mut left = self.operand(left);
        self.next_operand();
        let mut right = self.operand(right);
        self.close_group(group, [&mut left, &mut right], span);
        (left, right)
    }

    /// Lowers each item as one operand of a group.
    pub(super) fn in_any_order<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        span: Span,
        mut lower: impl FnMut(&mut Self, T) -> Operand,
    ) -> Vec<Operand> {
        let group = self.open_group();
        let mut operands = Vec::new();
        for item in items {
            operands.push(lower(self, item));
            self.next_operand();
        }
        self.close_group(group, &mut operands, span);
        operands
    }
}
