//! The exponent in Leonardo da Vinci's rule, r^x = Σ r_child^x, fitted fork by fork (Eloy 2011).

use rayon::prelude::*;

use super::stats::quantile;
use super::wood::Wood;

/// The median over the forks whose shoots are all thinner than their parent. Others have no x.
pub(super) fn exponent(wood: &Wood) -> Option<f64> {
    let radius = |node: usize| f64::from(wood.tree.radii[node]);
    let forks: Vec<usize> = wood.forks().collect();
    let solved = forks.par_iter().map_init(Vec::new, |logs, &fork| {
        logs.clear();
        logs.extend(wood.shoots_of(fork).map(|shoot| (radius(shoot) / radius(fork)).ln()));
        logs.iter().all(|log| log.is_finite() && *log < 0.0).then(|| solve(logs))
    });
    let mut exponents: Vec<f64> = solved.flatten().collect();
    exponents.sort_unstable_by(f64::total_cmp);
    quantile(&exponents, 0.5)
}

/// Newton's method on ln Σ e^(x·log), which falls and is convex: from 0 it cannot overshoot.
fn solve(logs: &[f64]) -> f64 {
    let mut x = 0.0;
    for _ in 0..50 {
        let (sum, slope) = logs.iter().fold((0.0, 0.0), |(sum, slope), log| {
            let term = (x * log).exp();
            (sum + term, slope + term * log)
        });
        let step = -sum.ln() * sum / slope;
        x += step;
        if step < 1e-6 {
            break;
        }
    }
    x
}
