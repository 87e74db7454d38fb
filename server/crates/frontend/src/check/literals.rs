//! Numbers, characters and strings.

use boundwise_ir::{Access, Constant, Fingerprint, FloatType, Initial, InitialField, InitialValue, Span};
use boundwise_preprocess::{Encoding, Standard, Token, TokenKind};

use super::Checker;
use crate::statics::Static;
use crate::syntax::Node;
use crate::typed::{Expression, Form};
use crate::types::{Length, Rank, Type};

impl<'a> Checker<'a> {
    pub(super) fn number(&mut self, node: Node) -> Expression<'a> {
        let (text, span) = (node.text(), node.span());
        if let Ok(small) = text.parse::<u8>()
            && (small == 0 || !text.starts_with('0'))
        {
            return self.integer(small.into(), self.types.int(), span);
        }
        let text = text.replace('\'', "").to_ascii_lowercase();
        let is_float = text.contains('.') || text.contains(if text.starts_with("0x") { 'p' } else { 'e' });
        let number = if is_float { self.float_literal(&text, node) } else { self.integer_literal(&text, span) };
        number.unwrap_or_else(|| self.invalid(span, "this is not a valid number", &[]))
    }

    fn integer_literal(&mut self, text: &str, span: Span) -> Option<Expression<'a>> {
        let (radix, rest) = match text.as_bytes() {
            [b'0', b'x', ..] => (16, &text[2..]),
            [b'0', b'b', ..] => (2, &text[2..]),
            [b'0', ..] => (8, text),
            _ => (10, text),
        };
        let (digits, suffix) = rest.split_at(rest.find(|letter: char| !letter.is_digit(radix)).unwrap_or(rest.len()));
        let value = i128::from(u64::from_str_radix(digits, radix).ok()?);
        let is_unsigned = suffix.starts_with('u') || suffix.ends_with('u');
        let smallest = match suffix.strip_prefix('u').or(suffix.strip_suffix('u')).unwrap_or(suffix) {
            "" | "i8" | "i16" | "i32" => Rank::Int,
            "l" => Rank::Long,
            "ll" | "i64" => Rank::LongLong,
            "i" | "j" | "wb" => return Some(self.unknown(Type::UNKNOWN, span, &[])),
            _ => return None,
        };
        let is_c89 = self.unit.flags().standard == Standard::C89;
        let candidates = [Rank::Int, Rank::Long, Rank::LongLong].into_iter().filter(|&rank| rank >= smallest);
        let ty =
            candidates
                .flat_map(|rank| [(rank, true), (rank, false)])
                .filter(|&(rank, signed)| {
                    if signed { !is_unsigned } else { is_unsigned || radix != 10 || (is_c89 && rank == Rank::Long) }
                })
                .map(|(rank, signed)| self.types.integer(rank, signed))
                .find(|ty| ty.holds(value));
        Some(self.integer(value, ty.unwrap_or(self.types.integer(Rank::LongLong, false)), span))
    }

    pub(super) fn float_of_suffix(&self, suffix: &str) -> Option<Type> {
        Some(match suffix.trim_start_matches('_') {
            "" | "d" => self.types.double(),
            "f" => self.types.float(),
            "l" | "w" | "f64x" => self.types.long_double(),
            "f16" | "bf16" => self.types.interchange_float(2),
            "f32" => self.types.interchange_float(4),
            "f64" | "f32x" => self.types.interchange_float(8),
            "q" | "f128" => self.types.interchange_float(16),
            _ => return None,
        })
    }

    fn float_literal(&mut self, text: &str, node: Node) -> Option<Expression<'a>> {
        let (span, is_hexadecimal) = (node.span(), text.starts_with("0x"));
        let exponent = if is_hexadecimal { text.find('p')? + 1 } else { 0 };
        let length = text[exponent..].find(|letter| !matches!(letter, '0'..='9' | '.' | 'e' | '+' | '-'));
        let (digits, suffix) = text.split_at(length.map_or(text.len(), |length| exponent + length));
        let is_single = suffix.is_empty() && self.unit.flags().single_precision_constants;
        let ty = self.float_of_suffix(if is_single { "f" } else { suffix.trim_matches(['i', 'j']) })?;
        if suffix.contains(['i', 'j']) {
            let complex = self.complex(ty);
            return Some(self.unknown(complex, span, &[]));
        }
        let value = match ty.float_format() {
            _ if is_hexadecimal => hexadecimal_float(&digits[2..]),
            Some(FloatType::Single) => Some(digits.parse::<f32>().ok()?.into()),
            _ => Some(digits.parse().ok()?),
        };
        // A wider constant is rounded twice on its way to `double`. That is harmless for those of <float.h>, which are
        // spelled as casts of wider constants that a `double` holds exactly.
        let value = match ty.float_format() {
            Some(FloatType::Other) => value.filter(|_| node.token().is_from_macro_body()),
            Some(FloatType::Single) => value.map(|value| f64::from(value as f32)),
            _ => value,
        };
        Some(self.term(value.map_or(Form::Unknown(&[]), Form::Float), ty, span))
    }

    /// The type of the code units that a literal's prefix asks for.
    fn unit_type(&self, literal: &str) -> Type {
        let wide = |bits: u8, signed| self.types.integer_of_width(bits.into(), signed).unwrap_or(Type::UNKNOWN);
        match literal.as_bytes() {
            [b'L', ..] => wide(self.types.target.wchar.bits, self.types.target.wchar.signed),
            [b'U', ..] => wide(32, false),
            [b'u', b'8', ..] if self.unit.flags().standard == Standard::C23 => wide(8, false),
            [b'u', b'"' | b'\'', ..] => wide(16, false),
            _ => self.types.char(),
        }
    }

    /// Appends the code units of a literal. `None` if they are not known: those of `__DATE__`, and those of letters
    /// beyond ASCII in a file that is not UTF-8.
    fn decode(&self, token: Token, ty: Type, units: &mut Vec<u32>) -> Option<()> {
        let (text, bits) = (token.text(), ty.machine_integer()?.bits);
        if token.varies_by_build() || (!text.is_ascii() && self.unit.file(token.file).encoding != Encoding::Utf8) {
            return None;
        }
        let mut rest = text.get(text.find(['"', '\''])? + 1..text.len() - 1)?;
        while let Some(first) = rest.chars().next() {
            let (piece, length) =
                if first == '\\' { escape(&rest[1..])? } else { (Piece::Letter(first), first.len_utf8() - 1) };
            rest = &rest[1 + length..];
            match (piece, bits) {
                (Piece::Unit(unit), _) => units.push(unit & (u32::MAX >> (32 - bits))),
                (Piece::Letter(letter), 8) => units.extend(letter.encode_utf8(&mut [0; 4]).bytes().map(u32::from)),
                (Piece::Letter(letter), 16) => {
                    units.extend(letter.encode_utf16(&mut [0; 2]).iter().map(|&unit| u32::from(unit)))
                }
                (Piece::Letter(letter), _) => units.push(letter.into()),
            }
        }
        Some(())
    }

    pub(super) fn character(&mut self, node: Node) -> Expression<'a> {
        let (unit_type, is_plain, span) = (self.unit_type(node.text()), node.text().starts_with('\''), node.span());
        let ty = if is_plain { self.types.int() } else { unit_type };
        let mut units = Vec::new();
        let value = self.decode(node.token(), unit_type, &mut units).and_then(|()| match units[..] {
            [unit] => self.wrapped(unit.into(), unit_type),
            [_, _, ..] if is_plain => self.wrapped(units.iter().fold(0, |all, &unit| all << 8 | i128::from(unit)), ty),
            _ => None,
        });
        value.map_or_else(|| self.unknown(ty, span, &[]), |value| self.integer(value, ty, span))
    }

    pub(super) fn string(&mut self, node: Node) -> Expression<'a> {
        let tokens = &node.source().tokens[node.range()];
        let prefixed = tokens.iter().find(|token| token.kind() == TokenKind::String && !token.text().starts_with('"'));
        let ty = self.unit_type(prefixed.map_or("", |token| token.text()));
        let mut units = Vec::new();
        if tokens.iter().all(|&token| self.decode(token, ty, &mut units).is_some()) {
            return self.string_literal(units, ty, node.span());
        }
        let array = self.types.array_of(ty, Length::Unknown);
        let symbol = self.symbol_within_owner("(string)");
        let mut literal = Static::new(symbol, array, (self.item, node.span()));
        (literal.name, literal.is_internal, literal.is_literal) = ("a string".into(), true, true);
        literal.ty.qualifiers.is_const = true;
        let id = self.statics.push(literal);
        let literal = self.mention(id, node.span());
        self.term(literal.form, array, node.span())
    }

    /// Its symbol depends on its contents alone.
    pub(super) fn string_literal(&mut self, mut units: Vec<u32>, element: Type, span: Span) -> Expression<'a> {
        const SHOWN: usize = 24;
        let machine = element.machine_integer().expect("a code unit is an integer");
        let symbol = format!("\"{:032x}", Fingerprint::of(&(&units, machine.bits, machine.signed)).0);
        let shown: String =
            units.iter().take(SHOWN).flat_map(|&unit| char::from_u32(unit).unwrap_or('?').escape_default()).collect();
        let name = format!("\"{shown}{}\"", if units.len() > SHOWN { "…" } else { "" });
        units.push(0);
        let ty = self.types.array_of(element, Length::Fixed(units.len() as u64));
        let id = self.unlisted.get(symbol.as_str()).copied().unwrap_or_else(|| {
            let scalar = boundwise_ir::Type::Int(machine);
            let field = |(position, &unit): (usize, &u32)| InitialField {
                offset: (position * usize::from(machine.bits / 8)) as u64,
                access: Access { ty: scalar, bit_offset: 0, bit_width: machine.bits.into(), volatile: false },
                value: InitialValue::Constant(Constant::Int(self.wrapped(unit.into(), element).unwrap_or(0), scalar)),
            };
            let mut literal = Static::new(symbol.into(), ty, (self.item, span));
            literal.initial = Some(match machine.bits {
                8 => Initial::Bytes(units.iter().map(|&unit| unit as u8).collect()),
                _ => Initial::Fields(units.iter().enumerate().map(field).collect()),
            });
            literal.ty.qualifiers.is_const = true;
            (literal.name, literal.is_internal, literal.is_literal, literal.is_defined) =
                (name.into(), true, true, true);
            self.unlisted_static(literal)
        });
        let literal = self.mention(id, span);
        self.term(literal.form, ty, span)
    }
}

enum Piece {
    Letter(char),
    Unit(u32),
}

/// What follows a backslash, and its length in bytes.
fn escape(text: &str) -> Option<(Piece, usize)> {
    let digits = |from: usize, radix, most| {
        let length = text[from..].chars().take(most).take_while(|digit| digit.is_digit(radix)).count();
        Some((u32::from_str_radix(&text[from..from + length], radix).ok()?, from + length))
    };
    let first = text.chars().next()?;
    let letter = match first {
        '0'..='7' => return digits(0, 8, 3).map(|(unit, length)| (Piece::Unit(unit), length)),
        'x' => return digits(1, 16, usize::MAX).map(|(unit, length)| (Piece::Unit(unit), length)),
        'u' | 'U' => {
            let (code, length) = digits(1, 16, if first == 'u' { 4 } else { 8 })?;
            return Some((Piece::Letter(char::from_u32(code)?), length));
        }
        'a' => '\x07',
        'b' => '\x08',
        'e' | 'E' => '\x1b',
        'f' => '\x0c',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'v' => '\x0b',
        other => other,
    };
    Some((Piece::Letter(letter), first.len_utf8()))
}

/// `None` unless a `double` holds it exactly.
fn hexadecimal_float(text: &str) -> Option<f64> {
    let (mantissa, exponent) = text.split_once('p')?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let fraction = fraction.trim_end_matches('0');
    let digits = u128::from_str_radix(&format!("0{whole}{fraction}"), 16).ok()?;
    if digits == 0 {
        return Some(0.0);
    }
    let odd = digits >> digits.trailing_zeros();
    let exponent =
        exponent.parse::<i64>().ok()?.checked_add(i64::from(digits.trailing_zeros()) - 4 * fraction.len() as i64)?;
    let power = match exponent {
        -1022..=1023 => f64::from_bits(((exponent + 1023) as u64) << 52),
        -1074..=-1023 => f64::from_bits(1 << (exponent + 1074)),
        _ => return None,
    };
    (odd < 1 << 53).then_some(odd as f64 * power)
}
