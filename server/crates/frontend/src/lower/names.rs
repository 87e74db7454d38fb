//! The user's names for variables, fields and elements.

use std::fmt::Write;

use boundwise_ir::{BinaryOp, Name, NameId, Operand, Role, StatementKind};
use rustc_hash::FxHashMap;

use super::{Home, Lowerer};
use crate::syntax::text;
use crate::typed::{Expression, Form, LocalIndex};
use crate::types::Type;

/// A longer path, in operators or in tokens, is no use in a hint.
const LONGEST: usize = 24;

#[derive(Default)]
pub struct Names {
    locals: FxHashMap<LocalIndex, NameId>,
    /// The text of a path and the last of its locals to be declared settle all its declarations.
    paths: FxHashMap<Option<LocalIndex>, FxHashMap<Box<str>, NameId>>,
    spare: Draft,
}

#[derive(Default)]
struct Draft {
    text: String,
    locals: Vec<LocalIndex>,
    operators: usize,
}

impl Lowerer<'_, '_> {
    pub(super) fn observe(&mut self, term: Expression, value: Operand, role: Role) {
        if let Some(name) = self.name(term) {
            self.emit(StatementKind::Observe { name, value, role }, term.span);
        }
    }

    fn stride(&self, ty: Type) -> u64 {
        let pointee = self.types.pointee(ty);
        self.types.size(pointee).filter(|_| !pointee.is_function()).unwrap_or(0)
    }

    pub(super) fn local_name(&mut self, index: LocalIndex) -> Option<NameId> {
        let local = &self.checked.locals[index];
        let (text, stride) = (local.name?.as_str(), self.stride(local.ty));
        Some(*self.names.locals.entry(index).or_insert_with(|| {
            self.body.names.push(Name {
                text: text.into(),
                scope: local.scope,
                declaration: Some(local.declaration),
                mentions: Vec::new(),
                hidden: local.is_hidden,
                stride,
            })
        }))
    }

    pub(super) fn name(&mut self, term: Expression) -> Option<NameId> {
        if self.borrowed_span.is_some() {
            return None;
        }
        if let Form::Local(local) = term.form {
            return self.local_name(local);
        }
        let mut draft = std::mem::take(&mut self.names.spare);
        draft.text.clear();
        draft.locals.clear();
        draft.operators = 0;
        let name = match self.write_path(term, false, &mut draft) {
            Some(()) => Some(self.path_name(&draft, term.ty)),
            None => self.literal_name(term),
        };
        self.names.spare = draft;
        name
    }

    fn path_name(&mut self, draft: &Draft, ty: Type) -> NameId {
        let innermost = draft.locals.iter().copied().max();
        if let Some(&name) = self.names.paths.get(&innermost).and_then(|paths| paths.get(draft.text.as_str())) {
            return name;
        }
        let mut mentions = Vec::new();
        for &local in &draft.locals {
            if let Home::Variable(variable) = self.home(local)
                && !mentions.contains(&variable)
            {
                mentions.push(variable);
            }
        }
        let name = self.body.names.push(Name {
            text: draft.text.as_str().into(),
            scope: innermost.map_or(self.function.whole, |local| self.checked.locals[local].scope),
            declaration: None,
            mentions,
            hidden: draft.locals.iter().any(|&local| self.checked.locals[local].is_hidden),
            stride: self.stride(ty),
        });
        self.names.paths.entry(innermost).or_default().insert(draft.text.as_str().into(), name);
        name
    }

    /// For a place such as `*p++` or `next()->size`, whose text means it only where it is written.
    fn literal_name(&mut self, term: Expression) -> Option<NameId> {
        let tokens = &self.source.tokens[self.source.range(term.span)];
        let is_written =
            (1..=LONGEST).contains(&tokens.len()) && !tokens.iter().any(|token| token.is_from_macro_body());
        let is_made_up = match term.form {
            Form::Dereference(pointer) => pointer.span.contains(term.span) || self.is_hidden_read(pointer),
            _ => false,
        };
        (is_written && !is_made_up).then(|| {
            let (text, stride) = (text::spelled(tokens).into(), self.stride(term.ty));
            self.body.names.push(Name {
                text,
                scope: term.span,
                declaration: None,
                mentions: Vec::new(),
                hidden: false,
                stride,
            })
        })
    }

    fn is_hidden_read(&self, value: Expression) -> bool {
        let Form::Load(place) = value.form else { return false };
        matches!(place.form, Form::Local(local) if self.checked.locals[local].name.is_none())
    }

    /// Writes a term that has no effect. `is_tight` asks for parentheses around anything but a postfix expression.
    fn write_path(&self, term: Expression, is_tight: bool, draft: &mut Draft) -> Option<()> {
        draft.operators += 1;
        if draft.operators > LONGEST {
            return None;
        }
        let is_loose = matches!(term.form, Form::Dereference(_) | Form::Binary(..) | Form::Offset(..));
        draft.text.extend((is_tight && is_loose).then_some('('));
        match term.form {
            Form::Local(local) => {
                draft.text.push_str(self.checked.locals[local].name?.as_str());
                draft.locals.push(local);
            }
            Form::Static(id) => draft
                .text
                .push_str(&Some(&self.checked.statics[id]).filter(|global| !global.symbol.contains('('))?.name),
            Form::Int(value) if term.ty.is_integer() => write!(draft.text, "{}", value.get()).ok()?,
            Form::Load(inner) => self.write_path(inner, is_tight, draft)?,
            Form::Convert(inner) | Form::Address(inner) if inner.span == term.span => {
                self.write_path(inner, is_tight, draft)?
            }
            Form::Dereference(pointer) => {
                draft.text.push('*');
                self.write_path(pointer, !matches!(pointer.form, Form::Load(_)), draft)?;
            }
            Form::Subscript(base, index) | Form::Element(base, index) => {
                self.write_path(base, true, draft)?;
                draft.text.push('[');
                self.write_path(index, false, draft)?;
                draft.text.push(']');
            }
            Form::Member(record, member, _) => {
                self.write_record(record, draft)?;
                draft.text.push_str(member.name?.as_str());
            }
            Form::Binary(op, left, right) | Form::Offset(op, left, right) => {
                self.write_path(left, true, draft)?;
                draft.text.push_str(operator(op));
                self.write_path(right, true, draft)?;
            }
            _ => return None,
        }
        draft.text.extend((is_tight && is_loose).then_some(')'));
        Some(())
    }

    /// What stands before a member's name.
    fn write_record(&self, mut record: Expression, draft: &mut Draft) -> Option<()> {
        while let Form::Member(outer, member, _) = record.form
            && member.name.is_none()
        {
            record = outer;
        }
        let (base, selector) = match record.form {
            Form::Dereference(pointer) => match pointer.form {
                Form::Address(object) => (object, "."),
                _ => (pointer, "->"),
            },
            _ => (record, "."),
        };
        self.write_path(base, true, draft)?;
        draft.text.push_str(selector);
        Some(())
    }
}

fn operator(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Add => " + ",
        BinaryOp::Subtract => " - ",
        BinaryOp::Multiply => " * ",
        BinaryOp::Divide => " / ",
        BinaryOp::Remainder => " % ",
        BinaryOp::And => " & ",
        BinaryOp::Or => " | ",
        BinaryOp::Xor => " ^ ",
        BinaryOp::ShiftLeft => " << ",
        BinaryOp::ShiftRight => " >> ",
    }
}
