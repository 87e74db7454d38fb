//! The value of an `#if`, in the 64 bits of `intmax_t` and `uintmax_t`.

use crate::limits::NESTING;
use crate::{Flags, Spelling, Standard, Token, TokenKind};

pub(super) enum Fault {
    TooDeep,
    Invalid(String),
}

/// `tokens` have been expanded, and `defined` has been answered.
pub(super) fn evaluate(tokens: &[Token], flags: &Flags) -> Result<bool, Fault> {
    let mut parser = Parser { tokens, flags, depth: 0 };
    let value = parser.expression(COMMA, true)?;
    parser.tokens.first().map_or(Ok(value.is_true()), |&extra| Err(unexpected(extra)))
}

#[derive(Clone, Copy)]
struct Value {
    bits: i64,
    is_unsigned: bool,
}

impl Value {
    fn signed(bits: impl Into<i64>) -> Self {
        Self { bits: bits.into(), is_unsigned: false }
    }

    fn is_true(self) -> bool {
        self.bits != 0
    }

    fn exact(self, is_unsigned: bool) -> i128 {
        if is_unsigned { i128::from(self.bits as u64) } else { i128::from(self.bits) }
    }
}

const COMMA: u8 = 1;
const CONDITIONAL: u8 = 2;
const UNARY: u8 = 13;

fn precedence(operator: &str) -> Option<u8> {
    Some(match operator {
        "," => COMMA,
        "?" => CONDITIONAL,
        "||" => 3,
        "&&" => 4,
        "|" => 5,
        "^" => 6,
        "&" => 7,
        "==" | "!=" => 8,
        "<" | ">" | "<=" | ">=" => 9,
        "<<" | ">>" => 10,
        "+" | "-" => 11,
        "*" | "/" | "%" => 12,
        _ => return None,
    })
}

struct Parser<'a> {
    tokens: &'a [Token],
    flags: &'a Flags,
    depth: usize,
}

impl Parser<'_> {
    fn take(&mut self) -> Result<Token, Fault> {
        self.tokens.split_off_first().copied().ok_or_else(|| Fault::Invalid("it ends too soon".to_owned()))
    }

    fn expect(&mut self, punctuator: u8) -> Result<(), Fault> {
        let token = self.take()?;
        if token.is(punctuator) { Ok(()) } else { Err(unexpected(token)) }
    }

    /// Reads operators that bind at least as tightly as `least`. Only an operand that `is_evaluated` can fail by its value.
    fn expression(&mut self, least: u8, is_evaluated: bool) -> Result<Value, Fault> {
        self.depth += 1;
        if self.depth > NESTING {
            return Err(Fault::TooDeep);
        }
        let mut left = self.operand(is_evaluated)?;
        while let Some(operator) = self.tokens.first().map(|token| token.text())
            && let Some(level) = precedence(operator).filter(|&level| level >= least)
        {
            self.take()?;
            left = if level == CONDITIONAL {
                let then = self.expression(COMMA, is_evaluated && left.is_true())?;
                self.expect(b':')?;
                let otherwise = self.expression(CONDITIONAL, is_evaluated && !left.is_true())?;
                let bits = if left.is_true() { then.bits } else { otherwise.bits };
                Value { bits, is_unsigned: then.is_unsigned || otherwise.is_unsigned }
            } else {
                let is_settled = operator == if left.is_true() { "||" } else { "&&" };
                let right = self.expression(level + 1, is_evaluated && !is_settled)?;
                if is_evaluated && matches!(operator, "/" | "%") && !right.is_true() {
                    return Err(Fault::Invalid("it divides by zero".to_owned()));
                }
                apply(operator, left, right)
            };
        }
        self.depth -= 1;
        Ok(left)
    }

    fn operand(&mut self, is_evaluated: bool) -> Result<Value, Fault> {
        let token = self.take()?;
        let text = token.text();
        match token.kind() {
            TokenKind::Number => integer(text).ok_or_else(|| Fault::Invalid(format!("`{text}` is not an integer"))),
            TokenKind::Character => character(text, self.flags).ok_or_else(|| unexpected(token)),
            _ if token.spelling == Spelling::DEFINED => Err(Fault::Invalid("`defined` needs a name".to_owned())),
            TokenKind::Identifier if self.tokens.first().is_some_and(|next| next.is(b'(')) => {
                Err(Fault::Invalid(format!("`{text}` is not defined as a macro")))
            }
            TokenKind::Identifier => Ok(Value::signed(text == "true" && self.flags.standard >= Standard::C23)),
            _ if text == "(" => {
                let value = self.expression(COMMA, is_evaluated)?;
                self.expect(b')').map(|()| value)
            }
            _ if matches!(text, "+" | "-" | "~" | "!") => {
                let value = self.expression(UNARY, is_evaluated)?;
                Ok(match text {
                    "-" => Value { bits: value.bits.wrapping_neg(), ..value },
                    "~" => Value { bits: !value.bits, ..value },
                    "!" => Value::signed(!value.is_true()),
                    _ => value,
                })
            }
            _ => Err(unexpected(token)),
        }
    }
}

fn unexpected(token: Token) -> Fault {
    Fault::Invalid(format!("`{}` is not expected in it", token.text()))
}

fn apply(operator: &str, left: Value, right: Value) -> Value {
    let is_unsigned = left.is_unsigned || right.is_unsigned;
    let (a, b) = (left.exact(is_unsigned), right.exact(is_unsigned));
    let wrapped = |exact: i128| Value { bits: exact as i64, is_unsigned };
    match operator {
        "||" => Value::signed(a != 0 || b != 0),
        "&&" => Value::signed(a != 0 && b != 0),
        "==" => Value::signed(a == b),
        "!=" => Value::signed(a != b),
        "<" => Value::signed(a < b),
        ">" => Value::signed(a > b),
        "<=" => Value::signed(a <= b),
        ">=" => Value::signed(a >= b),
        "|" => wrapped(a | b),
        "^" => wrapped(a ^ b),
        "&" => wrapped(a & b),
        "+" => wrapped(a + b),
        "-" => wrapped(a - b),
        "*" => wrapped(a.wrapping_mul(b)),
        "/" => wrapped(a.checked_div(b).unwrap_or(0)),
        "%" => wrapped(a.checked_rem(b).unwrap_or(0)),
        "<<" | ">>" => {
            // As in GCC, a negative count shifts the other way.
            let (value, count) = (left.exact(left.is_unsigned), right.exact(right.is_unsigned));
            let distance = count.unsigned_abs().min(64);
            let shifted = if (operator == "<<") == (count >= 0) { value << distance } else { value >> distance };
            Value { bits: shifted as i64, ..left }
        }
        _ => right,
    }
}

fn integer(text: &str) -> Option<Value> {
    let text = text.replace('\'', "").to_ascii_lowercase();
    let unsuffixed = text.strip_suffix("i64").unwrap_or(&text).trim_end_matches(['u', 'l']);
    let (digits, radix) = match unsuffixed.as_bytes() {
        [b'0', b'x', ..] => (&unsuffixed[2..], 16),
        [b'0', b'b', ..] => (&unsuffixed[2..], 2),
        [b'0', ..] => (unsuffixed, 8),
        _ => (unsuffixed, 10),
    };
    let bits = u64::from_str_radix(digits, radix).ok()? as i64;
    Some(Value { bits, is_unsigned: bits < 0 || text.contains('u') })
}

fn character(text: &str, flags: &Flags) -> Option<Value> {
    let (prefix, quoted) = text.split_once('\'')?;
    let units = code_units(quoted.strip_suffix('\'')?, matches!(prefix, "" | "u8"))?;
    let last = *units.last()?;
    let (value, bits, is_signed) = match prefix {
        "" if units.len() > 1 => {
            (units.iter().fold(0, |value, unit| value << 8 | unit & 0xff), flags.target.int.size * 8, true)
        }
        "" => (last, 8, flags.target.char_is_signed),
        "L" => (last, flags.target.wchar.bits, flags.target.wchar.signed),
        _ => (last, 32, false),
    };
    let high = u64::from(value) << (64 - bits);
    let bits = if is_signed { high as i64 >> (64 - bits) } else { (high >> (64 - bits)) as i64 };
    Some(Value { bits, is_unsigned: !is_signed })
}

fn code_units(mut text: &str, is_narrow: bool) -> Option<Vec<u32>> {
    let mut units = Vec::new();
    while let Some(first) = text.chars().next() {
        text = &text[first.len_utf8()..];
        if first != '\\' {
            if is_narrow {
                units.extend(first.encode_utf8(&mut [0; 4]).bytes().map(u32::from));
            } else {
                units.push(first.into());
            }
            continue;
        }
        let escape = text.chars().next()?;
        let (digits, radix, most) = match escape {
            '0'..='7' => (text, 8, 3),
            'x' | 'U' => (&text[1..], 16, 8),
            'u' => (&text[1..], 16, 4),
            _ => {
                let control = "abtnvfr".find(escape).map(|index| 7 + index as u32);
                units.push(control.unwrap_or(if escape == 'e' { 27 } else { escape.into() }));
                text = &text[escape.len_utf8()..];
                continue;
            }
        };
        let length = digits.chars().take(most).take_while(|digit| digit.is_digit(radix)).count();
        units.push(u32::from_str_radix(&digits[..length], radix).ok()?);
        text = &digits[length..];
    }
    Some(units)
}
