//! Sines and cosines that round as a Linux desktop's do. They take the place of Rust's own at link time.
//!
//! Two libraries may differ in a sine's last bit. That is enough to break a tie between two twigs the
//! other way, which moves their leaves, and with those the branches in a wind by millimetres.
//! The coefficients are those of `sinf` and `cosf` in Arm's Optimized Routines, which glibc uses.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

/// Of sin(x) / x and of cos(x) between −π/4 and π/4, as polynomials in x², from the highest power down.
const SINE: [f64; 4] = [-0.00019517298981385725, 0.008332178146138854, -0.16666654943701084, 1.0];
const COSINE: [f64; 5] =
    [2.4390450703564542e-05, -0.001388676379437604, 0.041666623324344516, -0.49999999725108224, 1.0];
/// Past this, taking whole quarter turns off an angle loses too many digits.
const LARGEST_ANGLE: f64 = 1e6;

/// The sine of an angle that is turned on by some quarter turns.
fn sine_after(angle: f32, extra_quarters: i32) -> f32 {
    let angle = f64::from(angle);
    if angle.abs() > LARGEST_ANGLE {
        return if extra_quarters == 0 { angle.sin() } else { angle.cos() } as f32;
    }
    let quarters = (angle * FRAC_2_PI).round_ties_even();
    let rest = angle - quarters * FRAC_PI_2;
    let series = |coefficients: &[f64]| coefficients.iter().fold(0.0, |sum, next| sum * (rest * rest) + next);
    let value = match (quarters as i32 + extra_quarters).rem_euclid(4) {
        0 => rest * series(&SINE),
        1 => series(&COSINE),
        2 => -rest * series(&SINE),
        _ => -series(&COSINE),
    };
    value as f32
}

#[unsafe(no_mangle)]
extern "C" fn sinf(angle: f32) -> f32 {
    sine_after(angle, 0)
}

#[unsafe(no_mangle)]
extern "C" fn cosf(angle: f32) -> f32 {
    sine_after(angle, 1)
}
