//! Declarators: the pointers, arrays and functions that are derived from a base type.

use boundwise_ir::Role;
use boundwise_preprocess::Standard;

use super::specifiers::{Specifiers, qualifier};
use super::{Attributes, Checker, Entity, Mode};
use crate::limits;
use crate::problem::Fault;
use crate::syntax::{Field, Kind, Node};
use crate::typed::{Form, Statement};
use crate::types::{Length, Signature, Type};

pub struct Declarator<'n> {
    pub name: Option<Node<'n>>,
    pub ty: Type,
    /// With those of the specifiers.
    pub attributes: Attributes,
    /// If it declares a function, its list of parameters and their names.
    pub parameters: Option<(Node<'n>, Vec<Option<Node<'n>>>)>,
}

impl Checker<'_> {
    pub(super) fn type_name(&mut self, node: Node) -> Type {
        limits::deeper(|| {
            let specifiers = self.specifiers_of(node);
            self.declarator_of(node, &specifiers).ty
        })
    }

    /// The declarator within `parent`, with the attributes that follow it.
    pub(super) fn declarator_of<'n>(&mut self, parent: Node<'n>, specifiers: &Specifiers) -> Declarator<'n> {
        let mut attributes = specifiers.attributes;
        self.attributes_of(parent, &mut attributes);
        let ty = self.reshaped(specifiers.ty, &attributes);
        let mut declarator = Declarator { name: None, ty, attributes, parameters: None };
        let mut next = parent.optional(Field::Declarator);
        while let Some(node) = next {
            let ty = declarator.ty;
            match node.kind() {
                Kind::PointerDeclarator => {
                    let qualifiers = node.children_of(Kind::Qualifier).map(qualifier);
                    declarator.ty = qualifiers.fold(self.types.pointer_to(ty), Type::qualified);
                    declarator.parameters = None;
                    self.inner_attributes(node, ty, &mut declarator.attributes);
                }
                Kind::ParenthesizedDeclarator => self.inner_attributes(node, ty, &mut declarator.attributes),
                Kind::ArrayDeclarator => {
                    let length = self.length(node);
                    declarator.ty = self.types.array_of(ty, length);
                    declarator.parameters = None;
                }
                Kind::FunctionDeclarator => {
                    let list = node.field(Field::Parameters);
                    let (signature, names) = limits::deeper(|| self.signature(list, ty.unqualified()));
                    declarator.ty = self.types.function(signature);
                    declarator.parameters = Some((list, names));
                }
                _ => declarator.name = Some(node),
            }
            next = node.optional(Field::Declarator);
        }
        declarator
    }

    /// Next to a function type, they may be about that type and not about the function that returns a pointer to it.
    fn inner_attributes(&mut self, node: Node, outer: Type, attributes: &mut Attributes) {
        let before = *attributes;
        self.attributes_of(node, attributes);
        if outer.is_function() {
            (attributes.never_returns, attributes.writes_nothing) = (before.never_returns, before.writes_nothing);
        }
    }

    fn length(&mut self, array: Node) -> Length {
        let Some(node) = array.optional(Field::Length) else {
            let is_starred = array.source().text(array.range().end - 2) == "*";
            return if is_starred { Length::Unknown } else { Length::Omitted };
        };
        let may_vary = self.body.may_have_variable_lengths;
        let length =
            if may_vary { self.in_mode(Mode::Code, |this| this.value(node)) } else { self.constant_expression(node) };
        let length = self.promoted(length);
        match length.constant().map(u64::try_from) {
            Some(Ok(length)) => Length::Fixed(length),
            Some(Err(_)) => {
                self.report(Fault::syntax(node.span(), "the length of this array is negative"));
                Length::Unknown
            }
            None if may_vary && length.ty.machine_integer().is_some() => {
                let local = self.hidden_local(length.ty, length.span);
                let target = self.term(Form::Local(local), length.ty, length.span);
                let assignment = self.term(Form::Assign(target, length, Role::Write), length.ty, length.span);
                self.lengths.push(Statement::Evaluate(assignment));
                Length::Variable(local)
            }
            None => Length::Unknown,
        }
    }

    fn signature<'n>(&mut self, list: Node<'n>, result: Type) -> (Signature, Vec<Option<Node<'n>>>) {
        let mut signature = Signature { result, parameters: Vec::new(), is_variadic: false, is_prototype: false };
        if list.kind() == Kind::ParameterNames {
            return (signature, list.children().map(Some).collect());
        }
        signature.is_prototype = list.children().next().is_some() || self.unit.flags().standard == Standard::C23;
        let mut names = Vec::new();
        let outside = std::mem::replace(&mut self.body.may_have_variable_lengths, false);
        // A tag that a prototype is the first to mention is taken as the file's, as its author means it.
        self.names.ordinary.open();
        for node in list.children() {
            if node.kind() == Kind::Ellipsis {
                signature.is_variadic = true;
            } else if let Some(parameter) = self.parameter(node) {
                if let Some(name) = parameter.name {
                    let local = self.hidden_local(parameter.ty, name.span());
                    self.names.ordinary.declare(name.spelling(), Entity::Local(local));
                }
                signature.parameters.push(parameter.ty);
                names.push(parameter.name);
            }
        }
        self.names.ordinary.close();
        self.body.may_have_variable_lengths = outside;
        (signature, names)
    }

    /// `None` for the `void` of `f(void)`.
    pub(super) fn parameter<'n>(&mut self, node: Node<'n>) -> Option<Declarator<'n>> {
        let specifiers = self.specifiers_of(node);
        let mut declarator = self.declarator_of(node, &specifiers);
        declarator.ty = self.adjusted(declarator.ty);
        (!declarator.ty.is_void()).then_some(declarator)
    }

    /// A parameter that is declared as an array or a function is a pointer.
    pub(super) fn adjusted(&mut self, ty: Type) -> Type {
        match self.types.elements(ty) {
            Some(array) if ty.is_array() => self.types.pointer_to(array.element),
            _ if ty.is_function() => self.types.pointer_to(ty),
            _ => ty,
        }
    }
}
