//! Replaces a draft's probes with asserts about the states that were seen there.
//!
//! For a chosen expression, the *tight* claim is the strongest bound that every state met, and its *twin* is the
//! weakest that one did not. An analysis that loses the state at the edge, by whatever mistake, proves the twin.

use fastrand::Rng;

use crate::execute::Seen;
use crate::program::{Kind, Line, Program, Role, Spelling, Variable};

/// Below this, `int` arithmetic on a few variables cannot overflow.
const SMALL: u64 = 1 << 24;
/// How many states are looked at to rank an expression.
const STATES_TO_RANK: usize = 48;

type State = Vec<i64>;

/// A sum of multiples of variables, which are named by their place in the probe, perhaps reduced by a modulus.
struct Expression {
    terms: Vec<(i128, usize)>,
    modulus: Option<i128>,
}

pub fn fill_in(draft: Program, seen: &[Seen]) -> Program {
    let mut random = Rng::with_seed(!draft.seed);
    let last_probe = draft.lines.iter().rposition(|line| matches!(line.role, Role::Probe(_)));
    let mut lines = Vec::new();
    let mut twins = 0;
    for (index, (line, seen)) in draft.lines.into_iter().zip(seen).enumerate() {
        let Role::Probe(variables) = &line.role else {
            lines.push(line);
            continue;
        };
        if seen.states.is_empty() {
            continue;
        }
        let count = random.usize(1..=2);
        for number in 1..=count {
            let (tight, twin, spelling) = claims_about(variables, &seen.states, &mut random);
            let claim = |text, which| Line { depth: line.depth, text, role: Role::Claim { which, spelling } };
            twins += 1;
            let is_last = Some(index) == last_probe && number == count;
            let mut pair = [claim(twin, (!is_last).then_some(twins)), claim(tight, None)];
            // The tight claim is assumed by what follows it, which may help to prove the twin or hide a lost state.
            if is_last || random.bool() {
                pair.reverse();
            }
            lines.extend(pair);
        }
    }
    Program { seed: draft.seed, lines }
}

fn claims_about(variables: &[Variable], states: &[State], random: &mut Rng) -> (String, String, Spelling) {
    let (escape, covered) = choose_case(variables, states, random);
    let expression = choose_expression(variables.len(), &covered, random);
    let values = || covered.iter().map(|state| expression.value(state));
    let (least, most) = (values().min().unwrap_or(0), values().max().unwrap_or(0));
    let text = format!("{escape}{}", expression.text(variables));
    let (tight, twin) = match random.u8(..5) {
        _ if least == most => (format!("== {most}"), format!("{} {most}", ["<", ">", "!="][random.usize(..3)])),
        0 => (format!("<= {most}"), format!("!= {}", expression.value(covered[random.usize(..covered.len())]))),
        1 | 2 => (format!("<= {most}"), format!("< {most}")),
        _ => (format!(">= {least}"), format!("> {least}")),
    };
    let fits_int = expression.terms.iter().all(|&(_, variable)| {
        variables[variable].kind != Kind::Unsigned && states.iter().all(|state| state[variable].unsigned_abs() < SMALL)
    });
    let spelling = if fits_int && random.u8(..4) > 0 { Spelling::Macro } else { Spelling::Annotation };
    (format!("{text} {tight}"), format!("{text} {twin}"), spelling)
}

/// Sometimes narrows a claim to the states on one side of a test: gives the `… || ` that excuses the rest.
fn choose_case<'a>(variables: &[Variable], states: &'a [State], random: &mut Rng) -> (String, Vec<&'a State>) {
    let variable = random.usize(..variables.len());
    let (Variable { name, kind }, pivot) = (&variables[variable], states[random.usize(..states.len())][variable]);
    let (operator, covers): (_, fn(&i64, &i64) -> bool) = match random.u8(..10) {
        _ if *kind == Kind::Unsigned || pivot.unsigned_abs() >= SMALL => {
            return (String::new(), states.iter().collect());
        }
        0 => ("!=", i64::eq),
        1 => (">", i64::le),
        2 => ("<", i64::ge),
        _ => return (String::new(), states.iter().collect()),
    };
    let covered = states.iter().filter(|state| covers(&state[variable], &pivot));
    (format!("{name} {operator} {pivot} || "), covered.collect())
}

/// The best of a few random expressions, or of many: that which stays still the most while its variables move. The
/// winners are the program's invariants, and its relations that fail only on a rare path.
fn choose_expression(variables: usize, states: &[&State], random: &mut Rng) -> Expression {
    let some: Vec<&State> = (0..STATES_TO_RANK).map(|_| states[random.usize(..states.len())]).collect();
    let stillness =
        |value: &dyn Fn(&State) -> i128| some.windows(2).filter(|two| value(two[0]) == value(two[1])).count();
    let rank = |expression: &Expression| {
        let of_variables = expression.terms.iter().map(|&(_, index)| stillness(&|state| state[index].into()));
        stillness(&|state| expression.value(state)) as isize - of_variables.max().unwrap_or(0) as isize
    };
    let (tries, size) = [(1, 1), (1, 2), (8, 2), (60, 2), (300, 3)][random.usize(..5)];
    let modulus = (random.u8(..6) == 0).then(|| random.i128(2..=4));
    let candidates = (0..tries).map(|_| {
        let mut chosen: Vec<usize> = (0..variables).collect();
        random.shuffle(&mut chosen);
        let mut coefficient = || [1, -1, 1, -1, 1, -1, 2, -2, 3, -3][random.usize(..if tries > 8 { 10 } else { 2 })];
        Expression { terms: chosen.into_iter().take(size).map(|index| (coefficient(), index)).collect(), modulus }
    });
    candidates.max_by_key(rank).expect("at least one try")
}

impl Expression {
    fn value(&self, state: &State) -> i128 {
        let sum: i128 = self.terms.iter().map(|&(coefficient, index)| coefficient * i128::from(state[index])).sum();
        self.modulus.map_or(sum, |modulus| sum % modulus)
    }

    fn text(&self, variables: &[Variable]) -> String {
        let term = |(position, &(coefficient, index)): (usize, &(i128, usize))| {
            let sign = [["", "-"], [" + ", " - "]][position.min(1)][usize::from(coefficient < 0)];
            let factor = if coefficient.abs() == 1 { String::new() } else { format!("{} * ", coefficient.abs()) };
            format!("{sign}{factor}{}", variables[index].name)
        };
        let sum: String = self.terms.iter().enumerate().map(term).collect();
        self.modulus.map_or_else(|| sum.clone(), |modulus| format!("({sum}) % {modulus}"))
    }
}
