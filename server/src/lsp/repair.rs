//! Mends messages that a strict reader would drop. A dropped edit would leave the server's text wrong for good.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use serde_json::Value;

const NOT_IN_URIS: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'[')
    .add(b'\\')
    .add(b']')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

pub fn parse(body: &[u8]) -> Option<Value> {
    let mut message = serde_json::from_slice(body)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(&String::from_utf8_lossy(body))))
        .ok()?;
    mend(&mut message);
    Some(message)
}

/// U+FFFD takes the place of each, so that columns in UTF-16 stay right.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut mended = String::with_capacity(json.len());
    let mut rest = json;
    while let Some(at) = rest.find('\\') {
        mended += &rest[..at];
        rest = &rest[at..];
        let (length, replacement) = match unit(rest) {
            Some(0xd800..=0xdbff) if matches!(unit(&rest[6..]), Some(0xdc00..=0xdfff)) => (12, None),
            Some(0xd800..=0xdfff) => (6, Some("\u{fffd}")),
            _ => (if rest.starts_with("\\\\") { 2 } else { 1 }, None),
        };
        mended += replacement.unwrap_or(&rest[..length]);
        rest = &rest[length..];
    }
    mended + rest
}

/// Escapes raw characters in URIs, and clamps positions: some clients say "the end" with -1 or a huge number.
fn mend(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(mend),
        Value::Object(fields) => {
            for (key, field) in fields {
                match (key.as_str(), &*field) {
                    ("uri" | "rootUri", Value::String(uri)) => *field = escaped(uri).into(),
                    ("line" | "character", Value::Number(number))
                        if number.as_u64().is_none_or(|n| n > u32::MAX.into()) =>
                    {
                        *field = number.as_f64().filter(|number| *number >= 0.0).map_or(u32::MAX, |n| n as u32).into();
                    }
                    _ => mend(field),
                }
            }
        }
        _ => {}
    }
}

fn escaped(uri: &str) -> String {
    let mut parts = uri.split('%');
    let mut escaped = utf8_percent_encode(parts.next().unwrap_or_default(), NOT_IN_URIS).to_string();
    for part in parts {
        let is_escape = part.as_bytes().get(..2).is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit));
        escaped += if is_escape { "%" } else { "%25" };
        escaped.extend(utf8_percent_encode(part, NOT_IN_URIS));
    }
    escaped
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn only_lone_surrogates_are_replaced() {
        let parsed = parse(br#"["\ud83d\ude00", "\ud83dx", "\ude00\ud83d", "\\ud83d"]"#);
        assert_eq!(parsed, Some(json!(["😀", "\u{fffd}x", "\u{fffd}\u{fffd}", "\\ud83d"])));
    }

    #[test]
    fn uris_and_positions_are_made_valid() {
        let parsed = parse(r#"{"uri": "file:///100% é%20.c", "end": {"line": 2.0, "character": -1}}"#.as_bytes());
        assert_eq!(
            parsed,
            Some(json!({"uri": "file:///100%25%20%C3%A9%20.c", "end": {"line": 2, "character": u32::MAX}}))
        );
    }
}
