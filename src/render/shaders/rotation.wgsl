// Unit quaternions.

fn unpack_rotation(low: u32, high: u32) -> vec4f {
    return normalize(vec4f(unpack2x16snorm(low), unpack2x16snorm(high)));
}

fn rotate(q: vec4f, v: vec3f) -> vec3f {
    return v + 2.0 * cross(q.xyz, cross(q.xyz, v) + q.w * v);
}

fn normalize_or(v: vec3f, fallback: vec3f) -> vec3f {
    let square = dot(v, v);
    return select(fallback, v * inverseSqrt(square), square > 1e-30);
}
