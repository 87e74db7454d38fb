//! A system run backward from the failing side of its tests, and the means to let the two directions teach each other
//! (Cousot and Cousot, "Refining Model Checking by Abstract Interpretation").
//!
//! Every step is a relation between the states before and after it, so the reversed system is again one of steps, and
//! the same engine solves it. Facts pass between the directions at *stations*: the loops' heads and the tests' nodes.

use std::collections::BTreeMap;

use boundwise_domains::{Constraint, Linear, Scalar, Var};
use smallvec::SmallVec;

use super::engine::Solution;
use super::record::Answer;
use super::steps::{Relation, Rule, Step};
use super::system::{Node, System};
use crate::flow::Flow;

/// What holds on entering each station, on the executions that go on to fail a test.
pub type Facts = BTreeMap<usize, Vec<Constraint>>;

pub struct Failure<'a> {
    system: &'a System,
    /// The steps of the tests.
    tests: Vec<usize>,
    /// The nodes, each with the variables that are live on entering it.
    stations: BTreeMap<usize, Vec<Var>>,
    /// The range that each variable is given, which it keeps wherever it is read.
    ranges: Vec<Option<Scalar>>,
}

/// A system made from the failure's, and what its steps are for.
pub struct Derived {
    pub system: System,
    roles: Vec<Role>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    None,
    Station(usize),
    /// A snapshot of the original system.
    Request,
}

type Steps = Vec<(Step, Role)>;

impl<'a> Failure<'a> {
    /// `None` if the system is too large for the budget.
    pub fn new(system: &'a System, tests: Vec<usize>, budget: u64) -> Option<Self> {
        let entering = system.liveness(budget)?.entering.into_iter().enumerate();
        let is_station = |node: &Node| node.loop_end.is_some() || tests.iter().any(|test| node.steps.contains(test));
        let stations = entering.filter(|(node, _)| is_station(&system.nodes[*node])).collect();
        let mut ranges = vec![None; system.variables as usize];
        for step in &system.steps {
            if let Step::Define(variable, _, range) | Step::Bound(variable, range) = *step {
                ranges[variable.0 as usize].get_or_insert(range);
            }
        }
        Some(Self { system, tests, stations, ranges })
    }

    /// The steps that assume what is known at a node, and ask what else is.
    fn station(&self, node: usize, facts: &Facts) -> Steps {
        let Some(live) = self.stations.get(&node) else { return Steps::new() };
        let assumed = facts.get(&node).into_iter().flatten().filter_map(|fact| match fact {
            Constraint::AtMostZero(form) => Some(Step::Assume(Relation::AtMost, form.clone())),
            Constraint::Zero(form) => Some(Step::Assume(Relation::Equal, form.clone())),
            Constraint::Multiple(..) => None,
        });
        let snapshot = Step::Snapshot(live.iter().map(|&variable| (variable.0, Linear::variable(variable))).collect());
        assumed.map(|step| (step, Role::None)).chain([(snapshot, Role::Station(node))]).collect()
    }

    /// The system for the executions that meet the facts, with no other tests.
    pub fn forward(&self, facts: &Facts) -> Derived {
        let code = self.system.nodes.iter().enumerate().map(|(number, node)| {
            let is_kept = |index: &usize| match self.system.steps[*index] {
                Step::Test(..) | Step::Snapshot(_) => self.tests.contains(index),
                _ => true,
            };
            let own = node.steps.clone().filter(is_kept).map(|index| (self.system.steps[index].clone(), Role::None));
            self.station(number, facts).into_iter().chain(own).collect()
        });
        Derived::new(self.system.nodes.clone(), code, self.system.variables)
    }

    /// The system that starts where a test fails. Its one test is violated if the original's entry is reached.
    pub fn backward(&self, facts: &Facts) -> Derived {
        let nodes = &self.system.nodes;
        // After the start come two parts for each node, its steps and its station, and then one for each test.
        let (steps_of, station_of) = (|node: usize| 1 + 2 * node, |node: usize| 2 + 2 * node);
        let mut parts: Vec<(Steps, SmallVec<[usize; 2]>)> = vec![Default::default()];
        for (number, node) in nodes.iter().enumerate() {
            parts.push((self.undone(node.steps.clone()), SmallVec::from_slice(&[station_of(number)])));
            parts.push((self.station(number, facts), node.predecessors.iter().copied().map(steps_of).collect()));
        }
        parts[station_of(0)].0.push((Step::Test(Relation::Equal, Linear::constant(1)), Role::None));
        for &test in &self.tests {
            let node = nodes.partition_point(|node| node.steps.end <= test);
            let failing = match &self.system.steps[test] {
                Step::Test(relation, form) => relation.negated(form),
                _ => None,
            };
            let mut steps: Steps = failing.into_iter().map(|(op, form)| (Step::Assume(op, form), Role::None)).collect();
            steps.extend(self.undone(nodes[node].steps.start..test));
            parts.push((steps, SmallVec::from_slice(&[station_of(node)])));
            let part = parts.len() - 1;
            parts[0].1.push(part);
        }
        let (flow, order) = Flow::new(&parts.iter().map(|part| part.1.clone()).collect::<Vec<_>>());
        let numbers = |blocks: &crate::flow::Blocks| blocks.iter().map(|block| block.0 as usize).collect();
        let reversed = flow.blocks().map(|block| Node {
            steps: 0..0,
            successors: numbers(&flow.successors[block]),
            predecessors: numbers(&flow.predecessors[block]),
            loop_end: flow.loop_end[block].map(|end| end.0 as usize),
        });
        let code = order.iter().map(|&part| std::mem::take(&mut parts[part].0));
        Derived::new(reversed.collect(), code, 2 * self.system.variables)
    }

    /// Steps that lead from the states after these to the states before them.
    fn undone(&self, steps: std::ops::Range<usize>) -> Steps {
        let forget = |variable: Var| Step::Define(variable, Box::new(Rule::Any), Scalar::TOP);
        let held = |variable: Var| Var(variable.0 + self.system.variables);
        let mut undone = Steps::new();
        for step in self.system.steps[steps].iter().rev() {
            let mut add = |step: Step| undone.push((step, Role::None));
            match step {
                Step::Define(target, rule, range) | Step::Recall(target, rule, range) => {
                    for input in step.reads().into_iter().filter(|_| !matches!(**rule, Rule::Equal(_))) {
                        self.ranges[input.0 as usize].into_iter().for_each(|range| add(Step::Bound(input, range)));
                    }
                    add(Step::Recall(*target, rule.clone(), *range));
                    step.writes().into_iter().for_each(|written| add(forget(written)));
                }
                Step::Copy(copies) => {
                    add(Step::Copy(copies.iter().map(|copy| (held(copy.0), Some(Linear::variable(copy.0)))).collect()));
                    copies.iter().for_each(|copy| add(forget(copy.0)));
                    for (target, form) in copies {
                        let difference = form.as_ref().and_then(|form| form.minus(&Linear::variable(held(*target))));
                        difference.into_iter().for_each(|form| add(Step::Assume(Relation::Equal, form)));
                    }
                }
                Step::Assume(..) | Step::Bound(..) => add(step.clone()),
                Step::Snapshot(_) => undone.push((step.clone(), Role::Request)),
                Step::Test(..) => {}
            }
        }
        undone
    }

    /// A station that the solution does not reach has a contradiction.
    pub fn facts(&self, derived: &Derived, solution: &Solution) -> Option<Facts> {
        let mut facts: Facts = self.stations.keys().map(|&node| (node, vec![Constraint::contradiction()])).collect();
        for (step, answer) in solution.answers.as_ref()? {
            if let (Role::Station(node), Answer::Related(hull, _)) = (derived.roles[*step], answer) {
                facts.insert(node, hull.clone());
            }
        }
        Some(facts)
    }
}

impl Derived {
    fn new(mut nodes: Vec<Node>, code: impl Iterator<Item = Steps>, variables: u32) -> Self {
        let (mut steps, mut roles) = (Vec::new(), Vec::new());
        for (node, code) in nodes.iter_mut().zip(code) {
            node.steps = steps.len()..steps.len() + code.len();
            for (step, role) in code {
                steps.push(step);
                roles.push(role);
            }
        }
        Self { system: System { nodes, steps, variables }, roles }
    }

    /// The states in which the original's snapshots are passed.
    pub fn requested(&self, solution: &Solution) -> Option<Vec<Vec<Constraint>>> {
        let states = solution.answers.as_ref()?.iter().filter_map(|(step, answer)| match answer {
            Answer::Related(_, each) if self.roles[*step] == Role::Request => Some(each),
            _ => None,
        });
        Some(states.flatten().cloned().collect())
    }
}
