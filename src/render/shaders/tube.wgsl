// The surface of one tube. It mirrors tube/branch.rs, and a test holds the two together.

const TAU = 6.28318530718;

struct Branch {
    // The point and the radius at each end.
    start: vec4f,
    end: vec4f,
    frames: vec4u,
    tiles: vec2f,
    flare: f32,
    decay: f32,
    repeats: f32,
    domes: u32,
    paint: u32,
    node: u32,
}

struct Ring {
    centre: vec3f,
    along: vec3f,
    seam: vec3f,
}

struct SurfacePoint {
    position: vec3f,
    normal: vec3f,
    uv: vec2f,
}

fn ring_at(branch: Branch, index: u32, rings: u32) -> f32 {
    let even = f32(index) / f32(rings - 1u);
    if branch.flare > 0.02 && branch.decay > 2.0 && index > 0u {
        return pow(even, 1.0 + min(log(branch.decay / 2.0), 1.5));
    }
    return even;
}

fn tube_ring(branch: Branch, t: f32) -> Ring {
    let first = unpack_rotation(branch.frames.x, branch.frames.y);
    let last = unpack_rotation(branch.frames.z, branch.frames.w);
    let leaving = rotate(first, vec3f(0.0, 1.0, 0.0));
    let arriving = rotate(last, vec3f(0.0, 1.0, 0.0));
    let s = 1.0 - t;
    let a = branch.start.xyz;
    let d = branch.end.xyz;
    let reach = distance(a, d) / 3.0;
    let centre = a * (s * s * s) + (a + leaving * reach) * (3.0 * s * s * t)
        + (d - arriving * reach) * (3.0 * s * t * t) + d * (t * t * t);

    let chord = normalize_or(d - a, vec3f(0.0));
    let velocity = leaving * (s * s) + (chord * 3.0 - leaving - arriving) * (2.0 * s * t) + arriving * (t * t);
    let blend = normalize(first * s + last * t);
    let x = rotate(blend, vec3f(1.0, 0.0, 0.0));
    let y = rotate(blend, vec3f(0.0, 1.0, 0.0));
    let along = normalize_or(velocity, y);
    let seam = x - (y + along) * (dot(x, along) / max(1.0 + dot(y, along), 1e-3));
    return Ring(centre, along, normalize_or(seam, x));
}

fn tube_point(branch: Branch, ring: Ring, t: f32, around: f32) -> SurfacePoint {
    let angle = TAU * fract(around);
    let outward = ring.seam * cos(angle) + cross(ring.along, ring.seam) * sin(angle);
    let plain = mix(branch.start.w, branch.end.w, t);
    var normal = outward;
    var factor = 1.0;
    if branch.flare > 0.0 {
        let swell = branch.flare * exp(-branch.decay * t);
        let buttress = 1.0 + 0.36 * cos(5.0 * angle) + 0.2 * cos(3.0 * angle + 1.0);
        let slope = -1.8 * sin(5.0 * angle) - 0.6 * sin(3.0 * angle + 1.0);
        let length = max(distance(branch.start.xyz, branch.end.xyz), 1e-20);
        factor += swell * buttress;
        normal += ring.along * (plain * swell * buttress * branch.decay / length)
            - cross(ring.along, outward) * (swell * slope / factor);
    }
    let uv = vec2f(around * branch.repeats, -mix(branch.tiles.x, branch.tiles.y, t));
    return SurfacePoint(ring.centre + outward * (plain * factor), normalize_or(normal, outward), uv);
}
