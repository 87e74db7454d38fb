//! Each vectorised closure that this processor can run, against the scalar one.

use boundwise_domains::closure::{Kernel, LANES, MAX_WEIGHT, NO_EDGE};

use crate::{for_seeds, pick};

#[test]
fn all_kernels_agree() {
    for_seeds(300, |rng| {
        let nodes = rng.usize(1..=70);
        let (stride, scale) = (nodes.next_multiple_of(LANES), pick(rng, &[10, MAX_WEIGHT / 4]));
        // Differences of heights make edges negative without making a cycle so; `dip` may.
        let heights: Vec<_> = (0..nodes).map(|_| rng.i32(0..scale)).collect();
        let (dip, density) = (pick(rng, &[0, 0, 1, scale]), rng.u8(1..));
        let mut graph = vec![NO_EDGE; nodes * stride];
        for (from, to) in (0..nodes).flat_map(|from| (0..nodes).map(move |to| (from, to))) {
            if from == to || rng.u8(..) < density {
                graph[from * stride + to] =
                    if from == to { 0 } else { heights[from] - heights[to] + rng.i32(-dip..scale) };
            }
        }
        let closed = |kernel: Kernel| {
            let mut cells = graph.clone();
            let is_consistent = kernel.close(&mut cells, nodes);
            is_consistent.then_some(cells)
        };
        let expected = closed(Kernel::SCALAR);
        assert!(dip > 0 || expected.is_some());
        Kernel::available().for_each(|kernel| assert_eq!(closed(kernel), expected, "{kernel:?}"));
    });
}
