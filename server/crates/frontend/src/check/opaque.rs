//! Code whose effect is not modelled: assembly, text that did not parse, and calls that may be macros.

use boundwise_ir::Span;
use rustc_hash::FxHashSet;

use super::{Checker, Entity, Mode};
use crate::syntax::{Field, Kind, Node, Word};
use crate::typed::{Arm, Block, Expression, Form, If, Jump, Statement};
use crate::types::Type;

impl<'a> Checker<'a> {
    pub(super) fn opaque(
        &mut self,
        ty: Type,
        span: Span,
        values: &[Expression<'a>],
        places: &[Expression<'a>],
    ) -> Expression<'a> {
        self.effects += 1;
        self.term(Form::Opaque(self.arena.alloc_slice_copy(values), self.arena.alloc_slice_copy(places)), ty, span)
    }

    /// Does anything with what the tokens of `node` mention. It assigns only to the names that `writes` accepts, by
    /// their indices in the source.
    pub(super) fn opaque_tokens(&mut self, node: Node, ty: Type, writes: impl Fn(usize) -> bool) -> Expression<'a> {
        let (source, span) = (node.source(), node.span());
        let (mut values, mut places) = (Vec::new(), Vec::new());
        let mut seen = FxHashSet::default();
        for at in node.range().filter(|&at| source.words[at] == Word::Identifier) {
            let name = source.tokens[at].spelling;
            let place = match self.look_up(name) {
                Some(Entity::Local(local)) => self.term(Form::Local(local), self.locals[local].ty, span),
                Some(Entity::Static(id)) => self.mention(id, span),
                _ => continue,
            };
            let is_addressed = source.text(at.wrapping_sub(1)) == "&";
            let is_written = writes(at) && !place.ty.qualifiers.is_const;
            if !seen.insert((name, is_addressed, is_written)) {
                continue;
            }
            if is_addressed || !place.ty.is_scalar() {
                values.push(self.address(place, span));
            } else if is_written {
                places.push(place);
            } else if place.ty.is_pointer() {
                values.push(self.value_of(place));
            }
        }
        self.opaque(ty, span, &values, &places)
    }

    pub(super) fn unparsed(&mut self, node: Node) -> Expression<'a> {
        self.is_broken = true;
        self.opaque_tokens(node, Type::UNKNOWN, |_| true)
    }

    /// It may also have been meant as a declaration, or as a jump.
    pub(super) fn unparsed_statement(&mut self, node: Node, out: &mut Vec<Statement<'a>>) {
        out.push(Statement::Evaluate(self.unparsed(node)));
        let (source, span) = (node.source(), node.span());
        let mut jumps = Vec::new();
        let mut is_declaration = node.word().starts_specifiers() || node.word() == Word::TypeName;
        for at in node.range() {
            let to = |label: Option<_>| label.map(Jump::To);
            match source.words[at] {
                Word::Return => jumps.push(Jump::Return(None)),
                Word::Goto => jumps.push(Jump::Anywhere),
                Word::Break => jumps.extend(to(self.body.break_target)),
                Word::Continue => jumps.extend(to(self.body.continue_target)),
                Word::Equals | Word::OpenBracket => is_declaration = false,
                Word::Identifier if is_declaration => {
                    self.names.ordinary.declare(source.tokens[at].spelling, Entity::Unknown);
                }
                _ => {}
            }
        }
        for jump in jumps {
            let then = Arm { body: Statement::Jump(jump, self.live, span), span: None };
            let condition = self.unknown(Type::BOOL, span, &[]);
            out.push(Statement::If(self.arena.alloc(If { condition, then, otherwise: None })));
        }
    }

    /// A call of something that may be a macro. It may evaluate its arguments or not, assign to them, and jump.
    pub(super) fn macro_like_call(&mut self, node: Node, callee: Expression<'a>) -> Expression<'a> {
        self.is_broken = true;
        let (span, effects) = (node.span(), self.effects);
        let arguments: Vec<_> = node.child(1).children().filter(|argument| argument.kind() != Kind::Type).collect();
        let values: Vec<_> =
            std::iter::once(callee).chain(arguments.iter().map(|&argument| self.value(argument))).collect();
        let has_effects = effects != self.effects;
        let names: FxHashSet<_> = (arguments.iter().map(|argument| argument.without_parentheses()))
            .filter(|argument| argument.kind() == Kind::Identifier)
            .map(|argument| argument.range().start)
            .collect();
        let nothing = self.unknown(Type::VOID, span, &[]);
        let evaluated = self.unknown(Type::VOID, span, &values);
        let maybe =
            self.term(Form::Conditional(self.unknown(Type::BOOL, span, &[]), evaluated, nothing), Type::VOID, span);
        let effect = self.opaque_tokens(node, Type::UNKNOWN, |at| has_effects || names.contains(&at));
        let call = self.term(Form::Comma(maybe, effect), Type::UNKNOWN, span);
        if node.child(0).kind() == Kind::Identifier { self.with_hidden_goto(call) } else { call }
    }

    /// The use of a macro, after which control may go to any label: `TRY(step())` need not name the one that it means.
    pub(super) fn with_hidden_goto(&mut self, used: Expression<'a>) -> Expression<'a> {
        if self.body.result.is_none() || self.mode != Mode::Code {
            return used;
        }
        let (span, live) = (used.span, self.live);
        let statements = [Statement::Evaluate(used), Statement::Jump(Jump::Anywhere, live, span)];
        let block = Block { statements: self.arena.alloc_slice_copy(&statements), inside: live, outside: live };
        self.term(Form::Statements(self.arena.alloc(block), None), used.ty, span)
    }

    pub(super) fn assembly(&mut self, node: Node, out: &mut Vec<Statement<'a>>) {
        let (mut values, mut places, mut labels) = (Vec::new(), Vec::new(), Vec::new());
        for child in node.children() {
            match child.kind() {
                Kind::Identifier => labels.push(self.label(child)),
                Kind::AsmOperand => {
                    let constraint =
                        child.children_of(Kind::String).flat_map(Node::range).map(|at| child.source().text(at));
                    let constraint: String = constraint.collect();
                    let operand = self.expression(child.field(Field::Value));
                    // Given a memory operand, assembly may write it even if it does not say so.
                    if operand.is_place() && constraint.contains(['=', '+', 'm']) && !operand.ty.is_function() {
                        places.push(operand);
                    } else {
                        values.push(self.value_of(operand));
                    }
                }
                _ => {}
            }
        }
        out.push(Statement::Evaluate(self.opaque(Type::VOID, node.span(), &values, &places)));
        if !labels.is_empty() {
            out.push(Statement::Jump(Jump::Maybe(self.arena.alloc_slice_copy(&labels)), self.live, node.span()));
        }
    }
}
