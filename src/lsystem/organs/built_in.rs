//! Leaves, petals and other parts that any grammar can place. Each is about one unit long.

use std::f32::consts::PI;
use std::sync::{Arc, OnceLock};

use glam::Vec3;

use super::sheet::Sheet;
use crate::geom::smooth_step;
use crate::tree::OrganKind::{Leaf, Petal, Solid};
use crate::tree::Shape;

const GREEN: Vec3 = Vec3::new(0.27, 0.47, 0.16);

const SHEETS: [Sheet; 16] = [
    Sheet {
        name: "leaf",
        kind: Leaf,
        grid: [2, 4],
        surface: |x, y| blade(x * 0.28, y, 0.25, 0.5),
        covers: |x, y| x.abs() < ovate(y, 0.8).max(0.05),
        color: |x, y| veined(GREEN, x, y, 7.0),
    },
    Sheet {
        name: "rose_leaf",
        kind: Leaf,
        grid: [4, 6],
        surface: |x, y| blade(x * 0.33, y, 0.3, 0.5),
        covers: |x, y| x.abs() < (ovate(y, 0.85) * (0.88 + 0.12 * (y * 17.0).fract())).max(0.035),
        color: |x, y| veined(Vec3::new(0.16, 0.37, 0.15), x, y, 8.0),
    },
    Sheet {
        name: "dandelion_leaf",
        kind: Leaf,
        grid: [2, 12],
        surface: |x, y| blade(x * 0.16, y, 0.2, 0.9),
        // Lobes that point back to the base, and an arrowhead at the end.
        covers: |x, y| {
            let shifted = y + 0.035 * x.abs();
            let lobes = (0.15 + 1.15 * y) * (1.0 - 0.8 * (shifted * 6.5).fract());
            x.abs() < if shifted > 5.0 / 6.5 { ((1.0 - y) * 3.8).powf(0.7) } else { lobes.max(0.09) }
        },
        color: |x, y| veined(Vec3::new(0.26, 0.48, 0.15), x, y, 6.5),
    },
    Sheet {
        name: "narrow_leaf",
        kind: Leaf,
        grid: [2, 8],
        surface: |x, y| blade(x * 0.055, y, 0.4, 0.7),
        covers: |x, y| x.abs() < ovate(y, 0.9).max(0.2 - 0.2 * y),
        color: |x, y| veined(Vec3::new(0.38, 0.53, 0.34), x, y, 0.0),
    },
    Sheet {
        name: "pinnule",
        kind: Leaf,
        grid: [2, 2],
        surface: |x, y| blade(x * 0.2, y, 0.1, 0.25),
        covers: |x, y| x.abs() < (1.0 - y * y).powf(0.7) * (0.72 + 0.28 * (y * 6.0 * PI).sin().abs()),
        color: |x, y| veined(Vec3::new(0.29, 0.53, 0.17), x, y, 6.0),
    },
    Sheet {
        name: "sepal",
        kind: Leaf,
        grid: [2, 6],
        surface: |x, y| blade(x * 0.13, y, 0.3, 0.9),
        covers: |x, y| x.abs() < ovate(0.12 + 0.88 * y, 0.6),
        color: |x, y| veined(Vec3::new(0.32, 0.48, 0.2), x, y, 0.0),
    },
    Sheet {
        name: "bract",
        kind: Leaf,
        grid: [2, 4],
        surface: |x, y| blade(x * 0.3, y, 0.25, -0.6),
        covers: |x, y| x.abs() < ovate(0.1 + 0.9 * y, 0.8) * (0.88 + 0.12 * (y * 14.0).fract()),
        color: |x, y| {
            let rim = smooth_step(0.55, 0.8, x.abs() / ovate(0.1 + 0.9 * y, 0.8).max(0.01));
            Vec3::new(0.45, 0.58, 0.33).lerp(Vec3::new(0.25, 0.17, 0.14), rim)
        },
    },
    Sheet {
        name: "petal",
        kind: Petal,
        grid: [4, 6],
        surface: |x, y| blade(x * 0.3, y, 0.25, 0.6),
        covers: |x, y| x.abs() < ovate(y, 1.6).max(0.1 - 0.1 * y),
        color: |x, y| Vec3::new(1.0, 0.92, 0.6).lerp(Vec3::ONE, smooth_step(0.0, 0.35, y)) * streaks(x, 5.0),
    },
    Sheet {
        name: "rose_petal",
        kind: Petal,
        grid: [10, 12],
        // Part of a goblet round the Y axis, with its lip rolled outwards.
        surface: |x, y| {
            let lip = smooth_step(0.7, 1.05, y + 0.12 * x * x);
            let radius = 0.42 * (1.0 - (1.0 - y).powi(3)) + 0.15 * lip + 0.03 * x * y;
            let (sin, cos) = (x * 1.25).sin_cos();
            Vec3::new(
                radius * sin,
                y.powf(1.35) - 0.1 * lip * lip + 0.015 * (x * 7.0).sin() * y,
                -radius * cos,
            )
        },
        covers: |x, y| x.abs().powf(2.6) + (2.0 * y - 1.0).max(0.0).powf(2.6) < 1.0,
        color: |x, y| Vec3::splat(0.55 + 0.45 * smooth_step(0.3, 1.0, y + 0.15 * x * x)) * streaks(x, 9.0),
    },
    Sheet {
        name: "floret",
        kind: Petal,
        grid: [1, 5],
        surface: |x, y| blade(x * 0.06, y, 0.0, 0.55),
        covers: |x, y| x.abs() < 0.35 + 1.5 * y && y < 0.97 + 0.03 * (x * 2.5 + 0.5).rem_euclid(1.0),
        color: |x, y| {
            Vec3::new(1.0, 0.66, 0.02).lerp(Vec3::new(1.0, 0.86, 0.06), smooth_step(0.2, 0.9, y))
                * streaks(x, 2.5)
        },
    },
    Sheet {
        name: "ray_floret",
        kind: Petal,
        grid: [10, 6],
        // A trumpet with five pointed lobes.
        surface: |x, y| revolved(x, y, 0.015 + 0.27 * smooth_step(0.35, 1.25, y)),
        covers: |x, y| y < 0.7 + 0.6 * ((x * 2.5).rem_euclid(1.0) - 0.5).abs(),
        color: |x, y| {
            Vec3::new(0.55, 0.45, 0.9).lerp(Vec3::new(0.2, 0.36, 0.98), smooth_step(0.3, 0.7, y))
                * streaks(x, 10.0)
        },
    },
    Sheet {
        name: "pistil",
        kind: Petal,
        grid: [4, 5],
        surface: |x, y| revolved(x, y, 0.014 + 0.04 * (smooth_step(0.6, 0.8, y) - smooth_step(0.8, 1.0, y))),
        covers: |_, _| true,
        color: |_, y| Vec3::splat(0.8 + 0.2 * y),
    },
    Sheet {
        name: "anther",
        kind: Petal,
        grid: [4, 5],
        surface: |x, y| revolved(x, y, 0.035 * (1.0 - y.powi(6))) + Vec3::Z * 0.22 * y.powi(3),
        covers: |_, _| true,
        color: |_, y| Vec3::new(0.5, 0.3, 0.8).lerp(Vec3::new(0.14, 0.06, 0.32), smooth_step(0.4, 0.8, y)),
    },
    Sheet {
        name: "thorn",
        kind: Solid,
        grid: [6, 5],
        surface: |x, y| {
            revolved(x, y, 0.42 * (1.0 - y).powf(1.8)) * Vec3::new(0.5, 1.0, 1.0) - Vec3::Z * 0.3 * y * y
        },
        covers: |_, _| true,
        color: |_, y| Vec3::new(0.36, 0.36, 0.16).lerp(Vec3::new(0.62, 0.2, 0.14), smooth_step(0.0, 0.6, y)),
    },
    Sheet {
        name: "ball",
        kind: Solid,
        grid: [16, 10],
        surface: |x, y| revolved(x, 0.5 - 0.5 * (y * PI).cos(), 0.5 * (y * PI).sin()),
        covers: |_, _| true,
        color: |_, _| Vec3::ONE,
    },
    Sheet {
        name: "cell",
        kind: Solid,
        grid: [16, 12],
        surface: |x, y| revolved(x, 0.5 - 0.5 * (y * PI).cos(), 0.36 * (y * PI).sin().max(0.0).powf(0.6)),
        covers: |_, _| true,
        color: |x, y| Vec3::splat(0.92 + 0.08 * (x * 14.0 * PI).sin() * (y * 40.0).sin()),
    },
];

pub fn names<'a>() -> impl Iterator<Item = &'a str> {
    SHEETS.iter().map(|sheet| sheet.name)
}

/// A built-in organ. It is made when it is first asked for.
pub fn shape(name: &str) -> Option<Arc<Shape>> {
    static MADE: [OnceLock<Arc<Shape>>; SHEETS.len()] = [const { OnceLock::new() }; SHEETS.len()];
    let index = names().position(|known| known == name)?;
    Some(MADE[index].get_or_init(|| Arc::new(SHEETS[index].build())).clone())
}

/// Whether a shape is a built-in one whose picture is grey, so that it needs a colour.
pub fn is_grey(organ: &Arc<Shape>) -> bool {
    ["rose_petal", "pistil", "ball", "cell"].contains(&organ.name.as_str())
        && shape(&organ.name).is_some_and(|own| Arc::ptr_eq(&own, organ))
}

/// A blade that is folded up along its midrib, and arches back by `arch` radians.
fn blade(across: f32, along: f32, fold: f32, arch: f32) -> Vec3 {
    let (sin, cos) = (arch * along).sin_cos();
    Vec3::new(across, sin / arch, (cos - 1.0) / arch) + Vec3::new(0.0, sin, cos) * fold * across.abs()
}

/// A point on a surface of revolution about Y.
fn revolved(around: f32, height: f32, radius: f32) -> Vec3 {
    let (sin, cos) = (around * PI).sin_cos();
    Vec3::new(radius * sin, height, radius * cos)
}

/// The half width of a pointed oval. It is widest below the middle if `skew` is under 1.
fn ovate(along: f32, skew: f32) -> f32 {
    (PI * along.powf(skew)).sin().max(0.0).powf(0.8)
}

/// A leaf's colour, with a pale midrib and some pairs of side veins.
fn veined(color: Vec3, across: f32, along: f32, pairs: f32) -> Vec3 {
    let side = (((along - 0.2 * across.abs()) * pairs).rem_euclid(1.0) - 0.5).abs();
    let vein = (1.0 - smooth_step(0.02, 0.07, across.abs())).max(0.4 * (1.0 - smooth_step(0.01, 0.07, side)));
    (color * (0.92 + 0.22 * side)).lerp(Vec3::new(0.6, 0.72, 0.4), 0.65 * vein)
}

/// Faint lines down a petal.
fn streaks(across: f32, count: f32) -> f32 {
    0.97 + 0.03 * (across * count * 2.0 * PI).cos()
}
