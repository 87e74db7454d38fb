//! How loudly each class of open check is reported.

use boundwise_analysis::{Check, Verdict};
use boundwise_ir::CheckKind;
use boundwise_preprocess::{self as preprocess, Config};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    None,
    Hint,
    Info,
    Warning,
    Error,
}

impl Severity {
    pub const ALL: [Self; 5] = [Self::Error, Self::Warning, Self::Info, Self::Hint, Self::None];

    pub fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Hint => "hint",
            Self::Info => "info",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|severity| severity.name() == name)
    }
}

impl From<preprocess::Severity> for Severity {
    fn from(severity: preprocess::Severity) -> Self {
        match severity {
            preprocess::Severity::Info => Self::Info,
            preprocess::Severity::Warning => Self::Warning,
            preprocess::Severity::Error => Self::Error,
        }
    }
}

/// The classes of open check that have a severity of their own. Contracts count as asserts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    FailingAssert,
    UnprovedAssert,
    /// A run-time check that fails whatever the inputs are.
    FailingCheck,
    /// An unproved run-time check with evidence in the code.
    SuspectCheck,
    UnprovedCheck,
}

impl Class {
    pub const ALL: [Self; 5] =
        [Self::FailingAssert, Self::UnprovedAssert, Self::FailingCheck, Self::SuspectCheck, Self::UnprovedCheck];

    pub fn name(self) -> &'static str {
        match self {
            Self::FailingAssert => "failing-assert",
            Self::UnprovedAssert => "unproved-assert",
            Self::FailingCheck => "failing-check",
            Self::SuspectCheck => "suspect-check",
            Self::UnprovedCheck => "unproved-check",
        }
    }

    /// `None` for a check that holds.
    fn of(check: &Check) -> Option<Self> {
        if check.verdict.holds() {
            return None;
        }
        let detail = check.detail.as_deref();
        let run = detail.and_then(|detail| detail.counterexample.as_ref());
        let fails = check.verdict == Verdict::Fails || run.is_some_and(|run| run.always);
        Some(match (check.kind.is_claim(), fails) {
            (true, true) => Self::FailingAssert,
            (true, false) => Self::UnprovedAssert,
            (false, true) => Self::FailingCheck,
            (false, false) if detail.is_some_and(|detail| detail.has_evidence) => Self::SuspectCheck,
            (false, false) => Self::UnprovedCheck,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Severities([Severity; Class::ALL.len()]);

impl Default for Severities {
    fn default() -> Self {
        Self(Class::ALL.map(|class| match class {
            Class::FailingAssert | Class::UnprovedAssert | Class::FailingCheck => Severity::Error,
            Class::SuspectCheck => Severity::Warning,
            Class::UnprovedCheck => Severity::None,
        }))
    }
}

impl Severities {
    pub fn get(&self, class: Class) -> Severity {
        self.0[class as usize]
    }

    pub fn set(&mut self, class: Class, severity: Severity) {
        self.0[class as usize] = severity;
    }

    /// Makes each unproved run-time check a warning at least.
    pub fn make_strict(&mut self) {
        for class in [Class::SuspectCheck, Class::UnprovedCheck] {
            self.set(class, self.get(class).max(Severity::Warning));
        }
    }
}

/// The user's severities, together with those of `boundwise.toml`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Policy {
    by_class: Severities,
    /// For checks that their class would show.
    by_kind: Vec<(CheckKind, Severity)>,
}

impl Policy {
    pub(crate) fn new(mut by_class: Severities, config: &Config) -> Self {
        if config.strict {
            by_class.make_strict();
        }
        let by_kind =
            config.severities.iter().map(|(kind, severity)| (*kind, severity.map_or(Severity::None, Into::into)));
        Self { by_class, by_kind: by_kind.collect() }
    }

    pub(crate) fn severity(&self, check: &Check) -> Severity {
        match Class::of(check).map_or(Severity::None, |class| self.by_class.get(class)) {
            Severity::None => Severity::None,
            shown => self.by_kind.iter().find(|(kind, _)| *kind == check.kind).map_or(shown, |(_, severity)| *severity),
        }
    }
}
