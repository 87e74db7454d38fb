//! A plain solver with a state for every block and no variable ever dropped. It is the reference for the sparse one.

use std::collections::BTreeSet;

use boundwise_domains::{Octagon, Relational};
use boundwise_ir::IndexVec;

use super::engine::{self, Strategy};
use super::forms::Width;
use super::packs::group;
use super::record::Answer;
use super::steps::{Placed, Step};
use super::system::cut_down;
use super::transfer::Transfer;
use super::translate::translate;
use crate::expand::Purpose;
use crate::flow::{Block, Point};
use crate::function::Solved;
use crate::testing::{Random, context_of};

/// The points at which something arrives and nothing goes on.
fn dense(solved: &Solved, steps: &[Placed]) -> BTreeSet<Point> {
    let flow = &solved.graph.flow;
    let transfer = Transfer { is_deep: false, scratch: solved.graph.values.len() as u32 };
    let mut entering: IndexVec<Block, Octagon> = IndexVec::filled(Octagon::bottom(), flow.len());
    let mut leaving = entering.clone();
    for round in 0.. {
        let (mut dead, mut is_stable) = (BTreeSet::new(), true);
        for block in flow.blocks() {
            let start = if block == Block(0) { Octagon::top() } else { Octagon::bottom() };
            let joined = flow.predecessors[block]
                .iter()
                .filter(|&&from| solved.ranges.is_left(from))
                .fold(start, |all, &from| all.join(&leaving[from]));
            if !joined.leq(&entering[block]) {
                let widens = flow.loop_end[block].is_some() && round > 1;
                entering[block] =
                    if widens { entering[block].widen(&entering[block].join(&joined), &[]) } else { joined };
                is_stable = false;
            }
            let (mut state, mut copies) = (entering[block].clone(), Vec::new());
            for Placed { at, step, .. } in steps.iter().filter(|placed| placed.at.block == block) {
                let was_alive = !state.is_bottom();
                match step {
                    Step::Define(target, rule, range) | Step::Recall(target, rule, range) => {
                        step.writes().into_iter().for_each(|written| state.forget(written));
                        state = transfer.define(state, *target, rule, *range).pop().unwrap_or_else(Octagon::bottom);
                    }
                    Step::Assume(relation, form) => {
                        state = transfer.assume(state, *relation, form).pop().unwrap_or_else(Octagon::bottom)
                    }
                    Step::Bound(variable, range) => transfer.bound(&mut state, *variable, *range),
                    Step::Copy(more) => copies.extend_from_slice(more),
                    Step::Test(..) | Step::Snapshot(_) => {}
                }
                dead.extend((was_alive && state.is_bottom()).then_some(*at));
            }
            transfer.copy(&mut state, &copies);
            leaving[block] = state;
        }
        if is_stable {
            return dead;
        }
    }
    unreachable!("widening ends the iteration")
}

/// Compares the two on each pack. Gives how many dead points they found.
fn compare(source: &str) -> usize {
    let context = context_of(source);
    let solved = Solved::new(&context, context.function.0.body.as_ref().unwrap(), Purpose::Verdicts);
    let translation = translate(&solved.graph, &solved.ranges, Width::Narrow, &[]);
    let mut found = 0;
    for steps in group(&solved.graph, translation, false).into_values() {
        let expected = dense(&solved, &steps);
        let (system, legend) = cut_down(&solved.graph.flow, &|block| solved.ranges.is_left(block), steps);
        let solution = engine::solve::<Octagon>(&system, &Strategy { budget: 1 << 40, ..Strategy::PLAIN });
        let dead = solution.answers.unwrap().into_iter().filter(|answer| matches!(answer.1, Answer::Dead));
        assert_eq!(dead.map(|answer| legend.steps[answer.0].0).collect::<BTreeSet<_>>(), expected, "{source}");
        found += expected.len();
    }
    found
}

fn statement(random: &mut Random, depth: usize) -> String {
    let [one, other] = [(); 2].map(|()| random.pick(&["a", "b", "c"]));
    let (op, amount) = (random.pick(&["<", "<=", "==", ">"]), random.below(3));
    match random.below(if depth == 0 { 2 } else { 5 }) {
        0 => format!("{one} = {other} + {amount};"),
        1 => format!("if ({one} {op} {other} + {amount}) return;"),
        2 => format!("if (coin()) {{ {} }}", statement(random, depth - 1)),
        _ => format!(
            "if ({one} {op} {other}) {{ {} {} }} else {{ {} }}",
            statement(random, depth - 1),
            statement(random, depth - 1),
            statement(random, depth - 1)
        ),
    }
}

#[test]
fn the_sparse_solver_agrees_on_random_branches() {
    let program = |seed: u64| {
        let mut random = Random::new(seed);
        let body: String = (0..5).map(|_| statement(&mut random, 2)).collect();
        format!("int coin(void); void f(short x, short y, short z) {{ int a = x, b = y, c = z; {body} }}")
    };
    assert!((0..300).map(|seed| compare(&program(seed))).sum::<usize>() > 300);
}

#[test]
fn the_sparse_solver_agrees_on_loops() {
    let bodies = [
        "int i = 0; if (n < 0) return; while (i < n) i++; if (i > n) coin();",
        "int x = 0, y = 0; while (x < n && coin()) { x++; y++; } if (x != y) coin();",
        "for (int i = 0; i < n; i++) for (int j = 0; j < i; j++) if (j >= n) coin();",
        "int i = 0, j = 0; if (n) goto inside; while (i < 9) { i++; j++; inside: if (i > j) coin(); }",
    ];
    for body in bodies {
        assert!(compare(&format!("int coin(void); void f(int n) {{ {body} }}")) > 0, "{body}");
    }
}
