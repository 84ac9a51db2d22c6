//! From the turtle's drawing to a tree: its size, its pruning and its radii.

use glam::Vec3;

use super::alphabet::Action;
use super::draw::Drawing;
use super::machine::Function;
use super::{Growth, Word, prune};
use crate::error::Result;
use crate::geom::Bounds;
use crate::job::Job;
use crate::tree::Tree;

/// The trunk's radius over the plant's size, where a grammar says only how wood thins.
const SLENDERNESS: f32 = 1.0 / 70.0;
/// The most that a curve's radius may be over its mean segment, so that its folds stay apart.
const CURVE_SLENDERNESS: f32 = 0.15;

impl Growth<'_> {
    /// The tree that the turtle draws from a word of this grammar.
    pub fn draw(&self, word: &Word, job: &Job) -> Result<Tree> {
        let mut drawing = self.trace(word, job)?;
        if !self.sets_radii() && !drawing.radii.is_empty() {
            let factor = (drawing.size() * SLENDERNESS).max(1e-9) / drawing.radii[0];
            drawing.radii.iter_mut().for_each(|radius| *radius *= factor);
        }
        let (grammar, around) = (self.grammar, self.world.around);
        // A grammar that asks where it is has grown in metres, and one that asks about the crown
        // has kept to it in its own way.
        let keeps_to_crown = grammar.uses(Function::minds_crown);
        let is_placed = keeps_to_crown || grammar.uses(Function::senses) || grammar.has(Action::is_query);
        let crown = around.crown.filter(|_| !keeps_to_crown);
        match (crown, self.style.size) {
            _ if is_placed => {}
            (Some(crown), _) => drawing.scale(prune::best_scale(&drawing, crown, job)?),
            (None, Some(size)) if drawing.size() > 0.0 => drawing.scale(size as f32 / drawing.size()),
            _ => {}
        }
        if crown.is_some() || around.is_blocked.is_some() {
            prune::prune(&mut drawing, crown, around.is_blocked, job)?;
        }
        job.check()?;
        let Drawing { parents, positions, radii, undrawn, dressing } = drawing;
        let mut tree = Tree::from_depth_first(parents, positions);
        undrawn.into_iter().for_each(|node| tree.drawn[node as usize] = false);
        tree.dressing = dressing;
        job.check()?;
        if radii.is_empty() {
            around.radii.apply(&mut tree);
            if around.radii.tip == 0.0 {
                slim_curve(&mut tree);
            }
        } else {
            take_radii(&mut tree, radii);
        }
        Ok(tree)
    }

    /// The segments that a word draws, in the grammar's own units.
    pub(crate) fn lines(&self, word: &Word, job: &Job) -> Result<Vec<[Vec3; 2]>> {
        let tree = self.draw(word, job)?;
        let drawn = (1..tree.node_count()).filter(|&node| tree.drawn[node]);
        Ok(drawn.map(|node| [tree.positions[tree.parent(node)], tree.positions[node]]).collect())
    }
}

impl Drawing {
    /// The longest side of the box round the wood and the organs' feet.
    fn size(&self) -> f32 {
        let feet =
            self.dressing.organs.iter().map(|organ| self.positions[organ.node as usize] + organ.offset);
        Bounds::of(self.positions.iter().copied().chain(feet)).size().max_element()
    }

    fn scale(&mut self, factor: f32) {
        self.positions.iter_mut().for_each(|position| *position *= factor);
        self.radii.iter_mut().for_each(|radius| *radius *= factor);
        for organ in &mut self.dressing.organs {
            (organ.offset, organ.scale) = (organ.offset * factor, organ.scale * factor);
        }
    }
}

/// Straight wood is as thick as the turtle said. Smooth wood tapers from its parent along an axis.
fn take_radii(tree: &mut Tree, mut radii: Vec<f32>) {
    radii[0] = radii.get(1).copied().unwrap_or(radii[0]);
    tree.start_radii.copy_from_slice(&radii);
    tree.radii = radii;
    if !tree.dressing.angular {
        for (node, leader) in tree.leaders().into_iter().enumerate() {
            if leader != 0 && tree.drawn[node] {
                tree.start_radii[leader as usize] = tree.radii[node].min(2.0 * tree.radii[leader as usize]);
            }
        }
    }
}

/// A long curve folds up tightly, so a radius that suits its size would fill it in.
fn slim_curve(tree: &mut Tree) {
    let count = tree.node_count();
    if count > 1 && (1..count).all(|node| tree.parent(node) == node - 1) {
        let length: f64 = (1..count).map(|node| f64::from(tree.segment(node).length())).sum();
        let radius = tree.radii[0].min(CURVE_SLENDERNESS * (length / (count - 1) as f64) as f32).max(1e-9);
        tree.radii.fill(radius);
        tree.start_radii.fill(radius);
    }
}
