//! Self-organizing trees: Palubicki, Horel, Longay, Runions, Lane, Měch and Prusinkiewicz (2009).
//!
//! Each season the buds gather light. It flows to the root and comes back as vigour, which the
//! extended Borchert–Honda model splits between each axis and its side branch. Vigour sets how many
//! segments a bud grows, and branches that gather too little for their size are shed.
//! **`paper.rs` is that cycle: read it first.**
//!
//! `classic` shades with a pyramid under each node, also in a crown. In a crown the default competes
//! for space instead, since shade would leave its lower half bare: first for wide spaces, which
//! makes limbs, and then for narrow ones.

mod crowding;
mod droop;
mod fill;
mod habit;
mod paper;
mod plant;
mod shadow;
mod shoot;
mod steer;
mod straighten;
#[cfg(test)]
mod tests;

use self::habit::Options;
use self::plant::Plant;
use super::{Dial, Generator, Provenance, Request, Source, scaffold};
use crate::error::Result;
use crate::params::{Params, Schema};
use crate::tree::Tree;

pub struct SelfOrganizing;

impl Generator for SelfOrganizing {
    fn name(&self) -> &str {
        "self-organizing"
    }

    fn summary(&self) -> &str {
        "Buds compete for light or space, and vigour decides which of them grow (Palubicki et al. 2009)."
    }

    fn schema(&self, _source: Option<&Source>) -> Result<Schema> {
        Ok(habit::schema())
    }

    fn provenance(&self, params: &Params, _source: Option<&Source>) -> Provenance {
        Provenance::NearPublished.if_classic(params, &habit::ADDITIONS)
    }

    fn grows_from_wood(&self) -> bool {
        true
    }

    fn competes(&self) -> bool {
        true
    }

    fn dial(&self, request: &Request, branches: usize) -> Option<Dial> {
        let branches = branches as f64;
        // These power laws are fitted to runs with the defaults. They only give the first guess.
        Some(match request.crown.map(|crown| crown.volume().cbrt()) {
            Some(side) if request.is_classic() => {
                Dial::power("internode", side / 20.0 * (1700.0 / branches).powf(0.4), -2.5)
            }
            Some(side) => Dial::power("internode", side * (1.7 / branches).cbrt(), -3.0),
            None => Dial::power("seasons", 17.8 * (branches / 10_000.0).powf(1.0 / 4.4), 4.4),
        })
    }

    fn grow(&self, request: &Request) -> Result<Tree> {
        let options: Options = request.params.read()?;
        let mut plant = Plant::sow(request, &options)?;
        let is_finished = match request.crown.filter(|_| plant.habit.fills) {
            Some(crown) => plant.fill(crown)?,
            None => plant.grow_in_light()?,
        };
        let mut wood = plant.wood();
        if request.crown.is_none() {
            wood = droop::sag(request, wood, options.sag, plant.habit.internode);
        }
        droop::weep(request, &mut wood, options.weeping, plant.habit.internode)?;
        if !is_finished {
            wood.mark_truncated();
        }
        let mut tree = request.finish(wood)?;
        straighten::straighten(request, &mut tree, options.straightening);
        Ok(scaffold::above_ground(tree))
    }
}
