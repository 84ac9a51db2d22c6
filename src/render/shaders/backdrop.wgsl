// A sky with clouds, over a grassy island in the sea. Each pixel follows its own ray.

const ZENITH = vec3f(0.08, 0.26, 0.62);
const SEA = vec3f(0.02, 0.13, 0.24);
const SHALLOWS = vec3f(0.06, 0.32, 0.36);
const SAND = vec3f(0.42, 0.35, 0.22);

struct Screen {
    @builtin(position) clip: vec4f,
    @location(0) ray: vec3f,
}

@vertex
fn screen(@builtin(vertex_index) vertex: u32) -> Screen {
    let corner = vec2f(f32(vertex & 1u), f32(vertex >> 1u)) * 4.0 - 1.0;
    let near = frame.to_ray * vec4f(corner, 1.0, 1.0);
    return Screen(vec4f(corner, 0.0, 1.0), near.xyz / near.w);
}

// Noise about 0, blurred to a footprint that is a share of its tile.
fn noise_at(at: vec2f, footprint: f32) -> vec3f {
    return textureSampleLevel(noise, tiling, at, log2(max(footprint * 256.0, 1.0))).rgb - 0.5;
}

fn sky(ray: vec3f) -> vec3f {
    let height = max(ray.y, 0.0);
    let glow = pow(max(dot(ray, frame.sun), 1e-6), 24.0);
    let clear = mix(ZENITH, HORIZON, exp(-4.5 * height)) + vec3f(0.5, 0.42, 0.3) * glow;
    let at = ray.xz / (height + 0.14) * vec2f(0.2) + vec2f(0.63, 0.31);
    let thickness = noise_at(at, 0.0).r + 0.1 * noise_at(at * 5.3, 0.0).g;
    let above = noise_at(at * 0.985, 0.012).r;
    let cloud = mix(vec3f(1.05, 1.03, 1.0), vec3f(0.62, 0.67, 0.76), saturate(0.1 + 4.0 * (thickness - above) + thickness));
    return mix(clear, cloud, smoothstep(0.0, 0.3, thickness) * smoothstep(0.0, 0.07, height) * 0.92);
}

fn ground(ray: vec3f, reach: f32) -> vec3f {
    let point = frame.eye.xyz + ray * reach;
    let footprint = frame.pixel.y * reach * inverseSqrt(max(-ray.y, 1e-3));
    let unit = frame.island_radius / 100.0;
    let broad = noise_at(point.xz / (90.0 * unit), footprint / (90.0 * unit));
    let fine = noise_at(point.xz / (3.1 * unit), footprint / (3.1 * unit));
    let blades = noise_at(point.xz / 0.37, footprint / 0.37).b;
    let grass = mix(vec3f(0.075, 0.125, 0.035), vec3f(0.16, 0.18, 0.06), saturate(0.45 + 1.3 * broad.g + 0.6 * fine.r))
        * (1.0 + 0.9 * fine.b + 0.8 * blades + 0.4 * broad.b);

    let out = length(point.xz) / frame.island_radius + 0.25 * noise_at(point.xz / (700.0 * unit), 0.01).r;
    let up = vec3f(0.0, 1.0, 0.0);
    let light = SUNLIGHT * (max(frame.sun.y, 0.0) * sunshine(point, up)) + ambient(up, 0.75);
    let land = mix(grass, SAND, smoothstep(0.84, 0.9, out)) * light;
    let water = mix(SHALLOWS, SEA, smoothstep(1.0, 1.6, out)) * (1.0 + 0.5 * broad.b);
    let sea = mix(water, mix(ZENITH, HORIZON, 0.6), 0.3 * pow(max(1.0 + ray.y, 1e-6), 12.0));
    return hazed(mix(land, sea, smoothstep(0.99, 1.01, out)), point);
}

@fragment
fn backdrop(in: Screen) -> @location(0) vec4f {
    let ray = normalize(in.ray);
    let height = frame.eye.y - frame.ground_level;
    if ray.y < -1e-5 && height > 0.0 {
        return vec4f(to_screen(ground(ray, height / -ray.y)), 1.0);
    }
    return vec4f(to_screen(sky(ray)), 1.0);
}
