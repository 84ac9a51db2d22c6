//! The options that shape a plant as the window's tools do.

use glam::Vec3;

use crate::error::Result;
use crate::job::Job;
use crate::physics::{Action, Mode};
use crate::recipe::{Context, DrawnLimb, Grower, Plant, Recipe};

const ACTIONS: &str = "turn=X,Y,Z, lengthen=FACTOR, thicken=FACTOR, regrow=SEED, kill or cut";

#[derive(clap::Args, Default, PartialEq)]
pub struct EditOptions {
    /// A force in newtons on a node, by its id in the CSV; repeatable
    #[arg(long, value_name = "NODE:X,Y,Z", value_parser = parse_node_vector)]
    pull: Vec<(usize, Vec3)>,
    /// Whether other branches turn with the pulled wood, or keep their direction [default: elastic]
    #[arg(long, value_name = "elastic|modelling", requires = "pull")]
    mode: Option<Mode>,
    /// Move a node by some metres, bending the wood that carries it; repeatable
    #[arg(long = "move", value_name = "NODE:X,Y,Z", value_parser = parse_node_vector)]
    moves: Vec<(usize, Vec3)>,
    /// Other branches keep their direction, rather than turn with the moved wood
    #[arg(long, requires = "moves")]
    keep_direction: bool,
    #[arg(long, value_name = "NODE:ACTION", value_parser = parse_edit,
          help = format!("Change the limb that starts at a node: {ACTIONS}; repeatable"))]
    edit: Vec<(usize, Action)>,
    /// Draw a limb from the nearest wood, or a trunk from the ground; repeatable
    #[arg(long, value_name = "X,Y,Z/X,Y,Z/…", value_parser = parse_limb, allow_hyphen_values = true)]
    limb: Vec<DrawnLimb>,
    /// Each --limb ends in a flat pad of twigs
    #[arg(long, requires = "limb")]
    pad: bool,
    /// Last of all, freeze the wood of this radius or more: in the saved recipe, seeds and parameters
    /// change only the twigs [default: a seventh of the trunk's]
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    keep_limbs: Option<Option<f32>>,
}

impl EditOptions {
    /// The name of one of these options that was given.
    pub fn first_given(&self) -> Option<&'static str> {
        let given = [
            ("pull", !self.pull.is_empty()),
            ("move", !self.moves.is_empty()),
            ("edit", !self.edit.is_empty()),
            ("limb", !self.limb.is_empty()),
            ("keep-limbs", self.keep_limbs.is_some()),
        ];
        given.into_iter().find_map(|(name, is_given)| is_given.then_some(name))
    }

    /// Grows a recipe with these edits. Nodes are named as the plant has them at its age, once the
    /// limbs are drawn.
    pub fn grow(&self, recipe: &Recipe, grower: &Grower, job: &Job) -> Result<Plant> {
        let mut recipe = recipe.clone();
        for limb in &self.limb {
            recipe.draw(DrawnLimb { is_pad: self.pad, ..limb.clone() });
        }
        let moving = Mode::moving(self.keep_direction);
        let moves = self.moves.iter().map(|&(node, offset)| (node, moving.action(offset)));
        let pulls =
            self.pull.iter().map(|&(node, force)| (node, self.mode.unwrap_or_default().action(force)));
        let actions: Vec<_> = moves.chain(self.edit.iter().copied()).chain(pulls).collect();
        if actions.is_empty() && self.keep_limbs.is_none() {
            return grower.grow(&recipe, job);
        }
        let plant = grower.grow(&recipe.without_wind(), job)?;
        for (node, action) in actions {
            recipe.add_edit(plant.edit(node, action)?);
        }
        if let Some(radius) = self.keep_limbs {
            recipe.keep_limbs(radius.unwrap_or_else(|| plant.limb_radius()));
        }
        grower.grow_in(&recipe, Context::default().reusing(&plant), job)
    }
}

fn parse_vector(text: &str) -> Option<Vec3> {
    let number = |part: &str| part.trim().parse().ok().filter(|number: &f32| number.is_finite());
    let parts: Vec<f32> = text.split(',').map(number).collect::<Option<_>>()?;
    Some(Vec3::from_array(parts.try_into().ok()?))
}

fn parse_node_vector(text: &str) -> Result<(usize, Vec3), String> {
    let parse = || {
        let (node, vector) = text.split_once(':')?;
        Some((node.trim().parse().ok()?, parse_vector(vector)?))
    };
    parse().ok_or_else(|| "write a node's id and three numbers, as in 120:50,0,0".into())
}

fn parse_edit(text: &str) -> Result<(usize, Action), String> {
    let parse = || {
        let (node, action) = text.split_once(':')?;
        let (name, value) = action.split_once('=').unwrap_or((action, ""));
        let action = match (name.trim().to_lowercase().as_str(), value.trim()) {
            ("turn", degrees) => Action::Turn(parse_vector(degrees)?),
            ("lengthen", factor) => Action::Lengthen(factor.parse().ok()?),
            ("thicken", factor) => Action::Thicken(factor.parse().ok()?),
            ("regrow", seed) => Action::Regrow(seed.parse().ok()?),
            ("kill", "") => Action::Kill,
            ("cut", "") => Action::Cut,
            _ => return None,
        };
        Some((node.trim().parse().ok()?, action))
    };
    parse().ok_or_else(|| format!("write a node's id, a colon and one of {ACTIONS}, as in 120:lengthen=1.5"))
}

fn parse_limb(text: &str) -> Result<DrawnLimb, String> {
    let points = text.split(['/', ';']).map(parse_vector).collect::<Option<_>>();
    let points = points.ok_or("write points with a slash between them, as in 0,2,0/2,2.5,0/6,2.2,1")?;
    DrawnLimb::new(points).map_err(|error| error.to_string())
}
