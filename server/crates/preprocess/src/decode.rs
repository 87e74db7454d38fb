//! From a file's bytes to UTF-8, whatever editor saved it.

use encoding_rs::{SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Encoding, ReadError};

/// How much of a file is searched for the zero bytes that give away UTF-16 or binary data.
const SAMPLE: usize = 8192;

pub(crate) fn decode(bytes: Vec<u8>) -> Result<(String, Encoding), ReadError> {
    let (text, encoding) = if let Some(rest) = bytes.strip_prefix(b"\xef\xbb\xbf") {
        (String::from_utf8_lossy(rest).into_owned(), Encoding::Utf8)
    } else if let Some(utf16) = utf16_order(&bytes) {
        (utf16.decode_with_bom_removal(&bytes).0.into_owned(), Encoding::Utf16)
    } else {
        match String::from_utf8(bytes) {
            Ok(text) => (text, Encoding::Utf8),
            Err(error) => decode_legacy(error.as_bytes()),
        }
    };
    if sample(text.as_bytes()).contains(&0) { Err(ReadError::Binary) } else { Ok((text, encoding)) }
}

fn sample(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.len().min(SAMPLE)]
}

/// With no byte-order mark, C in UTF-16 still shows itself: it is mostly ASCII, so every second byte is zero.
fn utf16_order(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let sample = sample(bytes);
    let mostly =
        |is_ascii: fn(&[u8]) -> bool| sample.chunks_exact(2).filter(|unit| is_ascii(unit)).count() > sample.len() / 4;
    match bytes {
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        _ if !sample.contains(&0) => None,
        _ if mostly(|unit| unit[0] != 0 && unit[1] == 0) => Some(UTF_16LE),
        _ if mostly(|unit| unit[0] == 0 && unit[1] != 0) => Some(UTF_16BE),
        _ => None,
    }
}

/// The choice matters: the second byte of a Shift-JIS character may be a backslash, which would end a string wrongly
/// or splice a line of code into a comment.
fn decode_legacy(bytes: &[u8]) -> (String, Encoding) {
    match SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes) {
        Some(text) if reads_as_japanese(&text) => (text.into_owned(), Encoding::ShiftJis),
        _ => (WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned(), Encoding::Windows1252),
    }
}

/// Western text is often valid Shift-JIS too. It then reads as single ideographs within Latin words, or as lone
/// half-width katakana for signs such as `©` and `°`. Each run of characters beyond ASCII casts a vote.
fn reads_as_japanese(text: &str) -> bool {
    let mut votes = 0i64;
    let mut rest = text;
    while let Some(start) = rest.find(|character: char| !character.is_ascii()) {
        let (before, from_run) = rest.split_at(start);
        let (run, after) = from_run.split_at(from_run.find(|c: char| c.is_ascii()).unwrap_or(from_run.len()));
        let is_letter = |character: char| character.is_ascii_alphabetic();
        let in_word = before.ends_with(is_letter) || after.starts_with(is_letter);
        let has_kana = run.contains(|character| ('\u{3041}'..='\u{30ff}').contains(&character));
        let is_half_width = run.chars().all(|character| ('\u{ff61}'..='\u{ff9f}').contains(&character));
        let is_plain = has_kana || run.chars().count() >= 3 || ends_in_stray_backslash(run, after);
        votes += if is_plain || !(in_word || is_half_width) { 1 } else { -1 };
        rest = after;
    }
    votes > 0
}

/// As `表` does in `"LED表"`. In Western text those bytes are a mark such as `•`, and a backslash that begins no usual escape.
fn ends_in_stray_backslash(run: &str, after: &str) -> bool {
    let last = &run[run.floor_char_boundary(run.len() - 1)..];
    matches!(*SHIFT_JIS.encode(last).0, [..0xa0, b'\\']) && !after.starts_with(['n', 'r', 't', '0'])
}
