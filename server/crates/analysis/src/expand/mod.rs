//! The first step for a function: small callees are inlined, and library calls are replaced by their models.
//!
//! Inlined code is *foreign*: its checks are assumed and not reported, because its own function reports them.

mod builder;
mod library;
mod names;
mod outputs;
mod statics;

use std::collections::BTreeSet;
use std::sync::Arc;

use boundwise_ir::{
    BlockId, Body, Callee, Global, GlobalId, IndexVec, Local, LocalId, Machine, Mark, NameId, Operand, Prototype,
    PrototypeId, Rvalue, Span, StatementKind, Symbol, Terminator, Variable, VariableId,
};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use self::builder::Builder;
pub use self::library::{ERRNO, Model, customises_stream, is_library_name, is_stream_hook};
use self::names::Names;
pub use self::outputs::outputs;
use crate::cancel::checkpoint;
use crate::context::{Context, Output, Slot};
use crate::{Source, tuning};

/// What a run is for. Each asks for more than the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Purpose {
    /// What it stores in private globals.
    Stores,
    /// What it leaves in the cells of its ties.
    Ties,
    Summary,
    Verdicts,
    Hints,
    Hovers,
}

#[derive(Default)]
pub struct Expanded {
    pub blocks: IndexVec<BlockId, ExpandedBlock>,
    pub parameters: Vec<VariableId>,
    pub variables: IndexVec<VariableId, Variable>,
    pub tables: Tables,
}

/// The objects and functions of a body, with those of the inlined bodies appended.
#[derive(Default)]
pub struct Tables {
    pub locals: IndexVec<LocalId, Local>,
    pub globals: IndexVec<GlobalId, Arc<Global>>,
    pub prototypes: IndexVec<PrototypeId, Arc<Prototype>>,
    /// For each [`Origin::race`], the groups of unordered operands that the statement is in, and in which operand.
    pub races: Vec<SmallVec<[(u32, u32); 2]>>,
    /// The races whose statements come before another operand here, but may come after it in the compiled program. That
    /// operand must not learn anything from a call having returned.
    pub early: FxHashSet<u32>,
    global_ids: FxHashMap<Symbol, GlobalId>,
    prototype_ids: FxHashMap<Symbol, PrototypeId>,
}

pub struct ExpandedBlock {
    pub actions: Vec<(Action, Origin)>,
    pub terminator: Terminator,
    pub foreign: bool,
}

pub enum Action {
    Statement(StatementKind),
    /// The function's own text makes this call, whether or not it is inlined.
    Arguments(PrototypeId, Vec<Operand>),
    /// Before a return.
    Outputs(Vec<Operand>),
    /// The value of an expression of the function's own text, for its hover.
    Gives(Source, Operand),
    /// The values that these names have here.
    Snapshot(Occasion, Vec<(NameId, Operand)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Occasion {
    Mark(Mark),
    /// The first name has just been read or written.
    Use,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Origin {
    pub span: Span,
    pub foreign: bool,
    /// An index into [`Tables::races`]. 0 stands for none.
    pub race: u32,
}

impl Tables {
    pub fn global(&mut self, global: &Arc<Global>) -> GlobalId {
        *self.global_ids.entry(global.data.symbol.clone()).or_insert_with(|| self.globals.push(global.clone()))
    }

    pub fn prototype(&mut self, prototype: &Arc<Prototype>) -> PrototypeId {
        *self.prototype_ids.entry(prototype.name.clone()).or_insert_with(|| self.prototypes.push(prototype.clone()))
    }
}

pub fn expand(context: &Context, body: &Body, purpose: Purpose) -> Expanded {
    let expander = Expander {
        context: Some(context),
        names: (purpose >= Purpose::Hints).then(|| Names::new(body, purpose)),
        purpose,
        outputs: if matches!(purpose, Purpose::Summary | Purpose::Verdicts) { outputs(body) } else { Vec::new() },
        ..Expander::new(context.machine, context.custom_streams)
    };
    expander.finish(body)
}

/// Replaces library calls by their models, and leaves the calls of the `defined` functions as they are.
pub fn with_models(body: &Body, machine: Machine, custom_streams: bool, defined: &BTreeSet<Symbol>) -> Expanded {
    Expander { kept: defined, ..Expander::new(machine, custom_streams) }.finish(body)
}

/// Apart from its calls and its failed checks.
fn may_not_return(body: &Body) -> bool {
    !body.loops.is_empty() || body.blocks.iter().any(|block| matches!(block.terminator, Terminator::Unreachable))
}

struct Expander<'a> {
    context: Option<&'a Context>,
    /// Further functions with a body.
    kept: &'a BTreeSet<Symbol>,
    custom_streams: bool,
    builder: Builder,
    names: Option<Names<'a>>,
    purpose: Purpose,
    outputs: Vec<Output>,
    /// How many more statements may be inlined.
    allowance: usize,
    groups: u32,
    ties_assumed: usize,
}

/// Where the parts of one body are in the expanded one. The outermost body's variables and blocks keep their numbers.
struct Frame<'a> {
    body: &'a Body,
    first_variable: u32,
    first_local: u32,
    first_block: u32,
    globals: IndexVec<GlobalId, GlobalId>,
    prototypes: IndexVec<PrototypeId, PrototypeId>,
    races: FxHashMap<u32, u32>,
    call: Option<CallSite>,
}

#[derive(Clone, Copy)]
struct CallSite {
    origin: Origin,
    result: Option<VariableId>,
    continuation: BlockId,
}

impl Frame<'_> {
    fn variable(&self, variable: VariableId) -> VariableId {
        VariableId(self.first_variable + variable.0)
    }

    fn block(&self, block: BlockId) -> BlockId {
        BlockId(self.first_block + block.0)
    }

    fn operand(&self, operand: Operand) -> Operand {
        match operand {
            Operand::Variable(variable) => Operand::Variable(self.variable(variable)),
            Operand::Constant(_) => operand,
            Operand::Local(local) => Operand::Local(LocalId(self.first_local + local.0)),
            Operand::Global(global) => Operand::Global(self.globals[global]),
            Operand::Function(function) => Operand::Function(self.prototypes[function]),
        }
    }

    fn origin(&self, span: Span, step: u32) -> Origin {
        let outer =
            self.call.map_or(Origin { span, ..Origin::default() }, |call| Origin { foreign: true, ..call.origin });
        Origin { race: self.races.get(&step).copied().unwrap_or(outer.race), ..outer }
    }
}

impl<'a> Expander<'a> {
    fn new(machine: Machine, custom_streams: bool) -> Self {
        static NO_SYMBOLS: BTreeSet<Symbol> = BTreeSet::new();
        Self {
            context: None,
            kept: &NO_SYMBOLS,
            custom_streams,
            builder: Builder::new(machine),
            names: None,
            purpose: Purpose::Verdicts,
            outputs: Vec::new(),
            allowance: tuning::INLINED_PER_FUNCTION,
            groups: 0,
            ties_assumed: 0,
        }
    }

    fn finish(mut self, body: &'a Body) -> Expanded {
        self.builder.out.parameters = body.parameters.clone();
        let frame = self.open(body, None);
        self.copy_body(&frame);
        self.builder.out
    }

    fn open(&mut self, body: &'a Body, call: Option<CallSite>) -> Frame<'a> {
        let out = &mut self.builder.out;
        let mut frame = Frame {
            body,
            first_variable: out.variables.len() as u32,
            first_local: out.tables.locals.len() as u32,
            first_block: out.blocks.len() as u32,
            globals: body.globals.iter().map(|global| out.tables.global(global)).collect(),
            prototypes: body.prototypes.iter().map(|prototype| out.tables.prototype(prototype)).collect(),
            races: FxHashMap::default(),
            call,
        };
        let own = |name: Option<NameId>| name.filter(|_| call.is_none());
        for variable in body.variables.iter() {
            out.variables.push(Variable { ty: variable.ty, name: own(variable.name) });
        }
        for local in body.locals.iter() {
            out.tables.locals.push(Local { name: own(local.name), ..local.clone() });
        }
        let (races, outer) = (&mut out.tables.races, call.map_or(0, |call| call.origin.race));
        for group in &body.unordered {
            self.groups += 1;
            for (operand, steps) in group.operands.iter().enumerate() {
                for step in steps.clone() {
                    let race = *frame.races.entry(step).or_insert_with(|| {
                        races.push(races[outer as usize].clone());
                        races.len() as u32 - 1
                    });
                    races[race as usize].push((self.groups, operand as u32));
                    if operand + 1 < group.operands.len() || out.tables.early.contains(&outer) {
                        out.tables.early.insert(race);
                    }
                }
            }
        }
        for _ in body.blocks.iter() {
            self.builder.new_block();
        }
        frame
    }

    fn copy_body(&mut self, frame: &Frame<'a>) {
        for (id, block) in frame.body.blocks.entries() {
            checkpoint();
            self.builder.block = frame.block(id);
            if id == BlockId(0) && frame.call.is_none() {
                self.enter(frame.body);
            }
            for statement in &block.statements {
                self.builder.origin = frame.origin(statement.span, statement.step);
                self.copy_statement(frame, &statement.kind);
                if self.purpose == Purpose::Hovers && frame.call.is_none() {
                    names::gives(frame.body, &statement.kind).into_iter().for_each(|action| self.builder.act(action));
                }
            }
            self.builder.origin = frame.origin(Span::default(), u32::MAX);
            self.copy_terminator(frame, &block.terminator);
        }
    }

    fn copy_statement(&mut self, frame: &Frame<'a>, original: &StatementKind) {
        let is_note =
            matches!(original, StatementKind::Pass(_) | StatementKind::Observe { .. } | StatementKind::Mark(_));
        if is_note && (frame.call.is_some() || self.purpose <= Purpose::Summary) {
            return;
        }
        let mut kind = original.clone();
        kind.for_each_operand(|operand| *operand = frame.operand(*operand));
        match &mut kind {
            StatementKind::Assign(variable, _) => *variable = frame.variable(*variable),
            StatementKind::Declare(local) => local.0 += frame.first_local,
            StatementKind::Call { result, callee, arguments } => {
                *result = result.map(|variable| frame.variable(variable));
                if let Callee::Direct(prototype) = callee {
                    return self.call(frame, *prototype, std::mem::take(arguments), *result);
                }
                return self.call_unknown(kind);
            }
            _ => {}
        }
        self.builder.push(kind);
        if let Some(names) = self.names.as_mut().filter(|_| is_note) {
            names.follow(original, &mut self.builder, &|operand| frame.operand(operand));
        }
    }

    fn copy_terminator(&mut self, frame: &Frame<'a>, terminator: &Terminator) {
        let copy = match (terminator, frame.call) {
            (Terminator::Jump(target), _) => Terminator::Jump(frame.block(*target)),
            (&Terminator::Branch { condition, then, otherwise, span }, _) => Terminator::Branch {
                condition: frame.operand(condition),
                then: frame.block(then),
                otherwise: frame.block(otherwise),
                span: frame.origin(span, u32::MAX).span,
            },
            (Terminator::Switch { value, cases, default, span }, _) => Terminator::Switch {
                value: frame.operand(*value),
                cases: cases.iter().map(|&(low, high, target)| (low, high, frame.block(target))).collect(),
                default: frame.block(*default),
                span: frame.origin(*span, u32::MAX).span,
            },
            (Terminator::Choose(targets), _) => Terminator::Choose(targets.iter().map(|&to| frame.block(to)).collect()),
            (Terminator::Return(value), None) => {
                self.release(None);
                let parameters: Vec<Operand> = frame.body.parameters.iter().copied().map(Operand::Variable).collect();
                let held: Option<Vec<Operand>> =
                    self.outputs.iter().map(|output| self.builder.read_output(output, &parameters)).collect();
                held.filter(|held| !held.is_empty())
                    .into_iter()
                    .for_each(|held| self.builder.act(Action::Outputs(held)));
                Terminator::Return(value.map(|value| frame.operand(value)))
            }
            (Terminator::Return(value), Some(call)) => {
                if let Some(result) = call.result {
                    let ty = self.builder.out.variables[result].ty;
                    let value = value.filter(|&value| frame.body.type_of(value) == ty);
                    let rvalue = value.map_or(Rvalue::Unknown, |value| Rvalue::Use(frame.operand(value)));
                    self.builder.push(StatementKind::Assign(result, rvalue));
                }
                Terminator::Jump(call.continuation)
            }
            (Terminator::Fail(claim), None) => Terminator::Fail(*claim),
            (Terminator::Fail(_) | Terminator::Unreachable, _) => Terminator::Unreachable,
        };
        self.builder.finish(copy);
    }

    fn call_unknown(&mut self, call: StatementKind) {
        self.release(None);
        self.builder.push(call);
        self.acquire(None);
    }

    fn call(&mut self, caller: &Frame<'a>, id: PrototypeId, arguments: Vec<Operand>, result: Option<VariableId>) {
        let (prototype, id) = (&caller.body.prototypes[id], caller.prototypes[id]);
        let Some(callee) = self.context.and_then(|context| context.callees.get(&prototype.name)) else {
            let model = Model::of(prototype, arguments.iter().map(|&argument| self.builder.type_of(argument)));
            match model.filter(|_| !self.kept.contains(&prototype.name)) {
                Some(model) => model.build(&mut self.builder, &arguments, result, self.custom_streams),
                None => self.call_unknown(StatementKind::Call { result, callee: Callee::Direct(id), arguments }),
            }
            return;
        };
        let origin = self.builder.origin;
        if !origin.foreign
            && ((callee.wants_arguments && self.purpose == Purpose::Verdicts) || self.purpose == Purpose::Stores)
        {
            self.builder.act(Action::Arguments(id, arguments.clone()));
        }
        self.release(Some(callee));
        let is_early = self.builder.out.tables.early.contains(&origin.race);
        if let Some((function, weight)) = &callee.inline
            && let Ok(body) = &function.0.body
            && !(is_early && may_not_return(body))
            && (origin.foreign || *weight <= self.allowance)
            && body.parameter_types().eq(arguments.iter().map(|&a| self.builder.type_of(a)))
        {
            self.allowance -= if origin.foreign { 0 } else { *weight };
            let continuation = self.builder.new_block();
            let frame = self.open(body, Some(CallSite { origin, result, continuation }));
            for (&parameter, argument) in body.parameters.iter().zip(arguments) {
                self.builder.push(StatementKind::Assign(frame.variable(parameter), Rvalue::Use(argument)));
            }
            self.builder.finish(Terminator::Jump(frame.block(BlockId(0))));
            self.copy_body(&frame);
            self.builder.block = continuation;
            return;
        }
        let prototype = &self.builder.out.tables.prototypes[id];
        let is_as_declared =
            result.is_none_or(|result| Some(self.builder.out.variables[result].ty) == prototype.result);
        let Some(summary) = callee.summary.as_ref().filter(|summary| {
            let says_more = !summary.cases.is_empty() || summary.allocates.is_some();
            !is_early && is_as_declared && summary.arity <= arguments.len() && says_more
        }) else {
            self.builder.push(StatementKind::Call { result, callee: Callee::Direct(id), arguments });
            return self.acquire(Some(callee));
        };
        // The result's variable may be one of the arguments.
        let held = prototype.result.map(|ty| self.builder.variable(ty));
        self.builder.push(StatementKind::Call {
            result: held,
            callee: Callee::Direct(id),
            arguments: arguments.clone(),
        });
        self.acquire(Some(callee));
        let outputs: Vec<Option<Operand>> =
            summary.outputs.iter().map(|output| self.builder.read_output(output, &arguments)).collect();
        self.builder.assume_one_of(&summary.cases, &|slot| match slot {
            Slot::Result => held.map(Operand::Variable),
            Slot::Argument(index) => arguments.get(index).copied(),
            Slot::Output(index) => outputs[index],
            Slot::Room(_) => None,
        });
        if let (Some(result), Some(held)) = (result, held) {
            let may_be_null = summary.result.is_none_or(|range| range.int().contains(0));
            let fresh = summary.allocates.as_ref().map(|new| self.builder.allocate(new, &arguments, may_be_null));
            self.builder.push(StatementKind::Assign(result, Rvalue::Use(fresh.unwrap_or(Operand::Variable(held)))));
        }
    }
}
