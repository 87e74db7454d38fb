//! Loops and switches: the statements that `break` leaves.

use boundwise_ir::Span;

use super::Checker;
use crate::problem::Fault;
use crate::syntax::{Field, Kind, Node};
use crate::typed::{LabelIndex, Loop, Statement, Switch};
use crate::types::Type;

/// The labels of the switch being checked.
pub struct Cases {
    ty: Type,
    pub may_be_greyed: bool,
    ranges: Vec<(i128, i128, LabelIndex)>,
    uncertain: Vec<LabelIndex>,
    default: Option<LabelIndex>,
}

impl<'a> Checker<'a> {
    pub(super) fn iteration(&mut self, node: Node, out: &mut Vec<Statement<'a>>) {
        let (span, body, outside) = (node.span(), node.field(Field::Body), self.live);
        let tests_first = node.kind() != Kind::DoStatement;
        let header_end = if tests_first { body.range().start } else { 0 };
        let header = Span { start: span.start, end: node.source().span(node.range().start..header_end).end };
        let mut written = Vec::new();
        self.annotations_before(node.source(), node.range().start, Some(&mut written), out);
        out.push(self.scoped(span.end, |this| {
            let mut statements = Vec::new();
            if let Some(start) = node.optional(Field::Start) {
                this.statement(start, &mut statements);
            }
            let invariants: Vec<_> = written.iter().filter_map(|clause| this.clause(clause, true)).collect();
            let invariants = this.arena.alloc_slice_copy(&invariants);
            let (exit, next) = (this.new_label(), this.new_label());
            let controlling = node.optional(Field::Condition).map(|condition| this.controlling(node, condition));
            let step = node.optional(Field::Step).map(|step| this.for_effect(step));
            let outer = (this.body.break_target.replace(exit), this.body.continue_target.replace(next));
            let body = this.arm(body, tests_first && controlling.is_some_and(|(_, may_be_greyed)| may_be_greyed));
            (this.body.break_target, this.body.continue_target) = outer;
            let condition = controlling.map(|(condition, _)| condition);
            let repeated = Loop { span, header, invariants, condition, tests_first, body, step, exit, next };
            statements.push(Statement::Loop(this.arena.alloc(repeated)));
            this.block_of(&statements, outside)
        }));
    }

    pub(super) fn switch(&mut self, node: Node, out: &mut Vec<Statement<'a>>) {
        let value = self.value(node.field(Field::Condition));
        let mut value = self.promoted(value);
        if !value.ty.is_integer() {
            if !value.ty.is_unknown() {
                self.report(Fault::syntax(value.span, "a switch needs an integer"));
            }
            value = self.unknown(Type::UNKNOWN, value.span, &[value]);
        }
        let exit = self.new_label();
        let may_be_greyed = value.constant().is_none() && !node.token().is_from_macro_body();
        let cases = Cases { ty: value.ty, may_be_greyed, ranges: Vec::new(), uncertain: Vec::new(), default: None };
        let (outer_exit, outer_cases) = (self.body.break_target.replace(exit), self.body.cases.replace(cases));
        let labels_passed = self.body.labels_passed;
        let body = self.arm(node.field(Field::Body), false).body;
        self.body.break_target = outer_exit;
        let Cases { mut ranges, uncertain, default, .. } =
            std::mem::replace(&mut self.body.cases, outer_cases).expect("the cases were set above");
        // Nothing outside jumps to these cases, so they do not count as labels of an enclosing arm.
        let own = (ranges.len() + uncertain.len()) as u32 + u32::from(default.is_some());
        self.body.labels_passed = (self.body.labels_passed - own).max(labels_passed);
        ranges.retain(|(low, high, _)| low <= high);
        ranges.sort_unstable();
        let mut uncertain = uncertain;
        if ranges.windows(2).any(|pair| pair[0].1 >= pair[1].0) {
            self.report(Fault::syntax(value.span, "two cases of this switch have the same value"));
            uncertain.extend(ranges.drain(..).map(|(_, _, label)| label));
        }
        let (cases, uncertain) = (self.arena.alloc_slice_copy(&ranges), self.arena.alloc_slice_copy(&uncertain));
        out.push(Statement::Switch(self.arena.alloc(Switch { value, cases, uncertain, default, body, exit })));
    }

    pub(super) fn case(&mut self, node: Node, out: &mut Vec<Statement<'a>>) {
        let label = self.new_label();
        out.push(Statement::Label(label, None));
        self.body.labels_passed += 1;
        let Some(ty) = self.body.cases.as_ref().map(|cases| cases.ty) else {
            return self.report(Fault::syntax(node.span(), "this label is in no switch"));
        };
        let bound = |bound: Node| {
            let value = self.constant_expression(bound);
            let is_known = value.constant().is_some() && ty.is_integer();
            is_known.then(|| self.converted(value, ty).constant()).flatten()
        };
        let bounds: Vec<_> = node.children().map(bound).collect();
        let Some(cases) = &mut self.body.cases else { return };
        match bounds[..] {
            [] if cases.default.is_none() => cases.default = Some(label),
            [Some(value)] => cases.ranges.push((value, value, label)),
            [Some(low), Some(high)] => cases.ranges.push((low, high, label)),
            _ => cases.uncertain.push(label),
        }
    }
}
