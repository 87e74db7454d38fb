//! Times the closure of a dense octagon with each kernel, and prints its speed against the scalar one.

use std::hint::black_box;
use std::time::{Duration, Instant};

use boundwise_domains::closure::{Kernel, Weight};

fn time(kernel: Kernel, graph: &[Weight], nodes: usize) -> Duration {
    let mut cells = graph.to_vec();
    let start = Instant::now();
    assert!(kernel.close(black_box(&mut cells), nodes));
    start.elapsed()
}

fn main() {
    let mut rng = fastrand::Rng::with_seed(1);
    for variables in [8, 16, 32, 48] {
        let nodes = 2 * variables;
        let graph: Vec<_> =
            (0..nodes * nodes).map(|cell| if cell % (nodes + 1) == 0 { 0 } else { rng.i32(1..1000) }).collect();
        // The kernels take turns and each counts with its best run, since noise only ever adds time.
        let mut times: Vec<_> = Kernel::available().map(|kernel| (kernel, Duration::MAX)).collect();
        for _ in 0..1000 {
            times.iter_mut().for_each(|(kernel, best)| *best = time(*kernel, &graph, nodes).min(*best));
        }
        for &(kernel, best) in &times {
            println!(
                "{variables} variables, {kernel:?}: {best:.1?}, {:.1} times scalar",
                times[0].1.div_duration_f64(best)
            );
        }
    }
}
