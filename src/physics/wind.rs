//! The wind: its parameters, and how its strength rises and falls.

use glam::{Affine3A, Quat, Vec3};

use crate::geom::smooth_step;
use crate::params::{Param, Params, Schema};

/// The four strengths of a single gust, in metres a second: a breeze, a wind, a gale and a storm.
pub const GUST_SPEEDS: [f32; 4] = [6.0, 12.0, 20.0, 32.0];

/// Šuljagić's wind rises for 150 steps and falls for 150; ours are sixtieths of a second.
pub(super) const PULSE_SECONDS: f64 = 5.0;
/// A steady wind takes this long to get up, so that it does not strike like a blow.
const RISE_SECONDS: f64 = 0.75;

/// The wind round one plant, in that plant's axes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Wind {
    /// Metres a second.
    pub speed: f32,
    /// Where it blows to.
    pub heading: Vec3,
    /// The deviation of the gusts, as a share of the speed.
    pub gusts: f32,
    /// A factor on the leaves' flutter.
    pub flutter: f32,
    pub classic: bool,
    /// From the garden's origin to the plant's, so that a gust reaches plants in turn.
    pub offset: Vec3,
}

impl Wind {
    pub fn schema() -> Schema {
        vec![
            Param::number(
                "wind.speed",
                0.0,
                0.0..=200.0,
                "The mean speed; 10 is a fresh breeze and 20 a gale.",
            )
            .unit("m/s")
            .logarithmic(),
            Param::number("wind.direction", 0.0, -360.0..=360.0, "Where it blows to: 0 is +X and 90 is −Z.")
                .unit("°"),
            Param::number(
                "wind.gusts",
                0.3,
                0.0..=1.0,
                "How far gusts stray from the mean speed, as a share.",
            ),
            Param::number("wind.flutter", 1.0, 0.0..=3.0, "A factor on the flutter of leaves."),
            Param::choice(
                "wind.model",
                &["beam", "classic"],
                "`beam` is drag on springy wood; `classic` is Šuljagić's rule, which rises and falls.",
            ),
            Param::number("wind.time", 2.0, 0.0..=3600.0, "How long it has blown, for pictures and exports.")
                .unit("s"),
        ]
    }

    /// The wind round a plant that stands at `site`.
    pub fn from_params(params: &Params, site: Affine3A) -> Self {
        let heading = Quat::from_rotation_y(params.float("wind.direction").to_radians()) * Vec3::X;
        let to_plant = site.inverse();
        Self {
            speed: params.float("wind.speed"),
            heading: to_plant.transform_vector3(heading).normalize_or(Vec3::X),
            gusts: params.float("wind.gusts"),
            flutter: params.float("wind.flutter"),
            classic: params.text("wind.model") == "classic",
            offset: -Vec3::from(to_plant.translation),
        }
    }

    /// The mean speed after some seconds.
    pub(super) fn speed_at(&self, time: f64) -> f32 {
        let risen = smooth_step(0.0, 1.0, (time / RISE_SECONDS) as f32);
        self.speed * if self.classic { pulse(time % PULSE_SECONDS) } else { risen }
    }

    /// Radians by which leaves flutter at a speed.
    pub(super) fn flutter_at(&self, speed: f32) -> f32 {
        self.flutter * 0.7 * speed / (speed + 10.0)
    }
}

/// From 0 to 1 and back, evenly, over [`PULSE_SECONDS`].
pub(super) fn pulse(time: f64) -> f32 {
    (1.0 - (2.0 * time / PULSE_SECONDS - 1.0).abs()).max(0.0) as f32
}
