//! Declaration specifiers: the base type, the storage class and the attributes.

use boundwise_preprocess::Standard;

use super::{Attributes, Checker, Entity};
use crate::problem::Fault;
use crate::syntax::{Field, Kind, Node, canonical};
use crate::types::{Length, Qualifiers, Rank, Shape, Type};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Storage {
    #[default]
    Automatic,
    Typedef,
    Extern,
    Static,
}

#[derive(Clone, Copy)]
pub struct Specifiers {
    pub ty: Type,
    pub storage: Storage,
    /// The type is that of the initialiser, with the qualifiers of `ty`.
    pub is_inferred: bool,
    pub is_constexpr: bool,
    pub attributes: Attributes,
}

/// The keywords of an arithmetic type, as they were counted.
#[derive(Default)]
struct Keywords {
    base: Option<&'static str>,
    signed: Option<bool>,
    shorts: u32,
    longs: u32,
    is_complex: bool,
    conflict: bool,
}

impl Keywords {
    fn add(&mut self, keyword: &'static str) {
        match keyword {
            "signed" | "unsigned" => self.signed = Some(keyword == "signed"),
            "short" => self.shorts += 1,
            "long" => self.longs += 1,
            "_Complex" => self.is_complex = true,
            base => self.conflict |= self.base.replace(base).is_some(),
        }
    }

    fn name_a_type(&self) -> bool {
        self.base.is_some() || self.signed.is_some() || self.shorts + self.longs > 0
    }
}

pub fn qualifier(node: Node) -> Qualifiers {
    let keyword = canonical(node.text());
    Qualifiers { is_const: keyword == "const", is_volatile: keyword == "volatile", is_atomic: keyword == "_Atomic" }
}

impl Checker<'_> {
    /// Those of a declaration, a parameter or a type name. With none, the type is `int`.
    pub(super) fn specifiers_of(&mut self, parent: Node) -> Specifiers {
        let mut result = Specifiers {
            ty: self.types.int(),
            storage: Storage::Automatic,
            is_inferred: false,
            is_constexpr: false,
            attributes: Attributes::default(),
        };
        let Some(node) = parent.optional(Field::Specifiers) else { return result };
        let (mut keywords, mut qualifiers, mut named) = (Keywords::default(), Qualifiers::default(), None);
        let mut is_auto = false;
        let mut children = node.children().peekable();
        while let Some(child) = children.next() {
            let mut ty = None;
            match child.kind() {
                Kind::StorageClass => match canonical(child.text()) {
                    "typedef" => result.storage = Storage::Typedef,
                    "extern" => result.storage = Storage::Extern,
                    "static" => result.storage = Storage::Static,
                    "_Thread_local" => result.attributes.is_per_thread = true,
                    "auto" => is_auto = true,
                    "constexpr" => (result.is_constexpr, qualifiers.is_const) = (true, true),
                    "_Noreturn" => result.attributes.never_returns = true,
                    _ => {}
                },
                Kind::Qualifier => qualifiers = qualifiers.with(qualifier(child)),
                Kind::PrimitiveType => keywords.add(canonical(child.text())),
                Kind::Attribute => self.attribute(child, &mut result.attributes),
                Kind::AlignmentSpecifier => self.alignment(child.child(0), &mut result.attributes),
                Kind::RecordSpecifier | Kind::EnumSpecifier => {
                    // Attributes next to the braces are the type's own.
                    let mut own = Attributes::default();
                    if result.attributes.reaches_forward || result.attributes.has_stray {
                        own = result.attributes;
                    }
                    while child.optional(Field::Body).is_some()
                        && let Some(attribute) = children.next_if(|next| next.kind() == Kind::Attribute)
                    {
                        self.attribute(attribute, &mut own);
                    }
                    result.attributes.merge(&Attributes { alignment: None, ..own });
                    let stands_alone = parent.kind() == Kind::Declaration && parent.children().count() == 1;
                    ty = Some(self.tagged(child, own, stands_alone));
                }
                _ => ty = Some(self.named_type(child)),
            }
            keywords.conflict |= ty.is_some() && named.is_some();
            named = ty.or(named);
        }
        let is_c23 = self.unit.flags().standard == Standard::C23;
        result.is_inferred =
            keywords.base == Some("__auto_type") || (is_auto && is_c23 && named.is_none() && !keywords.name_a_type());
        qualifiers.is_volatile |= result.attributes.has_stray;
        let ty = self.combined(&keywords, named).unwrap_or_else(|| {
            self.report(Fault::syntax(node.span(), "these words do not make a type"));
            Type::UNKNOWN
        });
        result.ty = ty.qualified(qualifiers);
        result
    }

    fn named_type(&mut self, node: Node) -> Type {
        if node.kind() == Kind::TypedefName {
            return match self.look_up(node.spelling()) {
                Some(Entity::Typedef(ty)) => ty,
                Some(_) => Type::UNKNOWN,
                None => self.undeclared_type(node),
            };
        }
        let operand = node.child(0);
        let ty = if operand.kind() == Kind::Type { self.type_name(operand) } else { self.unevaluated(operand).ty };
        match canonical(node.text()) {
            "_Atomic" => ty.qualified(Qualifiers { is_atomic: true, ..Qualifiers::default() }),
            "typeof_unqual" => ty.unqualified(),
            _ => ty,
        }
    }

    fn combined(&mut self, keywords: &Keywords, named: Option<Type>) -> Option<Type> {
        let types = &self.types;
        let signed = keywords.signed.unwrap_or(true);
        let real = match (named, keywords.base, keywords.shorts, keywords.longs) {
            _ if keywords.conflict => return None,
            (Some(ty), ..) if !keywords.name_a_type() => ty,
            (Some(ty), ..) => return ty.is_unknown().then_some(ty),
            (_, None, 0, 0) if keywords.is_complex && keywords.signed.is_none() => types.double(),
            (_, None | Some("int" | "__auto_type"), 0, 0) => types.integer(Rank::Int, signed),
            (_, None | Some("int"), 1, 0) => types.integer(Rank::Short, signed),
            (_, None | Some("int"), 0, 1) => types.integer(Rank::Long, signed),
            (_, None | Some("int"), 0, 2) | (_, Some("__int64"), 0, 0) => types.integer(Rank::LongLong, signed),
            (_, Some("char" | "__int8"), 0, 0) => {
                keywords.signed.map_or(types.char(), |signed| types.integer(Rank::Char, signed))
            }
            (_, Some("__int16"), 0, 0) => types.integer(Rank::Short, signed),
            (_, Some("__int32"), 0, 0) => types.integer_of_width(32, signed)?,
            (_, Some("__int128"), 0, 0) => types.integer(Rank::Int128, signed),
            _ if keywords.signed.is_some() => return None,
            (_, Some("void"), 0, 0) => Type::VOID,
            (_, Some("_Bool"), 0, 0) => Type::BOOL,
            (_, Some("float"), 0, 0) => types.float(),
            (_, Some("double"), 0, 0) => types.double(),
            (_, Some("double"), 0, 1) => types.long_double(),
            _ => return None,
        };
        Some(if keywords.is_complex { self.complex(real) } else { real })
    }

    pub(super) fn complex(&mut self, real: Type) -> Type {
        self.types.sequence(Shape::Complex, real, Length::Fixed(2))
    }
}
