//! What kind of expression a span is, told from its tokens and their neighbours after macros are expanded.

use boundwise_analysis::Source;
use boundwise_frontend::Definition;
use boundwise_ir::Span;

/// So many tokens are looked at on each side.
const NEIGHBOURS: u32 = 64;

/// The binary operators, the loosest first.
const LEVELS: [&[&str]; 13] = [
    &[","],
    &ASSIGNMENTS,
    &["?", ":"],
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", "<=", ">", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];
const ASSIGNMENTS: [&str; 11] = ["=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>="];
const BITWISE: [&str; 6] = ["&", "|", "^", "&=", "|=", "^="];

type Tokens = [&'static str];

pub(crate) struct Expression {
    before: Vec<&'static str>,
    own: Vec<&'static str>,
    after: Vec<&'static str>,
}

impl Expression {
    pub fn new(definition: Definition, span: Span) -> Self {
        let texts = |start, end| definition.tokens(Span { start, end }).map(|token| token.text()).collect();
        Self {
            before: texts(span.start.saturating_sub(NEIGHBOURS), span.start),
            own: texts(span.start, span.end),
            after: texts(span.end, span.end.saturating_add(NEIGHBOURS)),
        }
    }

    /// The kind of step that gives its value, of those that stand at its span. There are others: at `i++` stands `i + 1`;
    /// at a call, the arithmetic of a library model; and at `?:`, a conversion of its result.
    pub fn source(&self) -> Option<Source> {
        let tokens = bare(&self.own);
        Some(match (outermost(tokens).map(|at| tokens[at]), tokens) {
            (Some(operator), _) if ASSIGNMENTS.contains(&operator) => return None,
            (Some("?" | ":" | "&&" | "||"), _) => Source::Choice,
            (Some("==" | "!=" | "<" | "<=" | ">" | ">="), _) | (None, ["!", ..]) => Source::Comparison,
            (Some(_), _) | (None, ["-" | "+" | "~" | "sizeof", ..]) => Source::Operation,
            (None, ["++" | "--", ..] | [.., "++" | "--"]) => return None,
            (None, ["(", .., ")"]) if !is_parenthesized_callee(tokens) => Source::Operation,
            (None, [.., ")"]) => Source::Call,
            (None, _) => Source::Operation,
        })
    }

    /// Whether it is the result or an operand of a bitwise operator, or is assigned such a result.
    pub fn is_mask(&self) -> bool {
        let (mut before, mut after) = (&self.before[..], &self.after[..]);
        while let ([outer @ .., "("], [")", rest @ ..]) = (before, after)
            && !ends_operand(outer)
        {
            (before, after) = (outer, rest);
        }
        let right = after.first().copied().unwrap_or(";");
        let is_operand = match before {
            _ if ["[", "(", ".", "->", "++", "--"].contains(&right) => false,
            [.., "~"] => true,
            [.., "!"] => false,
            [outer @ .., "&" | "*" | "+" | "-"] if !ends_operand(outer) => false,
            [.., left] if level(left) >= level(right) && !ASSIGNMENTS.contains(&right) => BITWISE.contains(left),
            _ if right == "=" => gives_bits(first_expression(&after[1..])),
            _ => BITWISE.contains(&right),
        };
        is_operand || gives_bits(&self.own)
    }
}

fn gives_bits(tokens: &Tokens) -> bool {
    let tokens = bare(tokens);
    match (outermost(tokens).map(|at| tokens[at]), tokens) {
        (Some("<<"), [one, "<<", ..]) => one.trim_end_matches(['u', 'U', 'l', 'L']) == "1",
        (Some(operator), _) => BITWISE.contains(&operator),
        (None, [only]) => only.starts_with("0x") || only.starts_with("0X"),
        (None, _) => tokens.first() == Some(&"~"),
    }
}

fn level(token: &str) -> Option<usize> {
    LEVELS.iter().position(|operators| operators.contains(&token))
}

/// Whether an operator after these is binary, and a parenthesis a call's.
fn ends_operand(tokens: &Tokens) -> bool {
    match tokens.last() {
        None | Some(&("return" | "case" | "else" | "do")) => false,
        Some(&(")" | "]" | "++" | "--")) => true,
        Some(token) => token.ends_with(|last: char| last.is_alphanumeric() || "_$'\"".contains(last)),
    }
}

/// For each token, how many brackets are open after it.
fn depths(tokens: &Tokens) -> impl Iterator<Item = i32> {
    tokens.iter().scan(0, |depth, token| {
        *depth += i32::from(["(", "[", "{"].contains(token)) - i32::from([")", "]", "}"].contains(token));
        Some(*depth)
    })
}

fn end_of_first_group(tokens: &Tokens) -> Option<usize> {
    depths(tokens).position(|depth| depth == 0)
}

/// Without the parentheses around all of it.
fn bare(mut tokens: &Tokens) -> &Tokens {
    while let ["(", inner @ .., ")"] = tokens
        && end_of_first_group(tokens) == Some(tokens.len() - 1)
    {
        tokens = inner;
    }
    tokens
}

/// `(*f)(x)` and `(s->f)(x)`, and not a cast. A lone name in the parentheses is taken for a type.
fn is_parenthesized_callee(tokens: &Tokens) -> bool {
    let group = &tokens[1..end_of_first_group(tokens).unwrap_or(1)];
    group.first() == Some(&"*") || group.contains(&"->") || group.contains(&".")
}

/// The place of a binary operator that binds least.
fn outermost(tokens: &Tokens) -> Option<usize> {
    let outside = depths(tokens).enumerate().filter(|&(at, depth)| depth == 0 && ends_operand(&tokens[..at]));
    outside.filter_map(|(at, _)| Some((level(tokens[at])?, at))).min().map(|(_, at)| at)
}

fn first_expression(tokens: &Tokens) -> &Tokens {
    let end =
        depths(tokens).zip(tokens).position(|(depth, token)| depth < 0 || depth == 0 && [",", ";"].contains(token));
    &tokens[..end.unwrap_or(tokens.len())]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Spaces part the tokens, and `«` and `»` stand around the expression.
    fn marked(source: &'static str) -> Expression {
        let mut parts = source.split(['«', '»']).map(|part| part.split_whitespace().collect());
        Expression { before: parts.next().unwrap(), own: parts.next().unwrap(), after: parts.next().unwrap() }
    }

    #[test]
    fn operands_and_results_of_bitwise_operators_are_masks() {
        let masks = [
            "if ( «flags» & 4 )",
            "x = a | ( «b» ) ;",
            "x = a & «b + 1» ;",
            "«m» |= 4 ;",
            "m ^= «n» ;",
            "return ~ «m» ;",
            "x = «( a | b )» + 1 ;",
            "int «m» = 1u << n , k ;",
            "k = «m» = 0xff ;",
        ];
        for source in masks {
            assert!(marked(source).is_mask(), "{source}");
        }
    }

    #[test]
    fn their_neighbours_are_not() {
        let others = [
            "t [ «i» ] = flags & 0xff ;",
            "x = «a» + b & c ;",
            "x = a & b + «c» ;",
            "x = a & «t» [ 1 ] ;",
            "x = f ( «n» ) & 1 ;",
            "f ( & «n» ) ;",
            "x = 1 << «n» ;",
            "int «k» = n << 2 , m = a & b ;",
            "«x» = ( a & b ) + 1 ;",
            "«a» && b",
        ];
        for source in others {
            assert!(!marked(source).is_mask(), "{source}");
        }
    }

    #[test]
    fn calls_updates_and_choices_are_no_operations() {
        for source in ["«f ( a + 1 )»", "«( * f ) ( a )»", "«( i ++ )»", "«-- i»", "«c += n»", "«a ? b : c + 1»"]
        {
            assert_ne!(marked(source).source(), Some(Source::Operation), "{source}");
        }
        for source in ["«f ( a ) + 1»", "«( long ) ( a )»", "«- f ( a )»", "«i ++ * 2»", "«( c += n ) / 2»"] {
            assert_eq!(marked(source).source(), Some(Source::Operation), "{source}");
        }
    }
}
