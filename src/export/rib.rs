//! RenderMan RIB (the RenderMan Interface Specification 3.2), with a camera and lights.

use std::io::Write;

use glam::{Affine3A, Mat4, Vec3};

use super::mesh::{self, Materials, Model, Object, Subject};
use super::rib_text::{array, quoted, texture_name, write_model};
use super::sidecar::{Packing, Sidecar, png};
use super::{Options, procedural};
use crate::error::Result;
use crate::geom::Bounds;
use crate::job::Job;
use crate::scene::Scene;

const FIELD_OF_VIEW: f32 = 30.0;
/// Degrees by which the camera looks down on one plant, and on many.
const PITCHES: [f32; 2] = [8.0, 25.0];

const LIGHTS: &str = r#"LightSource "ambientlight" 1 "intensity" [0.6]
LightSource "distantlight" 2 "intensity" [0.7] "from" [-1 2 1.5] "to" [0 0 0]
Orientation "rh""#;

pub fn write(
    scene: &Scene,
    out: &mut dyn Write,
    sidecar: &Sidecar,
    options: &Options,
    job: &Job,
) -> Result<()> {
    let objects = mesh::objects(scene);
    let materials = Materials::of(scene);
    let name = format!("{}.rib", sidecar.stem);
    writeln!(
        out,
        "##RenderMan RIB\n# Written by arborlab. Metres, Y up. Render {name} from its folder.\nversion 3.03"
    )?;
    for picture in &materials.pictures {
        // The standard shaders would paint a leaf's cut-away edge black.
        let source =
            sidecar.save(&format!("{}.png", picture.name), &png(&picture.opaque(), Packing::Quick)?)?;
        let made = quoted(&texture_name(&sidecar.folder(), &picture.name));
        writeln!(out, r#"MakeTexture {} {made} "periodic" "periodic" "box" 1 1"#, quoted(&source))?;
    }
    write_camera(&objects, scene.instances.len() > 1, &sidecar.stem, out)?;
    writeln!(out, "WorldBegin\n{LIGHTS}")?;
    for object in &objects {
        let call = match object.subject {
            Subject::Plant(plant) if options.procedural => {
                Some(procedural::call(plant, object.places[0], &materials, sidecar, options.triangles, job)?)
            }
            _ => None,
        };
        let write_mesh = |out: &mut dyn Write| {
            let model = Model::new(object.subject, &materials, options.triangles);
            write_model(&model, &materials, &sidecar.folder(), out, job)
        };
        // A plant that stands in several places is stored once, and called from each.
        let call = match call {
            None if object.places.len() > 1 => {
                writeln!(out, "ArchiveBegin {}", quoted(&object.name))?;
                write_mesh(out)?;
                writeln!(out, "ArchiveEnd")?;
                Some(format!("ReadArchive {}", quoted(&object.name)))
            }
            call => call,
        };
        for &place in &object.places {
            writeln!(out, "AttributeBegin")?;
            if place != Affine3A::IDENTITY {
                writeln!(out, "ConcatTransform {}", array(Mat4::from(place).to_cols_array()))?;
            }
            match &call {
                Some(call) => writeln!(out, "{call}")?,
                None => write_mesh(out)?,
            }
            writeln!(out, "AttributeEnd")?;
        }
    }
    Ok(writeln!(out, "WorldEnd")?)
}

/// Frames the plants from the front. RenderMan's camera is left-handed, and the world is not.
fn write_camera(objects: &[Object], is_garden: bool, stem: &str, out: &mut dyn Write) -> Result<()> {
    let placed = objects.iter().flat_map(|object| {
        let own = match object.subject {
            Subject::Plant(plant) => mesh::reach(plant, 1.0),
            Subject::Prop(prop) => prop.mesh.bounds(),
        };
        object.places.iter().map(move |&place| own.transformed(place))
    });
    let bounds = placed.filter(|bounds| bounds.size().is_finite()).reduce(Bounds::union);
    let bounds = bounds.unwrap_or(Bounds::of([Vec3::ZERO]));
    let centre = bounds.centre();
    let pitch = PITCHES[usize::from(is_garden)];
    let tilt = glam::Quat::from_rotation_x(pitch.to_radians());
    let slope = (FIELD_OF_VIEW / 2.0).to_radians().tan();
    let needed = |corner: Vec3| corner.z + corner.truncate().abs().max_element() / slope;
    let distance =
        bounds.corners().into_iter().map(|corner| needed(tilt * (corner - centre))).fold(1e-3, f32::max);
    writeln!(out, r#"Display {} "file" "rgba""#, quoted(&format!("{stem}.tif")))?;
    writeln!(out, "Format 800 800 1\nPixelSamples 3 3\nShadingRate 2")?;
    writeln!(out, r#"Projection "perspective" "fov" [{FIELD_OF_VIEW}]"#)?;
    writeln!(out, "Clipping {} {}\nScale 1 1 -1", distance / 100.0, distance * 100.0)?;
    writeln!(out, "Translate 0 0 {}\nRotate {pitch} 1 0 0", -distance)?;
    Ok(writeln!(out, "Translate {} {} {}", -centre.x, -centre.y, -centre.z)?)
}
