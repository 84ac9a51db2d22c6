// Branches: tubes made from one record each, and ribbons for those too thin to show a shape.

@group(1) @binding(0) var<storage> branches: array<Branch>;

struct Bark {
    @builtin(position) clip: vec4f,
    @location(0) @interpolate(flat) id: vec2u,
    @location(1) @interpolate(flat) paint: vec4f,
    @location(2) point: vec3f,
    @location(3) normal: vec3f,
    @location(4) along: vec3f,
    @location(5) uv: vec2f,
}

struct Strip {
    @builtin(position) clip: vec4f,
    @location(0) @interpolate(flat) id: vec2u,
    @location(1) color: vec4f,
}

fn branch_of(vertex: u32) -> Branch {
    return branches[draw.first + vertex / draw.vertices * draw.stride];
}

@vertex
fn tube(@builtin(vertex_index) vertex: u32, @builtin(instance_index) instance: u32) -> Bark {
    let branch = branch_of(vertex);
    let corner = vertex % draw.vertices;
    let row = i32(corner / (draw.sides + 1u)) - i32(draw.caps);
    let index = clamp(row, 0, i32(draw.rings) - 1);
    let t = ring_at(branch, u32(index), draw.rings);
    let ring = tube_ring(branch, t);
    var surface = tube_point(branch, ring, t, f32(corner % (draw.sides + 1u)) / f32(draw.sides));

    // A free end is a dome. A welded one is a disc, which seals the crack to a coarser neighbour.
    let latitude = f32(row - index) / f32(draw.caps) * (TAU / 4.0);
    let dome = f32((branch.domes >> u32(row > 0)) & 1u) * sin(latitude);
    let spoke = surface.position - ring.centre;
    surface.position += spoke * (cos(latitude) - 1.0) + ring.along * (dome * length(spoke));
    surface.normal = surface.normal * (1.0 - abs(dome) * (1.0 - cos(latitude))) + ring.along * dome;
    surface.uv.y -= dome * branch.repeats / 4.0;

    let place = places[instance];
    let point = place.origin + turned(place, surface.position);
    return Bark(
        frame.to_clip * vec4f(point, 1.0),
        vec2u(place.tag, branch.node),
        unpack_paint(branch.paint),
        point,
        turned(place, surface.normal),
        turned(place, ring.along) / place.scale,
        surface.uv,
    );
}

@fragment
fn bark(in: Bark) -> @location(0) vec4f {
    let texel = textureSample(color_map, tiling, in.uv).rgb;
    let relief = textureSample(normal_map, tiling, in.uv).xyz * 2.0 - 1.0;
    let plain = normalize(in.normal);
    let normal = normalize(cross(in.along, plain) * relief.x + in.along * relief.y + plain * relief.z);
    // Relief may not catch the sun on the far side of the branch.
    let facing = max(dot(normal, frame.sun), 0.0) * smoothstep(-0.05, 0.2, dot(plain, frame.sun));
    let light = SUNLIGHT * (facing * sunshine(in.point, plain)) + ambient(normal, 0.25 + 0.75 * in.paint.a);
    let color = in.paint.rgb * select(texel, vec3f(1.0), frame.is_coded != 0u);
    return vec4f(shown(color, light, vec3f(0.0), in.point, highlight(in.id)), 1.0);
}

struct Ribbon {
    strip: Strip,
    centre: vec3f,
    // The side of the branch that the eye sees.
    normal: vec3f,
    paint: u32,
    // The share of its width that the wood really covers.
    cover: f32,
}

fn ribbon(vertex: u32, instance: u32, least_pixels: f32) -> Ribbon {
    let branch = branch_of(vertex);
    let place = places[instance];
    let id = vec2u(place.tag, branch.node);
    let t = f32(vertex % draw.vertices / 2u) / f32(draw.rings - 1u);
    let ring = tube_ring(branch, t);
    let centre = place.origin + turned(place, ring.centre);
    let along = normalize(turned(place, ring.along));
    let across = normalize_or(cross(along, towards_eye(centre)), vec3f(1.0, 0.0, 0.0));

    let pixel = frame.pixel.x + frame.pixel.y * abs((frame.to_clip * vec4f(centre, 1.0)).w);
    var radius = mix(branch.start.w, branch.end.w, t) * place.scale * f32(draw.stride);
    radius = max(radius, select(0.0, 1.5 * pixel * least_pixels, highlight(id) == 1.0));
    let drawn = max(radius, 0.5 * pixel * least_pixels);
    let point = centre + across * drawn * (f32(vertex % 2u) * 2.0 - 1.0);
    let strip = Strip(frame.to_clip * vec4f(point, 1.0), id, vec4f(0.0));
    return Ribbon(strip, centre, cross(across, along), branch.paint, radius / max(drawn, 1e-30));
}

@vertex
fn true_ribbon(@builtin(vertex_index) vertex: u32, @builtin(instance_index) instance: u32) -> Strip {
    return ribbon(vertex, instance, 0.0).strip;
}

@vertex
fn wide_ribbon(@builtin(vertex_index) vertex: u32, @builtin(instance_index) instance: u32) -> Strip {
    return ribbon(vertex, instance, 1.0).strip;
}

@vertex
fn lit_ribbon(@builtin(vertex_index) vertex: u32, @builtin(instance_index) instance: u32) -> Strip {
    let ribbon = ribbon(vertex, instance, 1.0);
    let paint = unpack_paint(ribbon.paint);
    let mean = textureSampleLevel(color_map, tiling, vec2f(0.5), 16.0).rgb;
    // About the mean of the sunlight over the half of a cylinder that is seen.
    let facing = 0.75 * pow(max(0.5 + 0.5 * dot(ribbon.normal, frame.sun), 1e-6), 2.0);
    let light = SUNLIGHT * (facing * sunshine(ribbon.centre, frame.sun * 2.0))
        + ambient(ribbon.normal, 0.25 + 0.75 * paint.a);
    let color = paint.rgb * select(mean, vec3f(1.0), frame.is_coded != 0u);
    let seen = shown(color, light, vec3f(0.0), ribbon.centre, highlight(ribbon.strip.id));
    return Strip(ribbon.strip.clip, ribbon.strip.id, vec4f(seen, 1.0) * ribbon.cover);
}

@fragment
fn tint(in: Strip) -> @location(0) vec4f {
    return in.color;
}

@fragment
fn ids(@location(0) @interpolate(flat) id: vec2u) -> @location(0) vec2u {
    return id;
}

@fragment
fn id_colors(@location(0) @interpolate(flat) id: vec2u) -> @location(0) vec4f {
    return id_color(id);
}
