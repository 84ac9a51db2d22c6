//! The general tree grammar, whose numbers `parameters` searches: a trunk bears boughs, a bough
//! bears shoots, and each of these limbs ends in a tuft of twigs that fork by one shared rule.
//!
//! The grammar holds turns and lengths, but the genome holds where each limb ends. A small step in
//! one gene then moves one limb, and not everything that grows from it.

use std::fmt::Write;

use glam::Vec2;
use rand::RngExt;

use super::fitness::Target;
use super::search::{Plan, Species, step};
use super::stroke::{self, Stroke};
use super::word::{self, metres, rounded};
use crate::rng::Stream;

const BOUGHS: usize = 12;
const SHOOTS: usize = 4;
/// The trunk, then each bough followed by its shoots.
const LIMBS: usize = 1 + BOUGHS * (1 + SHOOTS);
/// The segments of the trunk, a bough and a shoot.
const SEGMENTS: [usize; 3] = [5, 3, 2];
/// Shorter limbs and twigs are left out. Lengths are shares of the plant's height.
const SHORTEST: f32 = 0.025;
const THINNEST: f32 = 0.001;

// A limb's genes. Each runs from 0 to 1, but for the tip, which is a point of the standing drawing.
const TIP_X: usize = 0;
const TIP_Y: usize = 1;
/// How far along its parent it starts.
const START: usize = 2;
const GIRTH: usize = 3;
const TAPER: usize = 4;
const TUFT: usize = 5;
/// How far each joint lies to the left of the straight line; the trunk has the most.
const BENDS: usize = 6;
const GENES: usize = BENDS + SEGMENTS[0] - 1;

/// The shared numbers: name, range and help.
const TWIGS: [(&str, f32, f32, &str); 3] = [
    ("spread", 10.0, 80.0, "The angle between a twig and its parent, in degrees."),
    ("shrink", 0.3, 0.7, "The length of a twig over its parent's."),
    ("plump", 0.01, 0.6, "The radius of a twig over its length; plump twigs stand for foliage."),
];

#[derive(Clone)]
pub struct Genome {
    limbs: [[f32; GENES]; LIMBS],
    twigs: [f32; TWIGS.len()],
}

impl Genome {
    fn twig_numbers(&self) -> [f32; 3] {
        std::array::from_fn(|index| TWIGS[index].1 + self.twigs[index] * (TWIGS[index].2 - TWIGS[index].1))
    }
}

/// 0 for the trunk, 1 for a bough and 2 for a shoot.
fn order(limb: usize) -> usize {
    if limb == 0 { 0 } else { 1 + usize::from(!(limb - 1).is_multiple_of(1 + SHOOTS)) }
}

fn parent(limb: usize) -> usize {
    if order(limb) == 2 { limb - (limb - 1) % (1 + SHOOTS) } else { 0 }
}

fn children(limb: usize) -> impl Iterator<Item = usize> {
    let (count, stride) = [(BOUGHS, 1 + SHOOTS), (SHOOTS, 1), (0, 0)][order(limb)];
    (0..count).map(move |child| limb + 1 + child * stride)
}

/// A limb where it lies.
#[derive(Clone, Copy, Default)]
struct Limb {
    joints: [Vec2; SEGMENTS[0] + 1],
    /// 0 for a limb that is left out.
    segments: usize,
    radius: f32,
    taper: f32,
    tuft: f32,
}

impl Limb {
    fn segment(&self, index: usize) -> Stroke {
        let radius = self.radius * (1.0 - self.taper * index as f32 / self.segments as f32);
        Stroke { start: self.joints[index], end: self.joints[index + 1], radius: radius.max(THINNEST) }
    }

    /// The segment at some share of the way along, and the point there.
    fn at(&self, share: f32) -> (usize, Vec2) {
        let along = share * self.segments as f32;
        let index = (along as usize).min(self.segments - 1);
        (index, self.joints[index].lerp(self.joints[index + 1], along - index as f32))
    }
}

pub struct General<'a>(pub &'a Target);

impl General<'_> {
    fn limb(&self, genome: &Genome, index: usize, parent: &Limb) -> Limb {
        let genes = &genome.limbs[index];
        let (start, radius) = if index == 0 {
            let radius = THINNEST + 0.1 * genes[GIRTH] * genes[GIRTH];
            (Vec2::new(self.0.base, radius), radius)
        } else if parent.segments == 0 {
            return Limb::default();
        } else {
            let (segment, point) = parent.at(genes[START]);
            (point, parent.segment(segment).radius * genes[GIRTH])
        };
        let reach = Vec2::new(genes[TIP_X], genes[TIP_Y]) - start;
        if index > 0 && reach.length_squared() < SHORTEST * SHORTEST {
            return Limb::default();
        }
        let segments = SEGMENTS[order(index)];
        let mut joints = [start; SEGMENTS[0] + 1];
        for joint in 1..=segments {
            let bend = if joint < segments { 0.6 * (genes[BENDS + joint - 1] - 0.5) } else { 0.0 };
            joints[joint] += reach * (joint as f32 / segments as f32) + reach.perp() * bend;
        }
        Limb { joints, segments, radius, taper: genes[TAPER], tuft: 0.1 * genes[TUFT] }
    }

    fn limbs(&self, genome: &Genome) -> [Limb; LIMBS] {
        let mut limbs = [Limb::default(); LIMBS];
        for index in 0..LIMBS {
            limbs[index] = self.limb(genome, index, &limbs[parent(index)]);
        }
        limbs
    }

    /// One limb, without laying out the others.
    fn lone_limb(&self, genome: &Genome, index: usize) -> Limb {
        let parent = if index == 0 { Limb::default() } else { self.lone_limb(genome, parent(index)) };
        self.limb(genome, index, &parent)
    }

    /// Draws a limb's genes afresh, so that it leaves its parent as a real one might.
    fn sprout(&self, genome: &mut Genome, index: usize, stream: &mut Stream) {
        let mut genes: [f32; GENES] = std::array::from_fn(|_| stream.random());
        genes[BENDS..].iter_mut().for_each(|bend| *bend = 0.5 + 0.3 * (*bend - 0.5));
        genes[TUFT] *= genes[TUFT];
        let (parent, width) = (self.lone_limb(genome, parent(index)), self.0.half_width);
        let tip = if index == 0 || parent.segments == 0 {
            Vec2::new(width * (genes[TIP_X] - 0.5), 0.5 + genes[TIP_Y] / 2.0)
        } else {
            let (segment, point) = parent.at(genes[START]);
            let heading = (parent.joints[segment + 1] - parent.joints[segment]).normalize_or(Vec2::Y);
            let length = genes[TIP_Y] * [0.0, 0.3 + width, 0.3][order(index)];
            point + Vec2::from_angle(3.6 * (genes[TIP_X] - 0.5)).rotate(heading) * length
        };
        (genes[TIP_X], genes[TIP_Y]) = (tip.x.clamp(-width, width), tip.y.clamp(0.0, 1.0));
        genome.limbs[index] = genes;
    }

    /// Shrinks a limb to nothing.
    fn shed(&self, genome: &mut Genome, index: usize) {
        let parent = self.lone_limb(genome, parent(index));
        if index > 0 && parent.segments > 0 {
            let (_, point) = parent.at(genome.limbs[index][START]);
            genome.limbs[index][TIP_X..=TIP_Y].copy_from_slice(&point.to_array());
        }
    }
}

fn tuft(strokes: &mut Vec<Stroke>, start: Vec2, heading: Vec2, length: f32, shared: (Vec2, f32, f32)) {
    let (turn, shrink, plump) = shared;
    if length >= SHORTEST {
        for heading in [turn.rotate(heading), turn.with_y(-turn.y).rotate(heading)] {
            let end = start + heading * length;
            strokes.push(Stroke { start, end, radius: plump * length });
            tuft(strokes, end, heading, shrink * length, shared);
        }
    }
}

impl Species for General<'_> {
    type Genome = Genome;
    const PLAN: Plan =
        Plan { islands: 6, exploring: 0.2, parents: 6, brood: 32, crossover: 0.8, patience: 200 };

    fn random(&self, stream: &mut Stream) -> Genome {
        let mut genome = Genome { limbs: [[0.5; GENES]; LIMBS], twigs: stream.random() };
        let bareness: f32 = stream.random();
        for index in 0..LIMBS {
            self.sprout(&mut genome, index, stream);
            if stream.random::<f32>() < bareness {
                self.shed(&mut genome, index);
            }
        }
        genome
    }

    fn mutate(&self, genome: &mut Genome, stream: &mut Stream) {
        let index = match stream.random_range(0..20) {
            0 => 0,
            1..5 => 1 + stream.random_range(0..BOUGHS) * (1 + SHOOTS),
            _ => stream.random_range(1..LIMBS),
        };
        let nudge = |gene: &mut f32, stream: &mut Stream| *gene = (*gene + step(stream, 0.6)).clamp(0.0, 1.0);
        let is_absent = self.lone_limb(genome, index).segments == 0;
        let genes = &mut genome.limbs[index];
        match stream.random_range(0..40) {
            roll if index > 0 && (is_absent || roll < 8) => {
                self.sprout(genome, index, stream);
                children(index).for_each(|child| self.shed(genome, child));
            }
            8 => self.shed(genome, index),
            9 => nudge(&mut genome.twigs[stream.random_range(0..TWIGS.len())], stream),
            10..20 => {
                genes[TIP_X] += step(stream, 0.12);
                genes[TIP_Y] += step(stream, 0.12);
            }
            _ => nudge(&mut genes[stream.random_range(START..BENDS + SEGMENTS[order(index)] - 1)], stream),
        }
    }

    fn cross(&self, genome: &mut Genome, other: &Genome, stream: &mut Stream) {
        let mut mix = |own: &mut [f32], others: &[f32]| {
            if own != others {
                own.iter_mut().zip(others).filter(|_| stream.random()).for_each(|(own, other)| *own = *other);
            }
        };
        genome.limbs.iter_mut().zip(&other.limbs).for_each(|(own, others)| mix(own, others));
        mix(&mut genome.twigs, &other.twigs);
    }

    fn judge(&self, genome: &Genome) -> (Vec<Stroke>, f32) {
        let [spread, shrink, plump] = genome.twig_numbers();
        let shared = (Vec2::from_angle(spread.to_radians()), shrink, plump);
        let (mut strokes, mut wood) = (Vec::with_capacity(512), 0.0);
        for limb in self.limbs(genome).iter().filter(|limb| limb.segments > 0) {
            strokes.extend((0..limb.segments).map(|index| limb.segment(index)));
            let Stroke { start, end, .. } = limb.segment(limb.segments - 1);
            tuft(&mut strokes, end, (end - start).normalize_or(Vec2::Y), limb.tuft, shared);
            wood += end.distance(limb.joints[0]);
        }
        // The tree is rooted at the plant's base and asked to fill its box, rather than scaled to
        // it, so that moving the outermost twig does not move every other.
        let ((low, high), width) = (stroke::bounds(&strokes), self.0.half_width);
        let misfit = (low - Vec2::new(-width, 0.0)).abs() + (high - Vec2::new(width, 1.0)).abs();
        let cost = 0.5 * misfit.element_sum() + 0.001 * wood + 1e-5 * strokes.len() as f32;
        let fitness = self.0.overlap(&strokes) - cost;
        (strokes, fitness)
    }

    fn write(&self, genome: &Genome) -> String {
        let limbs = self.limbs(genome);
        let mut text = String::new();
        for ((name, low, high, help), value) in TWIGS.into_iter().zip(genome.twig_numbers()) {
            let _ = writeln!(text, "param: {name} = {} in {low}..{high} \"{help}\"", rounded(value, 4));
        }
        let named: Vec<usize> =
            (0..LIMBS).filter(|&index| order(index) < 2 && limbs[index].segments > 0).collect();
        let name = |index: usize| match named.binary_search(&index) {
            Ok(0) | Err(_) => "trunk".to_owned(),
            Ok(place) => format!("bough{place}"),
        };
        text += "\niterations: 8\n";
        text += &word::wrapped("modules: tuft twig", named.iter().map(|&index| name(index)));
        text += "axiom: trunk\n\n";
        for &index in &named {
            let heading = match index {
                0 => Vec2::Y,
                _ => heading(limbs[0].segment(limbs[0].at(genome.limbs[index][START]).0)),
            };
            let pieces = spell(genome, &limbs, index, heading, &name);
            text += &word::wrapped(&format!("{} ->", name(index)), pieces);
        }
        let _ = write!(
            text,
            "\ntuft(l) : l >= {} -> [+(spread) twig(l)] [-(spread) twig(l)]\n\
             twig(l) -> !(plump * l) F(l) tuft(shrink * l)\n",
            metres(SHORTEST)
        );
        text
    }
}

fn heading(stroke: Stroke) -> Vec2 {
    (stroke.end - stroke.start).normalize_or(Vec2::Y)
}

/// A limb's word, with its shoots in full and its boughs by name.
fn spell(
    genome: &Genome,
    limbs: &[Limb; LIMBS],
    index: usize,
    mut facing: Vec2,
    name: &dyn Fn(usize) -> String,
) -> Vec<String> {
    let (limb, start_of) = (&limbs[index], |child: usize| genome.limbs[child][START]);
    let mut borne: Vec<usize> = children(index).filter(|&child| limbs[child].segments > 0).collect();
    borne.sort_by(|&a, &b| start_of(a).total_cmp(&start_of(b)));
    let mut pieces = Vec::new();
    for segment in 0..limb.segments {
        let stroke = limb.segment(segment);
        let turn = word::turn(word::degrees(std::mem::replace(&mut facing, heading(stroke)), facing));
        pieces.push(format!("{turn}!({})", metres(stroke.radius)));
        let mut here = stroke.start;
        let mut advance = |pieces: &mut Vec<String>, to: Vec2| {
            let length = std::mem::replace(&mut here, to).distance(to);
            pieces.extend((length > 1e-5).then(|| format!("F({})", metres(length))));
        };
        for &child in borne.iter().filter(|&&child| limb.at(start_of(child)).0 == segment) {
            advance(&mut pieces, limbs[child].joints[0]);
            let inside =
                if index == 0 { name(child) } else { spell(genome, limbs, child, facing, name).join(" ") };
            pieces.push(format!("[{inside}]"));
        }
        advance(&mut pieces, stroke.end);
    }
    pieces.extend((limb.tuft >= SHORTEST).then(|| format!("tuft({})", metres(limb.tuft))));
    pieces
}
