//! Writes a draft: a function `run_SEED` of small, mostly linear loops, its helpers, and probes in place of asserts.
//!
//! Each program has only a few of the features, so that it stays within reach of the precise domains, and so that no
//! feature's loss of precision hides another's mistake (Groce et al., *Swarm Testing*).
//!
//! The compiler must catch every overflow that boundwise assumes away. So arithmetic stays out of the forms that GCC
//! folds before it adds its checks: comparisons, and signed sums that are narrowed or share a factor.

mod control;
mod data;

use fastrand::Rng;

use crate::program::{Kind, Line, Program, Role, Variable};

#[derive(Clone, Copy, PartialEq)]
pub enum Inputs {
    /// Most programs also call unknown functions.
    Any,
    /// The arguments alone decide a run.
    ArgumentsOnly,
}

#[derive(Clone, Copy, PartialEq)]
enum Feature {
    Flags,
    Nesting,
    Jumps,
    Wrapping,
    Nonlinear,
    Arrays,
    Pointers,
    Structs,
    Statics,
    Helpers,
}

const FEATURES: [Feature; 10] = {
    use Feature::*;
    [Flags, Nesting, Jumps, Wrapping, Nonlinear, Arrays, Pointers, Structs, Statics, Helpers]
};

#[derive(Clone, Copy)]
enum Helper {
    /// `int f(int which, int n, int m)`
    Value,
    /// `int f(int which, int n, int *p, int *q)`, where the pointers may alias.
    InOut,
}

struct Writer {
    random: Rng,
    seed: u64,
    features: Vec<Feature>,
    has_input: bool,
    helpers: Vec<(String, Helper)>,
    lines: Vec<Line>,
    depth: usize,
    scope: Scope,
}

/// What the function being written can use.
#[derive(Default)]
struct Scope {
    /// Variables that statements change.
    variables: Vec<Variable>,
    /// Parameters and flags, which no arithmetic changes.
    parameters: Vec<Variable>,
    /// The counters of the loops around the current line.
    counters: Vec<String>,
    /// Whether this is `run_SEED`, which alone declares arrays, structs and flags.
    is_entry: bool,
    array_length: i32,
}

pub fn draft(seed: u64, inputs: Inputs) -> Program {
    let mut random = Rng::with_seed(seed);
    let features = FEATURES.into_iter().filter(|_| random.u8(..4) == 0).collect();
    let has_input = random.u8(..4) > 0 && inputs == Inputs::Any;
    let (helpers, lines, scope) = Default::default();
    let mut writer = Writer { random, seed, features, has_input, helpers, lines, depth: 0, scope };
    if writer.has(Feature::Statics) {
        let first = writer.small();
        let reset = format!("total_{seed} = {first};");
        writer.line(format!("static int {reset}"), Role::Static { reset });
    }
    if writer.has(Feature::Helpers) {
        for number in 0..writer.random.usize(1..=2) {
            writer.helper(format!("help{number}_{seed}"));
        }
    }
    writer.entry();
    Program { seed, lines: writer.lines }
}

fn int(name: &str) -> Variable {
    Variable { name: name.to_owned(), kind: Kind::Int }
}

impl Writer {
    fn entry(&mut self) {
        let mut parameters = vec![int("n"), int("m"), Variable { name: "c".to_owned(), kind: Kind::Narrow }];
        parameters.truncate(self.random.usize(1..=3));
        self.scope = Scope { parameters, is_entry: true, ..Scope::default() };
        let head = format!("void run_{}(int which, int n, int m, unsigned char c)", self.seed);
        self.block(&head, Role::Frame, |this| {
            this.preconditions();
            this.declarations();
            for _ in 0..this.pick(&[1, 1, 1, 2]) {
                if this.one_in(3) {
                    this.statement();
                }
                this.any_loop();
                this.probe();
            }
        });
    }

    fn helper(&mut self, name: String) {
        let kind = self.pick(&[Helper::Value, Helper::InOut]);
        let (rest, parameters, variables) = match kind {
            Helper::Value => ("int m", vec![int("n"), int("m")], vec![]),
            Helper::InOut => ("int *p, int *q", vec![int("n")], vec![int("*p"), int("*q")]),
        };
        self.scope = Scope { parameters, variables, ..Scope::default() };
        let linkage = self.pick(&["static ", "static ", "static ", ""]);
        self.block(&format!("{linkage}int {name}(int which, int n, {rest})"), Role::Frame, |this| {
            this.declarations();
            match this.random.u8(..5) {
                0 => this.any_loop(),
                1 => this.recursion(&name, kind),
                _ => this.statements(),
            }
            if this.random.bool() {
                let (condition, result) = (this.condition(), this.operand());
                this.line(format!("if ({condition}) return {result};"), Role::Branch);
                this.statement();
            }
            if this.random.bool() {
                this.probe();
            }
            let result = this.readable();
            this.step(format!("return {result};"));
        });
        self.helpers.push((name, kind));
    }

    fn recursion(&mut self, name: &str, kind: Helper) {
        self.block("if (n > 0)", Role::Branch, |this| {
            let rest = if matches!(kind, Helper::Value) { "x" } else { this.pick(&["p, q", "q, p", "&x, p"]) };
            this.step(format!("x = {name}(which, n - 1, {rest});"));
            this.assignment();
        });
    }

    fn probe(&mut self) {
        let variables = self.scope.variables.iter().chain(&self.scope.parameters).cloned();
        let counters = self.scope.counters.iter().filter(|name| self.scope.variables.iter().all(|v| v.name != **name));
        self.line(String::new(), Role::Probe(variables.chain(counters.map(|name| int(name))).collect()));
    }

    fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    /// Whether the variables that the feature needs are declared in this function.
    fn can_use(&self, feature: Feature) -> bool {
        self.scope.is_entry && self.has(feature)
    }

    fn line(&mut self, text: String, role: Role) {
        self.lines.push(Line { depth: self.depth, text, role });
    }

    fn step(&mut self, text: String) {
        self.line(text, Role::Step { needs: None });
    }

    fn block(&mut self, head: &str, role: Role, body: impl FnOnce(&mut Self)) {
        self.open(head, role, body);
        self.line("}".to_owned(), Role::Frame);
    }

    /// A block that the caller closes.
    fn open(&mut self, head: &str, role: Role, body: impl FnOnce(&mut Self)) {
        self.line(format!("{head} {{"), role);
        self.depth += 1;
        body(self);
        self.depth -= 1;
    }

    fn one_in(&mut self, odds: u8) -> bool {
        self.random.u8(..odds) == 0
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    fn small(&mut self) -> i32 {
        self.pick(&[0, 0, 0, 0, 1, 1, 2, 3, 5, -1, -2, 10])
    }

    fn limit(&mut self) -> i32 {
        self.pick(&[1, 2, 3, 4, 5, 7, 8, 10, 16, 20, 33, 50, 100, 255, 300])
    }

    fn stride(&mut self) -> i32 {
        self.pick(&[1, 1, 1, 1, 2, 2, 3, 4])
    }
}
