//! What the measurements share.

use std::time::Instant;

/// The median of `runs` timings of `work`, in seconds, after one more to warm up.
pub fn median(runs: usize, mut work: impl FnMut(usize)) -> f64 {
    let mut times = Vec::new();
    for run in 0..=runs {
        let start = Instant::now();
        work(run);
        let seconds = start.elapsed().as_secs_f64();
        if run > 0 {
            times.push(seconds);
        }
    }
    times.sort_by(f64::total_cmp);
    times[runs / 2]
}

/// Prints one row: both times, and how many times faster Maquette is.
pub fn row(what: &str, ours: f64, peer: &str, theirs: f64) {
    let show = |seconds: f64| match seconds {
        ..1e-6 => format!("{:.1} ns", seconds * 1e9),
        ..1e-3 => format!("{:.1} µs", seconds * 1e6),
        _ => format!("{:.2} ms", seconds * 1e3),
    };
    println!(
        "{what:44} {:>10}   {peer} {:>10}   {:.1}×",
        show(ours),
        show(theirs),
        theirs / ours
    );
}
