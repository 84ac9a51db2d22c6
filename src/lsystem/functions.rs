//! The operators, functions and constants that expressions may use.

use super::machine::Function::{self, *};
use super::machine::{if_numbers, string_index};

/// How tightly a prefix `-` or `!` binds: less than `^`, so that `-x^2` is negative.
pub const PREFIX: u8 = 7;
pub const POWER: u8 = 8;
pub const AND: u8 = 2;
pub const OR: u8 = 1;

/// Each operator's mark and precedence. Longer marks come first; the single `&`, `|` and `=` are
/// the book's.
pub const OPERATORS: [(&str, u8, Function); 18] = [
    ("||", OR, Or),
    ("|", OR, Or),
    ("&&", AND, And),
    ("&", AND, And),
    ("==", 3, Pure(equal)),
    ("=", 3, Pure(equal)),
    ("!=", 3, Pure(|a, b| 1.0 - equal(a, b))),
    ("<=", 4, Pure(|a, b| if_numbers(a, b, (a <= b).into()))),
    (">=", 4, Pure(|a, b| if_numbers(a, b, (a >= b).into()))),
    ("<", 4, Less),
    (">", 4, Greater),
    ("+", 5, Add),
    ("-", 5, Subtract),
    ("**", POWER, Pure(f64::powf)),
    ("*", 6, Multiply),
    ("/", 6, Divide),
    ("%", 6, Pure(|a, b| a % b)),
    ("^", POWER, Pure(f64::powf)),
];

pub const NEGATE: Function = Pure(|a, _| -a);
pub const NOT: Function = Not;
/// The first operand, unless that is NaN: how a parameter overrides a key.
pub const OR_ELSE: Function = Pure(|a, b| if a.is_nan() { b } else { a });

/// Each function's name and number of arguments. Those with none are written without parentheses.
pub const FUNCTIONS: [(&str, usize, Function); 33] = [
    ("sqrt", 1, Pure(|a, _| a.sqrt())),
    ("pow", 2, Pure(f64::powf)),
    ("exp", 1, Pure(|a, _| a.exp())),
    ("log", 1, Pure(|a, _| a.ln())),
    ("sin", 1, Pure(|a, _| sin_cos(a).0)),
    ("cos", 1, Pure(|a, _| sin_cos(a).1)),
    ("tan", 1, Pure(|a, _| sin_cos(a).0 / sin_cos(a).1)),
    ("asin", 1, Pure(|a, _| a.asin().to_degrees())),
    ("acos", 1, Pure(|a, _| a.acos().to_degrees())),
    ("atan", 1, Pure(|a, _| a.atan().to_degrees())),
    ("atan2", 2, Pure(|a, b| a.atan2(b).to_degrees())),
    ("min", 2, Pure(|a, b| if_numbers(a, b, a.min(b)))),
    ("max", 2, Pure(|a, b| if_numbers(a, b, a.max(b)))),
    ("abs", 1, Pure(|a, _| a.abs())),
    ("floor", 1, Pure(|a, _| a.floor())),
    ("ceil", 1, Pure(|a, _| a.ceil())),
    ("round", 1, Pure(|a, _| a.round())),
    ("if", 3, If),
    ("random", 2, Random),
    ("generation", 0, Generation),
    ("here_x", 0, Position(0)),
    ("here_y", 0, Position(1)),
    ("here_z", 0, Position(2)),
    ("heading_x", 0, Heading(0)),
    ("heading_y", 0, Heading(1)),
    ("heading_z", 0, Heading(2)),
    ("inside", 1, InsideAhead),
    ("inside", 3, InsideAt),
    ("blocked", 1, BlockedAhead),
    ("claim", 2, Claim),
    ("part_x", 1, Part(0)),
    ("part_y", 1, Part(1)),
    ("part_z", 1, Part(2)),
];

pub const CONSTANTS: [(&str, f64); 2] =
    [("pi", std::f64::consts::PI), ("golden_angle", 137.507_764_050_037_85)];

/// The sine and cosine of an angle in degrees, by Taylor's series about the nearest right angle.
/// It is exact at right angles, the same on every system, and quicker than the system's own.
#[inline]
pub fn sin_cos(degrees: f64) -> (f64, f64) {
    let degrees = if degrees.abs() < 1e9 { degrees } else { degrees % 360.0 };
    let quarters = (degrees * (1.0 / 90.0) + 0.5_f64.copysign(degrees)) as i32;
    let x = (degrees - 90.0 * f64::from(quarters)).to_radians();
    let series = |terms: &[f64; 8]| {
        let square = x * x;
        let fourth = x * x * (x * x);
        let pair = |at: usize| terms[at] + terms[at + 1] * square;
        (pair(0) + pair(2) * fourth) + (pair(4) + pair(6) * fourth) * (fourth * fourth)
    };
    let sin = x * series(&const { taylor(1) });
    let cos = series(&const { taylor(0) });
    [(sin, cos), (cos, -sin), (-sin, -cos), (-cos, sin)][(quarters & 3) as usize]
}

/// 1/n!, −1/(n + 2)!, 1/(n + 4)! and so on, for an n of 0 or 1.
const fn taylor(first: usize) -> [f64; 8] {
    let mut terms = [1.0; 8];
    let mut at = 1;
    while at < terms.len() {
        let power = (first + 2 * at) as f64;
        terms[at] = -terms[at - 1] / (power * (power - 1.0));
        at += 1;
    }
    terms
}

fn equal(a: f64, b: f64) -> f64 {
    match (string_index(a), string_index(b)) {
        (None, None) => if_numbers(a, b, (a == b).into()),
        (a, b) => (a == b).into(),
    }
}

#[cfg(test)]
mod tests {
    use super::sin_cos;

    #[test]
    fn the_series_agrees_with_the_systems_sine() {
        for degrees in (-5000..5000).map(|step| f64::from(step) * 0.173) {
            let ours = sin_cos(degrees);
            let exact = degrees.to_radians().sin_cos();
            assert!((ours.0 - exact.0).abs() < 1e-14 && (ours.1 - exact.1).abs() < 1e-14, "{degrees}");
        }
        assert_eq!([sin_cos(-270.0), sin_cos(3.6e12 + 180.0)], [(1.0, 0.0), (0.0, -1.0)]);
        assert!(sin_cos(f64::INFINITY).0.is_nan());
    }
}
