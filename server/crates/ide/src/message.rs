//! The sentence for a check: what could not be shown, what is known, and what to do next.

use std::fmt::Write;

use boundwise_analysis::{Check, Counterexample, Detail, Limit, Verdict};
use boundwise_ir::CheckKind;

/// Source text in a message is cut to so many characters.
const LONGEST_QUOTE: usize = 160;

pub(crate) fn of(check: &Check) -> String {
    match (check.verdict, &check.detail, check.method) {
        (Verdict::Proved, _, Some(method)) => format!("proved by {method}"),
        (Verdict::Proved, _, None) => "proved".into(),
        (Verdict::Unreachable, ..) => "never reached".into(),
        (_, Some(detail), _) => open(check, detail),
        (_, None, _) => format!("cannot prove this {} check", check.kind.name()),
    }
}

fn open(check: &Check, detail: &Detail) -> String {
    let goal = abridge(&detail.goal, LONGEST_QUOTE);
    let claim = match check.kind {
        CheckKind::Precondition => format!("the precondition `{goal}`"),
        CheckKind::Postcondition => format!("the postcondition `{goal}`"),
        CheckKind::LoopInvariant => format!("the loop invariant `{goal}`"),
        _ => format!("`{goal}`"),
    };
    let mut message = match (check.verdict, check.kind.is_claim()) {
        (_, true) if detail.is_trap => "cannot prove that this assert is never reached".into(),
        (Verdict::Fails, true) => format!("{claim} is always false"),
        (Verdict::Fails, false) => match goal.rsplit_once(" is not ") {
            Some((subject, value)) => format!("{subject} is always {value}"),
            None => format!("it is never true that {goal}"),
        },
        (_, true) => format!("cannot prove {claim}"),
        (_, false) => format!("cannot prove that {goal}"),
    };
    if !detail.known.is_empty() {
        let _ = write!(message, ": here {}", detail.known);
    }
    match &detail.counterexample {
        Some(run) if check.verdict != Verdict::Fails || detail.is_trap => message += &failing_run(run),
        None if detail.limit == Some(Limit::Work) => message += "; the deep pass gave up at its limit of work",
        None if detail.limit == Some(Limit::Size) => {
            message += "; the deep pass reached its limit on the size of a relation"
        }
        _ => {}
    }
    // Where the code's own guard admits the bad value, that is what to mend. The quick fix is still offered.
    if let Some(condition) = detail.precondition.as_ref().filter(|_| check.kind.is_claim() || !detail.has_evidence) {
        let _ = write!(message, "; add `//@ requires {condition};`");
    }
    message
}

fn failing_run(run: &Counterexample) -> String {
    let arguments = run.arguments.iter().map(|(name, value)| format!("{name} = {value}"));
    let conditions: Vec<String> = arguments.chain(run.inputs.iter().cloned()).collect();
    match conditions.as_slice() {
        _ if run.always => "; fails whatever the inputs are".into(),
        [] => "; a run was found that fails".into(),
        [only] => format!("; fails when {only}"),
        [most @ .., last] => format!("; fails when {} and {last}", most.join(", ")),
    }
}

/// Source text on one line, with single spaces, and cut with an ellipsis if it has more than `most` characters.
pub fn abridge(source: &str, most: usize) -> String {
    let is_plain = source.bytes().all(|byte| byte == b' ' || byte.is_ascii_graphic()) && !source.contains("  ");
    if is_plain && source.len() <= most {
        return source.trim().into();
    }
    let mut characters = source.split_whitespace().flat_map(|word| [' '].into_iter().chain(word.chars())).skip(1);
    let mut line: String = characters.by_ref().take(most).collect();
    if characters.next().is_some() {
        line.pop();
        line.push('…');
    }
    line
}

#[cfg(test)]
mod tests {
    use super::*;

    fn message(kind: CheckKind, verdict: Verdict, detail: Detail) -> String {
        of(&Check { kind, span: Default::default(), verdict, method: None, detail: Some(Box::new(detail)) })
    }

    #[test]
    fn an_open_assert_says_what_is_known_and_what_to_do() {
        let run = Counterexample { arguments: vec![("n".into(), -1)], inputs: Vec::new(), always: false };
        let detail = Detail {
            goal: "i ==\n    n".into(),
            known: "n ≤ i".into(),
            counterexample: Some(run),
            precondition: Some("n >= 0".into()),
            ..Detail::default()
        };
        assert_eq!(
            message(CheckKind::Assert, Verdict::Unproved, detail),
            "cannot prove `i == n`: here n ≤ i; fails when n = -1; add `//@ requires n >= 0;`"
        );
    }

    #[test]
    fn a_sure_failure_is_no_double_negative() {
        let detail = Detail { goal: "`p` is not null".into(), ..Detail::default() };
        assert_eq!(message(CheckKind::NullDereference, Verdict::Fails, detail), "`p` is always null");
    }

    #[test]
    fn a_spent_budget_is_named() {
        let detail = Detail { goal: "the index is below 8".into(), limit: Some(Limit::Work), ..Detail::default() };
        assert_eq!(
            message(CheckKind::OutOfBounds, Verdict::Unproved, detail),
            "cannot prove that the index is below 8; the deep pass gave up at its limit of work"
        );
    }

    #[test]
    fn long_source_text_is_cut() {
        assert_eq!(abridge(" a  +\tb ", 5), "a + b");
        assert_eq!(abridge("a + b + c", 5), "a + …");
    }
}
