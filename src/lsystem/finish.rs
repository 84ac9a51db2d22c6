//! From the turtle's drawing to a tree: its size and its radii.

use super::alphabet::{Action, CUT, OPEN};
use super::draw::Drawing;
use super::warning::Warning;
use super::{Growth, Word};
use crate::error::Result;
use crate::geom::Bounds;
use crate::job::Job;
use crate::tree::{OrganKind, Tree};

/// The trunk's radius over the plant's size, where a grammar says only how wood thins.
const SLENDERNESS: f32 = 1.0 / 70.0;
/// Wood with this radius over the plant's size hides the plant, if that has more than a few branches.
const SWALLOWING: f32 = 0.5;
const FEW_BRANCHES: usize = 12;
/// The most that a curve's radius may be over its mean segment, so that its folds stay apart.
const CURVE_SLENDERNESS: f32 = 0.15;
/// The largest stand-in for a missing mesh, over the plant's size: a leaf, and a ball.
const STAND_IN_LEAF: f32 = 0.25;
const STAND_IN_BALL: f32 = 0.08;
/// A plant that reaches no farther sideways than this many radii of its stem looks like a pole.
const POLE_REACH: f32 = 2.5;

impl Growth<'_> {
    /// The tree that the turtle draws from a word of this grammar.
    pub fn draw(&self, word: &Word, job: &Job) -> Result<Tree> {
        self.draw_trimmed(word, job, Ok)
    }

    /// The same, where `trim` may move and cut the tree before its forks decide its radii.
    pub(crate) fn draw_trimmed(
        &self,
        word: &Word,
        job: &Job,
        trim: impl FnOnce(Tree) -> Result<Tree>,
    ) -> Result<Tree> {
        let drawing = self.trace(word, job)?;
        if drawing.parents.len() == 1 && drawing.dressing.organs.is_empty() {
            job.warn(format!("this word draws nothing; {}", self.why_nothing(word)));
        }
        self.finish(drawing, job, trim)
    }

    /// The same for the finished word, which is not made if the tree can do without it.
    pub(crate) fn grow_trimmed(&self, job: &Job, trim: impl FnOnce(Tree) -> Result<Tree>) -> Result<Tree> {
        match self.draw_without_word(job)? {
            Some(drawing) => self.finish(drawing, job, trim),
            None => self.draw_trimmed(&self.derive(job)?, job, trim),
        }
    }

    fn finish(
        &self,
        mut drawing: Drawing,
        job: &Job,
        trim: impl FnOnce(Tree) -> Result<Tree>,
    ) -> Result<Tree> {
        drawing.shrink_stand_ins();
        self.rescale_radii(&mut drawing, job);
        if let Some(size) = self.style.size.filter(|_| !self.grammar.is_placed() && drawing.size() > 0.0) {
            drawing.scale(size as f32 / drawing.size());
        }
        job.check()?;

        // The turtle walks depth first, so its nodes are already in the order of a tree.
        let Drawing { parents, positions, radii, undrawn, dressing, .. } = drawing;
        let mut tree = Tree::from_depth_first(parents, positions);
        let has_radii = !radii.is_empty();
        undrawn.into_iter().for_each(|node| tree.drawn[node as usize] = false);
        tree.dressing = dressing;
        job.check()?;
        if has_radii {
            take_radii(&mut tree, radii);
        }

        // Radii from the forks come last, so that wood that is cut off thickens nothing.
        let mut tree = trim(tree)?;
        let rule = self.environment.around.radii;
        if !has_radii {
            rule.apply(&mut tree);
            if rule.tip == 0.0 {
                slim_curve(&mut tree);
                self.warn_of_pole(&tree, job);
            }
        }
        Ok(tree)
    }

    /// Why a word draws nothing, and the cure.
    fn why_nothing(&self, word: &Word) -> String {
        let alphabet = &self.grammar.alphabet;
        let draws = |action| matches!(action, Action::Draw | Action::Organ | Action::Begin);
        let steps = self.iterations;
        if !self.grammar.has(draws) {
            "`F` draws, and so do modules that a `draw:` line lists".into()
        } else if word.symbols.contains(&CUT) || word.is_empty() && self.grammar.writes(CUT) {
            "a `%` cuts off all that would draw".into()
        } else if word.symbols.iter().any(|&symbol| draws(alphabet.module(symbol).action)) {
            "its moves have no length, or a drawing rule erases them".into()
        } else if steps == 0 {
            "the axiom has nothing that draws, and `iterations` is 0".into()
        } else if word.is_empty() {
            "the rules erase every module".into()
        } else {
            format!(
                "after {steps} steps it has nothing that draws, so check the rules' conditions or change `iterations`"
            )
        }
    }

    /// Radii that suit a tree of its height make a pole of a herb, whose side shoots are short.
    fn warn_of_pole(&self, tree: &Tree, job: &Job) {
        if self.gets_other_radii || self.environment.around.crown.is_some() {
            return;
        }
        let radius = tree.radii[0];
        let sideways = || tree.positions.iter().map(|point| point.x.hypot(point.z));
        let is_pole = sideways().all(|reach| reach < POLE_REACH * radius)
            && sideways().any(|reach| reach > 0.01 * radius);
        let branching = || self.grammar.all_rules().find(|rule| rule.successor.symbols.contains(&OPEN));
        if is_pole && let Some(rule) = branching() {
            let suggested = 0.05 * sideways().fold(0.0, f32::max);
            let suggested: f32 = format!("{suggested:.0e}").parse().unwrap_or(suggested);
            let text = format!(
                "the stem is so thick that it hides these side branches; add a line such as `radius: {suggested}`"
            );
            job.warn(Warning { line: rule.place.line as usize, text }.to_string());
        }
    }

    /// Scales radii that are only proportions: those of `thinning` alone, and the book's line widths.
    fn rescale_radii(&self, drawing: &mut Drawing, job: &Job) {
        if drawing.radii.is_empty() || self.style.radius.is_some() && self.style.slenderness.is_none() {
            return;
        }
        let size = drawing.size();
        let thickest = drawing.radii.iter().skip(1).copied().fold(0.0, f32::max);
        let factor = if let Some(slenderness) = self.style.slenderness {
            (size / (2.0 * slenderness as f32)).max(1e-9) / thickest.max(1e-9)
        } else if !self.sets_radii() {
            (size * SLENDERNESS).max(1e-9) / drawing.radii[0]
        } else if thickest > size * SWALLOWING && drawing.radii.len() > FEW_BRANCHES {
            job.warn(
                "wood this thick would hide the plant, so the values of `!` are read as line widths \
                 and scaled down; a `radius:` line keeps them as they are",
            );
            size * SLENDERNESS / thickest
        } else {
            return;
        };
        drawing.radii.iter_mut().for_each(|radius| *radius *= factor);
    }
}

impl Drawing {
    /// The longest side of the box round the wood and the organs' feet.
    fn size(&self) -> f32 {
        let feet =
            self.dressing.organs.iter().map(|organ| self.positions[organ.node as usize] + organ.offset);
        Bounds::of(self.positions.iter().copied().chain(feet)).size().max_element()
    }

    /// A stand-in has not the size of the mesh that is missing, so it must not hide the plant.
    fn shrink_stand_ins(&mut self) {
        for shape in std::mem::take(&mut self.stand_ins) {
            let is_leaf = self.dressing.shapes[shape as usize].kind == OrganKind::Leaf;
            let most = self.size() * if is_leaf { STAND_IN_LEAF } else { STAND_IN_BALL };
            let mut organs: Vec<_> =
                self.dressing.organs.iter_mut().filter(|organ| organ.shape == shape).collect();
            let largest = organs.iter().map(|organ| organ.scale).fold(0.0, f32::max);
            if largest > most && most > 0.0 {
                organs.iter_mut().for_each(|organ| organ.scale *= most / largest);
            }
        }
    }

    fn scale(&mut self, factor: f32) {
        self.positions.iter_mut().for_each(|position| *position *= factor);
        self.radii.iter_mut().for_each(|radius| *radius *= factor);
        for organ in &mut self.dressing.organs {
            organ.offset *= factor;
            organ.scale *= factor;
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
