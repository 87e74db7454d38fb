//! Macro definitions, and their history.
//!
//! The table is a log that only grows, so the macros in force at any point of a unit are named by one number, the
//! [`Epoch`]. That is what lets an edit be expanded on its own.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::engine::Builtin;
use crate::{FileId, Spelling, Token};

/// Holds no position, so that a definition that has only moved is equal to what it was.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Macro {
    Object(Vec<Part>),
    /// The variable arguments count as the last parameter.
    Function {
        parameters: usize,
        is_variadic: bool,
        body: Vec<Part>,
    },
    Builtin(Builtin),
}

/// A piece of a macro's body. `spacing` is the token flag for a space before it.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Token(Token),
    Argument {
        index: usize,
        spacing: u16,
    },
    /// `#` before an argument or a `__VA_OPT__`.
    Stringify {
        operand: Box<Part>,
        spacing: u16,
    },
    /// `##`, which is never first or last.
    Paste,
    /// `__VA_OPT__(…)`.
    Optional {
        body: Vec<Part>,
        spacing: u16,
    },
}

impl Macro {
    /// Reads what follows the name in a `#define`.
    pub fn parse(tokens: &[Token]) -> Result<Self, &'static str> {
        if !tokens.first().is_some_and(|first| first.is(b'(') && !first.has_space_before()) {
            return parse_body(tokens, None).map(Self::Object);
        }
        let close = tokens.iter().position(|token| token.is(b')')).ok_or("the list of parameters is not closed")?;
        let parameters = Parameters::parse(&tokens[1..close]).ok_or("the list of parameters is not valid")?;
        let body = parse_body(&tokens[close + 1..], Some(&parameters))?;
        Ok(Self::Function { parameters: parameters.indices.len(), is_variadic: parameters.is_variadic, body })
    }
}

#[derive(Default)]
struct Parameters {
    indices: FxHashMap<Spelling, usize>,
    is_variadic: bool,
}

impl Parameters {
    fn parse(tokens: &[Token]) -> Option<Self> {
        let mut parameters = Self::default();
        for (index, parameter) in tokens.split(|token| token.is(b',')).enumerate().filter(|_| !tokens.is_empty()) {
            let (name, is_variadic) = match parameter {
                [name] if name.is_identifier() => (name.spelling, false),
                [dots] if dots.spelling == Spelling::ELLIPSIS => (Spelling::VA_ARGS, true),
                [name, dots] if name.is_identifier() && dots.spelling == Spelling::ELLIPSIS => (name.spelling, true),
                _ => return None,
            };
            if parameters.is_variadic || parameters.indices.insert(name, index).is_some() {
                return None;
            }
            parameters.is_variadic = is_variadic;
        }
        Some(parameters)
    }
}

fn parse_body(mut tokens: &[Token], parameters: Option<&Parameters>) -> Result<Vec<Part>, &'static str> {
    let mut parts = Vec::with_capacity(tokens.len());
    while let Some(first) = tokens.first() {
        let part = if first.is(b'#') && parameters.is_some() {
            tokens = &tokens[1..];
            match (!tokens.is_empty()).then(|| parse_part(&mut tokens, parameters)).transpose()? {
                Some(operand @ (Part::Argument { .. } | Part::Optional { .. })) => {
                    Part::Stringify { operand: Box::new(operand), spacing: first.flags(Token::SPACE_BEFORE) }
                }
                _ => return Err("`#` is not followed by a parameter"),
            }
        } else {
            parse_part(&mut tokens, parameters)?
        };
        parts.push(part);
    }
    if parts.first() == Some(&Part::Paste) || parts.last() == Some(&Part::Paste) {
        return Err("`##` needs a token on each side");
    }
    Ok(parts)
}

/// Takes one part off the front of `tokens`, which is not empty.
fn parse_part(tokens: &mut &[Token], parameters: Option<&Parameters>) -> Result<Part, &'static str> {
    let token = tokens[0];
    let spacing = token.flags(Token::SPACE_BEFORE);
    *tokens = &tokens[1..];
    if token.spelling == Spelling::PASTE {
        return Ok(Part::Paste);
    }
    if let Some(&index) = parameters.and_then(|parameters| parameters.indices.get(&token.spelling)) {
        return Ok(Part::Argument { index, spacing });
    }
    if token.spelling == Spelling::VA_OPT && parameters.is_some_and(|parameters| parameters.is_variadic) {
        let close = matching_parenthesis(tokens).ok_or("`__VA_OPT__` needs its parentheses")?;
        let inside = &tokens[1..close];
        if inside.iter().any(|token| token.spelling == Spelling::VA_OPT) {
            return Err("`__VA_OPT__` cannot hold another");
        }
        *tokens = &tokens[close + 1..];
        return Ok(Part::Optional { body: parse_body(inside, parameters)?, spacing });
    }
    let mut token = token.with(Token::FROM_MACRO_BODY);
    (token.file, token.start, token.end) = (FileId::MAIN, 0, 0);
    Ok(Part::Token(token))
}

/// The index of the `)` that closes the `(` at the front.
fn matching_parenthesis(tokens: &[Token]) -> Option<usize> {
    tokens.first().filter(|first| first.is(b'('))?;
    let mut depth = 0;
    tokens.iter().position(|token| {
        depth += i32::from(token.is(b'(')) - i32::from(token.is(b')'));
        depth == 0
    })
}

/// How many `#define`s and `#undef`s have taken effect. The epoch just before one also serves as its number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Epoch(pub u32);

#[derive(Clone, Default)]
pub(crate) struct MacroTable {
    log: Vec<Change>,
    /// The last change to each name.
    latest: FxHashMap<Spelling, Epoch>,
}

#[derive(Clone)]
struct Change {
    name: Spelling,
    definition: Option<Arc<Macro>>,
    previous: Option<Epoch>,
}

impl MacroTable {
    pub fn push(&mut self, name: Spelling, definition: Option<Arc<Macro>>) {
        let previous = self.latest.insert(name, Epoch(self.log.len() as u32));
        self.log.push(Change { name, definition, previous });
    }

    /// Whether the change that was made at `epoch` is this one.
    pub fn records(&self, epoch: Epoch, name: Spelling, definition: &Option<Arc<Macro>>) -> bool {
        self.log.get(epoch.0 as usize).is_some_and(|change| change.name == name && change.definition == *definition)
    }

    /// The definition of `name` at `epoch`, with its number.
    #[inline]
    pub fn get(&self, name: Spelling, epoch: Epoch) -> Option<(Epoch, &Arc<Macro>)> {
        let mut number = *self.latest.get(&name)?;
        while number >= epoch {
            number = self.log[number.0 as usize].previous?;
        }
        Some((number, self.log[number.0 as usize].definition.as_ref()?))
    }
}
