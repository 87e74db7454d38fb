//! A function definition: its parameters, its labels and its body.

use boundwise_ir::Span;
use boundwise_preprocess::{self as preprocess, Spelling};
use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::loops::Cases;
use super::{Checker, FileScope};
use crate::problem::Fault;
use crate::scopes::Scopes;
use crate::statics::{ItemId, StaticId};
use crate::syntax::{Field, Kind, Node};
use crate::typed::{Block, Contract, Function, Label, LabelIndex, LocalIndex};
use crate::types::Type;

/// What the checker knows of the body that it is in.
#[derive(Default)]
pub struct Context<'a> {
    pub name: &'static str,
    pub result: Option<Type>,
    /// The token after the innermost scope.
    pub scope_end: u32,
    pub may_have_variable_lengths: bool,
    pub has_cleanups: bool,
    /// Those declared with `__label__`.
    pub labels: Scopes<LabelIndex>,
    pub function_labels: FxHashMap<Spelling, LabelIndex>,
    /// How many labels and cases have been passed.
    pub labels_passed: u32,
    pub break_target: Option<LabelIndex>,
    pub continue_target: Option<LabelIndex>,
    pub cases: Option<Cases>,
    /// For each of the source's annotations, whether it has found its place.
    pub placed_annotations: Vec<bool>,
    /// The results that GCC computes in the width of a bit-field, with that width.
    pub odd_widths: FxHashMap<Span, u8>,
    pub contracts: FxHashMap<StaticId, Option<&'a Contract<'a>>>,
}

impl<'a> Checker<'a> {
    pub fn for_body(arena: &'a Bump, unit: &'a preprocess::Unit, file: &'a FileScope, item: ItemId) -> Self {
        Self::new(arena, unit, Some(file), item)
    }

    pub fn has_cleanups(&self) -> bool {
        self.body.has_cleanups
    }

    /// Checks a definition whose head has been checked at file scope, as that of `id`.
    pub fn function(&mut self, node: Node, id: StaticId) -> Function<'a> {
        let whole = Span { start: 0, end: node.span().end };
        let (name, list) = name_and_parameters(node);
        let signature = self.types.signature(self.statics[id].ty).expect("the head declared a function");
        let (result, passed) = (signature.result, signature.parameters.clone());
        self.owner = self.statics[id].symbol.clone();
        (self.body.name, self.body.result) = (name.text(), Some(result));
        self.body.may_have_variable_lengths = true;
        let block = node.field(Field::Body);
        let annotations = node.source().annotations.iter();
        self.body.placed_annotations = annotations.map(|annotation| annotation.before <= block.range().start).collect();
        let contract = self.contract(id);
        let (parameters, prologue, body) = self.scoped(whole.end, |this| {
            let locals = this.parameters(node, list);
            // The faults of the head have been reported at file scope.
            this.faults.clear();
            let arrival = |(position, local): (usize, LocalIndex)| match passed.get(position) {
                Some(&ty) if list.kind() == Kind::ParameterNames => (local, ty),
                _ => (local, this.locals[local].ty),
            };
            let parameters = locals.into_iter().enumerate().map(arrival).collect();
            let prologue = this.take_lengths();
            let statements = this.block_items(block);
            (parameters, prologue, &*this.arena.alloc(Block { statements, inside: this.live, outside: None }))
        });
        self.report_unplaced_annotations(node.source());
        for label in self.labels.ids() {
            if let Label { is_defined: false, name: Some((name, span)), .. } = self.labels[label] {
                self.report(Fault::syntax(span, format!("there is no label `{name}` in this function")));
            }
        }
        let (is_main, texts) = (name.text() == "main", std::mem::take(&mut self.texts));
        Function { name: name.span(), whole, parameters, prologue, result, contract, body, is_main, texts }
    }

    fn parameters(&mut self, definition: Node, list: Node) -> Vec<LocalIndex> {
        if list.kind() == Kind::ParameterNames {
            self.body.may_have_variable_lengths = false;
            let declared = self.old_style_parameters(definition, list);
            self.body.may_have_variable_lengths = true;
            return declared.into_iter().map(|(name, ty)| self.named_local(name, ty)).collect();
        }
        let declare = |node: Node| {
            let parameter = self.parameter(node)?;
            Some(match parameter.name {
                Some(name) => self.named_local(name, parameter.ty),
                None => self.hidden_local(parameter.ty, node.span()),
            })
        };
        list.children_of(Kind::Parameter).filter_map(declare).collect()
    }

    pub(super) fn new_label(&mut self) -> LabelIndex {
        self.labels.push(Label { live: self.live, is_defined: true, is_address_taken: false, name: None })
    }

    pub(super) fn undefined_label(&mut self, name: Node) -> LabelIndex {
        let name = Some((name.spelling(), name.span()));
        self.labels.push(Label { live: None, is_defined: false, is_address_taken: false, name })
    }

    pub(super) fn label(&mut self, name: Node) -> LabelIndex {
        let known = self.body.labels.get(name.spelling());
        known.or_else(|| self.body.function_labels.get(&name.spelling()).copied()).unwrap_or_else(|| {
            let label = self.undefined_label(name);
            self.body.function_labels.insert(name.spelling(), label);
            label
        })
    }
}

/// The name of a definition, and the list of parameters that is nearest to it.
fn name_and_parameters(definition: Node) -> (Node, Node) {
    let (mut node, mut list) = (definition, None);
    while let Some(inner) = node.optional(Field::Declarator) {
        list = inner.optional(Field::Parameters).or(list);
        node = inner;
    }
    (node, list.expect("the head declared a function"))
}
