//! The turtle's place and frame (Prusinkiewicz and Lindenmayer 1990, sections 1.5 and 2).
//!
//! Its frame is a rotation that takes Y to its heading, −X to its left and Z to its up.

use glam::{DMat3, DQuat, DVec3};

use super::alphabet::{Action, Alphabet, CLOSE, OPEN, SYMBOLS, Symbol};
use super::color::Tint;
use super::environment::Location;
use super::functions::sin_cos;
use super::word::{MODULES_PER_CHECK, Word};
use crate::error::Result;
use crate::job::Job;

/// What a grammar's keys tell the turtle.
#[derive(Debug, Clone)]
pub struct Style {
    pub angle: f64,
    pub half_angle: (f64, f64),
    pub step: f64,
    /// The tropism vector times its strength.
    pub pull: DVec3,
    pub own_pulls: Vec<(Symbol, DVec3)>,
    pub fans: bool,
    pub radius: Option<f64>,
    pub radius_step: Option<f64>,
    pub thinning: Option<f64>,
    pub tint: Tint,
    pub tint_step: f32,
    pub size: Option<f64>,
    pub slenderness: Option<f64>,
    pub is_smooth: bool,
}

/// The sine and cosine of half of an angle in degrees.
#[inline]
pub fn half_angle(degrees: f64) -> (f64, f64) {
    sin_cos(degrees / 2.0)
}

/// A tropism from `x, y, z, strength`, or from a strength alone, which pulls down.
pub fn pull(values: &[f64]) -> DVec3 {
    match *values {
        [x, y, z, strength] => DVec3::new(x, y, z) * strength,
        [strength, ..] => DVec3::NEG_Y * strength,
        [] => DVec3::ZERO,
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Turtle {
    pub position: DVec3,
    pub frame: DQuat,
    pull: DVec3,
    /// The side to which the next branch fans out, as 1 or −1.
    side: f64,
    /// The factor on `angle`, and the length of a move, for modules with no argument.
    angle_scale: f64,
    step: f64,
}

impl Turtle {
    pub fn new(style: &Style) -> Self {
        Self {
            position: DVec3::ZERO,
            frame: DQuat::IDENTITY,
            pull: style.pull,
            side: 1.0,
            angle_scale: 1.0,
            step: style.step,
        }
    }

    #[inline]
    pub fn heading(&self) -> DVec3 {
        let [x, y, z, w] = self.frame.to_array();
        DVec3::new(2.0 * (x * y - w * z), 1.0 - 2.0 * (x * x + z * z), 2.0 * (y * z + w * x))
    }

    #[inline]
    pub fn location(&self) -> Location {
        Location { position: self.position, heading: self.heading() }
    }

    /// Goes where a module takes it, and draws nothing.
    #[inline]
    pub fn follow(
        &mut self,
        symbol: Symbol,
        arguments: &[f64],
        alphabet: &Alphabet,
        style: &Style,
        saved: &mut Vec<Self>,
    ) {
        match alphabet.module(symbol).action {
            Action::Draw => self.grow(symbol, arguments, style),
            Action::Jump | Action::Glide => self.advance(arguments),
            Action::Push => {
                saved.push(*self);
                self.fan(true, style);
            }
            Action::Pop => {
                *self = saved.pop().unwrap_or(*self);
                self.fan(false, style);
            }
            action => self.steer(action, arguments, style),
        }
    }

    /// Moves without drawing.
    #[inline]
    pub fn advance(&mut self, arguments: &[f64]) {
        self.position += self.heading() * arguments.first().copied().unwrap_or(self.step);
    }

    /// Moves along a segment, and then yields to the tropism.
    #[inline]
    pub fn grow(&mut self, symbol: Symbol, arguments: &[f64], style: &Style) {
        self.advance(arguments);
        self.side = -self.side;
        let pull =
            style.own_pulls.iter().find(|(own, _)| *own == symbol).map_or(self.pull, |&(_, pull)| pull);
        if pull == DVec3::ZERO {
            return;
        }
        let axis = self.heading().cross(pull);
        let radians = axis.length();
        if radians > 0.0 {
            let (sin, cos) = half_angle(radians.to_degrees());
            self.frame = (DQuat::from_vec4((axis * (sin / radians)).extend(cos)) * self.frame).normalize();
        }
    }

    /// Turns just inside a `[`, or the other way just after a `]`, if branches fan out.
    #[inline]
    pub fn fan(&mut self, is_entering: bool, style: &Style) {
        if style.fans {
            let (sin, cos) = style.half_angle;
            self.frame = about_up(self.frame, sin * if is_entering { self.side } else { -self.side }, cos);
        }
    }

    /// Obeys a module that changes only the frame, the tropism or a scale, and ignores any other.
    #[inline(always)]
    pub fn steer(&mut self, action: Action, arguments: &[f64], style: &Style) {
        match action {
            _ if action.is_turn() => self.turn(action, arguments, style),
            Action::Flip => self.frame = about_up(self.frame, 1.0, 0.0),
            Action::Level => self.level(),
            Action::Towards => self.face(arguments),
            Action::Tropism => self.pull = pull(arguments),
            Action::ScaleStep => self.step *= arguments.first().unwrap_or(&1.0),
            Action::ScaleAngle => self.angle_scale *= arguments.first().unwrap_or(&1.0),
            _ => {}
        }
    }

    #[inline]
    fn turn(&mut self, action: Action, arguments: &[f64], style: &Style) {
        let (sin, cos) = match arguments.first() {
            Some(&degrees) => half_angle(degrees),
            None if self.angle_scale == 1.0 => style.half_angle,
            None => half_angle(style.angle * self.angle_scale),
        };
        self.frame = match action {
            Action::Left => about_up(self.frame, sin, cos),
            Action::Right => about_up(self.frame, -sin, cos),
            Action::Down => about_left(self.frame, sin, cos),
            Action::Up => about_left(self.frame, -sin, cos),
            Action::RollLeft => about_heading(self.frame, sin, cos),
            _ => about_heading(self.frame, -sin, cos),
        };
    }

    fn level(&mut self) {
        let heading = self.heading();
        let left = DVec3::Y.cross(heading);
        if left.length_squared() > 1e-12 {
            let left = left.normalize();
            self.frame = DQuat::from_mat3(&DMat3::from_cols(-left, heading, heading.cross(left))).normalize();
        }
    }

    /// Turns towards the point `x, y, z`, by a share of the angle if there is a fourth argument.
    fn face(&mut self, arguments: &[f64]) {
        let [x, y, z, ref share @ ..] = *arguments else { return };
        if let Some(wanted) = (DVec3::new(x, y, z) - self.position).try_normalize() {
            let turn = DQuat::from_rotation_arc(self.heading().normalize(), wanted).to_scaled_axis();
            self.frame =
                (DQuat::from_scaled_axis(turn * share.first().unwrap_or(&1.0)) * self.frame).normalize();
        }
    }
}

// Products with a rotation about one of the turtle's own axes, without their zero terms.

#[inline(always)]
fn about_up(frame: DQuat, sin: f64, cos: f64) -> DQuat {
    let [x, y, z, w] = frame.to_array();
    DQuat::from_xyzw(x * cos + y * sin, y * cos - x * sin, z * cos + w * sin, w * cos - z * sin)
}

#[inline(always)]
fn about_left(frame: DQuat, sin: f64, cos: f64) -> DQuat {
    let [x, y, z, w] = frame.to_array();
    DQuat::from_xyzw(x * cos - w * sin, y * cos - z * sin, z * cos + y * sin, w * cos + x * sin)
}

#[inline(always)]
fn about_heading(frame: DQuat, sin: f64, cos: f64) -> DQuat {
    let [x, y, z, w] = frame.to_array();
    DQuat::from_xyzw(x * cos - z * sin, y * cos + w * sin, z * cos + x * sin, w * cos - y * sin)
}

/// Where the turtle is at each module of the wanted kinds.
///
/// Moves wait in a list until a wanted module needs them, so a finished branch costs no arithmetic.
pub fn locate_modules(
    word: &Word,
    alphabet: &Alphabet,
    style: &Style,
    wanted: &[bool; SYMBOLS],
    job: &Job,
) -> Result<Vec<Location>> {
    let mut turtle = Turtle::new(style);
    let mut saved = Vec::new();
    let mut locations = Vec::new();
    let mut waiting: Vec<(Symbol, &[f64])> = Vec::new();
    // Where each waiting `[` is in that list.
    let mut waiting_branches = Vec::new();
    for (index, (symbol, arguments)) in word.modules(alphabet).enumerate() {
        if index % MODULES_PER_CHECK == 0 {
            job.check()?;
        }
        if wanted[symbol as usize] {
            waiting_branches.clear();
            for (symbol, arguments) in waiting.drain(..) {
                match symbol {
                    // Its branch is gone from the list, or its turtle is restored already.
                    CLOSE => turtle.fan(false, style),
                    _ => turtle.follow(symbol, arguments, alphabet, style, &mut saved),
                }
            }
            locations.push(turtle.location());
        }
        if symbol == OPEN {
            waiting_branches.push(waiting.len());
        } else if symbol == CLOSE {
            let branch = waiting_branches.pop();
            waiting.truncate(branch.unwrap_or(0));
            if branch.is_none() {
                turtle = saved.pop().unwrap_or(turtle);
            }
        }
        waiting.push((symbol, arguments));
    }
    Ok(locations)
}
