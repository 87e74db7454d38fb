//! Holds each rung, on its own, against random linear loops whose states are listed. In the ladder a rung sees only what
//! the earlier ones and the search for counterexamples have left, which would hide its mistakes.

use std::collections::{BTreeMap, BTreeSet};

use super::{Deep, Rung, Setting, Settled, Solutions};
use crate::expand::Purpose;
use crate::function::Solved;
use crate::report::Judge;
use crate::testing::{Random, context_of};
use crate::tuning;

type State = [i32; 3];
const NAMES: [&str; 3] = ["a", "b", "c"];

#[derive(Clone, Copy)]
struct Form([i32; 3], i32);

impl Form {
    fn random(random: &mut Random) -> Self {
        Self([(); 3].map(|()| [-2, -1, -1, 0, 0, 1, 1, 2][random.below(8)]), random.below(13) as i32 - 6)
    }

    fn at(self, state: State) -> i32 {
        self.1 + (0..3).map(|index| self.0[index] * state[index]).sum::<i32>()
    }

    fn text(self) -> String {
        (0..3).fold(self.1.to_string(), |text, index| format!("{text} + {} * {}", self.0[index], NAMES[index]))
    }
}

enum Statement {
    Assign(usize, Form),
    /// With no form, the test is a coin. Otherwise it is `form < 0`.
    If(Option<Form>, Vec<Statement>, Vec<Statement>),
    While(Option<Form>, Vec<Statement>),
}

fn block(random: &mut Random, depth: usize) -> Vec<Statement> {
    let statement = |random: &mut Random| {
        let (target, amount) = (random.below(3), random.below(6) as i32 - 2);
        let only = |index: usize| std::array::from_fn(|other| i32::from(other == index));
        let test = (random.below(3) > 0).then(|| Form::random(random));
        match random.below(if depth == 0 { 6 } else { 10 }) {
            0..5 => Statement::Assign(target, Form(only(target), amount)),
            5 => Statement::Assign(target, Form(only(random.below(4)), amount)),
            6 => Statement::While(test, block(random, 0)),
            _ => Statement::If(test, block(random, depth - 1), block(random, depth - 1)),
        }
    };
    (0..=random.below(3)).map(|_| statement(random)).collect()
}

fn text(statements: &[Statement]) -> String {
    let test = |form: &Option<Form>| form.map_or("coin()".into(), |form| form.text() + " < 0");
    let one = |statement: &Statement| match statement {
        Statement::Assign(target, form) => format!("{} = {};\n", NAMES[*target], form.text()),
        Statement::If(form, yes, no) => format!("if ({}) {{\n{}}} else {{\n{}}}\n", test(form), text(yes), text(no)),
        Statement::While(form, body) => format!("while ({}) {{\n{}}}\n", test(form), text(body)),
    };
    statements.iter().map(one).collect()
}

/// Those of the final states that are reached with small numbers alone.
fn run(statements: &[Statement], states: BTreeSet<State>) -> BTreeSet<State> {
    let going = |states: &BTreeSet<State>, test: Option<Form>, way: bool| -> BTreeSet<State> {
        states.iter().copied().filter(|&state| test.is_none_or(|form| (form.at(state) < 0) == way)).collect()
    };
    statements.iter().fold(states, |mut states, statement| match statement {
        Statement::Assign(target, form) => {
            let assign =
                |state: State| std::array::from_fn(|at| if at == *target { form.at(state) } else { state[at] });
            states.into_iter().map(assign).filter(|state: &State| state[*target].abs() <= 16).collect()
        }
        Statement::If(test, yes, no) => &run(yes, going(&states, *test, true)) | &run(no, going(&states, *test, false)),
        Statement::While(test, body) => {
            let mut new = states.clone();
            while !new.is_empty() {
                new = &run(body, going(&new, *test, true)) - &states;
                states.extend(&new);
            }
            going(&states, *test, false)
        }
    })
}

/// A function with two asserts: the tightest bound on a form that its listed states meet, and the next, which one breaks.
fn program(seed: u64) -> Option<String> {
    let random = &mut Random::new(seed);
    let [a, b] = [(); 2].map(|()| random.below(5) as i32 - 2);
    let code = [Statement::While((random.below(2) == 0).then(|| Form::random(random)), block(random, 2))];
    let (states, form) = (run(&code, (0..4).map(|c| [a, b, c]).collect()), Form::random(random));
    let most = states.iter().map(|&state| form.at(state)).max()?;
    let (code, claims) = (text(&code), claims(&form.text(), most));
    Some(format!(
        "int coin(void);\nvoid f(int c) {{\nif (c < 0 || c > 3) return;\nint a = {a}, b = {b};\n{code}{claims}}}\n"
    ))
}

/// A counter adds up a product, which the tight assert names and its twin misses by one in some state.
fn multiplication(seed: u64) -> Option<String> {
    let random = &mut Random::new(seed);
    let [start, stride, scale, extra] = [(); 4].map(|()| random.below(3) as i32);
    let (stride, scale, counts_down) = (stride / 2 + 1, scale + 1, random.below(2) == 0);
    let (added, factor) = if random.below(3) == 0 { ("i", "n") } else { ("c", "c") };
    let sum = |n: i32, c: i32| -> i32 {
        let counts = (start..n).step_by(stride as usize).map(|i| if counts_down { n + start - i } else { i });
        counts.map(|i| scale * if added == "i" { i } else { c }).sum()
    };
    let product = |n: i32, c: i32| (scale * n + extra - 1) * if factor == "n" { n } else { c };
    let weight = if added == "i" { 2 * stride } else { stride };
    let most = (2..30).flat_map(|n| (0..9).map(move |c| weight * sum(n, c) - product(n, c))).max()?;
    let head = match counts_down {
        true => format!("int i = n; i > {start}; i -= {stride}"),
        false => format!("int i = {start}; i < n; i += {stride}"),
    };
    let form = format!("{weight} * sum - ({scale} * n + {extra} - 1) * {factor}");
    Some(format!(
        "int coin(void);\nvoid f(int n, int c) {{\nif (n < 2 || n > 29 || c < 0 || c > 8) return;\nint sum = 0;\n\
         for ({head}) sum += {scale} * {added};\n{}}}\n",
        claims(&form, most)
    ))
}

fn claims(form: &str, most: i32) -> String {
    format!("if (coin()) {{ /*@ assert {form} <= {most}; */ }} else {{ /*@ assert {form} < {most}; */ }}\n")
}

#[test]
fn no_rung_proves_a_twin_and_each_proves_something() {
    let number = |name: &str, default: u64| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let first = number("BOUNDWISE_FIRST_SEED", 0);
    let mut proofs = BTreeMap::new();
    let seeds = first..first + number("BOUNDWISE_PROGRAMS", 200);
    for source in seeds.filter_map(|seed| if seed % 8 == 0 { multiplication(seed) } else { program(seed) }) {
        let (context, solutions) = (context_of(&source), Solutions::default());
        let setting = Setting { domains: context.domains, solutions: &solutions };
        let mut solved = Solved::new(&context, context.function.0.body.as_ref().unwrap(), Purpose::Verdicts);
        let mut requests = Vec::new();
        let mut judge = Judge::new(&solved, &mut requests);
        let related = solved.relate(&requests, setting);
        judge.judge(&solved, &related);
        let [.., tight, twin] = &judge.items[..] else { panic!("{source}") };
        assert!(!twin.check.verdict.holds(), "the fast layers prove the twin of\n{source}");
        for rung in Rung::LADDER {
            let mut deep = Deep::new(&solved.graph, &solved.ranges, &[], tuning::RUNG_WORK / 4, setting);
            deep.short_loops = solved.graph.flow.blocks().collect();
            let mut proves = |goal| deep.prove(&[goal], &[], &[rung]).get(&goal) == Some(&Settled::Proved(rung));
            *proofs.entry(rung).or_insert(0) += usize::from(!tight.check.verdict.holds() && proves(tight.goal));
            assert!(!proves(twin.goal), "{rung:?} proves the twin of\n{source}");
        }
    }
    println!("{proofs:?}");
    assert!(Rung::LADDER.iter().all(|rung| proofs[rung] > 0), "{proofs:?}");
}
