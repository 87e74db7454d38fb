//! Structs, unions and enums.

use boundwise_ir::IntType;
use boundwise_preprocess::{Spelling, System};

use super::{Attributes, Checker, Entity, Tag, is_predefined_type};
use crate::limits;
use crate::problem::Fault;
use crate::syntax::{Field, Kind, Node, Word, canonical};
use crate::types::layout::{Rules, Slot, lay_out};
use crate::types::{Int, Record, Shape, Type};

impl Checker<'_> {
    /// `stands_alone` is for `struct s;`, which declares a new type even where an outer one is visible.
    pub(super) fn tagged(&mut self, node: Node, mut attributes: Attributes, stands_alone: bool) -> Type {
        self.attributes_of(node, &mut attributes);
        let name = node.optional(Field::Name).map(Node::spelling);
        match (node.optional(Field::Body), name) {
            (Some(body), _) if node.kind() == Kind::EnumSpecifier => self.enumeration(node, body, name, &attributes),
            (Some(body), _) => limits::deeper(|| self.record(node, body, name, &attributes)),
            (None, Some(name)) => {
                let visible =
                    if stands_alone { self.names.tags.get_innermost(name) } else { self.visible_tag(node, name) };
                visible.map_or_else(|| self.incomplete(node, Some(name)), |tag| tag.ty)
            }
            (None, None) => Type::UNKNOWN,
        }
    }

    /// A body sees the whole file scope, but not a later definition of a tag that it defines itself.
    fn visible_tag(&self, node: Node, name: Spelling) -> Option<Tag> {
        let source = node.source();
        let is_defined_here = || {
            (0..source.tokens.len())
                .any(|at| source.tokens[at].spelling == name && source.word(at + 1) == Word::OpenBrace)
        };
        self.names.tags.get(name).or_else(|| {
            let tag = self.file?.names.tags.get(name)?;
            (tag.defined_in.is_none_or(|item| item <= self.item) || !is_defined_here()).then_some(tag)
        })
    }

    fn incomplete(&mut self, node: Node, tag: Option<Spelling>) -> Type {
        // The underlying type of an enum is not known before its values are.
        if node.kind() == Kind::EnumSpecifier {
            return Type::UNKNOWN;
        }
        let record =
            Record { tag, is_union: node.text() == "union", is_transparent: false, members: None, footprint: None };
        let ty = Shape::Record(self.types.records.push(record)).into();
        if let Some(tag) = tag {
            self.names.tags.declare(tag, Tag { ty, defined_in: None });
        }
        ty
    }

    fn record(&mut self, node: Node, body: Node, name: Option<Spelling>, attributes: &Attributes) -> Type {
        let declared = name.and_then(|name| self.names.tags.get_innermost(name)).filter(|tag| tag.defined_in.is_none());
        let ty = declared.map_or_else(|| self.incomplete(node, name), |tag| tag.ty);
        if let Some(name) = name {
            self.names.tags.declare(name, Tag { ty, defined_in: Some(self.item) });
        }
        let mut slots = Vec::new();
        let mut is_known = !attributes.spoils_layout;
        for member in body.children() {
            match member.kind() {
                Kind::MemberDeclaration => is_known &= self.member_declaration(member, &mut slots),
                _ => self.static_assertion(member),
            }
        }
        let closing_brace = body.source().tokens[body.range().end - 1];
        let rules = Rules {
            is_union: node.text() == "union",
            is_packed: attributes.is_packed,
            alignment: attributes.alignment,
            greatest_member_alignment: closing_brace.packing().map(u64::from),
            bit_fields: attributes.bit_fields.unwrap_or(self.types.target.bit_fields),
        };
        let (members, footprint) = lay_out(&self.types, &slots, &rules);
        if let Shape::Record(id) = ty.shape
            && let Some(record) = self.types.records.get_mut(id)
        {
            (record.members, record.footprint) = (Some(members), footprint.filter(|_| is_known));
            (record.is_union, record.is_transparent) = (rules.is_union, attributes.is_transparent);
        }
        ty
    }

    /// Tells whether all that bears on the layout is known.
    fn member_declaration(&mut self, node: Node, slots: &mut Vec<Slot>) -> bool {
        let specifiers = self.specifiers_of(node);
        let mut is_known = !specifiers.attributes.spoils_layout;
        let mut declarators = node.children_of(Kind::MemberDeclarator).peekable();
        if declarators.peek().is_none() {
            let Attributes { is_packed, alignment, .. } = specifiers.attributes;
            let is_microsoft = self.types.target.system == System::Windows;
            let is_written_here = node.field(Field::Specifiers).children_of(Kind::RecordSpecifier).next().is_some();
            let is_anonymous = |record: &Record| {
                record.members.is_some() && (is_microsoft || (record.tag.is_none() && is_written_here))
            };
            if self.types.record(specifiers.ty).is_some_and(is_anonymous) || specifiers.ty.is_unknown() {
                slots.push(Slot { name: None, ty: specifiers.ty, width: None, is_packed, alignment });
            }
        }
        for member in declarators {
            let declarator = self.declarator_of(member, &specifiers);
            let mut ty = self.complete_member(declarator.ty, member);
            if member.optional(Field::Width).is_some() && self.unit.flags().unsigned_bit_fields {
                ty = self.unsigned_unless_said(ty, node.field(Field::Specifiers));
            }
            let width = member.optional(Field::Width).and_then(|width| {
                let bits = ty.machine_integer().map_or(0, |integer| integer.bits);
                let width = self.constant(width).and_then(|width| u8::try_from(width).ok());
                let width =
                    width.filter(|&width| width <= bits && bits > 0 && (width > 0 || declarator.name.is_none()));
                if width.is_none() {
                    ty = Type::UNKNOWN;
                }
                width
            });
            let Attributes { is_packed, alignment, spoils_layout, .. } = declarator.attributes;
            is_known &= !spoils_layout;
            slots.push(Slot { name: declarator.name.map(Node::spelling), ty, width, is_packed, alignment });
        }
        is_known
    }

    /// The unknown type in place of an incomplete one, so that no record comes to hold itself.
    fn complete_member(&mut self, ty: Type, member: Node) -> Type {
        let innermost =
            std::iter::successors(Some(ty), |&ty| Some(self.types.elements(ty)?.element)).last().unwrap_or(ty);
        if self.types.record(innermost).is_none_or(|record| record.members.is_some()) {
            return ty;
        }
        self.report_missing_member(innermost, member);
        Type::UNKNOWN
    }

    /// The type of a bit-field under `-funsigned-bitfields`. Whether a typedef said `signed` is known only for those of
    /// <stdint.h>.
    fn unsigned_unless_said(&self, ty: Type, specifiers: Node) -> Type {
        let Shape::Int(int @ Int { machine: IntType { signed: true, .. }, .. }) = ty.shape else { return ty };
        let is_signed = |word: Node| {
            canonical(word.text()) == "signed" || is_predefined_type(word.text()) || word.kind() == Kind::EnumSpecifier
        };
        if specifiers.children().any(is_signed) {
            ty
        } else if specifiers.children_of(Kind::PrimitiveType).next().is_some() {
            self.types.integer(int.rank, false).qualified(ty.qualifiers)
        } else {
            Type::UNKNOWN
        }
    }

    fn enumeration(&mut self, node: Node, body: Node, name: Option<Spelling>, attributes: &Attributes) -> Type {
        let fixed = node.optional(Field::Specifiers).map(|_| self.specifiers_of(node).ty.unqualified());
        let int = self.types.int();
        let mut values = Vec::new();
        let mut next = Some((0, int));
        for enumerator in body.children() {
            if let Some(value) = enumerator.optional(Field::Value) {
                let value = self.constant_expression(value);
                next = value.constant().map(|constant| (constant, value.ty));
            }
            let entity = next.map_or(Entity::Unknown, |(value, own)| match fixed {
                Some(ty) if ty.holds(value) => Entity::Constant(value, ty),
                Some(_) => Entity::Unknown,
                None if int.holds(value) => Entity::Constant(value, int),
                None if own.holds(value) => Entity::Constant(value, own),
                None => Entity::Unknown,
            });
            self.names.ordinary.declare(enumerator.spelling(), entity);
            values.push((enumerator.spelling(), next.map(|(value, _)| value)));
            next = next.and_then(|(value, ty)| Some((value.checked_add(1)?, ty)));
        }
        let range =
            values.iter().try_fold((0, 0), |(low, high), &(_, value)| Some((value?.min(low), value?.max(high))));
        let ty = match (fixed, range) {
            (Some(ty), _) => ty,
            (None, Some((low, high))) if !attributes.spoils_layout => {
                let ty = self.types.enumeration(low, high, attributes.is_packed);
                self.reshaped(ty, attributes)
            }
            _ => Type::UNKNOWN,
        };
        // Once the enum is complete, a constant that `int` cannot hold has the enum's own type.
        for (name, value) in values {
            if let Some(value) = value.filter(|&value| !int.holds(value) && ty.holds(value)) {
                self.names.ordinary.declare(name, Entity::Constant(value, ty));
            }
        }
        if let Some(name) = name {
            self.names.tags.declare(name, Tag { ty, defined_in: Some(self.item) });
        }
        ty
    }

    pub(super) fn static_assertion(&mut self, node: Node) {
        let condition = self.constant_expression(node.field(Field::Condition));
        if condition.constant() == Some(0) {
            let message =
                "this static assertion fails; if it holds for your compiler, set --target and the flags to match";
            self.faults.push((self.item, Fault::syntax(node.span(), message)));
        }
    }
}
