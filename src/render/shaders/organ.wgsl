// Placed copies of a two-sided mesh: leaves, petals, buildings and the ghost of a crown.

struct Organ {
    origin: vec3f,
    scale: f32,
    rotation: vec2u,
    paint: u32,
    node: u32,
}

struct MeshVertex {
    position: vec3f,
    u: f32,
    normal: vec3f,
    v: f32,
}

@group(1) @binding(0) var<storage> organs: array<Organ>;
@group(3) @binding(0) var<storage> mesh: array<MeshVertex>;

struct Blade {
    @builtin(position) clip: vec4f,
    @location(0) @interpolate(flat) id: vec2u,
    @location(1) @interpolate(flat) paint: vec4f,
    @location(2) point: vec3f,
    @location(3) normal: vec3f,
    @location(4) uv: vec2f,
}

// Each leaf twists about its stalk and nods, at a pace of its own.
fn flutter(index: u32) -> vec4f {
    let own = f32((index * 2654435769u) >> 16u) / 65536.0;
    let phase = draw.time * (9.0 + 7.0 * own) + 40.0 * own;
    return normalize(vec4f(vec3f(0.25 * sin(0.7 * phase), 0.5 * sin(phase), 0.0) * draw.flutter, 1.0));
}

@vertex
fn organ(@builtin(vertex_index) vertex: u32, @builtin(instance_index) instance: u32) -> Blade {
    let index = vertex / draw.vertices;
    let organ = organs[index];
    var corner = mesh[vertex % draw.vertices];
    let twist = flutter(index);
    corner.position = rotate(twist, corner.position);
    corner.normal = rotate(twist, corner.normal);
    let rotation = unpack_rotation(organ.rotation.x, organ.rotation.y);
    let place = places[instance];
    let local = organ.origin + rotate(rotation, corner.position * (organ.scale * draw.enlargement));
    let point = place.origin + turned(place, local);
    return Blade(
        frame.to_clip * vec4f(point, 1.0),
        vec2u(place.tag, organ.node),
        unpack_paint(organ.paint),
        point,
        turned(place, rotate(rotation, corner.normal)),
        vec2f(corner.u, corner.v),
    );
}

struct Covered {
    @location(0) color: vec4f,
    @builtin(sample_mask) samples: u32,
}

@fragment
fn blade(in: Blade) -> Covered {
    // Several samples to a pixel can show a finer picture, which keeps the leaves of a sprig apart.
    let texel = textureSampleBias(color_map, tiling, in.uv, -0.3 * f32(frame.samples));
    let edge = saturate((texel.a - 0.5) / max(fwidth(texel.a), 1e-4) + 0.5);
    let samples = u32(round(edge * f32(frame.samples)));
    if samples == 0u {
        discard;
    }
    let eye = towards_eye(in.point);
    var normal = normalize_or(in.normal, eye);
    normal *= select(1.0, -1.0, dot(normal, eye) < 0.0);
    let facing = dot(normal, frame.sun);
    let sun = SUNLIGHT * sunshine(in.point, normal * sign(facing) + frame.sun * draw.translucency);
    let color = in.paint.rgb * select(texel.rgb, vec3f(1.0), frame.is_coded != 0u);

    // Light that has passed through a leaf, or between leaves, takes their colour once more.
    let filtered = draw.translucency * mix(vec3f(1.0), color / max(max(color.r, color.g), max(color.b, 1e-3)), 0.35)
        * vec3f(1.4, 1.15, 0.85);
    let through = filtered * (sun * (max(-facing, 0.0) + 0.25) + 0.7 * ambient(-normal, in.paint.a) + 0.15 * in.paint.a);
    let light = sun * max(facing, 0.0) * (1.0 - 0.3 * draw.translucency) + ambient(normal, in.paint.a) + through;
    let glint = pow(max(dot(normal, normalize(eye + frame.sun)), 1e-6), 24.0) * step(0.0, facing);
    let gloss = draw.translucency * (sun * (0.1 * glint) + SKYLIGHT * (0.03 * in.paint.a));
    return Covered(vec4f(shown(color, light, gloss, in.point, 0.6 * highlight(in.id)), 1.0), (1u << samples) - 1u);
}

// The same with no shadows, gloss or haze. A software adapter shades every layer of leaves.
@fragment
fn rough_blade(in: Blade) -> @location(0) vec4f {
    let texel = textureSample(color_map, tiling, in.uv);
    if texel.a < 0.5 {
        discard;
    }
    let normal = in.normal * inverseSqrt(max(dot(in.normal, in.normal), 1e-20))
        * select(1.0, -1.0, dot(in.normal, frame.eye.xyz - in.point) < 0.0);
    let facing = dot(normal, frame.sun);
    // The share of the sky that a leaf sees stands in for the shadows.
    let sun = SUNLIGHT * in.paint.a;
    let through = draw.translucency * (sun * (max(-facing, 0.0) + 0.25) + 0.7 * ambient(-normal, in.paint.a));
    let light = sun * max(facing, 0.0) * (1.0 - 0.3 * draw.translucency) + ambient(normal, in.paint.a) + through;
    let color = in.paint.rgb * select(texel.rgb * light, vec3f(1.0), frame.is_coded != 0u);
    // A square root is near enough to sRGB.
    return vec4f(sqrt(saturate(mix(color, HIGHLIGHT, 0.48 * highlight(in.id)))), 1.0);
}

@fragment
fn ghost(in: Blade) -> @location(0) vec4f {
    let eye = towards_eye(in.point);
    let rim = 1.0 - abs(dot(normalize_or(in.normal, eye), eye));
    return vec4f(0.16, 0.4, 0.85, 1.0) * (0.05 + 0.4 * rim * rim * rim);
}

fn cut(uv: vec2f) {
    if textureSample(color_map, tiling, uv).a < 0.5 {
        discard;
    }
}

@fragment
fn cut_out(in: Blade) {
    cut(in.uv);
}

@fragment
fn ids(in: Blade) -> @location(0) vec2u {
    cut(in.uv);
    // The top bit of the tag tells an organ from wood: `ORGAN_BIT` in picking.rs.
    return in.id | vec2u(0x80000000u, 0u);
}

@fragment
fn id_colors(in: Blade) -> @location(0) vec4f {
    cut(in.uv);
    return id_color(in.id);
}
