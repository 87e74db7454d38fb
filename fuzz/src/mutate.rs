//! Mutations of whole tokens and lines. Most of libFuzzer's own, which work on bytes, end in a syntax error; these often
//! leave a text that parses, and so reach the stages behind the parser.

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Number,
    Word,
    Operator,
    Space,
    Other,
}

const NUMBERS: &str = "0 1 2 3 7 8 15 16 31 32 33 63 64 65 127 128 255 256 32767 65535 65536 100000 2147483647 \
    2147483648 4294967295 4294967296 0x7fffffffffffffff 0x8000000000000000 18446744073709551615u 1ull 0u 1L 0.0 0.5f \
    1e308 1e-320 1e999 170141183460469231731687303715884105727 340282366920938463463374607431768211456";
const OPERATORS: &str = "+ - * / % << >> & | ^ && || < <= > >= == != = += -= *= /= %= <<= >>= &= |= ^= ++ -- ! ~";

/// Changes the first `size` bytes of `buffer` and gives their new number, which is within `room`. `None` leaves the
/// mutation to libFuzzer. `words` are the target's own, in lists with `|` between them.
#[cfg(fuzzing)]
pub fn mutate(buffer: &mut [u8], size: usize, room: usize, seed: u32, words: &[&str]) -> Option<usize> {
    let mut random = Rng::with_seed(seed.into());
    if random.u8(..8) == 0 {
        return None;
    }
    let mutant = mutant(str::from_utf8(&buffer[..size]).ok()?, &mut random, words)?;
    buffer.get_mut(..room)?.get_mut(..mutant.len())?.copy_from_slice(mutant.as_bytes());
    Some(mutant.len())
}

pub fn mutant(text: &str, random: &mut Rng, words: &[&str]) -> Option<String> {
    let mut pieces = if random.u8(..6) == 0 { text.split_inclusive([';', '\n']).collect() } else { tokens(text) };
    let solid: Vec<_> = (0..pieces.len()).filter(|&index| !pieces[index].trim().is_empty()).collect();
    let (at, other) = (*random.choice(&solid)?, *random.choice(&solid)?);
    let (piece, run) = (pieces[at], balanced(&pieces[other..], random.usize(1..8)).concat());
    let list: Vec<_> = random.choice(words)?.split('|').collect();
    let word = random.choice(list)?;
    let any_of = |random: &mut Rng, list: &'static str| random.choice(list.split(' ').collect::<Vec<_>>());
    let replacement = match (random.u8(..12), class(piece)) {
        (0..4, Class::Number) => any_of(random, NUMBERS)?.into(),
        (0..4, Class::Operator) => any_of(random, OPERATORS)?.into(),
        (0..5, kind) => {
            random.choice(pieces.iter().filter(|other| class(other) == kind).collect::<Vec<_>>())?.to_string()
        }
        (5 | 6, _) => word.replace('$', piece),
        (7, _) => format!("{}{piece}", word.replace('$', pieces[other])),
        (8, _) => format!("{run}{piece}"),
        (9, _) => run,
        (10, _) => format!("({piece} {} {})", any_of(random, OPERATORS)?, pieces[other]),
        _ => {
            let length = balanced(&pieces[at..], random.usize(1..8)).len();
            pieces.drain(at + 1..at + length);
            String::new()
        }
    };
    pieces[at] = &replacement;
    Some(pieces.concat())
}

/// At least so many pieces, and then on until their brackets are closed.
fn balanced<'a, 'b>(pieces: &'a [&'b str], least: usize) -> &'a [&'b str] {
    let mut depth = 0;
    let is_last = |(index, piece): (usize, &&str)| {
        depth += piece.matches(['(', '[', '{']).count() as isize - piece.matches([')', ']', '}']).count() as isize;
        depth <= 0 && index + 1 >= least
    };
    &pieces[..pieces.iter().enumerate().position(is_last).map_or(1, |last| last + 1)]
}

fn tokens(text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut rest = text;
    while !rest.is_empty() {
        let continues = |at: usize| match (class(rest), class(&rest[at..])) {
            (Class::Other, _) => false,
            (Class::Number | Class::Word, next) => matches!(next, Class::Number | Class::Word),
            (first, next) => first == next,
        };
        let end = rest.char_indices().skip(1).map(|(at, _)| at).find(|&at| !continues(at)).unwrap_or(rest.len());
        tokens.push(&rest[..end]);
        rest = &rest[end..];
    }
    tokens
}

fn class(token: &str) -> Class {
    match token.as_bytes().first() {
        Some(b'0'..=b'9') => Class::Number,
        Some(b'a'..=b'z' | b'A'..=b'Z' | b'_') => Class::Word,
        Some(b' ' | b'\t' | b'\n') => Class::Space,
        Some(byte) if OPERATORS.as_bytes().contains(byte) => Class::Operator,
        _ => Class::Other,
    }
}
