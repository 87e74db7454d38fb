//! What the analysis of one function finds, as plain data. Every position is a span within that function.

use std::sync::Arc;

use boundwise_ir::{CheckKind, Span, Symbol};

#[derive(Clone, Debug, PartialEq)]
pub struct Findings {
    pub status: Status,
    /// In order of span, then kind.
    pub checks: Vec<Check>,
    pub loops: Vec<LoopBound>,
    /// Arms that never run, outermost only.
    pub dead: Vec<Span>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    Analyzed,
    /// A budget of the fast layers ran out; this names it.
    Coarse(String),
    Skipped(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    Proved,
    Unreachable,
    Unproved,
    Fails,
}

impl Verdict {
    pub fn holds(self) -> bool {
        matches!(self, Self::Proved | Self::Unreachable)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Check {
    pub kind: CheckKind,
    pub span: Span,
    pub verdict: Verdict,
    /// The rung of the deep pass that settled it, if the fast layers did not.
    pub method: Option<&'static str>,
    /// Present unless the check holds.
    pub detail: Option<Box<Detail>>,
}

/// Why a check is open. The parts are phrases in the user's names, from which a message is put together.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Detail {
    /// For a claim, its text: `i < n`. For a run-time check, a clause: `the index is below 8`.
    pub goal: Arc<str>,
    /// What is known there: `0 ≤ i ≤ n`. May be empty.
    pub known: String,
    /// A constant, guard or loop bound admits the bad value, and no earlier check of the function has the same cause.
    pub has_evidence: bool,
    /// The evidence, the path of a counterexample, or where knowledge was lost.
    pub notes: Vec<Note>,
    pub counterexample: Option<Counterexample>,
    /// A condition on the arguments that was shown to prove the check, in ACSL: `n >= 0`.
    pub precondition: Option<String>,
    /// The same, over the numbers of the arguments.
    pub clauses: Vec<boundwise_domains::Constraint>,
    /// The claim is a constant, such as `assert(0)`: what it says is that it is never reached.
    pub is_trap: bool,
    /// What stopped the deep pass on it.
    pub limit: Option<Limit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Work,
    /// A domain had as many relations as it can hold.
    Size,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Note {
    pub place: Place,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Place {
    Here(Span),
    /// A span within another function.
    In(Symbol, Span),
    /// The declaration of a global.
    Declaration(Symbol),
}

/// A run of the function that was seen to fail the check.
#[derive(Clone, Debug, PartialEq)]
pub struct Counterexample {
    /// The arguments that matter, by name.
    pub arguments: Vec<(Arc<str>, i128)>,
    /// Other inputs that the run needed, as phrases: `unknown() returns 3`.
    pub inputs: Vec<String>,
    /// The run depended on no argument or input.
    pub always: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct LoopBound {
    /// The loop's header.
    pub span: Span,
    pub max_iterations: Option<u128>,
}

/// What an editor shows of one function.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Views {
    pub hints: Vec<Hint>,
    /// Spans may nest, and one use of a macro may give several at one place.
    pub hovers: Vec<Hover>,
    /// For the hover on the function's name: what it returns, what it writes, what its callers pass.
    pub summary: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum HintKind {
    /// The span is the loop's header.
    LoopInvariant,
    /// The span is the loop's last token.
    LoopExit,
    /// The span is what was assigned to.
    Assignment,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Hint {
    pub kind: HintKind,
    pub span: Span,
    /// The most telling first. None is implied by the others.
    pub facts: Vec<Fact>,
    /// For a loop: `at most n − i times`.
    pub bound: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Fact {
    /// As people write it: `0 ≤ i ≤ n`.
    pub text: String,
    /// The same in ACSL: `0 <= i <= n`.
    pub acsl: String,
    /// How it was found: `intervals`, `octagons`, `polyhedra`.
    pub method: &'static str,
}

/// What gave the value of a hover. An implicit step has the span of its operand, so the text there may be of another kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// Also a read or a write.
    Operation,
    Call,
    Comparison,
    /// `?:`, `&&` or `||`.
    Choice,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Hover {
    pub span: Span,
    /// `None` for an expression that is no variable, field or element: the editor shows its text.
    pub name: Option<Arc<str>>,
    pub source: Source,
    /// Follows the name on the first line: `∈ [0, 10]`, `= 10`, `may be null`.
    pub value: String,
    /// The same bounds as numbers, for an integer.
    pub range: Option<(i128, i128)>,
    /// Further lines: congruence, bits in hex, relations, what a pointer points to.
    pub facts: Vec<Fact>,
    /// The statements that gave each bound.
    pub why: Vec<Note>,
    pub picture: Option<Picture>,
}

/// The region of the plane that two related variables lie in.
#[derive(Clone, Debug, PartialEq)]
pub struct Picture {
    pub x: Arc<str>,
    pub y: Arc<str>,
    /// Each `[a, b, c]` means `a·x + b·y ≤ c`. The region may be unbounded.
    pub region: Vec<[i128; 3]>,
    /// Inside an open assert, the half-planes whose union fails it.
    pub failing: Vec<[i128; 3]>,
}
