//! Self-organizing trees: Palubicki, Horel, Longay, Runions, Lane, Měch and Prusinkiewicz (2009).
//!
//! Each season the buds gather light. It flows to the root and comes back as vigour, which the
//! extended Borchert–Honda model splits between each axis and its side branch. Vigour sets how many
//! segments a bud grows, and branches that gather too little for their size are shed.
//!
//! `classic` shades with a pyramid under each node, also in a crown. In a crown the default competes
//! for space instead, since shade would leave its lower half bare, and sends a limb to each part.

mod season;
mod shadow;

use super::{Dial, Generator, Request, Source, scaffold, variant_param};
use crate::error::Result;
use crate::params::{Param, Schema};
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
        Ok(vec![
            variant_param(),
            Param::number(
                "apical_control",
                0.5,
                0.3..=0.8,
                "The axis's share of vigour at a fork: high gives one leading stem, low a spreading crown.",
            ),
            Param::number(
                "seasons",
                18.0,
                1.0..=200.0,
                "Seasons of growth; a fraction grows part of the last. The default fills a crown however long it takes.",
            ),
            Param::number(
                "internode",
                0.0,
                0.0..=100.0,
                "Length of a segment; 0 is 0.2 m, or suits it to the crown.",
            )
            .unit("m")
            .logarithmic(),
            Param::number(
                "vigour",
                2.2,
                1.0..=6.0,
                "Segments that a bud in full light pays for in a season.",
            ),
            Param::number("angle", 50.0, 5.0..=110.0, "The angle between a side bud and its axis.").unit("°"),
            Param::number(
                "phototropism",
                0.25,
                0.0..=2.0,
                "How strongly shoots turn towards light or space.",
            ),
            Param::number("tropism", 0.1, -1.0..=1.0, "Branches turn up, or down when it is negative."),
            Param::number(
                "twig_tropism",
                0.0,
                -2.0..=2.0,
                "More tropism for the side shoots of branches; strongly negative weeps.",
            ),
            Param::number("crookedness", 0.15, 0.0..=1.0, "Random turning at each segment."),
            Param::number(
                "shade",
                0.12,
                0.01..=1.0,
                "The light that one segment takes from the cell below it.",
            ),
            Param::number(
                "shedding",
                0.04,
                0.0..=1.0,
                "A branch with less light than this for each segment is shed.",
            ),
            Param::number(
                "clear_trunk",
                1.5,
                0.0..=100.0,
                "With no crown, the height below which the trunk has no side buds.",
            )
            .unit("m"),
            scaffold::trunk_param(),
        ])
    }

    fn competes(&self) -> bool {
        true
    }

    fn dial(&self, request: &Request, branches: usize) -> Option<Dial> {
        Some(match request.crown.filter(|_| !request.is_classic()) {
            Some(crown) => Dial::power("internode", (1.0 * crown.volume() / branches as f64).cbrt(), -3.0),
            None => Dial::power("seasons", 18.0 * (branches as f64 / 8000.0).cbrt(), 3.5),
        })
    }

    fn grow(&self, request: &Request) -> Result<Tree> {
        season::grow(request)?.finish(request.radii)
    }
}
