//! What holds of every unit and every edit. The fuzzer checks these too.

use std::ops::Range;

use boundwise_preprocess::{Edited, FileId, Files, NeedsFullRun, Splice, Token, TokenKind, Unit, preprocess_text};

pub fn tokens(unit: &Unit) -> Vec<Token> {
    unit.tokens(0..unit.token_count()).collect()
}

/// What the front end counts on.
pub fn assert_well_formed(unit: &Unit) {
    let mut in_annotation = false;
    for token in tokens(unit) {
        let text = unit.text(token.file);
        assert!(token.start <= token.end && token.end <= text.len() && !token.text().is_empty(), "{token:?}");
        match token.kind() {
            TokenKind::AnnotationBegin => assert!(!std::mem::replace(&mut in_annotation, true)),
            TokenKind::AnnotationEnd => assert!(std::mem::replace(&mut in_annotation, false)),
            TokenKind::Number | TokenKind::String if !token.is_from_macro_body() => {
                let written = text.slice(token.range());
                assert!(written == token.text() || written.contains('\\'), "{token:?} stands at {written:?}");
            }
            _ => {}
        }
    }
    assert!(!in_annotation);
    let length = unit.text(FileId::MAIN).len();
    assert!(
        unit.problems().iter().all(|problem| problem.range.start <= problem.range.end && problem.range.end <= length)
    );
}

/// Makes the edit and, if it is followed in place, holds the result against a full run.
#[track_caller]
pub fn checked_edit(files: &Files, old: &Unit, range: Range<u32>, replacement: &str) -> Result<Edited, NeedsFullRun> {
    let edited = old.edit(range.clone(), replacement)?;
    let (new, text) = (&edited.unit, edited.unit.text(FileId::MAIN));
    let fresh = preprocess_text(files, &old.file(FileId::MAIN).path, text, old.flags());
    let context =
        || format!("after {range:?} became {replacement:?} in {:?}", old.text(FileId::MAIN).rope().to_string());
    assert!(tokens(new) == tokens(&fresh), "the tokens differ {}", context());
    assert_eq!(new.problems(), fresh.problems(), "{}", context());
    for offset in (0..=text.len()).step_by(text.len() as usize / 20 + 1) {
        assert_eq!(new.macro_use_at(offset), fresh.macro_use_at(offset), "{}", context());
        assert_eq!(new.tokens_at(offset), fresh.tokens_at(offset), "{}", context());
    }
    let mut spliced: Vec<_> = tokens(old).into_iter().map(Token::shape).collect();
    for Splice { old, new: range } in edited.splices.iter().rev() {
        spliced.splice(old.start as usize..old.end as usize, new.tokens(range.clone()).map(Token::shape));
    }
    assert!(spliced.into_iter().eq(tokens(new).into_iter().map(Token::shape)), "the splices are wrong {}", context());
    Ok(edited)
}
