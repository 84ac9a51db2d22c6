//! Reads a word with the turtle, and collects the wood and the organs that it draws.

use glam::{DQuat, DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::alphabet::{Action, SYMBOLS, Symbol};
use super::color::Tint;
use super::machine::string_index;
use super::organs::{Library, Textures, needs_color};
use super::polygon::{Filled, Polygons};
use super::polygon_cache::PolygonCache;
use super::turtle::{Style, Turtle};
use super::word::MODULES_PER_CHECK;
use super::{Growth, Word};
use crate::error::{Error, Result};
use crate::job::Job;
use crate::tree::{Dressing, NO_PARENT, Organ, WoodStyle};

/// A radius that steps down to nothing stays at this share of the first radius.
const LEAST_RADIUS: f32 = 0.03;
/// Past this many styles of wood, colours are rounded so that they share.
const FINE_STYLES: usize = 1 << 15;

/// A drawing, with its nodes in depth-first order.
pub struct Drawing {
    pub parents: Vec<u32>,
    pub positions: Vec<Vec3>,
    /// The turtle's radius at each node, if the grammar sets its own.
    pub radii: Vec<f32>,
    /// The nodes that a jump led to.
    pub undrawn: Vec<u32>,
    pub dressing: Dressing,
    /// The shapes that stand in for missing meshes.
    pub stand_ins: Vec<u32>,
}

/// All that `[` saves.
#[derive(Clone, Copy)]
struct State {
    turtle: Turtle,
    /// The node that the next branch grows from.
    node: u32,
    has_jumped: bool,
    radius: f32,
    tint: Tint,
    textures: Textures,
}

struct Interpreter<'a> {
    growth: &'a Growth<'a>,
    style: &'a Style,
    job: &'a Job,
    drawing: Drawing,
    library: Library<'a>,
    polygons: Polygons,
    has_radii: bool,
    first_radius: f32,
    is_painted: bool,
    styles: FxHashMap<(Option<[u8; 3]>, Option<u32>), u16>,
}

impl Growth<'_> {
    /// Loads every file that the grammar names, and hands over its warnings.
    pub fn check(&self, job: &Job) -> Result<()> {
        self.warn(job);
        Library::new(self, job).map(drop)
    }

    /// Whether the grammar says how thick its wood is, in its own units.
    pub(super) fn sets_radii(&self) -> bool {
        let alphabet = &self.grammar.alphabet;
        self.style.radius.is_some()
            || alphabet
                .iter()
                .any(|(symbol, module)| module.action == Action::Radius && alphabet.arity(symbol) > 0)
    }

    pub(super) fn trace(&self, word: &Word, job: &Job) -> Result<Drawing> {
        let style = &self.style;
        let is_painted = style.tint != Tint::Natural
            || self.grammar.has(|action| matches!(action, Action::Color | Action::Texture));
        let changes_radius = self.grammar.has(|action| matches!(action, Action::ScaleRadius | Action::Widen));
        let has_radii = self.sets_radii() || style.thinning.is_some() || changes_radius;
        let first_radius = style.radius.unwrap_or(0.1 * style.step.abs()).max(1e-9) as f32;
        let mut interpreter = Interpreter {
            growth: self,
            style,
            job,
            drawing: Drawing {
                parents: vec![NO_PARENT],
                positions: vec![Vec3::ZERO],
                radii: vec![first_radius; has_radii.into()],
                undrawn: Vec::new(),
                stand_ins: Vec::new(),
                dressing: Dressing {
                    styles: vec![WoodStyle::default(); is_painted.into()],
                    node_styles: vec![0; is_painted.into()],
                    angular: !style.is_smooth,
                    ..Dressing::default()
                },
            },
            library: Library::new(self, job)?,
            polygons: Polygons::default(),
            has_radii,
            first_radius,
            is_painted,
            styles: FxHashMap::from_iter([((None, None), 0)]),
        };
        interpreter.read(self.drawn_form(word, job)?.as_ref().unwrap_or(word))?;
        Ok(Drawing { stand_ins: interpreter.library.stand_ins, ..interpreter.drawing })
    }
}

impl Interpreter<'_> {
    fn read(&mut self, word: &Word) -> Result<()> {
        let alphabet = &self.growth.grammar.alphabet;
        let style = self.style;
        let mut actions = [Action::Nothing; SYMBOLS];
        alphabet.iter().for_each(|(symbol, module)| actions[symbol as usize] = module.action);
        let radius_step = style.radius_step.map_or(0.1 * self.first_radius, |step| step as f32);
        let thinning = style.thinning.unwrap_or(1.0) as f32;
        let mut saved = Vec::new();
        let mut state = State {
            turtle: Turtle::new(style),
            node: 0,
            has_jumped: false,
            radius: self.first_radius,
            tint: style.tint,
            textures: Textures::default(),
        };
        let mut polygon_cache = PolygonCache::new(alphabet, style);
        let mut symbols = &word.symbols[..];
        let mut all_arguments = &word.arguments[..];
        let mut count = 0;
        while let Some(&symbol) = symbols.split_off_first() {
            let arguments;
            (arguments, all_arguments) = all_arguments.split_at(alphabet.arity(symbol));
            count += 1;
            if count % MODULES_PER_CHECK == 0 {
                self.job.check()?;
            }
            let locate = |error| alphabet.module(symbol).place.locate(error);
            match actions[symbol as usize] {
                Action::Nothing => {}
                Action::Draw => self.branch(&mut state, symbol, arguments).map_err(locate)?,
                action @ (Action::Jump | Action::PetalEdge | Action::Glide | Action::Vertex) => {
                    self.polygons.obey(action, arguments, &mut state.turtle, style);
                    state.has_jumped = true;
                }
                Action::Push => {
                    saved.push(state);
                    state.turtle.fan(true, style);
                    state.radius *= thinning;
                }
                Action::Pop => {
                    state = saved.pop().unwrap_or(state);
                    state.turtle.fan(false, style);
                }
                Action::Begin => {
                    match polygon_cache.find(symbols, &mut self.polygons, &mut self.drawing.dressing.shapes) {
                        Some(cached) => {
                            let filled = cached.stamp(&mut state.turtle);
                            symbols = &symbols[cached.modules..];
                            state.has_jumped = true;
                            self.hang_polygon(&state, filled).map_err(locate)?;
                        }
                        None => self.polygons.begin(state.turtle.frame),
                    }
                }
                Action::End => {
                    let filled = self.polygons.end(&mut self.drawing.dressing.shapes);
                    self.hang_polygon(&state, filled).map_err(locate)?;
                }
                Action::Radius => {
                    state.radius = match arguments.first() {
                        Some(&radius) if !(radius as f32).is_finite() => {
                            return Err(locate(not_finite("a radius")));
                        }
                        Some(&radius) => radius as f32,
                        None => state.radius - radius_step,
                    }
                }
                Action::Widen => state.radius += radius_step,
                Action::ScaleRadius => state.radius *= arguments.first().map_or(1.0, |&factor| factor as f32),
                Action::Color if arguments.is_empty() => state.tint = state.tint.brighter(style.tint_step),
                Action::Color => {
                    state.tint =
                        Tint::read(arguments, &self.growth.grammar.program.strings).map_err(locate)?
                }
                Action::Texture => {
                    state.textures = self.library.retextured(state.textures, arguments).map_err(locate)?
                }
                Action::Organ => self.organ(&state, arguments).map_err(locate)?,
                action => state.turtle.steer(action, arguments, style),
            }
        }
        Ok(())
    }

    #[inline]
    fn branch(&mut self, state: &mut State, symbol: Symbol, arguments: &[f64]) -> Result<()> {
        let start = state.turtle.position;
        state.turtle.grow(symbol, arguments, self.style);
        self.polygons.add_edge(start, state.turtle.position, false);
        if std::mem::take(&mut state.has_jumped) && self.node(state, start.as_vec3())? {
            self.drawing.undrawn.push(state.node);
        }
        self.node(state, state.turtle.position.as_vec3()).map(drop)
    }

    /// Adds a node at a point, unless the current one is there already, and says whether it did.
    #[inline]
    fn node(&mut self, state: &mut State, point: Vec3) -> Result<bool> {
        let count = self.drawing.parents.len();
        if !point.length_squared().is_finite() {
            return Err(not_finite("the end of a branch"));
        } else if point == self.drawing.positions[state.node as usize] {
            return Ok(false);
        } else if count > self.job.limits().branches {
            return Err(self.too_many("branches"));
        }
        self.drawing.parents.push(std::mem::replace(&mut state.node, count as u32));
        self.drawing.positions.push(point);
        if self.has_radii {
            if !state.radius.is_finite() {
                return Err(not_finite("a radius"));
            }
            let radius = if state.radius > 1e-5 * self.first_radius { state.radius } else { 0.0 };
            self.drawing.radii.push(if radius > 0.0 { radius } else { self.least_radius(state) });
        }
        if self.is_painted {
            let style = self.wood_style(state);
            self.drawing.dressing.node_styles.push(style);
        }
        Ok(true)
    }

    /// Small, and no thicker than the wood that it grows from.
    fn least_radius(&self, state: &State) -> f32 {
        let parent = self.drawing.parents[state.node as usize] as usize;
        self.drawing.radii[parent].min(LEAST_RADIUS * self.first_radius)
    }

    fn wood_style(&mut self, state: &State) -> u16 {
        let styles = &mut self.drawing.dressing.styles;
        let mask = if styles.len() < FINE_STYLES { 0xFF } else { 0xF0 };
        let color = state.tint.of_wood().map(|color| color.map(|channel| channel & mask));
        *self.styles.entry((color, state.textures.wood)).or_insert_with(|| {
            let Ok(index) = u16::try_from(styles.len()) else { return 0 };
            styles.push(WoodStyle { color, texture: self.library.wood_texture(state.textures) });
            index
        })
    }

    /// Obeys `~(name, scale, colour)`.
    fn organ(&mut self, state: &State, arguments: &[f64]) -> Result<()> {
        let name = arguments.first().and_then(|&name| string_index(name));
        let name =
            name.ok_or_else(|| Error::input("the first argument of `~` is an organ's name, in quotes"))?;
        let shapes = &mut self.drawing.dressing.shapes;
        let shape = self.library.shape(name, state.textures, shapes)?;
        let kind = shapes[shape as usize].kind;
        let color = match arguments.get(2..).filter(|color| !color.is_empty()) {
            Some(color) => Tint::read(color, &self.growth.grammar.program.strings)?.of_organ(kind),
            None if needs_color(&shapes[shape as usize]) => state.tint.of_organ(kind),
            None => [255; 3],
        };
        let scale = arguments.get(1).copied().unwrap_or(1.0);
        if scale <= 0.0 {
            return Ok(());
        }
        self.hang(state.node, shape, (state.turtle.position, state.turtle.frame, scale), color)
    }

    #[inline]
    fn hang_polygon(&mut self, state: &State, filled: Option<Filled>) -> Result<()> {
        let Some(Filled { shape, kind, origin, frame, scale }) = filled else { return Ok(()) };
        self.hang(state.node, shape, (origin, frame, scale), state.tint.of_organ(kind))
    }

    #[inline]
    fn hang(
        &mut self,
        node: u32,
        shape: u32,
        (origin, frame, scale): (DVec3, DQuat, f64),
        color: [u8; 3],
    ) -> Result<()> {
        let offset = origin.as_vec3() - self.drawing.positions[node as usize];
        let organ = Organ { rotation: frame.as_quat(), offset, scale: scale as f32, node, shape, color };
        if !(offset.length_squared() + organ.scale * organ.scale + organ.rotation.w).is_finite() {
            return Err(not_finite("the place or size of an organ"));
        } else if self.drawing.dressing.organs.len() >= self.job.limits().branches {
            return Err(self.too_many("organs"));
        }
        self.drawing.dressing.organs.push(organ);
        Ok(())
    }

    #[cold]
    fn too_many(&self, what: &str) -> Error {
        let limit = self.job.limits().branches;
        Error::limit(format!(
            "the plant has more than the limit of {limit} {what}; make it smaller, or in a command raise --max-branches"
        ))
    }
}

#[cold]
fn not_finite(what: &str) -> Error {
    Error::input(format!(
        "{what} is not finite; this module, or a turn before it, got a string or a huge number"
    ))
}
