//! Function calls.

use boundwise_ir::Span;

use super::{Checker, Mode};
use crate::problem::Fault;
use crate::statics::{Static, StaticId};
use crate::syntax::{Kind, Node};
use crate::typed::{Call, Contract, Expression, Form, Term};
use crate::types::{Signature, Type};

impl<'a> Checker<'a> {
    pub(super) fn call(&mut self, node: Node) -> Expression<'a> {
        let (name, span) = (node.child(0).without_parentheses(), node.span());
        if name.kind() == Kind::LogicName {
            return self.logic_call(name.text(), node);
        }
        let is_undeclared = name.kind() == Kind::Identifier && self.look_up(name.spelling()).is_none();
        if is_undeclared && let Some(result) = self.builtin(name.text(), node) {
            return result;
        }
        if self.mode == Mode::Annotation {
            return self.outside_subset(span, format!("{}(…)", name.text()));
        }
        let callee = if is_undeclared { self.undeclared_callee(name) } else { self.expression(name) };
        let callee = self.value_of(callee);
        if self.types.pointee(callee.ty).is_function() {
            let arguments = node.child(1).children().map(|argument| self.value(argument)).collect();
            return self.call_with(callee, arguments, span);
        }
        if !callee.ty.is_unknown() && !self.types.pointee(callee.ty).is_unknown() || callee.ty.is_arithmetic() {
            self.report(Fault::syntax(callee.span, "this is not a function"));
        }
        self.macro_like_call(node, callee)
    }

    /// C89's implicit declaration, unless the name is the library's or may be a macro.
    fn undeclared_callee(&mut self, name: Node) -> Expression<'a> {
        let span = name.span();
        let known = self.library_function(name.text(), span).or_else(|| self.unlisted.get(name.text()).copied());
        if known.is_none() && name.token().is_after_missing_include() {
            return self.unknown(Type::UNKNOWN, span, &[]);
        }
        let id = known.unwrap_or_else(|| {
            let result = if name.text().starts_with("__builtin_") { Type::UNKNOWN } else { self.types.int() };
            let ty = self.types.function(Signature {
                result,
                parameters: Vec::new(),
                is_variadic: false,
                is_prototype: false,
            });
            self.unlisted_static(Static::new(name.text().into(), ty, (self.item, span)))
        });
        self.mention(id, span)
    }

    pub(super) fn call_with(
        &mut self,
        callee: Expression<'a>,
        mut arguments: Vec<Expression<'a>>,
        span: Span,
    ) -> Expression<'a> {
        let function = self.types.pointee(callee.ty);
        let Some(signature) = self.types.signature(function) else {
            return self.opaque(Type::UNKNOWN, span, &arguments, &[]);
        };
        let (result, count, is_prototype) = (signature.result, signature.parameters.len(), signature.is_prototype);
        if is_prototype && (arguments.len() < count || (arguments.len() > count && !signature.is_variadic)) {
            let message = format!("this function takes {count} argument{}", if count == 1 { "" } else { "s" });
            self.report(Fault::syntax(span, message));
            arguments.push(callee);
            return self.opaque(result, span, &arguments, &[]);
        }
        let mut matches_parameters = arguments.len() >= count;
        for (position, argument) in arguments.iter_mut().enumerate() {
            let parameter =
                self.types.signature(function).and_then(|signature| signature.parameters.get(position).copied());
            let ty = parameter.filter(|_| is_prototype).unwrap_or_else(|| self.types.promoted_argument(argument.ty));
            matches_parameters &= parameter.is_none_or(|parameter| parameter.scalar() == ty.scalar());
            if ty.is_void() {
                *argument = self.invalid(argument.span, "this argument has no value", &[argument]);
            } else {
                *argument = self.converted(argument, ty);
            }
        }
        let (contract, candidates) = match callee.form {
            _ if !matches_parameters || self.file.is_none() => (None, &[][..]),
            Form::Address(&Term { form: Form::Static(id), .. }) => (self.contract(id), &[][..]),
            _ => (None, self.candidates(function)),
        };
        self.effects += 1;
        self.is_broken |= result.is_unknown();
        let call = Call { callee, arguments: self.arena.alloc_slice_copy(&arguments), contract, candidates };
        self.term(Form::Call(self.arena.alloc(call)), result, span)
    }

    fn candidates(&mut self, function: Type) -> &'a [(StaticId, &'a Contract<'a>)] {
        let mut candidates = Vec::new();
        for &id in self.file.map_or(&[][..], |file| &file.pointed_to) {
            if self.types.are_compatible(self.statics[id].ty, function) {
                candidates.extend(
                    self.contract(id).filter(|contract| !contract.requires.is_empty()).map(|contract| (id, contract)),
                );
            }
        }
        self.arena.alloc_slice_copy(&candidates)
    }
}
