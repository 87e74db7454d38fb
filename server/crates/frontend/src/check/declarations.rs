//! Declarations of typedefs, objects and functions, at file scope and in blocks.

use boundwise_ir::{Initial, Span};
use boundwise_preprocess::Spelling;

use super::declarators::Declarator;
use super::specifiers::{Specifiers, Storage};
use super::{Checker, Entity, Mode};
use crate::problem::Fault;
use crate::statics::{Static, StaticId};
use crate::syntax::{Field, Kind, Node, Word};
use crate::typed::{Expression, Form, Local, LocalIndex, Statement};
use crate::types::{Length, Shape, Type};

impl<'a> Checker<'a> {
    /// Adds to `out` what is to run when the declaration is reached. Gives its first declarator.
    pub(super) fn declaration<'n>(&mut self, node: Node<'n>, out: &mut Vec<Statement<'a>>) -> Option<Declarator<'n>> {
        let specifiers = self.specifiers_of(node);
        let mut first = None;
        for child in node.children_of(Kind::InitDeclarator) {
            let mut declarator = self.declarator_of(child, &specifiers);
            out.append(&mut self.lengths);
            let name = declarator.name.expect("the grammar has a name here");
            let value = child.optional(Field::Value);
            let source = value.filter(|value| specifiers.is_inferred && value.kind() != Kind::InitializerList);
            let is_automatic =
                specifiers.storage == Storage::Automatic && !specifiers.is_constexpr && !self.is_at_file_scope();
            // An automatic variable's value is checked only once, as it may declare labels and nest deeply.
            let inferred =
                source.map(|source| if is_automatic { self.expression(source) } else { self.unevaluated(source) });
            let inferred = inferred.map(|inferred| self.value_of(inferred));
            if specifiers.is_inferred {
                declarator.ty = inferred.map_or(Type::UNKNOWN, |value| value.ty).qualified(specifiers.ty.qualifiers);
            }
            if specifiers.storage == Storage::Typedef {
                self.typedef(name, &declarator);
            } else if self.is_at_file_scope() {
                self.file_symbol(name, &declarator, &specifiers, value);
            } else if declarator.ty.is_function() || specifiers.storage == Storage::Extern {
                self.block_extern(name, &declarator);
            } else if specifiers.storage == Storage::Static || specifiers.is_constexpr {
                self.static_local(name, &declarator, &specifiers, value, out);
            } else {
                self.automatic(name, &declarator, value, inferred, out);
            }
            first.get_or_insert(declarator);
        }
        out.append(&mut self.lengths);
        first
    }

    fn typedef(&mut self, name: Node, declarator: &Declarator) {
        let Declarator { mut ty, attributes, .. } = *declarator;
        ty.alignment = attributes.alignment.map(|bytes| bytes.ilog2() as u8).or(ty.alignment);
        if let Shape::Record(id) = ty.shape
            && let Some(record) = self.types.records.get_mut(id)
        {
            record.is_transparent |= attributes.is_transparent;
        }
        self.names.ordinary.declare(name.spelling(), Entity::Typedef(ty));
    }

    /// Declares a function or object at file scope, or adds to what its earlier declarations say.
    pub(super) fn declare_symbol(&mut self, name: Node, declarator: &Declarator, specifiers: &Specifiers) -> StaticId {
        let id = match self.look_up(name.spelling()) {
            Some(Entity::Static(id)) if self.statics[id].ty.is_function() == declarator.ty.is_function() => id,
            earlier => {
                if matches!(earlier, Some(Entity::Static(_))) {
                    self.report(Fault::syntax(name.span(), format!("`{}` is declared as two things", name.text())));
                }
                let symbol = self.numbered(name.text().to_owned());
                self.statics.push(Static::new(symbol, declarator.ty, (self.item, name.span())))
            }
        };
        self.names.ordinary.declare(name.spelling(), Entity::Static(id));
        let ty = self.composite(self.statics[id].ty, declarator.ty);
        let is_from_system = self.unit.file(name.token().file).is_system;
        let symbol = self.own_static(id);
        symbol.ty = ty;
        symbol.is_from_system |= is_from_system;
        symbol.is_internal |= specifiers.storage == Storage::Static;
        symbol.attributes.merge(&declarator.attributes);
        id
    }

    pub(super) fn own_static(&mut self, id: StaticId) -> &mut Static {
        self.statics.get_mut(id).expect("a checker changes only the symbols that it declared")
    }

    /// The one that says more.
    fn composite(&self, earlier: Type, later: Type) -> Type {
        let says_less = match (self.types.signature(later), self.types.elements(later)) {
            (Some(later), _) => self
                .types
                .signature(earlier)
                .is_some_and(|earlier| !later.is_prototype && (earlier.is_prototype || later.parameters.is_empty())),
            (_, Some(array)) => array.length == Length::Omitted,
            _ => false,
        };
        if says_less { earlier } else { later }
    }

    fn file_symbol(&mut self, name: Node, declarator: &Declarator, specifiers: &Specifiers, value: Option<Node>) {
        let id = self.declare_symbol(name, declarator, specifiers);
        let is_tentative = value.is_none();
        if declarator.ty.is_function()
            || (is_tentative && (specifiers.storage == Storage::Extern || self.statics[id].is_defined))
        {
            return;
        }
        self.owner = self.statics[id].symbol.clone();
        self.own_static(id).place = (self.item, name.span());
        self.define_object(id, value);
        self.declare_constexpr(name, id, specifiers);
    }

    fn declare_constexpr(&mut self, name: Node, id: StaticId, specifiers: &Specifiers) {
        if specifiers.is_constexpr
            && let Static { constant: Some(value), ty, .. } = self.statics[id]
        {
            self.names.ordinary.declare(name.spelling(), Entity::Constant(value, ty.unqualified()));
        }
    }

    fn define_object(&mut self, id: StaticId, value: Option<Node>) {
        let Static { ty, attributes, .. } = self.statics[id];
        self.own_static(id).is_defined = true;
        let Some(value) = value else {
            let is_zero = !attributes.is_placed && attributes.alias.is_none();
            self.own_static(id).initial = is_zero.then(|| Initial::Fields(Vec::new()));
            return;
        };
        let first_use = self.uses.len();
        let (initializer, ty) = self.in_mode(Mode::Constant, |this| this.initializer(value, ty));
        let initial = self.initial(initializer, ty);
        let is_constant = ty.is_integer() && ty.qualifiers.is_const && !ty.qualifiers.is_unsteady();
        let constant = initializer.entries.first().and_then(|entry| entry.value?.constant()).filter(|_| is_constant);
        let uses = self.uses.split_off(first_use);
        // With its contents unknown, the analysis cannot see what it points to.
        self.is_broken |= initial.is_none() && uses.iter().any(|&used| !self.statics[used].is_literal);
        let object = self.own_static(id);
        (object.ty, object.initial, object.constant, object.uses) = (ty, initial, constant, uses);
    }

    /// A function or `extern` object that a block declares.
    fn block_extern(&mut self, name: Node, declarator: &Declarator) {
        let in_file = self.file.and_then(|file| file.symbol(name.spelling()));
        let known = in_file.or_else(|| self.unlisted.get(name.text()).copied());
        let id = match known {
            Some(id) if self.statics[id].ty.is_function() == declarator.ty.is_function() => id,
            _ => {
                let mut symbol = Static::new(name.text().into(), declarator.ty, (self.item, name.span()));
                symbol.attributes = declarator.attributes;
                self.unlisted_static(symbol)
            }
        };
        self.names.ordinary.declare(name.spelling(), Entity::Static(id));
    }

    pub(super) fn unlisted_static(&mut self, symbol: Static) -> StaticId {
        let key = symbol.symbol.clone();
        let id = self.statics.push(symbol);
        self.unlisted.insert(key, id);
        id
    }

    fn static_local(
        &mut self,
        name: Node,
        declarator: &Declarator,
        specifiers: &Specifiers,
        value: Option<Node>,
        out: &mut Vec<Statement<'a>>,
    ) {
        let mut object = Static::new(self.symbol_within_owner(name.text()), declarator.ty, (self.item, name.span()));
        (object.name, object.is_internal, object.attributes) = (name.text().into(), true, declarator.attributes);
        let id = self.statics.push(object);
        let local = self.named_local(name, declarator.ty);
        (self.locals[local].storage, self.locals[local].alignment) = (Some(id), declarator.attributes.alignment);
        self.define_object(id, value);
        self.locals[local].ty = self.statics[id].ty;
        self.declare_constexpr(name, id, specifiers);
        out.push(Statement::Declare(local, None, false));
        if let Some(value) = value.filter(|_| self.is_broken && self.statics[id].initial.is_none()) {
            // What the initialiser points to must escape, since nobody will find it through the object.
            out.push(Statement::Evaluate(self.opaque_tokens(value, Type::VOID, |_| false)));
        }
    }

    pub(super) fn named_local(&mut self, name: Node, ty: Type) -> LocalIndex {
        let span = name.span();
        self.is_broken |= ty.is_unknown();
        let local = self.locals.push(Local {
            name: Some(name.spelling()),
            ty,
            declaration: span,
            scope: Span { start: span.start, end: self.body.scope_end },
            is_hidden: name.token().is_from_macro_body(),
            is_address_taken: false,
            is_mentioned: false,
            alignment: None,
            storage: None,
            previous: self.live,
            cleanup: None,
        });
        self.live = Some(local);
        self.names.ordinary.declare(name.spelling(), Entity::Local(local));
        local
    }

    fn automatic(
        &mut self,
        name: Node,
        declarator: &Declarator,
        value: Option<Node>,
        inferred: Option<Expression<'a>>,
        out: &mut Vec<Statement<'a>>,
    ) {
        let mut ty = declarator.ty;
        // A variable that is pinned to a register, as `register long sp asm("sp")`, changes by itself.
        ty.qualifiers.is_volatile |= name.source().word(name.range().end) == Word::Asm;
        if ty.is_void() {
            self.report(Fault::syntax(name.span(), format!("`{}` has the type void", name.text())));
            ty = Type::UNKNOWN;
        }
        let local = self.named_local(name, ty);
        self.locals[local].alignment = declarator.attributes.alignment;
        let initializer = value.map(|value| {
            if let Some(inferred) = inferred {
                return self.whole_initializer(inferred, ty, None);
            }
            let (initializer, completed) = self.initializer(value, ty);
            self.locals[local].ty = completed;
            initializer
        });
        out.push(Statement::Declare(local, initializer, self.locals[local].is_mentioned));
        if let Some(function) = declarator.attributes.cleanup {
            self.locals[local].cleanup = Some(self.cleanup(function, local, name.span()));
            self.body.has_cleanups = true;
        }
    }

    fn cleanup(&mut self, function: Spelling, local: LocalIndex, span: Span) -> Expression<'a> {
        let address = self.address(self.term(Form::Local(local), self.locals[local].ty, span), span);
        match self.look_up(function) {
            Some(Entity::Static(id)) => {
                let callee = self.mention(id, span);
                let callee = self.value_of(callee);
                self.call_with(callee, vec![address], span)
            }
            _ => self.opaque(Type::VOID, span, &[address], &[]),
        }
    }
}
