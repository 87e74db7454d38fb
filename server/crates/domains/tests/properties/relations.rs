//! No relational domain ever loses a point, and every sequence of widenings ends.

use boundwise_domains::{Constraint, Interval, Linear, Relational, work};
use fastrand::Rng;

use crate::points::{Point, Witnessed, World, satisfies, value, variable};
use crate::{for_each_domain, for_seeds, pick};

const THRESHOLDS: [i128; 5] = [-(1 << 31), 0, 5, 100, (1 << 31) - 1];

/// The work that no operation may exceed with up to 12 variables.
const MAX_WORK: u64 = 700_000;

fn check_queries<D: Relational>(state: &Witnessed<D>, world: World, rng: &mut Rng) -> Result<(), String> {
    let Witnessed { value: domain, points } = state;
    let check =
        |holds: &dyn Fn(&Point) -> bool, claim: &dyn std::fmt::Debug| match points.iter().find(|point| !holds(point)) {
            Some(point) => Err(format!("{claim:?} is false at {point:?}")),
            None => Ok(()),
        };
    let mut claims = domain.constraints();
    let variables = domain.variables();
    assert!(claims.iter().flat_map(|claim| claim.form().variables()).all(|other| variables.contains(&other)));
    claims.extend(domain.equalities().into_iter().map(Constraint::Zero));
    for _ in 0..4 {
        let form = world.form(rng);
        let (range, (modulus, residue)) = (domain.range(&form), domain.modulus(&form));
        check(&|point| value(&form, point).is_none_or(|value| range.contains(value)), &(&form, range))?;
        claims.extend(
            residue.checked_neg().and_then(|shift| form.shifted(shift)).map(|form| Constraint::Multiple(form, modulus)),
        );
        let guess = match world.constraint(rng, points) {
            Constraint::AtMostZero(form) => Constraint::AtMostZero(form.shifted(rng.i128(0..2)).unwrap_or(form)),
            other => other,
        };
        claims.extend(domain.entails(&guess).then_some(guess));
    }
    for variable in variables {
        claims.extend(Constraint::bounding(&Linear::variable(variable), domain.bounds(variable)));
    }
    claims.iter().try_for_each(|claim| check(&|point| satisfies(point, claim) != Some(false), claim))
}

fn holds_all<D: Relational>(domain: &D) -> impl Fn(&Point) -> bool + use<D> {
    let constraints = domain.constraints();
    move |point| constraints.iter().all(|constraint| satisfies(point, constraint) != Some(false))
}

fn keeps_every_point<D: Relational>() {
    for_seeds(300, |rng| {
        let world = World::random(rng);
        let first = Witnessed::<D>::start(world, rng);
        let mut pool = [first.clone(), first, Witnessed::start(world, rng)];
        for _ in 0..30 {
            let (before, other) = (pick(rng, &pool), pick(rng, &pool));
            let (mut state, mut started) = (before.clone(), work::spent());
            let operation = match rng.u8(..12) {
                choice @ 0..4 => {
                    state.value = before.value.join(&other.value);
                    if choice == 0 {
                        started = work::spent();
                        state.value = before.value.widen(&state.value, &THRESHOLDS);
                    }
                    state.points.extend(other.points.iter().cloned());
                    rng.shuffle(&mut state.points);
                    state.points.truncate(100);
                    format!("{} with {:?}", if choice == 0 { "widen" } else { "join" }, other.value)
                }
                4 => {
                    state.value = before.value.meet(&other.value);
                    state.points.retain(|point| other.points.contains(point));
                    format!("meet with {:?}", other.value)
                }
                _ => state.step(world, rng),
            };
            let spent = work::spent() - started;
            assert!(spent < MAX_WORK, "{spent} units for {operation} on {:?}", before.value);
            if let Err(fault) = check_queries(&state, world, rng) {
                panic!("{fault}\nafter {operation}\non {:?}\ngave {:?}", before.value, state.value);
            }
            if state.value.leq(&other.value) {
                assert!(state.points.iter().all(holds_all(&other.value)), "{state:?} is not in {other:?}");
            }
            if !state.points.is_empty() {
                pool[rng.usize(..3)] = state;
            }
        }
    });
}
for_each_domain!(keeps_every_point);

/// Iterates a random loop with several paths, and checks the invariant on runs of that loop.
fn widening_reaches_an_invariant<D: Relational>() {
    for_seeds(150, |rng| {
        let world = World::random(rng);
        let entry = Witnessed::<D>::start(world, rng).after_steps(3, world, rng);
        let assignment = |rng: &mut Rng| {
            let index = rng.usize(..world.dimension);
            (
                index,
                if rng.bool() {
                    world.form(rng)
                } else {
                    Linear::variable(variable(index)).with_offset(world.number(rng))
                },
            )
        };
        let path = |rng: &mut Rng| (world.constraint(rng, &entry.points), [assignment(rng), assignment(rng)]);
        let paths = [path(rng), path(rng), path(rng)];
        let mut invariant = entry.value.clone();
        for round in 0.. {
            let next = paths.iter().fold(invariant.clone(), |next, (guard, assignments)| {
                let mut state = invariant.clone();
                state.assume(guard);
                assignments.iter().for_each(|(index, form)| state.assign(variable(*index), form));
                next.join(&state)
            });
            if next.leq(&invariant) {
                break;
            }
            assert!(round < 60, "still at {invariant:?}, with {next:?} to come");
            invariant = invariant.widen(&next, &THRESHOLDS);
        }
        let holds = holds_all(&invariant);
        for mut point in entry.points.into_iter().take(12) {
            for _ in 0..30 {
                assert!(holds(&point), "{point:?} is not in {invariant:?}");
                let (guard, assignments) = pick(rng, &paths);
                let mut after = point.clone();
                let mut run = |(index, form): &(usize, Linear)| value(form, &after).map(|value| after[*index] = value);
                if satisfies(&point, &guard) == Some(true) && assignments.iter().try_for_each(&mut run).is_some() {
                    point = after;
                }
            }
        }
    });
}
for_each_domain!(widening_reaches_an_invariant);

/// More variables than any block or component may have.
fn survives_many_variables<D: Relational>() {
    let variables = || (0..120).map(boundwise_domains::Var);
    let at = |step: i128| {
        let mut state = D::top();
        variables().for_each(|variable| state.assign(variable, &Linear::constant(step * i128::from(variable.0 % 3))));
        state
    };
    let mut state = at(0).widen(&at(0).join(&at(1)), &THRESHOLDS);
    for (left, right) in variables().zip(variables().skip(3)) {
        state.assume(&Constraint::AtMostZero(Linear::from_terms([(left, 1), (right, -1)], 0).unwrap()));
    }
    assert!(at(0).leq(&state) && at(1).leq(&state));
    assert_eq!(state.range(&Linear::variable(boundwise_domains::Var(117))), Interval::constant(0));
}
for_each_domain!(survives_many_variables);
