//! `// boundwise: ignore KIND`, which silences the checks of its own line, or of the next if it stands alone.

use boundwise_ir::CheckKind;

use crate::Text;

pub(crate) const DIRECTIVE: &str = "boundwise: ignore";

/// Only so many bytes at the end of a line are searched, so that a generated line of megabytes stays cheap.
const SEARCHED_BYTES: usize = 1024;

pub(crate) fn silences(text: &Text, offset: usize, kind: CheckKind) -> bool {
    if text.vicinity(offset).is_some_and(|vicinity| !vicinity.contains(DIRECTIVE)) {
        return false;
    }
    let tail = |line| {
        let range = text.line_range(line);
        text.slice(range.start.max(range.end.saturating_sub(SEARCHED_BYTES))..range.end)
    };
    let line = text.line_of(offset);
    directives(&tail(line)).any(|(_, kinds)| names(kinds, kind))
        || line > 0 && directives(&tail(line - 1)).any(|(code, kinds)| code.trim().is_empty() && names(kinds, kind))
}

/// For each directive, the text before its comment and the text after the directive.
fn directives(line: &str) -> impl Iterator<Item = (&str, &str)> {
    line.match_indices(DIRECTIVE).filter_map(|(at, _)| {
        let before = line[..at].trim_end();
        let code = before.strip_suffix("//").or_else(|| before.strip_suffix("/*"))?;
        Some((code, &line[at + DIRECTIVE.len()..]))
    })
}

/// The list ends at the first word that is no kind, so a reason may follow it.
fn names(list: &str, kind: CheckKind) -> bool {
    list.split(|character: char| !character.is_ascii_alphabetic() && character != '-')
        .filter(|word| !word.is_empty())
        .map_while(|word| CheckKind::ALL.into_iter().find(|kind| kind.name() == word))
        .any(|named| named == kind)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn silences_overflow(source: &str) -> bool {
        silences(&Text::new(source), source.find("x++").unwrap(), CheckKind::Overflow)
    }

    #[test]
    fn a_comment_on_the_line_or_alone_above_it_counts() {
        assert!(silences_overflow("x++; // boundwise: ignore overflow"));
        assert!(silences_overflow("x++; /* boundwise: ignore shift, overflow */"));
        assert!(silences_overflow("  // boundwise: ignore overflow: it is reset daily\r\nx++;"));
    }

    #[test]
    fn other_kinds_lines_and_prose_do_not() {
        assert!(!silences_overflow("x++; // boundwise: ignore shift because overflow matters"));
        assert!(!silences_overflow("y++; // boundwise: ignore overflow\nx++;"));
        assert!(!silences_overflow("x++; puts(\"boundwise: ignore overflow\");"));
    }
}
