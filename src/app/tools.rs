//! What the mouse does to the scene: it bends, prunes, draws, selects, moves and plants.

use std::collections::VecDeque;
use std::sync::Arc;

use eframe::egui::{Context, CursorIcon, Event, InputState, Key, PointerButton, Pos2, Rect, Response};
use glam::{Vec2, Vec3, Vec3Swizzles};

use super::App;
use super::document::Part;
use super::notices::Tone;
use super::shaping::Slate;
use super::task::wake;
use crate::garden::Origin;
use crate::physics::{Action, Mode};
use crate::recipe::{Plant, Recipe};
use crate::render::{Hit, Pick};
use crate::tree::Tree;

/// How near to the mark of a building or a meadow a drag must start to move it, in points.
const HANDLE_REACH: f32 = 24.0;
/// A choice that was stepped towards the trunk holds until the cursor has moved this many points.
const STEP_REACH: f32 = 12.0;

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Tool {
    #[default]
    Elastic,
    Modelling,
    Prune,
    Move,
    Limb,
    Draw,
    Crown,
}

impl Tool {
    pub const ALL: [Self; 7] =
        [Self::Elastic, Self::Modelling, Self::Prune, Self::Move, Self::Limb, Self::Draw, Self::Crown];

    pub fn name(self) -> &'static str {
        ["Elastic", "Modelling", "Prune", "Move", "Limb", "Draw", "Place crown"][self as usize]
    }

    pub fn key(self) -> Key {
        [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6, Key::Num7][self as usize]
    }

    pub fn help(self) -> &'static str {
        match self {
            Self::Elastic => "Drag a branch to bend it. It springs back.",
            Self::Modelling => "Drag a branch to move it. It stays. B chooses nearer the trunk.",
            Self::Prune => "Click a branch to cut it off.",
            Self::Move => "Drag a plant, or the mark of the selection, over the ground.",
            Self::Limb => "Click a limb to choose it. B chooses nearer the trunk.",
            Self::Draw => "Draw a limb from any wood, or a trunk from the ground.",
            Self::Crown => "Drag the ghost of the crown.",
        }
    }

    /// Whether the branch under the cursor matters to it.
    pub fn takes_branches(self) -> bool {
        !matches!(self, Self::Move | Self::Crown)
    }
}

#[derive(Default)]
pub struct Tools {
    pub tool: Tool,
    /// The branch that is held, or else the one under the cursor.
    pub branch: Option<Hit>,
    /// The first branch of the limb that the Limb tool has chosen.
    pub limb: Option<Hit>,
    pub keeps_direction: bool,
    pub draws_pads: bool,
    /// The cursor's path since the button went down, for the Draw tool.
    pub stroke: Vec<Pos2>,
    /// Where the card of edits was last shown.
    pub card: Option<Rect>,
    /// How many limbs nearer the trunk the choice is than the branch under the cursor, and where
    /// the cursor was when the user said so.
    steps: (usize, Pos2),
    grip: Option<Grip>,
    /// Where the cursor was, and which scene it was over, when `branch` was found.
    looked_at: Option<(Pos2, u64)>,
    /// What the device has been asked and has not answered, oldest first.
    picks: VecDeque<(Pick, Gesture, Pos2)>,
    /// The orders of the last tree that was asked about, which take a pass over it.
    orders: Option<(Arc<Tree>, Vec<u32>)>,
}

/// What the user did at the point where a branch is looked for.
#[derive(Clone, Copy, PartialEq)]
enum Gesture {
    Hover,
    Click,
    Drag,
}

#[derive(Clone, Copy)]
enum Grip {
    /// A tip at a depth from the eye, and from the cursor's point to it.
    Branch {
        depth: f32,
        offset: Vec3,
    },
    /// A part of the garden, and from the ground under the cursor to its place.
    Part {
        part: Part,
        height: f32,
        offset: Vec2,
    },
    Stroke(Slate),
    Crown(Slate),
}

impl Tools {
    pub fn is_bending(&self) -> bool {
        matches!(self.grip, Some(Grip::Branch { .. }))
    }

    pub fn is_drawing(&self) -> bool {
        matches!(self.grip, Some(Grip::Stroke(_)))
    }

    /// Whether a drag is the tool's, or may turn out to be.
    pub fn is_holding(&self) -> bool {
        self.grip.is_some() || self.picks.iter().any(|(_, gesture, _)| *gesture == Gesture::Drag)
    }

    /// Whether the scene must stay, because a gesture is about one of its branches.
    pub fn needs_scene(&self) -> bool {
        self.is_bending() || self.picks.iter().any(|(_, gesture, _)| *gesture != Gesture::Hover)
    }

    /// Every move of the cursor counts, also those between two slow frames.
    fn follow_stroke(&mut self, input: &InputState) {
        let mut is_down = input.pointer.primary_down()
            != (input.pointer.primary_pressed() != input.pointer.primary_released());
        for event in &input.events {
            match *event {
                Event::PointerButton { button: PointerButton::Primary, pressed, pos, .. } => {
                    is_down = pressed;
                    if pressed {
                        self.stroke = vec![pos];
                    }
                }
                Event::PointerMoved(at) if is_down => self.stroke.push(at),
                _ => {}
            }
        }
    }

    pub fn order(&mut self, plant: &Plant, node: usize) -> u32 {
        self.orders.take_if(|(tree, _)| !Arc::ptr_eq(tree, &plant.tree));
        self.orders.get_or_insert_with(|| (plant.tree.clone(), plant.tree().orders())).1[node]
    }
}

impl App {
    /// The plant that a branch belongs to, and from its axes to the world's.
    pub(super) fn plant_of(&self, hit: Hit) -> Option<(&Plant, glam::Affine3A)> {
        let instance = self.live.scene.instances.get(hit.instance)?;
        let plant = &self.live.scene.plants()[instance.plant];
        (hit.node < plant.tree().node_count()).then_some((plant, instance.transform))
    }

    /// In flight the hand is at the crosshair, wherever the hidden cursor may be.
    pub(super) fn use_hand(&mut self, response: &Response, is_camera_moving: bool) {
        let ctx = &response.ctx;
        let is_flying = self.navigator.is_flying();
        let (pointer, modifiers) = ctx.input(|input| (input.pointer.clone(), input.modifiers));
        let aimed = |at: Option<Pos2>| if is_flying { Some(response.rect.center()) } else { at };
        let (takes, clicks) = match is_flying {
            true => (pointer.primary_pressed(), pointer.primary_pressed()),
            false => (
                response.drag_started_by(PointerButton::Primary) && !modifiers.alt && !modifiers.shift,
                response.clicked(),
            ),
        };
        if self.tools.tool == Tool::Draw {
            ctx.input(|input| self.tools.follow_stroke(input));
        }
        if let Some(inwards) = ctx.input(wheel_step).filter(|_| response.hovered()) {
            self.step_choice(inwards);
        }
        if let Some(at) = aimed(pointer.press_origin()).filter(|_| takes) {
            self.start_pick(ctx, at, Gesture::Drag);
        }
        let Some(at) = aimed(pointer.latest_pos()).filter(|_| response.hovered() || self.tools.is_holding())
        else {
            // The cursor may leave the window with a branch in hand.
            if !pointer.primary_down() {
                self.release();
                self.tools.branch = None;
                self.tools.looked_at = None;
            }
            return;
        };
        if let Some(grip) = self.tools.grip {
            self.pull(grip, at);
            if !pointer.primary_down() {
                self.release();
            }
        } else if clicks {
            self.start_pick(ctx, at, Gesture::Click);
        } else if response.secondary_clicked() {
            self.plant_at(at);
        } else if is_camera_moving || pointer.any_down() {
            self.tools.looked_at = None;
            self.tools.branch.take_if(|_| is_camera_moving);
        } else if !self.is_picking() {
            // Swaying wood would be searched again in every frame.
            let scene = if self.live.animation.is_at_rest() { self.live.version } else { 0 };
            if self.tools.looked_at.replace((at, scene)) != Some((at, scene)) {
                self.start_pick(ctx, at, Gesture::Hover);
            }
        }
        match (self.tools.grip, self.tools.branch, self.tools.tool) {
            (Some(_), ..) => ctx.set_cursor_icon(CursorIcon::Grabbing),
            (_, _, Tool::Draw) | (_, Some(_), Tool::Prune) => ctx.set_cursor_icon(CursorIcon::Crosshair),
            (_, Some(_), Tool::Limb) => ctx.set_cursor_icon(CursorIcon::PointingHand),
            (_, Some(_), _) => ctx.set_cursor_icon(CursorIcon::Grab),
            _ => {}
        }
    }

    /// Whether the graphics device has yet to say which branch is under the cursor.
    pub fn is_picking(&self) -> bool {
        !self.tools.picks.is_empty()
    }

    fn start_pick(&mut self, ctx: &Context, at: Pos2, gesture: Gesture) {
        if let Some(pick) = self.notices.check(self.viewport.start_pick(&self.live, &self.view, at)) {
            self.tools.picks.push_back((pick, gesture, at));
            wake(ctx);
        }
    }

    /// Carries out the gestures whose branch has been found, in their order.
    pub(super) fn receive_picks(&mut self, ctx: &Context) {
        while let Some(&(ref pick, gesture, at)) = self.tools.picks.front() {
            // A device that fails has found nothing.
            let Some(hit) = self.notices.check(pick.poll()).unwrap_or(Some(None)) else { return wake(ctx) };
            self.tools.picks.pop_front();
            let hit = hit.and_then(|hit| self.meant(hit, at));
            match gesture {
                // In flight a press is a drag and a click at once, and the drag goes first.
                _ if self.tools.grip.is_some() => {}
                Gesture::Hover => self.tools.branch = hit,
                Gesture::Click => self.click(hit),
                Gesture::Drag => self.take_hold(at, hit),
            }
        }
    }

    /// The branch that the user means by pointing at one: thick wood before a twig, and as many
    /// limbs nearer the trunk as they have asked for.
    fn meant(&mut self, hit: Hit, at: Pos2) -> Option<Hit> {
        if self.tools.steps.1.distance(at) > STEP_REACH {
            self.tools.steps = (0, at);
        }
        let pixel = at - self.viewport.rect.min;
        let hit = hit.or_thicker(
            &self.live.scene,
            &self.view.camera,
            self.viewport.size(),
            Vec2::new(pixel.x, pixel.y),
        );
        let tree = self.plant_of(hit)?.0.tree();
        let fork = |steps: usize| (0..steps).fold(hit.node, |node, _| tree.fork_below(node));
        let node = match (self.tools.tool, self.tools.steps.0) {
            (Tool::Limb, steps) => tree.limb_start(fork(steps)),
            (Tool::Prune, steps @ 1..) => tree.limb_start(fork(steps - 1)),
            (_, steps) => fork(steps),
        };
        Some(Hit { node, ..hit })
    }

    /// Steps the choice of the branch under the cursor, or else that of the chosen limb.
    pub(super) fn step_choice(&mut self, inwards: bool) {
        let fork_below = |hit: Hit| Some(self.plant_of(hit)?.0.tree().fork_below(hit.node));
        match (self.tools.branch, self.tools.limb) {
            (Some(hit), _) => {
                // Steps past the trunk would only have to be taken back.
                let is_on_trunk = fork_below(hit) == Some(hit.node);
                let steps = &mut self.tools.steps.0;
                *steps = if inwards { *steps + usize::from(!is_on_trunk) } else { steps.saturating_sub(1) };
                self.tools.looked_at = None;
            }
            (None, Some(limb)) if inwards => {
                let start = self
                    .plant_of(limb)
                    .zip(fork_below(limb))
                    .map(|((plant, _), fork)| plant.tree().limb_start(fork));
                self.tools.limb = start.map(|node| Hit { node, ..limb });
            }
            _ => {}
        }
    }

    pub(super) fn use_tool(&mut self, tool: Tool) {
        self.view.ghost |= tool == Tool::Crown;
        self.tools.tool = tool;
        self.tools.limb = None;
        self.tools.steps.0 = 0;
        self.tools.looked_at = None;
    }

    fn take_hold(&mut self, at: Pos2, hit: Option<Hit>) {
        self.tools.branch = hit;
        let tip = self.tools.branch.and_then(|hit| {
            let (plant, transform) = self.plant_of(hit)?;
            Some((hit, transform.transform_point3(plant.pose().positions[hit.node])))
        });
        self.tools.grip = match (self.tools.tool, tip) {
            (Tool::Move, _) => self.hold_part(at, tip),
            (Tool::Crown, _) => self.hold_crown(at).map(Grip::Crown),
            (Tool::Draw, Some((hit, _))) if !self.has_own_recipe(hit) => None,
            (Tool::Draw, _) => self.start_stroke(at, hit).map(Grip::Stroke),
            (Tool::Prune | Tool::Limb, _) | (_, None) => None,
            (tool, Some((hit, tip))) => {
                let lasts = tool == Tool::Modelling && self.has_own_recipe(hit);
                let moving = Mode::moving(self.tools.keeps_direction);
                let mode = if lasts { moving } else { Mode::Elastic };
                self.live.animation.grab(&self.live.scene, hit.instance, hit.node, mode);
                let camera = &self.view.camera;
                let depth = (tip - camera.eye()).dot(camera.forward());
                Some(Grip::Branch { depth, offset: tip - self.viewport.point_at(camera, at, depth) })
            }
        };
    }

    fn hold_part(&mut self, at: Pos2, tip: Option<(Hit, Vec3)>) -> Option<Grip> {
        let mark = self.selection_place().and_then(|place| self.project(place));
        let is_on_mark = mark.is_some_and(|mark| mark.distance(at) < HANDLE_REACH);
        let mut height = 0.0;
        if !is_on_mark {
            let (hit, tip) = tip?;
            self.select(hit);
            // Near the eye's own level, a plane is seen too nearly edge on to drag over.
            height = tip.y.min(self.view.camera.eye().y * 0.5).max(0.0);
        }
        let ground = self.viewport.level_at(&self.view.camera, at, height)?;
        Some(Grip::Part {
            part: self.document.selected,
            height,
            offset: (self.selection_place()? - ground).xz(),
        })
    }

    /// Where the selected part of a garden stands.
    pub(super) fn selection_place(&mut self) -> Option<Vec3> {
        let at = *self.document.selected.placing(self.document.garden_mut()?)?.at;
        Some(Vec3::new(at.x, 0.0, at.y))
    }

    fn pull(&mut self, grip: Grip, at: Pos2) {
        let camera = &self.view.camera;
        match grip {
            Grip::Branch { depth, offset } => {
                self.live.animation.drag_to(self.viewport.point_at(camera, at, depth) + offset);
            }
            Grip::Stroke(_) => {}
            Grip::Crown(slate) => self.place_crown(slate, at),
            Grip::Part { part, height, offset } => {
                let placing = self.document.garden_mut().and_then(|garden| part.placing(garden));
                if let Some((placing, ground)) = placing.zip(self.viewport.level_at(camera, at, height)) {
                    *placing.at = to_centimetres(ground.xz() + offset);
                }
            }
        }
    }

    /// Ends whatever the tool is doing or is about to do.
    pub(super) fn let_go(&mut self) {
        self.tools.picks.clear();
        self.release();
    }

    fn release(&mut self) {
        match self.tools.grip.take() {
            Some(Grip::Stroke(slate)) => {
                let Some((instance, limb)) = self.end_stroke(slate) else { return };
                self.recipe_to_edit(instance).into_iter().for_each(|recipe| recipe.draw(limb.clone()));
            }
            Some(Grip::Branch { .. }) => {
                let Some((instance, edit)) = self.live.animation.release(&self.live.scene) else { return };
                self.recipe_to_edit(instance).into_iter().for_each(|recipe| recipe.add_edit(edit.clone()));
            }
            _ => {}
        }
    }

    fn click(&mut self, hit: Option<Hit>) {
        self.tools.limb = None;
        let Some(hit) = hit else { return };
        self.select(hit);
        if self.tools.tool == Tool::Prune && self.has_own_recipe(hit) {
            self.edit_branch(hit, Action::Cut);
            self.tools.branch = None;
        } else if self.tools.tool == Tool::Limb && self.has_own_recipe(hit) {
            self.tools.limb = Some(hit);
        }
    }

    pub(super) fn edit_branch(&mut self, hit: Hit, action: Action) {
        if let Some(edit) = self.plant_of(hit).map(|(plant, _)| plant.edit(hit.node, action))
            && let Some(edit) = self.notices.check(edit)
            && let Some(recipe) = self.recipe_to_edit(hit.instance)
        {
            recipe.add_edit(edit);
        }
    }

    fn select(&mut self, hit: Hit) {
        match self.live.origin(hit.instance) {
            Some(Origin::Plant(index)) => self.document.selected = Part::Plant(index),
            Some(Origin::Meadow(index)) => self.document.selected = Part::Meadow(index),
            None => {}
        }
    }

    /// Whether a branch's plant can keep an edit. The user is told if it cannot.
    fn has_own_recipe(&mut self, hit: Hit) -> bool {
        let is_sown = matches!(self.live.origin(hit.instance), Some(Origin::Meadow(_)));
        if is_sown {
            self.notices.add(Tone::News, "A meadow's plants share their shapes, so they keep no edits.");
        }
        !is_sown
    }

    /// The recipe that an edit goes to. The user is told if it has an error.
    fn recipe_to_edit(&mut self, instance: usize) -> Option<&mut Recipe> {
        // The scene is then an older plant, and the edit would wait unseen for some other branch.
        if self.live.error.is_some() {
            self.notices.add(Tone::Warning, "This is the last plant that grew. Mend the error to edit it.");
            return None;
        }
        self.document.content.recipe_at(instance)
    }

    fn plant_at(&mut self, at: Pos2) {
        let Some(garden) = self.document.garden_mut() else { return };
        let Some(ground) = self.viewport.level_at(&self.view.camera, at, 0.0) else {
            return self.notices.add(Tone::News, "Right-click the ground to plant.");
        };
        let name = self.gallery.chosen;
        if let Some(recipe) = self.notices.check(Recipe::preset(name)) {
            // No two of a kind are alike.
            let kin = garden
                .plants
                .iter()
                .map(|plant| &plant.recipe)
                .filter(|other| other.generator == recipe.generator);
            let seed = kin.map(|other| other.seed.saturating_add(1)).fold(recipe.seed, u64::max);
            let index = garden.plant(name, recipe.with_seed(seed), to_centimetres(ground.xz()));
            self.document.selected = Part::Plant(index);
        }
    }
}

/// Whether the wheel was turned with Alt held, and if so whether downwards, towards the trunk.
fn wheel_step(input: &InputState) -> Option<bool> {
    input.events.iter().find_map(|event| match event {
        Event::MouseWheel { delta, modifiers, .. } if modifiers.alt && delta.y != 0.0 => Some(delta.y < 0.0),
        _ => None,
    })
}

/// So that a garden's file stays readable.
fn to_centimetres(place: Vec2) -> Vec2 {
    (place * 100.0).round() / 100.0
}
