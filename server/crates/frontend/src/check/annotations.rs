//! Clauses of annotations: where they belong, and what their expressions mean.
//!
//! A clause with any fault is dropped whole, so nothing is assumed that its author did not write.

use std::sync::Arc;

use boundwise_ir::{BinaryOp, CheckKind, Comparison, Index, Span};
use boundwise_preprocess::{Severity, Spelling};

use super::declarators::Declarator;
use super::operators::comparison;
use super::{Checker, Entity, Mode, is_predefined_type};
use crate::problem::Fault;
use crate::statics::{StaticId, WrittenContract};
use crate::syntax::annotation::{self, Clause as Written};
use crate::syntax::outline::Meaning;
use crate::syntax::{Annotation, Kind, Node, Source};
use crate::typed::{Clause, Contract, Expression, Form, LocalIndex, Statement, TextIndex};
use crate::types::Type;

/// What the checker knows of the clause that it is in.
#[derive(Default)]
pub struct Context<'a> {
    /// In an `ensures`, what stands for `\result`.
    result: Option<LocalIndex>,
    olds: Vec<(LocalIndex, Expression<'a>)>,
    /// The first thing in it that is ACSL, but not of the subset.
    outside: Option<Fault>,
}

impl<'a> Checker<'a> {
    pub(super) fn text(&mut self, text: Arc<str>) -> TextIndex {
        self.texts.push(text);
        TextIndex::new(self.texts.len() - 1)
    }

    fn parse_clauses(&mut self, annotation: &Annotation, parameters: &[Option<Spelling>]) -> Vec<Written> {
        let meaning = |name: Spelling| match self.look_up(name) {
            _ if parameters.contains(&Some(name)) => Some(Meaning::Value),
            Some(Entity::Typedef(_)) => Some(Meaning::Type),
            Some(_) => Some(Meaning::Value),
            None => is_predefined_type(name.as_str()).then_some(Meaning::Type),
        };
        let mut faults = Vec::new();
        let clauses = annotation::clauses(annotation, self.unit, &meaning, &mut faults);
        self.faults.extend(faults.into_iter().map(|fault| (self.item, fault)));
        clauses
    }

    fn report_misplaced(&mut self, clause: &Written) {
        let (severity, place) = match clause.kind {
            CheckKind::Assert => (Severity::Error, "between statements"),
            CheckKind::LoopInvariant => (Severity::Error, "directly before a loop"),
            // In a body this is ACSL's contract of a statement.
            _ if self.file.is_some() => (Severity::Info, "before a function"),
            _ => (Severity::Error, "before a function"),
        };
        let message = format!("`{}` belongs {place}, so here it is ignored", clause.keyword());
        self.faults.push((self.item, Fault::annotation(severity, clause.span, message)));
    }

    /// Takes the annotations before the token at `index`. Their loop invariants go to `invariants`, if a loop follows.
    pub(super) fn annotations_before(
        &mut self,
        source: &Source,
        index: usize,
        mut invariants: Option<&mut Vec<Written>>,
        out: &mut Vec<Statement<'a>>,
    ) {
        let first = source.annotations.partition_point(|annotation| annotation.before < index);
        for (position, annotation) in source.annotations.iter().enumerate().skip(first) {
            if annotation.before != index {
                break;
            }
            if self.body.placed_annotations.get_mut(position).is_none_or(|placed| std::mem::replace(placed, true)) {
                continue;
            }
            for clause in self.parse_clauses(annotation, &[]) {
                match (clause.kind, &mut invariants) {
                    (CheckKind::Assert, _) => {
                        out.extend(self.clause(&clause, true).map(|claim| Statement::Claim(self.arena.alloc(claim))))
                    }
                    (CheckKind::LoopInvariant, Some(invariants)) => invariants.push(clause),
                    _ => self.report_misplaced(&clause),
                }
            }
        }
    }

    pub(super) fn report_unplaced_annotations(&mut self, source: &Source) {
        for (annotation, placed) in source.annotations.iter().zip(std::mem::take(&mut self.body.placed_annotations)) {
            for clause in if placed { Vec::new() } else { self.parse_clauses(annotation, &[]) } {
                self.report_misplaced(&clause);
            }
        }
    }

    /// Takes the annotations of an item at file scope, as the contract of the function that it declares first.
    pub(super) fn attach_contract(&mut self, source: &Source, declarator: Option<&Declarator>) {
        let function = declarator.and_then(|declarator| {
            match (self.look_up(declarator.name?.spelling())?, &declarator.parameters) {
                (Entity::Static(id), Some((_, names))) => Some((id, names)),
                _ => None,
            }
        });
        let parameters: Vec<_> =
            function.iter().flat_map(|(_, names)| *names).map(|name| name.map(Node::spelling)).collect();
        let mut clauses = Vec::new();
        for annotation in &source.annotations {
            for clause in self.parse_clauses(annotation, &parameters) {
                match clause.kind {
                    CheckKind::Precondition | CheckKind::Postcondition if function.is_some() => {
                        clauses.push(Arc::new(clause))
                    }
                    _ => self.report_misplaced(&clause),
                }
            }
        }
        if let Some((id, _)) = function.filter(|_| !clauses.is_empty()) {
            let contract = WrittenContract { item: self.item, parameters, clauses };
            self.own_static(id).contracts.push(contract);
        }
    }

    /// Reports the faults of a function's contract, once all of the file's names are known.
    pub(super) fn drop_faulty_clauses(&mut self, id: StaticId) {
        let mut contracts = std::mem::take(&mut self.own_static(id).contracts);
        if contracts.is_empty() {
            return;
        }
        let (parameters, result) = self.contract_locals(id);
        for contract in &mut contracts {
            self.item = contract.item;
            let mut checked = self.contract_clauses(contract, &parameters, result).into_iter();
            contract.clauses.retain(|_| checked.next().flatten().is_some());
        }
        self.own_static(id).contracts = contracts;
    }

    fn contract_locals(&mut self, id: StaticId) -> (Vec<LocalIndex>, LocalIndex) {
        let signature = self.types.signature(self.statics[id].ty);
        let (types, result) =
            signature.map_or((Vec::new(), Type::UNKNOWN), |signature| (signature.parameters.clone(), signature.result));
        let parameters = types.into_iter().map(|ty| self.hidden_local(ty.unqualified(), Span::default())).collect();
        (parameters, self.hidden_local(result, Span::default()))
    }

    fn contract_clauses(
        &mut self,
        contract: &WrittenContract,
        parameters: &[LocalIndex],
        result: LocalIndex,
    ) -> Vec<Option<Clause<'a>>> {
        self.scoped(0, |this| {
            for (name, &local) in contract.parameters.iter().zip(parameters) {
                if let Some(name) = *name {
                    this.names.ordinary.declare(name, Entity::Local(local));
                }
            }
            let check = |clause: &Arc<Written>| {
                this.logic.result = (clause.kind == CheckKind::Postcondition).then_some(result);
                this.clause(clause, contract.item == this.item)
            };
            let clauses = contract.clauses.iter().map(check).collect();
            this.logic.result = None;
            clauses
        })
    }

    /// The clauses of all the declarations of a function. One that repeats an earlier one is left out.
    pub(super) fn contract(&mut self, id: StaticId) -> Option<&'a Contract<'a>> {
        if self.statics[id].contracts.is_empty() {
            return None;
        }
        if let Some(&known) = self.body.contracts.get(&id) {
            return known;
        }
        let names = std::mem::take(&mut self.names);
        let written = self.statics[id].contracts.clone();
        let (parameters, result) = self.contract_locals(id);
        let mut all: Vec<(&WrittenContract, &Written, Clause)> = Vec::new();
        for contract in &written {
            let checked = self.contract_clauses(contract, &parameters, result);
            for (clause, checked) in contract.clauses.iter().zip(checked) {
                let Some(checked) = checked else { continue };
                let repeats = |(other, earlier, _): &&mut (&WrittenContract, &Written, _)| {
                    other.parameters == contract.parameters && other.item != contract.item && earlier.repeats(clause)
                };
                match all.iter_mut().find(repeats) {
                    Some((.., earlier)) if checked.span.is_some() => *earlier = checked,
                    Some(_) => {}
                    None => all.push((contract, clause, checked)),
                }
            }
        }
        self.names = names;
        let of_kind = |kind| {
            &*self.arena.alloc_slice_copy(
                &all.iter().map(|entry| entry.2).filter(|clause| clause.kind == kind).collect::<Vec<_>>(),
            )
        };
        let contract = &*self.arena.alloc(Contract {
            parameters: self.arena.alloc_slice_copy(&parameters),
            result,
            requires: of_kind(CheckKind::Precondition),
            ensures: of_kind(CheckKind::Postcondition),
            olds: self.arena.alloc_slice_copy(&self.logic.olds),
        });
        self.logic.olds.clear();
        self.body.contracts.insert(id, Some(contract));
        Some(contract)
    }

    /// `is_here` tells whether it stands in the item being checked.
    pub(super) fn clause(&mut self, written: &Written, is_here: bool) -> Option<Clause<'a>> {
        let (faults, effects, was_broken) = (self.faults.len(), self.effects, self.is_broken);
        let may_vary = std::mem::replace(&mut self.body.may_have_variable_lengths, false);
        let condition = self.in_mode(Mode::Annotation, |this| {
            let value = this.value(written.condition());
            this.truth(value)
        });
        let mistake = self.faults.drain(faults..).next().map(|(_, fault)| (fault.span, fault.message));
        let mistake =
            mistake.or((effects != self.effects).then(|| (written.span, "a clause cannot change anything".into())));
        (self.effects, self.is_broken, self.body.may_have_variable_lengths) = (effects, was_broken, may_vary);
        let fault = self.logic.outside.take().or(mistake.map(|(span, message)| {
            let cause = message.split(';').next().unwrap_or_default();
            Fault::annotation(Severity::Error, span, format!("{cause}, so this clause is ignored"))
        }));
        if let Some(fault) = fault {
            self.faults.push((self.item, fault));
            return None;
        }
        let text = self.text(written.text.clone());
        Some(Clause { kind: written.kind, condition, text, span: is_here.then_some(written.span) })
    }

    pub(super) fn outside_subset(&mut self, span: Span, what: String) -> Expression<'a> {
        self.logic.outside.get_or_insert_with(|| annotation::outside_subset(span, &what));
        self.unknown(Type::UNKNOWN, span, &[])
    }

    pub(super) fn logic_name(&mut self, node: Node) -> Expression<'a> {
        let span = node.span();
        match (node.text(), self.logic.result) {
            (name @ ("\\true" | "\\false"), _) => self.integer((name == "\\true").into(), self.types.int(), span),
            ("\\null", _) => {
                let pointer = self.types.pointer_to(Type::VOID);
                self.integer(0, pointer, span)
            }
            ("\\result", Some(result)) if !self.locals[result].ty.is_void() => self.read_local(result, span),
            ("\\result", _) => {
                self.invalid(span, "`\\result` belongs in the `ensures` of a function that returns a value", &[])
            }
            (name, _) => self.invalid(span, format!("`{name}` needs an argument"), &[]),
        }
    }

    pub(super) fn logic_call(&mut self, name: &str, call: Node) -> Expression<'a> {
        let (span, arguments) = (call.span(), call.child(1).children().collect::<Vec<_>>());
        match (name, &arguments[..], self.logic.result) {
            ("\\old", &[operand], Some(result)) => {
                self.logic.result = None;
                let value = self.value(operand);
                self.logic.result = Some(result);
                let local = self.hidden_local(value.ty, span);
                self.logic.olds.push((local, value));
                self.read_local(local, span)
            }
            ("\\old", ..) => self.invalid(span, "`\\old` belongs in an `ensures`, and takes one argument", &[]),
            ("\\valid" | "\\valid_read", &[operand], _) => self.valid(operand.without_parentheses(), span),
            _ => self.outside_subset(span, format!("{name}(…)")),
        }
    }

    /// Of `p`, `p + (low .. high)` or `&p[low .. high]`.
    fn valid(&mut self, operand: Node, span: Span) -> Expression<'a> {
        let indexed = match operand.kind() {
            Kind::BinaryExpression if operand.child(0).text_after() == "+" => Some(operand),
            Kind::PrefixExpression if operand.text() == "&" => {
                Some(operand.child(0)).filter(|inner| inner.kind() == Kind::IndexExpression)
            }
            _ => None,
        };
        let ranged = indexed.filter(|indexed| indexed.child(1).kind() == Kind::Range);
        let mut pointer = self.value(ranged.map_or(operand, |ranged| ranged.child(0)));
        if !pointer.ty.is_pointer() && !pointer.ty.is_unknown() {
            return self.invalid(pointer.span, "`\\valid` takes a pointer", &[]);
        }
        let Some(size) = self.types.size(self.types.pointee(pointer.ty)) else {
            return self.unknown(Type::BOOL, span, &[]);
        };
        let (mut bytes, mut bindings) = (self.integer(size.into(), Type::MATH, span), Vec::new());
        if let Some(range) = ranged.map(|ranged| ranged.child(1)) {
            let [low, high] = [0, 1].map(|side| {
                let bound = self.value(range.child(side));
                self.as_index(bound)
            });
            let mut count = self.arithmetic(BinaryOp::Add, high, self.integer(1, Type::MATH, span), span);
            if low.constant() != Some(0) {
                let low = self.shared(low, &mut bindings);
                count = self.arithmetic(BinaryOp::Subtract, count, low, span);
                pointer = self.offset(BinaryOp::Add, pointer, low, span);
            }
            bytes = if size == 1 { count } else { self.arithmetic(BinaryOp::Multiply, count, bytes, span) };
        }
        self.bound(&bindings, self.term(Form::Valid(pointer, bytes), Type::BOOL, span))
    }

    /// In ACSL `a < b == c` means `a < b && b == c`.
    pub(super) fn chain(&mut self, node: Node) -> Expression<'a> {
        let (mut operands, mut operators, mut pending) = (Vec::new(), Vec::new(), vec![node]);
        while let Some(part) = pending.pop() {
            if part.kind() == Kind::BinaryExpression && comparison(part.child(0).text_after()).is_some() {
                pending.extend([part.child(1), part.child(0)]);
            } else {
                operands.push(self.value(part));
                operators.extend(comparison(part.text_after()).filter(|_| !pending.is_empty()));
            }
        }
        let has = |wanted: &[Comparison]| operators.iter().any(|op| wanted.contains(op));
        let is_mixed = has(&[Comparison::Less, Comparison::LessOrEqual])
            && has(&[Comparison::Greater, Comparison::GreaterOrEqual]);
        if is_mixed || (operators.len() > 1 && has(&[Comparison::NotEqual])) {
            return self.invalid(node.span(), "a chain of comparisons must run one way, with no `!=`", &[]);
        }
        let (mut chain, mut bindings) = (None, Vec::new());
        for middle in 1..operands.len() - 1 {
            operands[middle] = self.shared(operands[middle], &mut bindings);
        }
        for (pair, op) in operands.windows(2).zip(operators) {
            let span = if operands.len() == 2 {
                node.span()
            } else {
                Span { start: pair[0].span.start, end: pair[1].span.end }
            };
            let link = self.compare(op, pair[0], pair[1], span);
            chain = Some(chain.map_or(link, |before| self.logical(true, before, link, true, node.span())));
        }
        self.bound(&bindings, chain.expect("a comparison has two operands"))
    }
}
