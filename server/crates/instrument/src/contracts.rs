//! Tests of `requires` and `ensures`. Both run in the function that has the contract.

use boundwise_analysis::Verdict;
use boundwise_frontend::{Kind, Node};
use boundwise_ir::CheckKind;
use boundwise_preprocess::Spelling;

use crate::expressions::declared_name;
use crate::logic::Scope;
use crate::planter::Planter;

/// The tests of a function's postconditions.
pub struct Promise {
    /// A call of the function, which has the type of its result.
    call: String,
    tests: String,
}

const RESULT: &str = "__bw_result";

impl Planter<'_> {
    pub fn enter_contract(&mut self, parameters: &[Node]) {
        let contract = &self.syntax.contract;
        if contract.is_empty() {
            return;
        }
        // A postcondition means the parameters as they were at entry.
        let copies: Vec<String> = parameters.iter().map(|_| self.variable()).collect();
        for (copy, parameter) in copies.iter().zip(parameters) {
            self.prologue += &format!("__typeof__({0}) {copy} = {0};", parameter.text());
        }
        let scope = |names: &[Option<Spelling>]| Scope {
            parameters: names.iter().zip(&copies).filter_map(|(name, copy)| Some(((*name)?, copy.as_str()))).collect(),
            result: Some(RESULT),
        };
        let name = declared_name(self.syntax.root());
        let (met, mut tests) = (self.variable(), String::new());
        self.prologue += &format!("_Bool {met} = 1;");
        for (names, clause) in contract {
            let Some(condition) = self.translate_clause(clause, &scope(names)) else { continue };
            if clause.kind == CheckKind::Precondition {
                self.prologue += &condition.guard(&format!("{met} &= !!{};", condition.text));
                continue;
            }
            // The clause has a check at each `return`. Those of other declarations stand at the function's name.
            let is_own = self.syntax.clauses.iter().any(|(_, own)| own.span == clause.span && own.repeats(clause));
            let checks = self.sites.checks.get(&(if is_own { clause.span } else { name.span() }, clause.kind));
            let mut checks = checks.cloned().unwrap_or_default();
            let holds = checks.iter().all(|check| check.verdict.holds());
            checks.retain(|check| check.verdict != Verdict::Unreachable && check.verdict.holds() == holds);
            tests.extend(checks.into_iter().map(|check| condition.guard(&self.test_check(check, &condition.text))));
        }
        self.prologue += &format!("__bw_enter({met}, \"{}\");", name.text());
        self.promise = Some(Promise { call: format!("{}({})", name.text(), copies.join(", ")), tests });
    }

    fn promised(&self) -> Option<&Promise> {
        self.promise.as_ref().filter(|promise| !promise.tests.is_empty())
    }

    pub fn test_return(&mut self, statement: Node) {
        let Some(Promise { call, tests }) = self.promised() else { return };
        let (span, open, close) = match statement.children().next() {
            Some(value) if !self.may_enclose(value) => return,
            Some(value) => {
                (value.span(), format!("({{ __typeof__({call}) {RESULT} = ("), format!("); {tests} {RESULT}; }})"))
            }
            None if tests.contains(RESULT) => return,
            None => (statement.span(), format!("{{ {tests} "), " }".into()),
        };
        self.wrap(span, open, &close);
    }

    pub fn test_falling_off(&self) -> &str {
        self.promised().map(|promise| promise.tests.as_str()).filter(|tests| !tests.contains(RESULT)).unwrap_or("")
    }

    /// Tells the callee that its preconditions are claimed. No other call may come between.
    pub fn check_preconditions(&mut self, call: Node) {
        let is_tested =
            call.child(0).kind() == Kind::Identifier && self.shared.with_preconditions.contains(call.text());
        let Some(checks) = self.sites.checks.remove(&(call.span(), CheckKind::Precondition)) else { return };
        if is_tested && self.effects_in(call) == 1 && checks.iter().all(|check| check.verdict.holds()) {
            let rows: Vec<usize> = checks.iter().map(|check| self.ledger.plant(check.claim)).collect();
            self.wrap(call.span(), format!("(__bw_call({}, {}), ", rows[0], rows.len()), ")");
        }
    }
}
