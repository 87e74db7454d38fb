//! Each domain gives the best answer on the constraints that it can express, as found by listing points.

use boundwise_domains::{
    Affine, Constraint, Interval, Linear, LinearCongruences, Octagon, Polyhedron, Relational, Zone,
};
use fastrand::Rng;

use crate::points::{Point, World, all_of, cube, form, only, satisfies, value, variable};
use crate::{for_seeds, pick};

fn range_over(points: &[Point], form: &Linear) -> Interval {
    points.iter().map(|point| Interval::constant(value(form, point).unwrap())).fold(Interval::EMPTY, Interval::join)
}

/// Checks a domain of bounds on pairs, around an origin that may be at the end of a 64-bit range.
fn pairs_are_tight<D: Relational>(allows_sums: bool) {
    let is_template = |weights: &Point| {
        let count = weights.iter().filter(|&&weight| weight != 0).count();
        count == 1 || (count == 2 && (allows_sums || weights.iter().sum::<i128>() == 0))
    };
    let templates: Vec<_> = cube(4, 1).into_iter().filter(is_template).map(|weights| form(&weights, 0)).collect();
    for_seeds(200, |rng| {
        let origin: Point = (0..4).map(|_| pick(rng, &[0, 0, 0, 1 << 64, -1 << 63])).collect();
        let moved = |point: Point| point.iter().zip(&origin).map(|(offset, origin)| offset + origin).collect();
        let space: Vec<Point> = cube(4, 2).into_iter().map(moved).collect();
        let check = |domain: &D, points: &[Point]| {
            assert_eq!(domain.is_bottom(), points.is_empty());
            templates
                .iter()
                .for_each(|form| assert_eq!(domain.range(form), range_over(points, form), "{form:?} in {domain:?}"));
        };
        let random = |rng: &mut Rng| {
            let unary = templates.iter().filter(|form| form.terms().len() == 1);
            let mut domain: D = all_of(unary.flat_map(|form| Constraint::bounding(form, range_over(&space, form))));
            let mut points = space.clone();
            for _ in 0..rng.usize(..8) {
                let form = pick(rng, &templates);
                let constraint =
                    Constraint::AtMostZero(form.with_offset(rng.i128(-2..=1) - value(&form, &origin).unwrap()));
                domain.assume(&constraint);
                points.retain(|point| satisfies(point, &constraint).unwrap());
            }
            check(&domain, &points);
            (domain, points)
        };
        let ((left, ours), (right, theirs)) = (random(rng), random(rng));
        let common: Vec<_> = ours.iter().filter(|point| theirs.binary_search(point).is_ok()).cloned().collect();
        check(&left.meet(&right), &common);
        assert_eq!(left.leq(&right), common.len() == ours.len());
        let (mut joined, mut all) = (left.join(&right), [ours, theirs].concat());
        check(&joined, &all);
        joined.assign(variable(0), &form(&[0, 1], 1));
        all.iter_mut().for_each(|point| point[0] = point[1] + 1);
        check(&joined, &all);
    });
}

#[test]
fn octagons_are_tight() {
    pairs_are_tight::<Octagon>(true);
}

#[test]
fn zones_are_tight() {
    pairs_are_tight::<Zone>(false);
}

fn hull<D: Relational>(points: &[Point]) -> D {
    match points {
        [point] => only(point),
        _ => hull::<D>(&points[..points.len() / 2]).join(&hull(&points[points.len() / 2..])),
    }
}

#[test]
fn polyhedra_are_the_hull_of_their_points() {
    for_seeds(500, |rng| {
        let world = World { dimension: rng.usize(2..=5), wildness: 0 };
        let mut points: Vec<_> = (0..rng.usize(1..=7)).map(|_| world.point(rng)).collect();
        let mut polyhedron: Polyhedron = hull(&points);
        for _ in 0..3 {
            let rebuilt: Polyhedron = all_of(polyhedron.constraints());
            assert!(rebuilt.leq(&polyhedron) && polyhedron.leq(&rebuilt), "{polyhedron:?} became {rebuilt:?}");
            for form in (0..8).map(|_| world.form(rng)) {
                assert_eq!(polyhedron.range(&form), range_over(&points, &form), "{form:?} in {polyhedron:?}");
            }
            let (index, form) = (rng.usize(..world.dimension), world.form(rng));
            polyhedron.assign(variable(index), &form);
            points.iter_mut().for_each(|point| point[index] = value(&form, point).unwrap());
        }
    });
}

/// Scaling the bounds takes them out of the cones, and with differences only, every optimum scales with them.
#[test]
fn far_bounds_give_the_same_optimum() {
    for_seeds(500, |rng| {
        let world = World { dimension: 5, wildness: 0 };
        let mut rows: Vec<(Linear, i128)> = Vec::new();
        for index in 0..world.dimension {
            let own = Linear::variable(variable(index));
            rows.extend(
                [own.times(-1).unwrap(), own.clone()]
                    .into_iter()
                    .filter_map(|side| (rng.u8(..4) != 0).then(|| (side, rng.i128(0..4)))),
            );
            rows.push((own.minus(&Linear::variable(variable(rng.usize(..world.dimension)))).unwrap(), rng.i128(0..2)));
        }
        let scaled = |scale: i128| -> Polyhedron {
            all_of(rows.iter().map(|(form, limit)| Constraint::AtMostZero(form.with_offset(-limit * scale))))
        };
        let scale = pick(rng, &[1 << 31, 1 << 64]);
        let (small, large) = (scaled(1), scaled(scale));
        for form in (0..8).map(|_| world.form(rng).with_offset(0)) {
            assert_eq!(large.range(&form), small.range(&form).scale(scale), "{form:?} in {large:?}");
        }
    });
}

fn gcd(left: i128, right: i128) -> i128 {
    if right == 0 { left.abs() } else { gcd(right, left % right) }
}

#[test]
fn grids_and_spaces_are_the_hull_of_their_points() {
    for_seeds(500, |rng| {
        let world = World { dimension: rng.usize(2..=5), wildness: 0 };
        let points: Vec<_> = (0..rng.usize(1..=5)).map(|_| world.point(rng)).collect();
        let (grid, space): (LinearCongruences, Affine) = (hull(&points), hull(&points));
        let rebuilt: LinearCongruences = all_of(grid.constraints());
        assert!(rebuilt.leq(&grid) && grid.leq(&rebuilt), "{grid:?}");
        assert_eq!(space.equality_count(), grid.equality_count());
        assert!(grid.equalities().into_iter().all(|form| space.entails(&Constraint::Zero(form))));
        for form in (0..8).map(|_| world.form(rng)) {
            let first = value(&form, &points[0]).unwrap();
            let modulus = points.iter().fold(0, |modulus, point| gcd(modulus, value(&form, point).unwrap() - first));
            assert_eq!(grid.modulus(&form), (modulus, first.checked_rem_euclid(modulus).unwrap_or(first)));
        }
    });
}

#[test]
fn grids_hold_exactly_the_solutions_of_their_congruences() {
    for_seeds(200, |rng| {
        let world = World { dimension: 3, wildness: 0 };
        let system: Vec<_> =
            (0..rng.usize(1..4)).map(|_| Constraint::Multiple(world.form(rng), pick(rng, &[0, 2, 3, 4, 6]))).collect();
        let grid: LinearCongruences = all_of(system.clone());
        for point in cube(3, 2) {
            let is_solution = system.iter().all(|constraint| satisfies(&point, constraint).unwrap());
            assert_eq!(only::<LinearCongruences>(&point).leq(&grid), is_solution, "{point:?} and {system:?}");
        }
    });
}
