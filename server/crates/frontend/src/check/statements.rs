//! Blocks, conditions, labels and jumps.

use boundwise_ir::Span;

use super::{Checker, Mode};
use crate::limits;
use crate::problem::Fault;
use crate::syntax::{Field, Kind, Node};
use crate::typed::{Arm, Block, Expression, Form, If, Jump, LabelIndex, Live, Statement, Term};
use crate::types::Type;

impl<'a> Checker<'a> {
    pub(super) fn take_lengths(&mut self) -> &'a [Statement<'a>] {
        let lengths = self.arena.alloc_slice_copy(&self.lengths);
        self.lengths.clear();
        lengths
    }

    /// The children of a block, in the current scope, and the annotations after the last.
    pub(super) fn block_items(&mut self, block: Node) -> &'a [Statement<'a>] {
        let mut out = Vec::new();
        // The case that starts the current arm of a switch, and the labels that had been passed after it.
        let mut arm: Option<(usize, u32)> = None;
        for item in block.children() {
            let is_case = matches!(item.kind(), Kind::CaseLabel | Kind::DefaultLabel);
            self.statement(item, &mut out);
            if is_case {
                let may_be_greyed = !item.token().is_from_macro_body()
                    && self.body.cases.as_ref().is_some_and(|cases| cases.may_be_greyed);
                arm = may_be_greyed.then(|| (out.len() - 1, self.body.labels_passed));
            } else if let Some((position, labels_passed)) = arm
                && let Statement::Label(_, span) = &mut out[position]
            {
                let start = span.map_or(item.span().start, |span| span.start);
                *span = (labels_passed == self.body.labels_passed).then_some(Span { start, end: item.span().end });
            }
        }
        self.annotations_before(block.source(), block.range().end - 1, None, &mut out);
        self.arena.alloc_slice_copy(&out)
    }

    pub(super) fn one_statement(&self, statements: &[Statement<'a>]) -> Statement<'a> {
        match statements {
            [only] => *only,
            _ => self.block_of(statements, self.live),
        }
    }

    pub(super) fn block_of(&self, statements: &[Statement<'a>], outside: Live) -> Statement<'a> {
        let statements = self.arena.alloc_slice_copy(statements);
        Statement::Block(self.arena.alloc(Block { statements, inside: self.live, outside }))
    }

    pub(super) fn statement(&mut self, node: Node, out: &mut Vec<Statement<'a>>) {
        limits::deeper(|| match node.kind() {
            Kind::WhileStatement | Kind::DoStatement | Kind::ForStatement => self.iteration(node, out),
            _ => {
                self.annotations_before(node.source(), node.range().start, None, out);
                self.plain_statement(node, out);
            }
        });
    }

    fn plain_statement(&mut self, node: Node, out: &mut Vec<Statement<'a>>) {
        let first = node.children().next();
        match node.kind() {
            Kind::Declaration => _ = self.declaration(node, out),
            Kind::StaticAssertion => self.static_assertion(node),
            Kind::Block => {
                let outside = self.live;
                out.push(self.scoped(node.span().end, |this| {
                    let statements = this.block_items(node);
                    Statement::Block(this.arena.alloc(Block { statements, inside: this.live, outside }))
                }));
            }
            Kind::ExpressionStatement => match first {
                Some(unparsed) if unparsed.kind() == Kind::Unparsed => self.unparsed_statement(unparsed, out),
                Some(expression) => out.push(Statement::Evaluate(self.for_effect(expression))),
                None => {}
            },
            Kind::IfStatement => self.if_statement(node, out),
            Kind::SwitchStatement => self.switch(node, out),
            Kind::CaseLabel | Kind::DefaultLabel => self.case(node, out),
            Kind::Label => self.define_label(node.child(0), out),
            Kind::LabeledStatement => node.children().for_each(|child| self.statement(child, out)),
            Kind::LocalLabels => {
                for name in node.children() {
                    let label = self.undefined_label(name);
                    self.body.labels.declare(name.spelling(), label);
                }
            }
            Kind::AsmStatement => self.assembly(node, out),
            _ => {
                let jump = self.jump(node, first, out);
                out.extend(jump.map(|jump| Statement::Jump(jump, self.live, node.span())));
            }
        }
    }

    fn define_label(&mut self, name: Node, out: &mut Vec<Statement<'a>>) {
        let mut label = self.label(name);
        if self.labels[label].is_defined {
            self.report(Fault::syntax(name.span(), format!("the label `{}` is defined twice", name.text())));
            label = self.undefined_label(name);
        }
        (self.labels[label].is_defined, self.labels[label].live) = (true, self.live);
        self.body.labels_passed += 1;
        out.push(Statement::Label(label, None));
    }

    fn jump(&mut self, node: Node, operand: Option<Node>, out: &mut Vec<Statement<'a>>) -> Option<Jump<'a>> {
        match node.kind() {
            Kind::GotoStatement => Some(Jump::To(self.label(operand?))),
            Kind::ComputedGotoStatement => {
                out.push(Statement::Evaluate(self.value(operand?)));
                Some(Jump::Computed)
            }
            Kind::BreakStatement => self.jump_out(node, self.body.break_target),
            Kind::ContinueStatement => self.jump_out(node, self.body.continue_target),
            _ => {
                let result = self.body.result.unwrap_or(Type::UNKNOWN);
                let value = operand.map(|operand| self.value(operand));
                Some(Jump::Return(value.map(|value| self.converted(value, result))))
            }
        }
    }

    fn jump_out(&mut self, node: Node, target: Option<LabelIndex>) -> Option<Jump<'a>> {
        if target.is_none() {
            self.report(Fault::syntax(node.span(), format!("this `{}` is in no loop", node.text())));
        }
        target.map(Jump::To)
    }

    fn if_statement(&mut self, node: Node, out: &mut Vec<Statement<'a>>) {
        self.scoped(node.span().end, |this| {
            let (condition, may_be_greyed) = this.controlling(node, node.field(Field::Condition));
            let then = this.arm(node.field(Field::Body), may_be_greyed);
            let otherwise = node.optional(Field::Otherwise).map(|body| this.arm(body, may_be_greyed));
            out.push(Statement::If(this.arena.alloc(If { condition, then, otherwise })));
        });
    }

    /// The condition of a statement, and whether an arm that it never selects is worth the user's notice. It is not if
    /// a macro wrote the statement, or if a constant decides a part of the condition.
    pub(super) fn controlling(&mut self, statement: Node, node: Node) -> (Expression<'a>, bool) {
        let value = self.value(node);
        let condition = self.truth(value);
        let mut parts = vec![condition];
        let mut has_constant = false;
        while let Some(part) = parts.pop() {
            match part.form {
                Form::And(left, right) | Form::Or(left, right) => parts.extend([left, right]),
                Form::Not(inner) | Form::Convert(inner) => parts.push(inner),
                Form::Compare(_, left, right) if right.constant().is_some() => parts.push(left),
                Form::Int(_) => has_constant = true,
                Form::Load(&Term { form: Form::Static(id), .. }) => has_constant |= self.statics[id].constant.is_some(),
                _ => {}
            }
        }
        let is_from_macro = node.source().tokens[node.range()].iter().all(|token| token.is_from_macro_body());
        (condition, !has_constant && !is_from_macro && !statement.token().is_from_macro_body())
    }

    /// A statement that is the body of another, with the asserts that stand between it and an `else`.
    pub(super) fn arm(&mut self, node: Node, may_be_greyed: bool) -> Arm<'a> {
        let labels_passed = self.body.labels_passed;
        let mut out = Vec::new();
        self.statement(node, &mut out);
        if node.text_after() == "else" {
            self.annotations_before(node.source(), node.range().end, None, &mut out);
        }
        let has_label = labels_passed != self.body.labels_passed;
        Arm { body: self.one_statement(&out), span: (may_be_greyed && !has_label).then(|| node.span()) }
    }

    pub(super) fn statement_expression(&mut self, node: Node) -> Expression<'a> {
        let block = node.child(0);
        if self.body.result.is_none() || self.mode == Mode::Annotation {
            return self.invalid(node.span(), "a block is allowed as an expression only in a function's code", &[]);
        }
        self.landmarks += 1;
        self.effects += 1;
        let (outside, pending) = (self.live, std::mem::take(&mut self.lengths));
        let result = self.scoped(node.span().end, |this| {
            let last = block.children().last().filter(|last| last.kind() == Kind::ExpressionStatement);
            let last = last.and_then(|last| last.children().next());
            let count = block.children().count() - usize::from(last.is_some());
            let mut statements = Vec::new();
            for item in block.children().take(count) {
                this.statement(item, &mut statements);
            }
            let end = last.map_or(block.range().end - 1, |last| last.range().start);
            this.annotations_before(block.source(), end, None, &mut statements);
            let value = last.map(|last| this.value(last));
            let statements = this.arena.alloc_slice_copy(&statements);
            let block = this.arena.alloc(Block { statements, inside: this.live, outside });
            this.term(Form::Statements(block, value), value.map_or(Type::VOID, |value| value.ty), node.span())
        });
        self.lengths = pending;
        result
    }
}
