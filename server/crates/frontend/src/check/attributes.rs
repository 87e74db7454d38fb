//! The attributes that change a type, a layout or what may be assumed of a symbol.

use boundwise_preprocess::{Architecture, BitFieldStyle, Spelling};

use super::Checker;
use crate::problem::Fault;
use crate::syntax::{Field, Kind, Node, Word};
use crate::types::{Length, Shape, Type};

#[derive(Clone, Copy, Default)]
pub struct Attributes {
    pub is_packed: bool,
    pub alignment: Option<u64>,
    /// It holds for the struct that follows it, unlike GCC's attributes.
    pub reaches_forward: bool,
    pub is_transparent: bool,
    pub bit_fields: Option<BitFieldStyle>,
    pub spoils_layout: bool,
    pub mode: Option<&'static str>,
    pub vector: Option<Vector>,
    pub cleanup: Option<Spelling>,
    pub alias: Option<Spelling>,
    pub never_returns: bool,
    pub returns_twice: bool,
    pub writes_nothing: bool,
    pub runs_at_start: bool,
    pub is_weak: bool,
    /// The linker or the hardware may reach it, even if it is `static`.
    pub is_exposed: bool,
    /// Start-up code may leave it as it finds it, if it has no initialiser.
    pub is_placed: bool,
    pub may_overlap: bool,
    pub is_per_thread: bool,
    /// An unknown word stood among the specifiers. It may be a macro for `volatile`.
    pub has_stray: bool,
}

#[derive(Clone, Copy)]
pub enum Vector {
    Bytes(u64),
    Elements(u64),
    Unknown,
}

impl Attributes {
    /// Adds what another declaration of the same symbol says.
    pub fn merge(&mut self, other: &Self) {
        self.alignment = self.alignment.max(other.alignment);
        self.alias = self.alias.or(other.alias);
        self.never_returns |= other.never_returns;
        self.returns_twice |= other.returns_twice;
        self.writes_nothing |= other.writes_nothing;
        self.runs_at_start |= other.runs_at_start;
        self.is_weak |= other.is_weak;
        self.is_exposed |= other.is_exposed;
        self.is_placed |= other.is_placed;
        self.may_overlap |= other.may_overlap;
        self.is_per_thread |= other.is_per_thread;
    }
}

impl Checker<'_> {
    /// Adds those among the children of `node`.
    pub(super) fn attributes_of(&mut self, node: Node, attributes: &mut Attributes) {
        for child in node.children() {
            match child.kind() {
                Kind::Attribute => self.attribute(child, attributes),
                Kind::AsmLabel => (attributes.may_overlap, attributes.is_exposed) = (true, true),
                _ => {}
            }
        }
    }

    pub(super) fn attribute(&mut self, node: Node, attributes: &mut Attributes) {
        if node.word() == Word::Stray {
            (attributes.has_stray, attributes.is_exposed, attributes.spoils_layout) = (true, true, true);
            if !node.token().is_after_missing_include() {
                self.report(Fault::undeclared(node.span(), &format!("`{}` is not declared", node.text())));
            }
            return;
        }
        for property in node.children() {
            let argument = property.optional(Field::Arguments).and_then(|arguments| arguments.children().next());
            let name = property.text().trim_matches('_');
            attributes.reaches_forward |= property.word() == Word::Vendor || name == "align";
            self.property(name, argument, attributes);
        }
    }

    fn property(&mut self, name: &str, argument: Option<Node>, attributes: &mut Attributes) {
        match name {
            "packed" => attributes.is_packed = true,
            "aligned" | "align" => match argument {
                Some(argument) => self.alignment(argument, attributes),
                None => {
                    attributes.alignment = attributes.alignment.max(Some(self.types.target.biggest_alignment.into()))
                }
            },
            "transparent_union" => attributes.is_transparent = true,
            "ms_struct" => attributes.bit_fields = Some(BitFieldStyle::Microsoft),
            "gcc_struct" => attributes.bit_fields = Some(BitFieldStyle::SystemV),
            "scalar_storage_order" => attributes.spoils_layout = true,
            "mode" => attributes.mode = argument.map(|mode| mode.text().trim_matches('_')),
            "vector_size" | "ext_vector_type" => {
                let count = argument.and_then(|count| self.constant(count)).and_then(|count| count.try_into().ok());
                let unit = if name == "vector_size" { Vector::Bytes } else { Vector::Elements };
                attributes.vector = Some(count.map_or(Vector::Unknown, unit));
            }
            "cleanup" => attributes.cleanup = argument.map(Node::spelling),
            "alias" | "weakref" | "ifunc" => {
                attributes.alias =
                    argument.map(|target| Spelling::new(target.text().trim_matches('"'))).or(attributes.alias);
                (attributes.may_overlap, attributes.is_exposed) = (true, true);
                attributes.is_weak |= name == "weakref";
            }
            "noreturn" | "Noreturn" => attributes.never_returns = true,
            "returns_twice" => attributes.returns_twice = true,
            "const" | "pure" => attributes.writes_nothing = true,
            "weak" | "weak_import" | "selectany" => attributes.is_weak = true,
            "constructor" => (attributes.runs_at_start, attributes.is_exposed) = (true, true),
            "section" | "allocate" | "noinit" | "no_init" | "persistent" | "address" | "at" | "io" => {
                (attributes.is_placed, attributes.is_exposed) = (true, true);
            }
            "gnu_inline" => {}
            _ => attributes.is_exposed = true,
        }
    }

    /// The argument of `_Alignas` or `aligned`.
    pub(super) fn alignment(&mut self, node: Node, attributes: &mut Attributes) {
        let alignment = if node.kind() == Kind::Type {
            let ty = self.type_name(node);
            self.types.footprint(ty).map(|footprint| footprint.alignment)
        } else {
            self.constant(node).and_then(|value| u64::try_from(value).ok())
        };
        match alignment {
            Some(0) => {}
            Some(bytes) if bytes.is_power_of_two() && bytes < 1 << 32 => {
                attributes.alignment = attributes.alignment.max(Some(bytes));
            }
            _ => attributes.spoils_layout = true,
        }
    }

    /// Applies `mode` and `vector_size` to the type that the specifiers give.
    pub(super) fn reshaped(&mut self, mut ty: Type, attributes: &Attributes) -> Type {
        if let Some(mode) = attributes.mode {
            ty = self.in_machine_mode(ty, mode).unwrap_or(Type::UNKNOWN).qualified(ty.qualifiers);
        }
        let length = match (attributes.vector, self.types.size(ty)) {
            (None, _) => return ty,
            (Some(Vector::Bytes(bytes)), Some(size @ 1..)) => bytes / size,
            (Some(Vector::Elements(count)), _) if count.is_power_of_two() => count,
            _ => return Type::UNKNOWN,
        };
        self.types.sequence(Shape::Vector, ty, Length::Fixed(length))
    }

    fn in_machine_mode(&self, ty: Type, mode: &str) -> Option<Type> {
        let bytes = match mode {
            "SF" if ty.is_float() => return Some(self.types.float()),
            "DF" if ty.is_float() => return Some(self.types.interchange_float(8)),
            "QI" | "byte" => 1,
            "HI" => 2,
            "SI" => 4,
            "DI" => 8,
            "TI" => 16,
            "word" if self.types.target.architecture == Architecture::Avr => 1,
            "word" | "pointer" | "unwind_word" => self.types.target.pointer.size.into(),
            _ => return None,
        };
        self.types.integer_of_width(8 * bytes, ty.machine_integer()?.signed)
    }
}
