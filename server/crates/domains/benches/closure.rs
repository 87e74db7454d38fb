//! Times the closure of a dense octagon with each kernel, and prints its speed against the scalar one.

use std::hint::black_box;
use std::time::{Duration, Instant};

use boundwise_domains::closure::Kernel;

/// The best of many runs, since noise only ever adds time.
fn time(kernel: Kernel, graph: &[i64], nodes: usize) -> Duration {
    let mut cells = graph.to_vec();
    let run = |_| {
        cells.copy_from_slice(graph);
        let start = Instant::now();
        assert!(kernel.close(black_box(&mut cells), nodes));
        start.elapsed()
    };
    (0..500).map(run).min().expect("there are runs")
}

fn main() {
    let mut rng = fastrand::Rng::with_seed(1);
    for variables in [8, 16, 32, 48] {
        let nodes = 2 * variables;
        let graph: Vec<_> =
            (0..nodes * nodes).map(|cell| if cell % (nodes + 1) == 0 { 0 } else { rng.i64(1..1000) }).collect();
        let scalar = time(Kernel::SCALAR, &graph, nodes);
        for kernel in Kernel::available() {
            let own = time(kernel, &graph, nodes);
            println!("{variables} variables, {kernel:?}: {own:.1?}, {:.1} times scalar", scalar.div_duration_f64(own));
        }
    }
}
