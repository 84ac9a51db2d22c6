// What every shader is given. The structs are those of records.rs.
//
// Never branch on a uniform alone, nor put one before `&&` or `||`: Mesa's software driver then
// specialises the shader again for every draw call.

struct Pass {
    to_clip: mat4x4f,
    to_ray: mat4x4f,
    to_shadow: array<mat4x4f, 2>,
    eye: vec4f,
    sun: vec3f,
    shadow_layers: u32,
    shadow_texels: vec2f,
    pixel: vec2f,
    highlight: vec3u,
    samples: u32,
    ground_level: f32,
    island_radius: f32,
    haze: f32,
    is_coded: u32,
}

struct Draw {
    first: u32,
    stride: u32,
    vertices: u32,
    rings: u32,
    sides: u32,
    caps: u32,
    enlargement: f32,
    translucency: f32,
    flutter: f32,
    time: f32,
}

struct Place {
    x: vec3f,
    scale: f32,
    y: vec3f,
    tag: u32,
    z: vec3f,
    origin: vec3f,
}

@group(0) @binding(0) var<uniform> frame: Pass;
@group(0) @binding(1) var<uniform> draw: Draw;
@group(0) @binding(2) var<storage> places: array<Place>;
@group(0) @binding(3) var shadow_maps: texture_depth_2d_array;
@group(0) @binding(4) var comparing: sampler_comparison;
@group(0) @binding(5) var noise: texture_2d<f32>;
@group(0) @binding(6) var tiling: sampler;

@group(2) @binding(0) var color_map: texture_2d<f32>;
@group(2) @binding(1) var normal_map: texture_2d<f32>;

fn turned(place: Place, v: vec3f) -> vec3f {
    return place.x * v.x + place.y * v.y + place.z * v.z;
}

fn towards_eye(point: vec3f) -> vec3f {
    return normalize(frame.eye.xyz - point * frame.eye.w);
}

// 1 for the highlighted branch, and less for what grows from it.
fn highlight(id: vec2u) -> f32 {
    let grows_from = id.x == frame.highlight.x && id.y >= frame.highlight.y && id.y < frame.highlight.z;
    return select(0.0, select(0.12, 1.0, id.y == frame.highlight.y), grows_from);
}

fn id_color(id: vec2u) -> vec4f {
    let bytes = vec3f((vec3u(id.y) >> vec3u(16u, 8u, 0u)) & vec3u(255u));
    return vec4f(select(bytes / 255.0, vec3f(0.8), id.x == 0u), 1.0);
}
