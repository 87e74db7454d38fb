//! What a name means when nothing declares it: the compiler's own types and constants, and a few that every missing
//! header would define alike.

use boundwise_ir::Span;
use boundwise_preprocess::Standard;

use super::Checker;
use crate::problem::Fault;
use crate::syntax::Node;
use crate::typed::{Expression, Form};
use crate::types::{Rank, Type};

const COMPILER_TYPES: &[&str] = &[
    "bool",
    "__builtin_va_list",
    "__builtin_ms_va_list",
    "__int128_t",
    "__uint128_t",
    "__fp16",
    "__bf16",
    "_Float16",
    "_Float32",
    "_Float32x",
    "_Float64",
    "_Float64x",
    "_Float128",
    "__float80",
    "__float128",
];

const STANDARD_TYPES: &[&str] = &[
    "int8_t",
    "int16_t",
    "int32_t",
    "int64_t",
    "uint8_t",
    "uint16_t",
    "uint32_t",
    "uint64_t",
    "size_t",
    "ptrdiff_t",
    "intptr_t",
    "uintptr_t",
];

pub fn is_predefined_type(name: &str) -> bool {
    (name.starts_with(['_', 'b']) && COMPILER_TYPES.contains(&name))
        || (name.ends_with("_t") && STANDARD_TYPES.contains(&name))
}

impl<'a> Checker<'a> {
    pub(super) fn undeclared_type(&mut self, node: Node) -> Type {
        let name = node.text();
        let is_after_missing_include = node.token().is_after_missing_include();
        let types = &self.types;
        match name {
            // Before C23 a missing header may define it as `char` or `int`.
            "bool" if !is_after_missing_include || self.unit.flags().standard == Standard::C23 => return Type::BOOL,
            "__builtin_va_list" | "__builtin_ms_va_list" => return types.va_list,
            "__int128_t" | "__uint128_t" => return types.integer(Rank::Int128, name == "__int128_t"),
            "__fp16" | "__bf16" | "_Float16" => return types.interchange_float(2),
            "_Float32" => return types.interchange_float(4),
            "_Float32x" | "_Float64" => return types.interchange_float(8),
            "_Float64x" | "__float80" => return types.long_double(),
            "_Float128" | "__float128" => return types.interchange_float(16),
            _ => {}
        }
        if !is_after_missing_include {
            self.report(Fault::undeclared(node.span(), &format!("unknown type `{name}`")));
        }
        let signed = !name.starts_with(['u', 's']);
        let bits = name.trim_matches(|letter: char| !letter.is_ascii_digit()).parse().ok();
        match bits {
            _ if !STANDARD_TYPES.contains(&name) => {
                self.is_broken = true;
                Type::UNKNOWN
            }
            Some(bits) => self.types.integer_of_width(bits, signed).unwrap_or(Type::UNKNOWN),
            None => self.types.pointer_sized(signed),
        }
    }

    pub(super) fn undeclared_value(&mut self, node: Node) -> Expression<'a> {
        let (name, span) = (node.text(), node.span());
        let is_after_missing_include = node.token().is_after_missing_include();
        match name {
            "true" | "false" => return self.integer((name == "true").into(), Type::BOOL, span),
            "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__" => {
                let units = self.body.name.bytes().map(u32::from).collect();
                return self.string_literal(units, self.types.char(), span);
            }
            "nullptr" | "NULL" if name == "nullptr" || is_after_missing_include => {
                let ty = self.types.pointer_to(Type::VOID);
                return self.integer(0, ty, span);
            }
            _ => {}
        }
        if let Some(function) = self.library_function(name, span) {
            return self.mention(function, span);
        }
        if !is_after_missing_include {
            self.report(Fault::undeclared(span, &format!("`{name}` is not declared")));
        }
        self.unknown_place(span, &[])
    }

    /// A place that may be anywhere that an unknown pointer can lead.
    pub(super) fn unknown_place(&mut self, span: Span, operands: &[Expression<'a>]) -> Expression<'a> {
        self.is_broken = true;
        let pointer = self.types.pointer_to(Type::UNKNOWN);
        self.term(Form::Dereference(self.unknown(pointer, span, operands)), Type::UNKNOWN, span)
    }
}
