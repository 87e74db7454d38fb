//! Shortest paths between all pairs of nodes, the cubic step of an octagon's closure.
//!
//! One loop is compiled once for each instruction set, and the best that the processor has is chosen at run time
//! (Singh, Püschel and Vechev, *Making Numerical Program Analysis Fast*).

use std::ops::Add;

/// Relations that bounds imply have no cell, so the weights that are left are nearly always small.
pub type Weight = i32;

/// The weight of a missing edge. With weights within ±[`MAX_WEIGHT`] and at most 128 nodes, nothing overflows and a
/// path over a missing edge stays above half of this.
pub const NO_EDGE: Weight = 1 << 29;
pub const MAX_WEIGHT: Weight = 1 << 20;

/// The cells that one step of the inner loop updates. Rows are padded to a multiple of it.
pub const LANES: usize = 16;

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernel(InstructionSet);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum InstructionSet {
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "aarch64")]
    Neon,
}

impl Kernel {
    pub const SCALAR: Self = Self(InstructionSet::Scalar);

    /// The kernels that can run here, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let detected = [
            (InstructionSet::Scalar, true),
            #[cfg(target_arch = "x86_64")]
            (InstructionSet::Avx2, is_x86_feature_detected!("avx2")),
            #[cfg(target_arch = "x86_64")]
            (InstructionSet::Avx512, is_x86_feature_detected!("avx512f")),
            #[cfg(target_arch = "aarch64")]
            (InstructionSet::Neon, std::arch::is_aarch64_feature_detected!("neon")),
        ];
        detected.into_iter().filter(|&(_, present)| present).map(|(set, _)| Self(set))
    }

    pub fn best() -> Self {
        Self::available().last().unwrap_or(Self::SCALAR)
    }

    /// Closes a matrix of `nodes` rows, each padded to a multiple of [`LANES`], whose diagonal is zero. Gives `false`,
    /// and leaves the cells unspecified, if there is a negative cycle.
    pub fn close(self, cells: &mut [Weight], nodes: usize) -> bool {
        // SAFETY (each call): a kernel is made only by `available`, after its instruction set was detected.
        match self.0 {
            InstructionSet::Scalar => close_scalar(cells, nodes),
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => unsafe { close_avx2(cells, nodes) },
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => unsafe { close_avx512(cells, nodes) },
            #[cfg(target_arch = "aarch64")]
            InstructionSet::Neon => unsafe { close_neon(cells, nodes) },
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn close_avx2(cells: &mut [Weight], nodes: usize) -> bool {
    floyd_warshall(cells, nodes, NO_EDGE, relax_lanes)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f")]
fn close_avx512(cells: &mut [Weight], nodes: usize) -> bool {
    floyd_warshall(cells, nodes, NO_EDGE, relax_lanes)
}

#[cfg(target_arch = "aarch64")]
#[target_feature(enable = "neon")]
fn close_neon(cells: &mut [Weight], nodes: usize) -> bool {
    floyd_warshall(cells, nodes, NO_EDGE, relax_lanes)
}

fn close_scalar(cells: &mut [Weight], nodes: usize) -> bool {
    floyd_warshall(cells, nodes, NO_EDGE, relax_cells)
}

/// The same for weights that need 128 bits.
pub(super) fn close_wide(cells: &mut [i128], nodes: usize, no_edge: i128) -> bool {
    floyd_warshall(cells, nodes, no_edge, relax_cells)
}

#[inline(always)]
fn floyd_warshall<T>(cells: &mut [T], nodes: usize, no_edge: T, relax: impl Fn(&mut [T], &[T], T)) -> bool
where
    T: Copy + Ord + Default,
{
    let stride = nodes.next_multiple_of(LANES);
    for pivot in 0..nodes {
        let (before, rest) = cells.split_at_mut(pivot * stride);
        let (pivot_row, after) = rest.split_at_mut(stride);
        // Stopping at the first negative cycle keeps every cell the length of a simple path.
        if pivot_row[pivot] < T::default() {
            return false;
        }
        for rows in [before, after] {
            for row in rows.chunks_exact_mut(stride) {
                let to_pivot = row[pivot];
                if to_pivot < no_edge {
                    relax(row, pivot_row, to_pivot);
                }
            }
        }
    }
    true
}

#[inline(always)]
fn relax_cells<T: Copy + Ord + Add<Output = T>>(row: &mut [T], pivot_row: &[T], to_pivot: T) {
    for (cell, &onward) in row.iter_mut().zip(pivot_row) {
        if to_pivot + onward < *cell {
            *cell = to_pivot + onward;
        }
    }
}

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
#[inline(always)]
fn relax_lanes(row: &mut [Weight], pivot_row: &[Weight], to_pivot: Weight) {
    for (cells, onward) in row.as_chunks_mut::<LANES>().0.iter_mut().zip(pivot_row.as_chunks::<LANES>().0) {
        let (old, onward) = (*cells, *onward);
        *cells = std::array::from_fn(|lane| old[lane].min(to_pivot + onward[lane]));
    }
}
