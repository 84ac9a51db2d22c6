//! These assert what any driver must draw. With no adapter they fail, and name the package to install.

use std::sync::{Arc, LazyLock};

use glam::{Affine3A, Quat, Vec2, Vec3};
use image::RgbaImage;

use super::readback::Readback;
use super::records::{BranchRecord, Paint};
use super::*;
use crate::generators::{Source, Step};
use crate::scene::Scene;
use crate::tree::{Organ, OrganKind, Pose, RadiusRule, Shape, Tree, TreeBuilder};
use crate::tube::Tubes;
use crate::tube::tests::{bent, tangle};
use crate::{Job, Plant, Recipe, Registry};

const SIZE: [u32; 2] = [160, 160];
static GPU: LazyLock<Gpu> = LazyLock::new(|| Gpu::new().unwrap_or_else(|error| panic!("{error}")));

fn plant(tree: Tree) -> Plant {
    let recipe = Recipe { source: Some(Source::from_text("axiom: F")), ..Recipe::new("lsystem") };
    let mut plant = crate::grow(&recipe, &Registry::default(), &Job::new()).unwrap();
    plant.pose = Arc::new(Pose::rest(&tree));
    plant.tree = Arc::new(tree);
    plant
}

/// An upright rod, 2 m high.
fn rod(radius: f32) -> Tree {
    let mut builder = TreeBuilder::new();
    builder.add(TreeBuilder::ROOT, Vec3::Y * 2.0);
    builder.finish(RadiusRule { tip: radius, exponent: 2.0 }).unwrap()
}

/// A rod with a green square of 1 m beside its tip, facing +Z.
fn flag(kind: OrganKind) -> Scene {
    let corners = vec![Vec3::ZERO, Vec3::X, Vec3::new(1.0, 1.0, 0.0), Vec3::Y];
    let mesh = crate::mesh::Mesh::new(corners, vec![[0, 1, 2], [0, 2, 3]]).with_smooth_normals();
    let mut tree = rod(0.02);
    tree.dressing.shapes.push(Arc::new(Shape { name: "square".into(), mesh, texture: None, kind }));
    let rotation = Quat::IDENTITY;
    let offset = Vec3::NEG_Y;
    tree.dressing.organs.push(Organ {
        rotation,
        offset,
        scale: 1.0,
        node: 1,
        shape: 0,
        color: [60, 140, 40],
    });
    plant(tree).into()
}

fn view(backdrop: Backdrop) -> View {
    View {
        camera: Camera { target: Vec3::Y, distance: 8.0, ..Camera::default() },
        backdrop,
        ..View::default()
    }
}

fn draw(scene: &Scene, view: &View) -> RgbaImage {
    Renderer::new(&GPU).picture(scene, view, SIZE, &Job::new()).unwrap()
}

fn pixel_of(view: &View, point: Vec3) -> Vec2 {
    view.camera.project(point, Vec2::splat(SIZE[0] as f32)).unwrap()
}

fn color_at(scene: &Scene, view: &View, point: Vec3) -> [u8; 4] {
    let at = pixel_of(view, point);
    draw(scene, view).get_pixel(at.x as u32, at.y as u32).0
}

/// The pixels that are covered, counting parts of one.
fn cover(picture: &RgbaImage) -> f32 {
    picture.pixels().map(|pixel| f32::from(pixel[3]) / 255.0).sum()
}

#[test]
fn the_shader_and_the_exporter_make_the_same_tubes() {
    let tree = tangle(60);
    let tubes = Tubes::new(&tree, &Default::default());
    let pose = bent(&tree);
    let branches: Vec<_> = (1..=60).map(|node| tubes.branch(&tree, &pose, node)).collect();
    let paint = Paint { color: [0; 3], sky: 0 };
    let records: Vec<_> =
        branches.iter().map(|branch| BranchRecord::new(branch, [false; 2], paint, 0)).collect();
    let probe = "
        @group(0) @binding(0) var<storage> branches: array<Branch>;
        @group(0) @binding(1) var<storage, read_write> found: array<array<vec4f, 2>>;
        @compute @workgroup_size(25) fn main(@builtin(global_invocation_id) id: vec3u) {
            let branch = branches[id.x / 25u];
            let t = ring_at(branch, id.x / 5u % 5u, 5u);
            let point = tube_point(branch, tube_ring(branch, t), t, f32(id.x % 5u) / 4.5);
            found[id.x] = array(vec4f(point.position, point.uv.x), vec4f(point.normal, point.uv.y));
        }";
    let text = [include_str!("shaders/rotation.wgsl"), include_str!("shaders/tube.wgsl"), probe].concat();
    let source = wgpu::ShaderSource::Wgsl(text.into());
    let pipeline = GPU.device.raw.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: Some("probe"),
        layout: None,
        module: &GPU
            .device
            .raw
            .create_shader_module(wgpu::ShaderModuleDescriptor { label: Some("probe"), source }),
        entry_point: None,
        compilation_options: Default::default(),
        cache: None,
    });
    let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC;
    let buffers = [
        GPU.device.buffer("probe", &records, usage),
        GPU.device.buffer("probe", &vec![[0.0_f32; 8]; 60 * 25], usage),
    ];
    let group = GPU.device.bind_group(
        "probe",
        &pipeline.get_bind_group_layout(0),
        buffers.each_ref().map(|buffer| buffer.as_entire_binding()),
    );
    let found = GPU.device.empty_buffer("probe", buffers[1].size(), wgpu::BufferUsages::MAP_READ);
    let mut encoder = GPU.device.encoder("probe");
    let mut pass = encoder.begin_compute_pass(&Default::default());
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, &group, &[]);
    pass.dispatch_workgroups(60, 1, 1);
    drop(pass);
    encoder.copy_buffer_to_buffer(&buffers[1], 0, &found, 0, None);
    let bytes = Readback::of_buffer(&GPU.device, encoder, found).wait();
    assert!(branches[0].flare > 0.0);
    for (index, found) in
        bytes.unwrap().chunks(32).map(bytemuck::pod_read_unaligned::<[glam::Vec4; 2]>).enumerate()
    {
        let branch = &branches[index / 25];
        let point = branch.point(branch.ring_at(index / 5 % 5, 5), (index % 5) as f32 / 4.5);
        let uv = point.uv + Vec2::Y * branch.tiles[0].floor();
        assert!(found[0].distance(point.position.extend(uv.x)) < 1e-3, "vertex {index}");
        assert!(found[1].distance(point.normal.extend(uv.y)) < 5e-3, "vertex {index}");
    }
}

#[test]
fn a_shadow_falls_away_from_the_sun() {
    let scene = Scene::from(plant(rod(0.25)));
    let camera = Camera { target: Vec3::ZERO, pitch: 85.0, distance: 10.0, ..Camera::default() };
    for side in [1.0, -1.0] {
        let lit = View { camera, sun_bearing: 90.0 * side, sun_height: 45.0, ..View::default() };
        let darkening = |x: f32| {
            let green = |view: &View| f32::from(color_at(&scene, view, Vec3::X * x)[1]);
            green(&lit) / green(&View { shadows: false, ..lit.clone() })
        };
        assert!(darkening(-1.5 * side) < 0.8);
        assert!(darkening(1.5 * side) > 0.98);
        assert!(darkening(-2.7 * side) > 0.98, "at 45° a shadow is as long as the rod is high");
    }
}

#[test]
fn a_sunlit_surface_does_not_shade_itself() {
    let lit = View { sun_bearing: 60.0, sun_height: 30.0, ..view(Backdrop::White) };
    let scene = flag(OrganKind::Solid);
    let at = pixel_of(&lit, Vec3::new(0.2, 1.8, 0.0));
    let face = |view: &View| {
        image::imageops::crop_imm(&draw(&scene, view), at.x as u32, at.y as u32, 20, 20).to_image()
    };
    assert!(face(&lit) == face(&View { shadows: false, ..lit.clone() }));
}

#[test]
fn a_leaf_is_seen_from_both_sides_and_lets_light_through() {
    let green = |kind: OrganKind, yaw: f32| {
        let mut view = View { sun_bearing: 0.0, sun_height: 20.0, ..view(Backdrop::White) };
        view.camera.yaw = yaw;
        let [red, green, blue, _] = color_at(&flag(kind), &view, Vec3::new(0.5, 1.5, 0.0));
        assert!(green > red + 20 && green > blue + 20, "no leaf from {yaw}°");
        green
    };
    assert!(green(OrganKind::Leaf, 0.0) > green(OrganKind::Leaf, 180.0));
    assert!(green(OrganKind::Leaf, 180.0) > green(OrganKind::Solid, 180.0) + 20);
}

#[test]
fn the_id_pass_agrees_with_the_picture_and_with_the_id_view() {
    let mut tree = tangle(300);
    tree.radii.iter_mut().chain(&mut tree.start_radii).for_each(|radius| *radius += 0.04);
    let scene = Scene::from(plant(tree));
    let view = View { backdrop: Backdrop::Transparent, antialias: false, ..View::of(&scene, SIZE) };
    let ids = Renderer::new(&GPU).draw_ids(&scene, &view, SIZE, [0, 0], SIZE).unwrap();
    let hits: Vec<_> = picking::hits(&ids.wait().unwrap()).collect();
    let picture = draw(&scene, &view);
    let ids = draw(&scene, &View { coloring: Coloring::Id, ..view });
    assert!(hits.iter().flatten().count() > 1000 && hits.iter().flatten().any(|hit| hit.node > 255));
    for ((hit, pixel), id) in hits.iter().zip(picture.pixels()).zip(ids.pixels()) {
        assert_eq!(hit.is_some(), pixel[3] > 0);
        assert_eq!(id.0, hit.map_or([0; 4], |hit| [0, (hit.node / 256) as u8, hit.node as u8, 255]));
    }
}

#[test]
fn a_hair_of_a_twig_and_a_leaf_pick_their_branch_in_their_instance() {
    let mut scene = flag(OrganKind::Leaf);
    let view = view(Backdrop::Sky);
    scene.add(plant(rod(1e-5)), &[Affine3A::from_translation(Vec3::NEG_X)]);
    let mut renderer = Renderer::new(&GPU);
    let mut pick = |point: Vec3, miss: f32| {
        renderer.pick(&scene, &view, SIZE, pixel_of(&view, point) + Vec2::X * miss, 4).unwrap()
    };
    assert_eq!(pick(Vec3::new(0.7, 1.5, 0.0), 0.0), Some(Hit { instance: 0, node: 1 }));
    assert_eq!(pick(Vec3::new(-1.0, 1.0, 0.0), 3.0), Some(Hit { instance: 1, node: 1 }));
    assert_eq!(pick(Vec3::new(-1.0, 1.0, 0.0), 8.0), None);
}

#[test]
fn a_twig_covers_its_true_area_however_thin_it_is_and_wherever_it_falls() {
    let mut view = view(Backdrop::Transparent);
    let pixel = 2.0 * 16.0_f32.to_radians().tan() * 8.0 / SIZE[1] as f32;
    for radius in [0.05, 0.3, 1.0, 2.5].map(|pixels| pixels * pixel) {
        for shift in [0.0, 0.3, 0.5] {
            view.camera.target.x = shift * pixel;
            let share =
                cover(&draw(&plant(rod(radius)).into(), &view)) / (2.0 * 2.0 * radius / (pixel * pixel));
            assert!((0.85..1.15).contains(&share), "{share} of the area, at a radius of {radius}");
        }
    }
}

#[test]
fn level_of_detail_covers_what_full_tubes_do() {
    let scene = Scene::from(plant(tangle(5000)));
    let view = View { backdrop: Backdrop::Transparent, ..View::of(&scene, SIZE) };
    let full = View { detail: Detail::Fixed { rings: 4, sides: 8 }, ..view.clone() };
    let share = cover(&draw(&scene, &view)) / cover(&draw(&scene, &full));
    assert!((0.85..1.15).contains(&share), "{share}");
}

#[test]
fn a_new_pose_is_drawn_as_a_new_renderer_draws_it() {
    let mut scene = Scene::from(plant(tangle(200)));
    let view = View::of(&scene, SIZE);
    let mut renderer = Renderer::new(&GPU);
    let before = renderer.picture(&scene, &view, SIZE, &Job::new()).unwrap();
    scene.plants[0].pose = Arc::new(bent(scene.plants[0].tree()));
    let after = renderer.picture(&scene, &view, SIZE, &Job::new()).unwrap();
    assert!(after != before && after == draw(&scene, &view));
}

#[test]
fn tiles_join_into_the_whole_picture() {
    let scene = Scene::from(plant(tangle(200)));
    let view = View::of(&scene, SIZE);
    let tiled =
        pollster::block_on(Renderer::new(&GPU).picture_in_tiles(&scene, &view, SIZE, 60, &Job::new()))
            .unwrap();
    let unlike = tiled.iter().zip(draw(&scene, &view).iter()).filter(|(a, b)| a.abs_diff(**b) > 8).count();
    assert!(unlike < 100, "{unlike}");
}

#[test]
fn a_framed_scene_fills_the_picture_and_stays_inside_it() {
    let scene = Scene::from(plant(tangle(200)));
    let picture = draw(&scene, &View { backdrop: Backdrop::Transparent, ..View::of(&scene, SIZE) });
    let covered = picture.enumerate_pixels().filter(|(.., pixel)| pixel[3] > 0);
    let margin = covered.map(|(x, y, _)| x.min(y).min(159 - x).min(159 - y)).min().unwrap();
    assert!((4..16).contains(&margin), "{margin}");
}

#[test]
fn a_figure_with_a_blade_in_its_plane_is_seen_face_on() {
    let view = View::of(&flag(OrganKind::Leaf), SIZE);
    assert_eq!((view.camera.yaw, view.camera.pitch, view.backdrop), (0.0, 0.0, Backdrop::White));
    assert!(!is_flat(&plant(tangle(20)).into()));
}

#[test]
fn a_ghost_and_a_step_are_drawn_when_asked_for() {
    let recipe = Recipe::default().with_crown("box").with("attractors", 20).with("leaves.show", false);
    let scene = Scene::from(crate::grow(&recipe, &Registry::default(), &Job::new()).unwrap());
    let camera = Camera { distance: 40.0, ..Camera::default() };
    let plain = View { camera, backdrop: Backdrop::Transparent, ..View::default() };
    let corner = Vec3::new(3.8, 10.8, 4.0);
    assert_eq!(color_at(&scene, &plain, corner)[3], 0);
    assert!((1..200).contains(&color_at(&scene, &View { ghost: true, ..plain.clone() }, corner)[3]));
    let step = Some(Arc::new(Step { points: vec![corner], ..Step::default() }));
    let stepped = View { step, camera: Camera { target: corner, distance: 2.0, ..camera }, ..plain };
    let [red, green, blue, alpha] = color_at(&scene, &stepped, corner);
    assert!(red > green && green > blue && alpha == 255);
}

#[test]
fn the_inside_of_a_crown_sees_less_sky_than_its_top() {
    let plant =
        crate::grow(&Recipe::default().with_crown("sphere"), &Registry::default(), &Job::new()).unwrap();
    let occlusion = occlusion::Occlusion::new(plant.tree(), &[1.0]);
    assert!(occlusion.at(Vec3::Y * 6.0) < occlusion.at(Vec3::Y * 11.0) / 2);
}

#[test]
fn an_empty_scene_is_its_backdrop_and_a_huge_picture_is_refused() {
    let empty = Scene::default();
    assert!(
        draw(&empty, &View { backdrop: Backdrop::White, ..View::of(&empty, SIZE) })
            .iter()
            .all(|&byte| byte == 255)
    );
    let refusal =
        Renderer::new(&GPU).picture(&empty, &View::default(), [20_000, 1], &Job::new()).unwrap_err();
    assert!(refusal.cause().contains("16384"));
}

#[test]
fn a_pick_that_is_only_polled_gets_its_answer() {
    let view = view(Backdrop::Sky);
    let pixel = pixel_of(&view, Vec3::new(0.7, 1.5, 0.0));
    let pick = Renderer::new(&GPU).start_pick(&flag(OrganKind::Leaf), &view, SIZE, pixel, 4).unwrap();
    let answer = std::iter::repeat_with(|| pick.poll().unwrap()).flatten().next();
    assert_eq!(answer, Some(Some(Hit { instance: 0, node: 1 })));
}

#[test]
fn a_film_has_the_frames_that_were_asked_for() {
    use image::AnimationDecoder;
    let film = Film { frames: 3, turntable: true, ..Film::default() };
    let bytes =
        Renderer::new(&GPU).film(&flag(OrganKind::Leaf), &view(Backdrop::White), [40, 30], film, &Job::new());
    let decoder = image::codecs::gif::GifDecoder::new(std::io::Cursor::new(bytes.unwrap())).unwrap();
    let frames = decoder.into_frames().collect_frames().unwrap();
    assert_eq!(frames.len(), 3);
    assert!(frames[0].buffer().dimensions() == (40, 30) && frames[0].buffer() != frames[1].buffer());
}

#[test]
fn a_lost_device_is_an_error_in_drawing_and_in_picking() {
    let gpu = Gpu::new().unwrap();
    let scene = flag(OrganKind::Leaf);
    let view = view(Backdrop::Sky);
    let mut renderer = Renderer::new(&gpu);
    renderer.pixels(&scene, &view, SIZE, &Job::new()).unwrap();
    gpu.device.raw.destroy();
    let errors = [
        renderer.pixels(&flag(OrganKind::Solid), &view, SIZE, &Job::new()).unwrap_err(),
        renderer.pick(&scene, &view, SIZE, Vec2::ZERO, 4).unwrap_err(),
    ];
    assert!(errors.iter().all(|error| error.kind() == crate::ErrorKind::Device), "{errors:?}");
    // wgpu tells of the loss when the queue has run dry.
    assert!(gpu.device.wait().is_err());
    assert!(gpu.check().unwrap_err().cause().contains("was lost"));
}

#[test]
fn a_broken_shader_is_an_error_on_any_thread_and_drawing_goes_on() {
    let gpu = Gpu::new().unwrap();
    let compile = || {
        let source = wgpu::ShaderSource::Wgsl("fn broken(".into());
        _ = gpu
            .device
            .raw
            .create_shader_module(wgpu::ShaderModuleDescriptor { label: Some("broken"), source });
        Ok(())
    };
    let here = gpu.device.catch_errors(compile);
    let elsewhere =
        gpu.device.catch_errors(|| std::thread::scope(|scope| scope.spawn(compile).join().unwrap()));
    for error in [here.unwrap_err(), elsewhere.unwrap_err()] {
        assert!(error.cause().contains("broken") && !error.cause().contains('\n'), "{error}");
    }
    Renderer::new(&gpu).pixels(&flag(OrganKind::Leaf), &view(Backdrop::Sky), SIZE, &Job::new()).unwrap();
}
