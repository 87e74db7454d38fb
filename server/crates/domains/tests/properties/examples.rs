//! Facts that the analysis relies on each domain to find. The variables are the letters `a` to `z`.

use boundwise_domains::{
    Affine, Constraint, Interval, Linear, LinearCongruences, Octagon, Polyhedron, Product, Relational, Var, Zone,
};

use crate::points::all_of;

type Strongest = Product<Polyhedron, LinearCongruences>;

fn letter(name: char) -> Var {
    Var(name.into())
}

/// Reads a sum such as `2x - y + 3`.
fn sum(text: &str) -> Linear {
    let text = text.replace(' ', "").replace('-', "+-");
    text.split('+').filter(|term| !term.is_empty()).fold(Linear::constant(0), |sum, term| {
        let number = term.trim_end_matches(char::is_alphabetic);
        let weight = number.parse().unwrap_or(if number == "-" { -1 } else { 1 });
        let unit =
            term[number.len()..].chars().next().map_or(Linear::constant(1), |name| Linear::variable(letter(name)));
        sum.plus_multiple(&unit, weight).unwrap()
    })
}

/// Reads constraints such as `x <= y, x = 2z, x = 1 mod 4`.
fn facts(text: &str) -> impl Iterator<Item = Constraint> {
    text.split(',').filter(|fact| !fact.is_empty()).map(|fact| {
        let (fact, modulus) =
            fact.split_once("mod").map_or((fact, None), |(fact, modulus)| (fact, Some(sum(modulus).offset())));
        let (left, right) = fact.split_once('=').unwrap();
        let difference = sum(left.trim_end_matches('<')).minus(&sum(right)).unwrap();
        match modulus {
            Some(modulus) => Constraint::Multiple(difference, modulus),
            None if left.ends_with('<') => Constraint::AtMostZero(difference),
            None => Constraint::Zero(difference),
        }
    })
}

/// The facts, with each of the `ints` within the range of a 32-bit integer.
fn given<D: Relational>(ints: &str, text: &str) -> D {
    let limits = |name| Constraint::bounding(&Linear::variable(letter(name)), Interval::of_width(32, true));
    all_of(ints.chars().flat_map(limits).chain(facts(text)))
}

#[track_caller]
fn proves(domain: &impl Relational, text: &str) {
    assert!(!domain.is_bottom());
    facts(text).for_each(|fact| assert!(domain.entails(&fact), "{fact:?} does not follow from {domain:?}"));
}

/// The invariant, with no narrowing, of a loop whose paths each have guards and assignments such as `x = x + 1; y = 0`.
fn invariant<D: Relational>(entry: D, paths: &[(&str, &str)]) -> D {
    let mut current = entry;
    loop {
        let next = paths.iter().fold(current.clone(), |next, (guards, assignments)| {
            let mut state = current.clone();
            facts(guards).for_each(|guard| state.assume(&guard));
            for (name, value) in assignments.split(';').filter_map(|assignment| assignment.split_once('=')) {
                state.assign(letter(name.trim().parse().unwrap()), &sum(value));
            }
            next.join(&state)
        });
        if next.leq(&current) {
            return current;
        }
        current = current.widen(&next, &[0, 100]);
    }
}

fn relates_pairs<D: Relational>() {
    proves(&given::<D>("xy", "x = 0, y = 0").join(&given("xy", "x = 1, y = 1")), "x = y");
    proves(&given::<D>("xn", "x = 0, 0 <= n").join(&given("xn", "x = 1, 1 <= n")), "x <= n");
    proves(&given::<D>("in", "i + 1 <= n"), "i + 1 <= 2147483647");
    proves(&given::<D>("", "0 <= i, i + 1 <= n, n <= 18446744073709551615"), "i + 1 <= 18446744073709551615");
    proves(&given::<D>("lhm", "l <= h, 2m <= l + h, l + h <= 2m + 1"), "l <= m, m <= h");
    proves(&invariant(given::<D>("in", "i = 0, 1 <= n"), &[("i + 1 <= n", "i = i + 1")]), "0 <= i, i <= n");
    proves(&invariant(given::<D>("", "i = 0, j = 0"), &[("i <= 99", "i = i + 1; j = j + 1")]), "i = j, j <= 100");
    let mut chain: D = given("abc", "a + 1 <= b, b + 1 <= c");
    chain.forget(letter('b'));
    proves(&chain, "a + 2 <= c");
    chain.forget(letter('c'));
    proves(&chain, "a <= 2147483645");
}

#[test]
fn inequalities_relate_pairs() {
    relates_pairs::<Zone>();
    relates_pairs::<Octagon>();
    relates_pairs::<Product<Octagon, Affine>>();
    relates_pairs::<Polyhedron>();
    relates_pairs::<Strongest>();
}

#[test]
fn sums_are_bounded_over_the_unsigned_range() {
    let text = "0 <= a, 0 <= b, a + b <= 18446744073709551614";
    proves(&given::<Octagon>("", text), text);
    proves(&given::<Polyhedron>("", text), text);
}

#[test]
fn constraints_leave_out_what_bounds_imply() {
    let joined = given::<Octagon>("", "x = 0, y = 0").join(&given("", "x = 5, 0 <= y, y <= 0"));
    assert_eq!(joined.constraints().len(), 3);
    let equal: Octagon = given("", "x <= y, y <= x");
    assert_eq!(equal.constraints(), facts("y = x").collect::<Vec<_>>());
}

#[test]
fn equalities_and_congruences_of_loops() {
    let paths = [("", "i = i + 1; a = a + 1; b = b + 2"), ("", "i = i + 1; a = a + 2; b = b + 1")];
    proves(&invariant(given::<Affine>("", "i = 0, a = 0, b = 0"), &paths), "a + b = 3i");
    let paths = [("", "x = x + 1; y = y + 1"), ("", "x = x + 2; z = z + 12"), ("", "z = z - 24")];
    let grid = invariant(given::<LinearCongruences>("", "x = 0, y = 0, z = 8"), &paths);
    proves(&grid, "x + y = 0 mod 2, z = 8 mod 12");
    let wrapped: LinearCongruences = given("", "y = 3x mod 4294967296, z = y + x mod 4294967296");
    proves(&wrapped, "z = 4x mod 4294967296, z = 0 mod 4");
}

#[test]
fn polyhedra_find_slopes() {
    let paths = [("i + 1 <= n", "i = i + 1; x = x + 2"), ("i + 1 <= n", "i = i + 1; x = x + 3")];
    proves(&invariant(given::<Polyhedron>("inx", "i = 0, x = 0, 0 <= n"), &paths), "2i <= x, x <= 3i, i <= n");
    let paths = [("1 <= x", "x = x - 1; y = y + 1")];
    proves(
        &invariant(given::<Polyhedron>("xyn", "x = n, y = 0, 0 <= n"), &paths),
        "x + y = n, 0 <= x, y <= 2147483647",
    );
    proves(&given::<Polyhedron>("xyz", "0 <= x, 0 <= y, x + y + 1 <= z"), "x + y <= 2147483646");
    assert!(given::<Polyhedron>("xyz", "x + y <= z, 2147483648 <= x + y").is_bottom());
    assert!(given::<Polyhedron>("", "1 <= 3x - 3y, 3x - 3y <= 2").is_bottom());
}

#[test]
fn a_hull_that_is_too_large_keeps_equalities_and_differences() {
    let sides = |low: i128| ('a'..='j').map(|name| format!("{low} <= {name}, {name} <= 9,")).collect::<String>();
    let left: Polyhedron = given("", &(sides(0) + "x = 0, y = 0, a + 1 <= b"));
    let right = given("", &(sides(1) + "x = 1, y = 2, a <= b"));
    proves(&left.join(&right), "y = 2x, a <= b, x <= c");
}

#[test]
fn products_reduce() {
    let mut exit = invariant(given::<Strongest>("in", "i = 0, 0 <= n, n = 0 mod 4"), &[("i + 1 <= n", "i = i + 4")]);
    facts("n <= i").for_each(|fact| exit.assume(&fact));
    proves(&exit, "i = n");
    proves(&given::<Strongest>("", "x = 1 mod 4, 2 <= x, x <= 8"), "x = 5");
    proves(&given::<Strongest>("", "x <= y, y <= x, x = 1 mod 2"), "y = 1 mod 2");
    proves(&given::<Product<Octagon, Affine>>("", "x + y = n, x <= 0, 0 <= x"), "y = n");
    proves(&given::<Product<Octagon, Affine>>("", "y = 2x, z = 2n, x <= n"), "y <= z");
}
