//! Finds the setting of a dial that gives a size, in few trials.

use serde::{Deserialize, Serialize};

use crate::params::Value;

/// How much the factor between steps may vary, for the next step to be foreseen.
const STEADINESS: f64 = 0.15;

/// The values that a dial takes, and how the number of branches follows them.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Scaling {
    pub power: Option<f64>,
    pub range: (f64, f64),
    pub whole: bool,
}

impl Scaling {
    fn nearest(self, setting: f64) -> f64 {
        if self.whole { setting.round() } else { setting }.clamp(self.range.0, self.range.1)
    }

    pub(super) fn value(self, setting: f64) -> Value {
        if self.whole { Value::Integer(setting as i64) } else { Value::Number(setting) }
    }

    /// The value that should give `factor` times the branches that `value` did; none for a dial with steps.
    pub(super) fn scaled(self, value: &Value, factor: f64) -> Option<Value> {
        Some(self.value(self.nearest(value.as_number()? * factor.powf(self.power?.recip()))))
    }
}

/// A root search on the logarithm of the count.
pub(super) struct Search {
    pub target: f64,
    /// Whether a setting that passes the target is wanted, however far, since it can be cut back.
    pub must_pass: bool,
    pub scaling: Scaling,
    /// Settings, with the counts that they gave.
    pub trials: Vec<(f64, f64)>,
}

impl Search {
    pub fn next(&self) -> Option<f64> {
        // The latest trial on each side, rather than the nearest: counts are noisy, and this way
        // the bracket always shrinks.
        let under = self.trials.iter().rev().find(|(_, count)| *count < self.target);
        let over = self.trials.iter().rev().find(|(_, count)| *count >= self.target);
        if let (Some(&(low, few)), Some(&(high, many))) = (under, over) {
            let share = ((self.target / few).ln() / (many / few).ln()).clamp(0.1, 0.9);
            let geometric = self.scaling.power.is_some() && low > 0.0 && high > 0.0;
            let between = if geometric { low * (high / low).powf(share) } else { low + (high - low) * share };
            return self.untried(between).or_else(|| self.untried((low + high) / 2.0));
        }
        let &(setting, count) = self.trials.last()?;
        let wanted = (self.target / count).ln();
        let earlier = self.trials.iter().rev().nth(1);
        let Some(power) = self.scaling.power else {
            if !self.must_pass && self.next_step_is_too_far() {
                return None;
            }
            let per_step = earlier.map_or(f64::INFINITY, |&(s, c)| (count / c).ln() / (setting - s));
            let steps = (wanted / per_step.max(1e-3)).abs().floor().clamp(1.0, setting.max(1.0));
            return self.untried(setting + steps.copysign(wanted));
        };
        let seen = earlier.map_or(1.0, |&(s, c)| (count / c).ln() / (setting / s).ln() / power);
        let power = power * if seen.is_finite() { seen.clamp(0.4, 2.5) } else { 1.0 };
        let aim = setting * (wanted.clamp(-4.0, 4.0) / power).exp();
        self.untried(aim)
            .or_else(|| self.untried(setting + (aim - setting).signum()).filter(|_| self.scaling.whole))
    }

    /// Whether a dial with steps is sure to pass the target by more than the last trial falls short.
    /// Running that step only to see it would cost more than all the others together.
    fn next_step_is_too_far(&self) -> bool {
        let Some(last) = self.trials.last_chunk::<3>() else { return false };
        let [before, now] =
            [0, 1].map(|i| (last[i + 1].1 / last[i].1).powf((last[i + 1].0 - last[i].0).recip()));
        let count = last[2].1;
        let is_steady = (now / before - 1.0).abs() < STEADINESS;
        let least_next = count * now.min(before) * (1.0 - STEADINESS);
        is_steady && count < self.target && least_next - self.target > self.target - count
    }

    pub fn untried(&self, setting: f64) -> Option<f64> {
        let setting = self.scaling.nearest(setting);
        self.trials.iter().all(|(tried, _)| *tried != setting).then_some(setting)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_that_must_overshoot_is_not_run() {
        // Counts of 4^n: the step after 4,096 is the nearer from 10,240 on.
        let next = |target: f64| {
            let scaling = Scaling { power: None, range: (0.0, 30.0), whole: true };
            Search {
                target,
                must_pass: false,
                scaling,
                trials: vec![(2.0, 16.0), (3.0, 64.0), (6.0, 4096.0)],
            }
            .next()
        };
        assert_eq!([5000.0, 8000.0, 10_240.0, 15_000.0].map(next), [None, None, Some(7.0), Some(7.0)]);
    }
}
