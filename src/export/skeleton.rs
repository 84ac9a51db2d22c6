//! Skeletons as CSV and SWC.

use std::io::Write;

use glam::{Affine3A, Vec3};

use super::text::write_rows;
use crate::error::{Error, Result};
use crate::job::Job;
use crate::recipe::Plant;
use crate::scene::Scene;
use crate::system::IN_BROWSER;

/// The most rows in one file. Only a meadow comes near it.
const MAX_ROWS: usize = if IN_BROWSER { 5_000_000 } else { 200_000_000 };

/// SWC's structure types: a root, and a part that is none of a neuron's.
const SWC_ROOT: i64 = 1;
const SWC_UNDEFINED: i64 = 0;

/// One plant where it stands, and the id of its root among the file's rows.
struct Placed<'a> {
    plant: &'a Plant,
    transform: Affine3A,
    scale: f32,
    first_id: i64,
}

impl Placed<'_> {
    fn point(&self, node: usize) -> Vec3 {
        let point = self.plant.pose.positions[node];
        // Even the identity would turn -0 into 0, and a round trip keeps every bit.
        if self.transform == Affine3A::IDENTITY { point } else { self.transform.transform_point3(point) }
    }

    fn ids(&self, node: usize, root_parent: i64) -> (i64, i64) {
        let parent = self.first_id + self.plant.tree.parent(node) as i64;
        (self.first_id + node as i64, if node == 0 { root_parent } else { parent })
    }
}

fn place(scene: &Scene, mut first_id: i64) -> Result<Vec<Placed<'_>>> {
    let mut placed = Vec::with_capacity(scene.instances.len());
    for instance in &scene.instances {
        let plant = &scene.plants[instance.plant];
        let transform = instance.transform;
        placed.push(Placed { plant, transform, scale: transform.y_axis.length(), first_id });
        first_id += plant.tree.node_count() as i64;
    }
    if first_id > MAX_ROWS as i64 {
        return Err(Error::limit(format!("{first_id} rows are more than the limit of {MAX_ROWS}")));
    }
    Ok(placed)
}

/// A garden is one skeleton too: undrawn links join its plants to a root at the origin.
pub fn write_csv(scene: &Scene, out: &mut dyn Write, job: &Job) -> Result<()> {
    let is_garden = scene.is_garden || scene.instances.len() != 1;
    let has_names = (0..scene.instances.len()).any(|instance| scene.name(instance).is_some());
    let plants = place(scene, is_garden.into())?;
    out.write_all(b"id,parent,x,y,z,radius,start_radius,drawn")?;
    out.write_all(if is_garden { b",plant" } else { b"" })?;
    out.write_all(if has_names { b",plant_name\n" } else { b"\n" })?;
    if is_garden {
        writeln!(out, "0,-1,0,0,0,0,0,0,-1{}", if has_names { "," } else { "" })?;
    }
    for (index, placed) in plants.iter().enumerate() {
        job.advance(index as f32 / plants.len() as f32)?;
        let tree = placed.plant.tree();
        let name = text_cell(scene.name(index).unwrap_or_default());
        write_rows(out, 0..tree.node_count(), job, |text, node| {
            let (id, parent) = placed.ids(node, if is_garden { 0 } else { -1 });
            text.whole(id).put(",").whole(parent).numbers(",", placed.point(node).to_array());
            text.numbers(",", [tree.radii[node], tree.start_radii[node]].map(|radius| radius * placed.scale));
            text.put(if tree.drawn[node] { ",1" } else { ",0" });
            if is_garden {
                text.put(",").whole(index as i64);
            }
            if has_names {
                text.put(",").put(&name);
            }
            text.put("\n");
        })?;
    }
    Ok(())
}

/// The user's text as a cell on one line, which no spreadsheet takes for a formula.
fn text_cell(text: &str) -> String {
    let guard = if text.starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    let text = format!("{guard}{}", text.replace(char::is_control, " "));
    if text.contains([',', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

/// Ids count from 1, as the format asks, and each plant has a root of its own.
pub fn write_swc(scene: &Scene, out: &mut dyn Write, job: &Job) -> Result<()> {
    let plants = place(scene, 1)?;
    out.write_all(b"# Written by arborlab. Metres, Y up.\n# id type x y z radius parent\n")?;
    for (index, placed) in plants.iter().enumerate() {
        job.advance(index as f32 / plants.len() as f32)?;
        let tree = placed.plant.tree();
        write_rows(out, 0..tree.node_count(), job, |text, node| {
            let (id, parent) = placed.ids(node, -1);
            text.whole(id).put(" ").whole(if node == 0 { SWC_ROOT } else { SWC_UNDEFINED });
            text.numbers(" ", placed.point(node).extend(tree.radii[node] * placed.scale).to_array());
            text.put(" ").whole(parent).put("\n");
        })?;
    }
    Ok(())
}
