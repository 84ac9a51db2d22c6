//! Random directions for inner loops. They are made once and then picked from, since making one
//! costs more than the rest of a shoot.

use glam::Vec3;
use rand::RngExt;

use crate::rng::{self, Stream};

const DIRECTIONS: usize = 1024;

pub struct Jitter {
    directions: Box<[Vec3; DIRECTIONS]>,
    stream: Stream,
}

impl Jitter {
    pub fn new(seed: u64, purpose: &str) -> Self {
        let mut stream = rng::stream(seed, purpose);
        // In opposite pairs, so that their mean is zero and a tree does not lean.
        let pairs = [(); DIRECTIONS / 2].map(|()| rng::direction(&mut stream));
        let directions = std::array::from_fn(|i| if i % 2 == 0 { pairs[i / 2] } else { -pairs[i / 2] });
        Self { directions: Box::new(directions), stream }
    }

    /// A uniform direction.
    #[inline(always)]
    pub fn draw(&mut self) -> Vec3 {
        self.directions[self.stream.random::<u32>() as usize % DIRECTIONS]
    }
}
