//! Control flow.

use boundwise_ir::{self as ir, BlockId, Constant, Mark, Operand, Span, StatementKind, Terminator};

use super::Lowerer;
use crate::limits;
use crate::typed::{Arm, Block, Jump, Label, LabelIndex, Live, Loop, Statement, Switch};

impl<'a> Lowerer<'a, '_> {
    pub(super) fn block(&mut self, block: &Block<'a>) {
        block.statements.iter().for_each(|statement| self.statement(statement));
        self.clean_up(block.inside, block.outside);
    }

    pub(super) fn statement(&mut self, statement: &Statement<'a>) {
        limits::deeper(|| match *statement {
            Statement::Evaluate(expression) => self.effect(expression),
            Statement::Claim(clause) => self.own_claim(clause),
            Statement::Block(block) => self.block(block),
            Statement::Declare(local, initializer, reads_itself) => self.declare(local, initializer, reads_itself),
            Statement::If(choice) => self.either(choice.condition, |this, holds| {
                if holds { Some(&choice.then) } else { choice.otherwise.as_ref() }.inspect(|arm| this.arm(arm));
            }),
            Statement::Loop(repeated) => self.repeat(repeated),
            Statement::Switch(switch) => self.switch(switch),
            Statement::Label(label, arm) => {
                self.place_label(label);
                arm.inspect(|&span| self.mark(Mark::Arm, span));
            }
            Statement::Jump(jump, live, span) => self.jump(jump, live, span),
        });
    }

    fn mark(&mut self, mark: Mark, span: Span) {
        self.emit(StatementKind::Mark(mark), span);
    }

    fn arm(&mut self, arm: &Arm<'a>) {
        arm.span.inspect(|&span| self.mark(Mark::Arm, span));
        self.statement(&arm.body);
    }

    fn label_block(&mut self, label: LabelIndex) -> BlockId {
        let block = self.label_blocks[label].unwrap_or_else(|| self.new_block());
        self.label_blocks[label] = Some(block);
        block
    }

    fn place_label(&mut self, label: LabelIndex) {
        let block = self.label_block(label);
        self.go_on_in(block);
    }

    fn repeat(&mut self, repeated: &Loop<'a>) {
        let Loop { span, header, condition, tests_first, .. } = *repeated;
        let runs_once = !tests_first && condition.is_some_and(|condition| condition.constant() == Some(0));
        let id = (!runs_once).then(|| self.body.loops.push(ir::Loop { span, header }));
        let mark = |this: &mut Self, mark: fn(_) -> Mark, span| id.map(|id| this.mark(mark(id), span));
        let (head, exit) = (self.new_block(), self.label_block(repeated.exit));
        mark(self, Mark::LoopEnter, header);
        self.go_on_in(head);
        mark(self, Mark::LoopHead, header);
        repeated.invariants.iter().for_each(|invariant| self.own_claim(invariant));
        if let Some(condition) = condition.filter(|_| tests_first) {
            let body = self.new_block();
            self.branch(condition, body, exit);
            self.current = body;
        }
        mark(self, Mark::LoopBody, header);
        self.arm(&repeated.body);
        self.place_label(repeated.next);
        repeated.step.inspect(|step| self.effect(step));
        match condition.filter(|_| !tests_first) {
            Some(condition) => self.branch(condition, head, exit),
            None => self.go_on_in(head),
        }
        self.current = exit;
        mark(self, Mark::LoopExit, Span { start: span.end - 1, end: span.end });
    }

    fn switch(&mut self, switch: &Switch<'a>) {
        let span = switch.value.span;
        let value = if switch.value.ty.is_integer() { Some(self.operand(switch.value)) } else { None };
        if value.is_none() {
            self.effect(switch.value);
        }
        let labels =
            switch.cases.iter().map(|case| case.2).chain(switch.uncertain.iter().copied()).chain(switch.default);
        self.forget_bypassed(self.checked.labels[switch.exit].live, labels, span);
        let mut default = self.label_block(switch.default.unwrap_or(switch.exit));
        if !switch.uncertain.is_empty() {
            let targets = switch.uncertain.iter().map(|&label| self.label_block(label)).chain([default]).collect();
            default = self.new_block();
            self.body.blocks[default].terminator = Terminator::Choose(targets);
        }
        let cases: Vec<_> =
            switch.cases.iter().map(|&(low, high, label)| (low, high, self.label_block(label))).collect();
        self.leave(match value {
            Some(Operand::Constant(Constant::Int(value, _))) => Terminator::Jump(
                cases.iter().find(|case| (case.0..=case.1).contains(&value)).map_or(default, |case| case.2),
            ),
            Some(value) if !cases.is_empty() => Terminator::Switch { value, cases, default, span },
            _ => Terminator::Jump(default),
        });
        self.statement(&switch.body);
        self.place_label(switch.exit);
    }

    fn labels_where(&self, wanted: impl Fn(&Label) -> bool) -> Vec<LabelIndex> {
        self.checked
            .labels
            .entries()
            .filter(|(_, label)| label.is_defined && wanted(label))
            .map(|(index, _)| index)
            .collect()
    }

    fn jump(&mut self, jump: Jump<'a>, live: Live, span: Span) {
        match jump {
            Jump::Return(value) => self.return_value(value, live, span),
            Jump::To(label) if self.checked.labels[label].is_defined => {
                let Label { live: at_label, name, .. } = self.checked.labels[label];
                self.clean_up(live, at_label);
                self.forget_bypassed(live, name.map(|_| label).into_iter(), span);
                let target = self.label_block(label);
                self.leave(Terminator::Jump(target));
            }
            Jump::Computed => {
                let labels = self.labels_where(|label| label.is_address_taken);
                self.forget_bypassed(live, labels.iter().copied(), span);
                let dispatch = self.dispatch.unwrap_or_else(|| {
                    let (dispatch, targets) = (self.new_block(), self.label_blocks_of(&labels));
                    if !targets.is_empty() {
                        self.body.blocks[dispatch].terminator = Terminator::Choose(targets);
                    }
                    dispatch
                });
                self.dispatch = Some(dispatch);
                self.leave(Terminator::Jump(dispatch));
            }
            Jump::Maybe(labels) => self.maybe_jump(labels, live, span),
            Jump::To(_) | Jump::Anywhere => {
                self.maybe_jump(&self.labels_where(|label| label.name.is_some()), live, span)
            }
        }
    }

    fn label_blocks_of(&mut self, labels: &[LabelIndex]) -> Vec<BlockId> {
        labels.iter().map(|&label| self.label_block(label)).collect()
    }

    fn maybe_jump(&mut self, labels: &[LabelIndex], live: Live, span: Span) {
        if labels.is_empty() {
            return;
        }
        self.forget_bypassed(live, labels.iter().copied(), span);
        let (mut targets, next) = (self.label_blocks_of(labels), self.new_block());
        targets.push(next);
        self.end(Terminator::Choose(targets), next);
    }
}
