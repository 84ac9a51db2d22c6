// Sun, sky and shadows, in linear light, and the way from there to sRGB.

const SUNLIGHT = vec3f(1.75, 1.6, 1.33);
const SKYLIGHT = vec3f(0.6, 0.68, 0.82);
const GROUNDLIGHT = vec3f(0.36, 0.36, 0.27);
const HORIZON = vec3f(0.66, 0.78, 0.9);
const HIGHLIGHT = vec3f(1.4, 0.45, 0.02);

fn from_srgb(color: vec3f) -> vec3f {
    return select(pow((color + 0.055) / 1.055, vec3f(2.4)), color / 12.92, color <= vec3f(0.04045));
}

// A colour in linear light, and the share of the sky that is seen.
fn unpack_paint(bits: u32) -> vec4f {
    let paint = unpack4x8unorm(bits);
    return vec4f(from_srgb(paint.rgb), paint.a);
}

// Bright colours roll off instead of clipping, and dim ones are left alone.
fn to_screen(light: vec3f) -> vec3f {
    let over = max(light - 0.7, vec3f(0.0));
    let color = max(light - over + over / (1.0 + over / 0.3), vec3f(0.0));
    return select(1.055 * pow(color, vec3f(1.0 / 2.4)) - 0.055, color * 12.92, color <= vec3f(0.0031308));
}

fn hazed(light: vec3f, point: vec3f) -> vec3f {
    return mix(HORIZON, light, exp(-frame.haze * distance(point, frame.eye.xyz)));
}

fn ambient(normal: vec3f, sky: f32) -> vec3f {
    return mix(GROUNDLIGHT, SKYLIGHT, 0.5 + 0.5 * normal.y) * (0.2 + 0.8 * sky);
}

// The share of the sun that reaches a point. It is looked up a little way out along `lift`, so
// that a surface does not shade itself.
fn sunshine(point: vec3f, lift: vec3f) -> f32 {
    let near = frame.to_shadow[1] * vec4f(point + lift * (1.6 * frame.shadow_texels.y), 1.0);
    let far = frame.to_shadow[0] * vec4f(point + lift * (1.6 * frame.shadow_texels.x), 1.0);
    let is_near = (frame.shadow_layers > 1u) & (max(abs(near.x), abs(near.y)) < 0.98);
    let clip = select(far, near, is_near);
    if (frame.shadow_layers == 0u) | (max(abs(clip.x), abs(clip.y)) > 1.0) {
        return 1.0;
    }
    let uv = clip.xy * vec2f(0.5, -0.5) + 0.5;
    let step = vec2f(0.9, 0.35) / vec2f(textureDimensions(shadow_maps));
    let across = vec2f(-step.y, step.x);
    let layer = u32(is_near);
    let depth = max(clip.z, 0.0) + 1e-5;
    return 0.25 * (textureSampleCompareLevel(shadow_maps, comparing, uv + step, layer, depth)
        + textureSampleCompareLevel(shadow_maps, comparing, uv - step, layer, depth)
        + textureSampleCompareLevel(shadow_maps, comparing, uv + across, layer, depth)
        + textureSampleCompareLevel(shadow_maps, comparing, uv - across, layer, depth));
}

// The colour on the screen of a lit surface. Colours that stand for numbers are only hinted at by
// the light, so that they can be read against their legend.
fn shown(color: vec3f, light: vec3f, gloss: vec3f, point: vec3f, marked: f32) -> vec3f {
    let natural = hazed(color * light + gloss, point);
    let coded = color * (0.7 + 0.25 * min(light.g, 1.4));
    return to_screen(mix(select(natural, coded, frame.is_coded != 0u), HIGHLIGHT, 0.8 * marked));
}
