//! From the graph and its ranges to steps.

use boundwise_domains::{Linear, Var};
use boundwise_ir::{CheckKind, IndexVec};
use smallvec::SmallVec;

use super::Request;
use super::forms::{Forms, Width, atom};
use super::steps::{Placed, Relation, Rule, Step, Tag};
use crate::cancel::checkpoint;
use crate::flow::{Block, Point};
use crate::graph::{CheckId, Condition, Graph, Instruction, Op, Probe, Value};
use crate::ranges::{Cursor, Ranges};

pub struct Translation<'a> {
    /// In order of their points.
    pub steps: Vec<Placed>,
    pub forms: Forms<'a>,
    /// Atoms that no step reads, but whose bounds the first layer can use.
    pub wanted: Vec<Var>,
}

/// The default of a `switch` is told apart from so many of its cases.
const CASES_EXCLUDED: usize = 8;

pub fn translate<'a>(graph: &'a Graph, ranges: &'a Ranges, width: Width, requests: &[Request]) -> Translation<'a> {
    let out = Translation { steps: Vec::new(), forms: Forms::new(graph, ranges, width), wanted: Vec::new() };
    let wild = if width == Width::Narrow { wild_phis(graph) } else { IndexVec::filled(false, graph.values.len()) };
    let mut translator = Translator { graph, ranges, width, out, wild };
    let mut requests: Vec<(usize, &Request)> = requests.iter().enumerate().collect();
    requests.sort_by_key(|request| request.1.at);
    let mut requests = requests.into_iter().peekable();
    for block in graph.flow.blocks() {
        let Some(mut cursor) = ranges.entering(graph, block) else { continue };
        checkpoint();
        translator.enter(block, &cursor);
        for index in 0..=graph.end_of(block).index {
            let at = Point { block, index };
            while let Some((number, request)) = requests.next_if(|next| next.1.at <= at) {
                if request.at == at {
                    translator.snapshot(number, request);
                }
            }
            let Some(instruction) = graph.blocks[block].instructions.get(index as usize) else {
                translator.leave(at);
                break;
            };
            if translator.instruction(at, instruction, &mut cursor).is_none() {
                break;
            }
        }
    }
    translator.out
}

/// The phis with an input of which nothing at all is known. Nothing that an octagon can say of them survives the merge.
fn wild_phis(graph: &Graph) -> IndexVec<Value, bool> {
    let mut uses: IndexVec<Value, u32> = IndexVec::filled(0, graph.values.len());
    for code in graph.blocks.iter() {
        let mut count = |values: &[Value]| values.iter().for_each(|&value| uses[value] += 1);
        code.phis.iter().for_each(|&phi| count(&graph.op(phi).operands()));
        for instruction in &code.instructions {
            match instruction {
                Instruction::Define(value) => count(&graph.op(*value).operands()),
                Instruction::Assume(condition, _) => count(&[condition.left, condition.right]),
                Instruction::Check(id) => {
                    graph.checks[*id].conditions.iter().for_each(|one| count(&[one.left, one.right]))
                }
                _ => {}
            }
        }
    }
    graph.parameters.iter().for_each(|&parameter| uses[parameter] += 1);
    let mut wild = IndexVec::filled(false, graph.values.len());
    for &phi in graph.blocks.iter().flat_map(|code| &code.phis) {
        let is_wild =
            |input: Value| uses[input] == 1 && (wild[input] || matches!(graph.op(input), Op::Unknown(_, None)));
        wild[phi] = graph.op(phi).operands().into_iter().any(is_wild);
    }
    wild
}

struct Translator<'a> {
    graph: &'a Graph,
    ranges: &'a Ranges,
    width: Width,
    out: Translation<'a>,
    wild: IndexVec<Value, bool>,
}

impl Translator<'_> {
    fn push(&mut self, at: Point, step: Step, tag: Tag) {
        self.out.steps.push(Placed { at, step, tag });
    }

    fn enter(&mut self, block: Block, cursor: &Cursor) {
        for &phi in &self.graph.blocks[block].phis {
            if self.out.forms.is_atom(phi) {
                let (variable, range) = (atom(phi), cursor.int(phi));
                let step = if self.wild[phi] {
                    Step::Define(variable, Box::new(Rule::Any), range)
                } else {
                    Step::Bound(variable, range)
                };
                self.push(Point::start(block), step, Tag::None);
            }
        }
    }

    fn leave(&mut self, at: Point) {
        let [merge] = self.graph.flow.successors[at.block][..] else { return };
        let Ok(slot) = self.graph.flow.predecessors[merge].binary_search(&at.block) else { return };
        for &phi in &self.graph.blocks[merge].phis {
            if let Op::Phi(inputs) = self.graph.op(phi)
                && self.out.forms.is_atom(phi)
                && !self.wild[phi]
            {
                self.push(at, Step::Copy(vec![(atom(phi), Some(self.out.forms.of(inputs[slot])))]), Tag::None);
            }
        }
    }

    fn snapshot(&mut self, number: usize, request: &Request) {
        let integers = request.values.iter().enumerate().filter(|(_, value)| !self.graph.is_float(**value));
        let forms = integers.map(|(slot, &value)| (slot as u32, self.out.forms.of(value))).collect();
        self.push(request.at, Step::Snapshot(forms), Tag::Request(number));
    }

    /// A condition as it stands, and with its sums opened.
    fn spellings(&self, condition: Condition) -> SmallVec<[(Relation, Linear); 2]> {
        let Some((relation, form)) = self.out.forms.condition(condition) else { return SmallVec::new() };
        let opened = self.out.forms.opened(&form);
        std::iter::once(form).chain(opened).map(|form| (relation, form)).collect()
    }

    fn assume(&mut self, at: Point, condition: Condition, cursor: &Cursor) {
        if cursor.decide(condition) != Some(true) {
            for (relation, form) in self.spellings(condition) {
                self.push(at, Step::Assume(relation, form), Tag::None);
            }
        }
    }

    /// Whether the atom was given this rule a few steps ago, and nothing has been learnt since.
    fn has_just_given(&self, variable: Var, rule: &Rule, block: Block) -> bool {
        let recent = self.out.steps.iter().rev().take(8).take_while(|placed| placed.at.block == block);
        let mut rules = recent.map_while(|placed| match &placed.step {
            Step::Define(target, given, _) | Step::Recall(target, given, _) => Some((*target, &**given)),
            _ => None,
        });
        rules.any(|given| given == (variable, rule))
    }

    fn instruction(&mut self, at: Point, instruction: &Instruction, cursor: &mut Cursor) -> Option<()> {
        let after = at.next();
        match *instruction {
            Instruction::Define(value) => {
                if let Some((rule, also)) = self.out.forms.define(value, cursor) {
                    let range = self.ranges.defined(value).int();
                    if let Some(difference) = self.graph.wrapped_difference(value) {
                        self.out.wanted.extend(self.out.forms.of(difference).variables());
                    }
                    self.push(after, Step::Define(atom(value), Box::new(rule), range), Tag::None);
                    also.into_iter()
                        .for_each(|rule| self.push(after, Step::Recall(atom(value), Box::new(rule), range), Tag::None));
                }
            }
            Instruction::Again(value)
                if self.out.forms.is_atom(value) && matches!(self.graph.op(value), Op::Wrap(..) | Op::Compare(..)) =>
            {
                let rule = self.out.forms.rule(value, cursor);
                if rule != Rule::Any && !self.has_just_given(atom(value), &rule, at.block) {
                    self.push(after, Step::Recall(atom(value), Box::new(rule), cursor.int(value)), Tag::None);
                }
            }
            Instruction::Assume(condition, _) => self.assume(after, condition, cursor),
            Instruction::Exclude(value, ref ranges) if self.width == Width::Wide => {
                for &(low, _) in ranges.iter().filter(|(low, high)| low == high).take(CASES_EXCLUDED) {
                    let form = low.checked_neg().and_then(|amount| self.out.forms.of(value).shifted(amount));
                    form.into_iter()
                        .for_each(|form| self.push(after, Step::Assume(Relation::Differs, form), Tag::None));
                }
            }
            Instruction::Check(id) => self.check(at, id, cursor),
            Instruction::Probe(id) => {
                if let (&Probe::Fail(claim), Width::Wide) = (&self.graph.probes[id].0, self.width) {
                    self.push(at, Step::Test(Relation::Equal, Linear::constant(1)), Tag::Fail(claim));
                }
            }
            _ => {}
        }
        cursor.narrowed.clear();
        cursor.step(at, instruction)?;
        let mut narrowed = std::mem::take(&mut cursor.narrowed);
        narrowed.sort_unstable();
        narrowed.dedup();
        for value in narrowed {
            if self.out.forms.is_atom(value) && self.graph.flow.dominates(self.graph.values[value].block, at.block) {
                self.push(after, Step::Bound(atom(value), cursor.int(value)), Tag::None);
            }
        }
        Some(())
    }

    /// The limits of types are too large to be worth relating to, so overflow checks leave only bounds behind.
    fn check(&mut self, at: Point, id: CheckId, cursor: &Cursor) {
        let check = &self.graph.checks[id];
        let is_unary = matches!(check.kind, CheckKind::Overflow | CheckKind::NullDereference);
        for (number, &condition) in check.conditions.iter().enumerate() {
            if !check.listed || cursor.decide(condition) == Some(true) {
                continue;
            }
            let mut spellings = self.spellings(condition);
            if spellings.is_empty() {
                spellings.push((Relation::Equal, Linear::constant(1)));
            }
            for (relation, form) in spellings {
                match self.width {
                    Width::Narrow if check.kind == CheckKind::NullDereference => {}
                    Width::Narrow if is_unary => self.out.wanted.extend(form.variables()),
                    _ => self.push(at, Step::Test(relation, form), Tag::Check(id, number)),
                }
            }
        }
        if !is_unary {
            check.conditions.iter().for_each(|&condition| self.assume(at.next(), condition, cursor));
        }
    }
}
