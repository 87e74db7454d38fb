//! The declarations at file scope.
//!
//! A body sees all of them, also those below it. For a valid program that changes nothing, and it makes every user
//! of a symbol agree on its type, attributes and contract.

use std::collections::BTreeSet;

use boundwise_ir::Span;
use boundwise_preprocess::{self as preprocess, Spelling, Token};
use bumpalo::Bump;

use super::declarators::Declarator;
use super::specifiers::Storage;
use super::{Checker, Entity, Mode, Names, Tag};
use crate::problem::Fault;
use crate::statics::{ItemId, Static, StaticId, Statics};
use crate::syntax::outline::Meaning;
use crate::syntax::{Kind, Node, Parsed, Word};
use crate::types::{Length, Shape, Signature, Type, Types};

pub struct FileScope {
    pub(super) names: Names,
    pub types: Types,
    pub statics: Statics,
    /// In order of item.
    pub faults: Vec<(ItemId, Fault)>,
    /// Some declaration was not understood.
    pub is_incomplete: bool,
    /// The functions with a contract whose addresses the unit takes. A call through a pointer is checked against them.
    pub pointed_to: Vec<StaticId>,
    has_contracts: bool,
}

impl FileScope {
    pub fn symbol(&self, name: Spelling) -> Option<StaticId> {
        if let Entity::Static(id) = self.names.ordinary.get(name)? { Some(id) } else { None }
    }

    pub fn has_contracts(&self) -> bool {
        self.has_contracts
    }

    /// The functions with a contract that these tokens name without calling them.
    pub fn contracts_pointed_to(&self, tokens: &[Token], words: &[Word]) -> BTreeSet<StaticId> {
        let is_value = |&at: &usize| {
            words[at] == Word::Identifier
                && words.get(at + 1) != Some(&Word::OpenParenthesis)
                && words[..at].last() != Some(&Word::Select)
        };
        let named = (0..words.len()).filter(is_value).filter_map(|at| self.symbol(tokens[at].spelling));
        named.filter(|&id| !self.statics[id].contracts.is_empty()).collect()
    }
}

impl<'a> Checker<'a> {
    pub fn for_file(arena: &'a Bump, unit: &'a preprocess::Unit) -> Self {
        Self::new(arena, unit, None, ItemId(0))
    }

    /// Checks an item, in which a function's body is empty. Gives the function that it defines.
    pub fn item(&mut self, item: ItemId, parsed: &Parsed) -> Option<StaticId> {
        self.item = item;
        self.uses.clear();
        let (mut defined, mut declarator) = (None, None);
        match parsed.root() {
            Some(node) if node.kind() == Kind::Declaration => declarator = self.declaration(node, &mut Vec::new()),
            Some(node) if node.kind() == Kind::FunctionDefinition => {
                (defined, declarator) = self.function_head(node).unzip()
            }
            Some(node) if node.kind() == Kind::StaticAssertion => self.static_assertion(node),
            Some(_) => self.is_broken = true,
            None => {}
        }
        self.attach_contract(&parsed.source, declarator.as_ref());
        defined
    }

    /// Declares the names of an item that could not be checked, so that their uses raise no further faults.
    pub fn broken_item(&mut self, item: ItemId, declared: &[(Spelling, Meaning)], fault: Option<Fault>) {
        self.item = item;
        (self.is_broken, self.mode) = (true, Mode::Code);
        // A panic may have left scopes open.
        self.names.ordinary.close_all();
        self.names.tags.close_all();
        self.faults.extend(fault.map(|fault| (item, fault)));
        for &(name, meaning) in declared {
            if meaning == Meaning::Tag && self.names.tags.get(name).is_none() {
                self.names.tags.declare(name, Tag { ty: Type::UNKNOWN, defined_in: Some(item) });
            } else if meaning != Meaning::Tag && self.look_up(name).is_none() {
                self.names.ordinary.declare(name, Entity::Unknown);
            }
        }
    }

    /// The symbol for a definition whose head could not be checked.
    pub fn broken_function(&mut self, name: Spelling, span: Span) -> StaticId {
        match self.look_up(name) {
            Some(Entity::Static(id)) if self.statics[id].ty.is_function() && !self.statics[id].is_defined => {
                self.own_static(id).is_defined = true;
                id
            }
            _ => {
                let signature = Signature {
                    result: Type::UNKNOWN,
                    parameters: Vec::new(),
                    is_variadic: false,
                    is_prototype: false,
                };
                let ty = self.types.function(signature);
                let symbol = self.numbered(name.to_string());
                self.statics.push(Static::new(symbol, ty, (self.item, span)))
            }
        }
    }

    fn function_head<'n>(&mut self, node: Node<'n>) -> Option<(StaticId, Declarator<'n>)> {
        let specifiers = self.specifiers_of(node);
        let mut declarator = self.declarator_of(node, &specifiers);
        let (Some(name), Some((list, _)), false) =
            (declarator.name, &declarator.parameters, specifiers.storage == Storage::Typedef)
        else {
            self.report(Fault::syntax(node.span(), "this has a body, but is no function"));
            return None;
        };
        if list.kind() == Kind::ParameterNames {
            let declared = self.old_style_parameters(node, *list);
            let parameters = declared.iter().map(|&(_, ty)| self.types.promoted_argument(ty)).collect();
            if let Shape::Function(id) = declarator.ty.shape
                && let Some(signature) = self.types.signatures.get_mut(id)
            {
                signature.parameters = parameters;
            }
        }
        if let Some(Entity::Static(id)) = self.look_up(name.spelling())
            && self.statics[id].is_defined
        {
            // After a missing include this is likely a macro that makes a head, as `ISR(TIMER0_vect) { … }`.
            if !name.token().is_after_missing_include() {
                self.report(Fault::syntax(name.span(), format!("`{}` is defined twice", name.text())));
            }
            let mut again = Static::new(self.numbered(name.text().to_owned()), declarator.ty, (self.item, name.span()));
            (again.name, again.is_defined) = (name.text().into(), true);
            declarator.parameters = None;
            return Some((self.statics.push(again), declarator));
        }
        let id = self.declare_symbol(name, &declarator, &specifiers);
        let item = self.item;
        let function = self.own_static(id);
        (function.is_defined, function.place) = (true, (item, name.span()));
        Some((id, declarator))
    }

    /// The names in the list of an old-style definition, with the types that its declarations give them.
    pub(super) fn old_style_parameters<'n>(&mut self, definition: Node<'n>, list: Node<'n>) -> Vec<(Node<'n>, Type)> {
        let mut parameters: Vec<_> = list.children().map(|name| (name, self.types.int())).collect();
        self.names.ordinary.open();
        for declaration in definition.children_of(Kind::Declaration) {
            let specifiers = self.specifiers_of(declaration);
            for child in declaration.children_of(Kind::InitDeclarator) {
                let declarator = self.declarator_of(child, &specifiers);
                let (name, ty) = (declarator.name.map(Node::spelling), self.adjusted(declarator.ty));
                if let Some(parameter) = parameters.iter_mut().find(|(other, _)| Some(other.spelling()) == name) {
                    parameter.1 = ty;
                    let local = self.hidden_local(ty, child.span());
                    self.names.ordinary.declare(parameter.0.spelling(), Entity::Local(local));
                }
            }
        }
        self.names.ordinary.close();
        parameters
    }

    pub fn finish_file(mut self) -> FileScope {
        for &name in self.unit.weak_symbols() {
            if let Some(Entity::Static(id)) = self.look_up(name) {
                self.own_static(id).attributes.is_weak = true;
            }
        }
        for id in self.statics.ids() {
            if let Some(Entity::Static(target)) = self.statics[id].attributes.alias.and_then(|name| self.look_up(name))
            {
                let attributes = &mut self.own_static(target).attributes;
                (attributes.is_exposed, attributes.may_overlap) = (true, true);
            }
            // A tentative array that never gets a length has one element.
            let Static { ty, is_defined, .. } = self.statics[id];
            if let Some(array) = self.types.elements(ty).filter(|array| is_defined && array.length == Length::Omitted) {
                self.own_static(id).ty = self.types.array_of(array.element, Length::Fixed(1));
            }
            self.drop_faulty_clauses(id);
        }
        self.types.freeze();
        self.statics.freeze();
        self.faults.sort_by_key(|&(item, _)| item);
        FileScope {
            has_contracts: self.statics.ids().any(|id| !self.statics[id].contracts.is_empty()),
            pointed_to: Vec::new(),
            names: self.names,
            types: self.types,
            statics: self.statics,
            faults: self.faults,
            is_incomplete: self.is_broken,
        }
    }
}
