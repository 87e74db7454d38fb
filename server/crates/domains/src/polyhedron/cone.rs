//! The double description of a polyhedron, and Chernikova's algorithm as Le Verge gives it.
//!
//! A polyhedron is the section at `x₀ = 1` of a cone with one more coordinate, in column 0. A constraint says that its
//! product with a point is zero or not negative. A generator with `x₀ > 0` is a vertex, with `x₀` as its denominator.
//! Between operations both descriptions are minimal, and their masks agree.

use smallvec::{SmallVec, smallvec};

use super::budget;
use super::system::{Mask, Row, System, TooLarge, combine, dot, make_primitive, members, narrow};
use crate::partition::{Members, Partition};
use crate::work;

/// The most one-sided rows in a description, which is what a mask can name.
const MAX_ROWS: usize = Mask::BITS as usize;
/// The most that a finished cone may have. Later operations need room, and take time with the square of these.
const MAX_GENERATORS: usize = 96;
const MAX_INEQUALITIES: usize = 48;

#[derive(Clone)]
pub(super) struct Cone {
    pub constraints: System,
    pub generators: System,
}

impl Cone {
    /// All points of `dimension` coordinates.
    pub fn universe(dimension: usize) -> Self {
        let width = dimension + 1;
        let constraints = System { width, linear: Vec::new(), sided: unit(width, 0).collect(), masks: vec![1] };
        let generators =
            System { linear: (1..width).flat_map(|column| unit(width, column)).collect(), ..constraints.clone() };
        Self { constraints, generators }
    }

    #[inline]
    pub fn width(&self) -> usize {
        self.constraints.width
    }

    pub fn is_empty(&self) -> bool {
        self.vertices().next().is_none()
    }

    pub fn vertices(&self) -> impl Iterator<Item = &[i64]> + Clone {
        self.generators.sided_rows().filter(|row| row[0] != 0)
    }

    /// Intersects with the constraints, each marked if it is an equality. The result may be empty.
    pub fn constrain<R: AsRef<[i64]>>(&mut self, rows: impl IntoIterator<Item = (R, bool)>) -> Result<(), TooLarge> {
        if convert(&mut self.constraints, &mut self.generators, rows)? && !self.is_empty() {
            self.finish()
        } else {
            Ok(())
        }
    }

    /// Takes the hull with the generators, each marked if it is a line.
    pub fn extend<R: AsRef<[i64]>>(&mut self, rows: impl IntoIterator<Item = (R, bool)>) -> Result<(), TooLarge> {
        if convert(&mut self.generators, &mut self.constraints, rows)? { self.finish() } else { Ok(()) }
    }

    fn finish(&mut self) -> Result<(), TooLarge> {
        if self.generators.masks.len() > MAX_GENERATORS || self.constraints.masks.len() > MAX_INEQUALITIES {
            return Err(TooLarge);
        }
        self.constraints.eliminate()?;
        self.generators.eliminate()
    }

    /// A copy that can take a few more rows without allocating.
    pub fn copy_with_room(&self) -> Self {
        self.with_free_coordinates(0)
    }

    /// The same with `count` more coordinates, all unconstrained.
    pub fn with_free_coordinates(&self, count: usize) -> Self {
        let width = self.width() + count;
        let [constraints, mut generators] = [&self.constraints, &self.generators].map(|system| {
            system.reshaped(width, |row, cells| cells.extend(row.iter().copied().chain(std::iter::repeat_n(0, count))))
        });
        generators.linear.extend((self.width()..width).flat_map(|column| unit(width, column)));
        Self { constraints, generators }
    }

    /// The projection on the coordinates, counted from zero, that `keep` accepts.
    pub fn project(mut self, keep: impl Fn(usize) -> bool) -> Result<Self, TooLarge> {
        let (kept, dropped): (Members, Members) =
            (0..self.width()).partition(|&column| column == 0 || keep(column - 1));
        let width = self.width();
        let lines = dropped.iter().map(|&column| (unit(width, column).collect::<Row>(), true));
        convert(&mut self.generators, &mut self.constraints, lines)?;
        for system in [&mut self.constraints, &mut self.generators] {
            system.keep_columns(&kept);
        }
        self.generators.sided.chunks_exact_mut(kept.len()).for_each(make_primitive);
        self.finish()?;
        Ok(self)
    }

    /// Adds `amount` to a coordinate, counted from zero.
    pub fn translate(&mut self, coordinate: usize, amount: i64) -> Result<(), TooLarge> {
        let (width, column) = (self.width(), coordinate + 1);
        work::charge(4 * (width + self.constraints.masks.len() + self.generators.masks.len()));
        let moved = |cell: i64, factor: i64| narrow(i128::from(cell) + i128::from(factor) * i128::from(amount));
        for rows in [&mut self.constraints.linear, &mut self.constraints.sided] {
            for row in rows.chunks_exact_mut(width) {
                row[0] = moved(row[0], -row[column])?;
            }
        }
        for row in self.generators.sided.chunks_exact_mut(width) {
            row[column] = moved(row[column], row[0])?;
        }
        Ok(())
    }

    /// The Cartesian product, with the coordinates of `other` last.
    pub fn product(&self, other: &Self) -> Result<Self, TooLarge> {
        let (own_vertices, their_vertices) = (self.vertices().count(), other.vertices().count());
        let rays = self.generators.masks.len() + other.generators.masks.len() - own_vertices - their_vertices;
        let shift = self.constraints.masks.len();
        let (generator_count, constraint_count) =
            (own_vertices * their_vertices + rays, shift + other.constraints.masks.len());
        if generator_count > MAX_GENERATORS || constraint_count > MAX_INEQUALITIES {
            return Err(TooLarge);
        }
        let (split, width) = (self.width(), self.width() + other.width() - 1);
        work::charge(100 + 2 * width * (generator_count + constraint_count + width));
        let place = |cells: &mut Vec<i64>, row: &[i64], first: usize| {
            let start = cells.len();
            cells.resize(start + width, 0);
            cells[start] = row[0];
            cells[start + first..][..row.len() - 1].copy_from_slice(&row[1..]);
        };
        let (mut constraints, mut generators) =
            (System::with_room(width, constraint_count), System::with_room(width, generator_count));
        for (cone, first, shift) in [(self, 1, 0), (other, split, shift)] {
            cone.constraints.linear_rows().for_each(|row| place(&mut constraints.linear, row, first));
            cone.constraints.sided_rows().for_each(|row| place(&mut constraints.sided, row, first));
            cone.generators.linear_rows().for_each(|row| place(&mut generators.linear, row, first));
            for (ray, mask) in cone.generators.masked_rows().filter(|(row, _)| row[0] == 0) {
                place(&mut generators.sided, ray, first);
                generators.masks.push(mask << shift);
            }
        }
        for (own, own_mask) in self.generators.masked_rows().filter(|(row, _)| row[0] != 0) {
            for (theirs, their_mask) in other.generators.masked_rows().filter(|(row, _)| row[0] != 0) {
                let mut vertex = Row::from_slice(own);
                vertex.resize(width, 0);
                if own[0] == theirs[0] {
                    vertex[split..].copy_from_slice(&theirs[1..]);
                } else {
                    let mut rest: Row = smallvec![0; split];
                    rest.extend_from_slice(&theirs[1..]);
                    combine(&mut vertex, theirs[0].into(), &rest, own[0].into())?;
                }
                generators.push_sided(&vertex, own_mask | their_mask << shift);
            }
        }
        constraints.masks.resize(constraint_count, 0);
        minimize(&mut constraints, &mut generators);
        Ok(Self { constraints, generators })
    }

    /// The sets of coordinates, counted from zero, that no constraint links; `None` if there is just one.
    pub fn independent_parts(&self) -> Option<SmallVec<[Members; 4]>> {
        work::charge(self.constraints.linear.len() + self.constraints.sided.len());
        let mut partition = Partition::new(self.width() - 1);
        for (row, _) in self.constraints.rows() {
            partition.unite_support(&row[1..]);
            if partition.is_connected() {
                return None;
            }
        }
        Some(partition.classes().collect())
    }

    /// The projection on coordinates, counted from zero, that no constraint links with the others.
    pub fn factor(&self, coordinates: &[usize]) -> Result<Self, TooLarge> {
        let width = coordinates.len() + 1;
        let select =
            |row: &[i64]| -> Row { std::iter::once(row[0]).chain(coordinates.iter().map(|&at| row[at + 1])).collect() };
        let involved = |row: &[i64]| coordinates.iter().any(|&at| row[at + 1] != 0);
        let mut constraints = System::with_room(width, self.constraints.masks.len());
        let mut generators = System::with_room(width, self.generators.masks.len());
        work::charge(100 + 3 * width * (self.width() + self.constraints.masks.len() + self.generators.masks.len()));
        for (from, to) in [(&self.constraints, &mut constraints), (&self.generators, &mut generators)] {
            from.linear_rows().filter(|row| involved(row)).for_each(|row| to.linear.extend_from_slice(&select(row)));
        }
        for (row, mask) in self.constraints.masked_rows().filter(|(row, _)| involved(row)) {
            constraints.push_sided(&select(row), mask);
        }
        // `x₀ ≥ 0` may have followed from the constraints on the other coordinates only.
        let mut positive: Row = smallvec![0; width];
        positive[0] = 1;
        let vertices = self.generators.sided_rows().enumerate().map(|(index, row)| Mask::from(row[0] != 0) << index);
        constraints.push_sided(&positive, vertices.sum());
        for row in self.generators.sided_rows() {
            let mut row = select(row);
            make_primitive(&mut row);
            generators.push_sided(&row, 0);
        }
        minimize(&mut generators, &mut constraints);
        minimize(&mut constraints, &mut generators);
        generators.eliminate()?;
        Ok(Self { constraints, generators })
    }
}

fn unit(width: usize, column: usize) -> impl Iterator<Item = i64> {
    (0..width).map(move |other| i64::from(other == column))
}

/// Makes `source` minimal, given that the masks of `target` are right, and leaves the masks of both right.
fn minimize(source: &mut System, target: &mut System) {
    source.transpose_from(target);
    if source.drop_redundant() {
        target.transpose_from(source);
    }
}

/// Adds rows to `source` and brings `target` up to date. Says whether the cone changed.
fn convert<R: AsRef<[i64]>>(
    source: &mut System,
    target: &mut System,
    rows: impl IntoIterator<Item = (R, bool)>,
) -> Result<bool, TooLarge> {
    let mut changed = false;
    for (row, linear) in rows {
        if source.masks.len() == MAX_ROWS {
            minimize(source, target);
        }
        if source.masks.len() == MAX_ROWS || budget::is_spent() {
            return Err(TooLarge);
        }
        let row = row.as_ref();
        let bit = if linear { 0 } else { 1 << source.masks.len() };
        if cut_line(target, row, bit)? || cut_rays(source, target, row, bit)? {
            changed = true;
            if linear { source.linear.extend_from_slice(row) } else { source.push_sided(row, 0) }
        }
    }
    if changed {
        minimize(source, target);
    }
    Ok(changed)
}

/// If a linear row of `target` crosses `row`, slides all others along it onto `row`. `bit` is zero for a linear `row`.
fn cut_line(target: &mut System, row: &[i64], bit: Mask) -> Result<bool, TooLarge> {
    let width = target.width;
    work::charge(10 + target.linear.len());
    let products = target.linear_rows().map(|line| dot(line, row)).enumerate();
    let Some((index, product)) =
        products.filter(|&(_, product)| product != 0).min_by_key(|&(_, product)| product.abs())
    else {
        return Ok(false);
    };
    let line: Row =
        target.linear.drain(index * width..(index + 1) * width).map(|cell| cell * product.signum() as i64).collect();
    work::charge(3 * (target.linear.len() + target.sided.len()));
    for rows in [&mut target.linear, &mut target.sided] {
        for other in rows.chunks_exact_mut(width) {
            let crossing = dot(other, row);
            if crossing != 0 {
                combine(other, product.abs(), &line, -crossing)?;
            }
        }
    }
    if bit != 0 {
        if target.masks.len() == MAX_ROWS {
            return Err(TooLarge);
        }
        target.push_sided(&line, bit);
    }
    Ok(true)
}

/// Replaces the rays on the wrong side of `row` by the points where it crosses their edges. Says whether there were any.
fn cut_rays(source: &System, target: &mut System, row: &[i64], bit: Mask) -> Result<bool, TooLarge> {
    let (width, count) = (target.width, target.masks.len());
    work::charge(target.sided.len() + 4 * count);
    let products: SmallVec<[i128; 32]> = target.sided_rows().map(|ray| dot(ray, row)).collect();
    let (mut above, mut below): (Mask, Mask) = (0, 0);
    for (index, &product) in products.iter().enumerate() {
        above |= Mask::from(product > 0) << index;
        below |= Mask::from(product < 0) << index;
    }
    let removed = if bit == 0 { above | below } else { below };
    if removed == 0 {
        return Ok(false);
    }
    // An edge lies on at least as many faces as the dimension less two.
    let needed = width.saturating_sub(target.linear_rows().len() + source.linear_rows().len() + 2);
    let most_missed = source.masks.len().saturating_sub(needed) as u32;
    for inner in members(above) {
        let mut effort = 2 * below.count_ones() as usize;
        for outer in members(below) {
            let missed = target.masks[inner] | target.masks[outer];
            if missed.count_ones() > most_missed {
                continue;
            }
            effort += count;
            if target.masks[..count].iter().filter(|&&mask| mask & !missed == 0).nth(2).is_none() {
                if target.masks.len() - removed.count_ones() as usize == MAX_ROWS {
                    return Err(TooLarge);
                }
                effort += 20 + 4 * width;
                let mut crossing = Row::from_slice(target.sided_row(inner));
                combine(&mut crossing, -products[outer], target.sided_row(outer), products[inner])?;
                target.push_sided(&crossing, missed);
            }
        }
        work::charge(effort);
        if budget::is_spent() {
            return Err(TooLarge);
        }
    }
    members(above).for_each(|index| target.masks[index] |= bit);
    target.retain_sided(|index| index >= count || removed >> index & 1 == 0);
    Ok(true)
}
