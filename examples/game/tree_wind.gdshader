// Godot 4: sways a plant that arborlab exported with a triangle budget. docs/games.md describes its vertex data.
//
// tree_wind.gd gives it to each of the plant's surfaces, with the imported material's pictures.
// Godot imports TEXCOORD_1 as UV2, and TEXCOORD_2 and TEXCOORD_3 together as CUSTOM0.
shader_type spatial;
render_mode cull_back;

uniform sampler2D albedo_texture : source_color, filter_linear_mipmap_anisotropic;
uniform sampler2D normal_texture : hint_normal, filter_linear_mipmap_anisotropic;
// On for the foliage, off for the bark.
uniform bool is_foliage = false;
// The imported foliage material's Alpha Scissor Threshold.
uniform float alpha_cutoff : hint_range(0.0, 1.0) = 0.3;
// In metres, and in metres a second.
uniform float plant_height = 10.0;
uniform vec3 wind_velocity = vec3(6.0, 0.0, 0.0);

void vertex() {
	// The wind is given in the world, and each copy of the plant meets the gusts at its own time.
	vec3 wind = transpose(mat3(MODEL_MATRIX)) * wind_velocity / (10.0 * length(MODEL_MATRIX[0].xyz));
	float time = TIME - 0.1 * dot(MODEL_MATRIX[3].xyz, wind_velocity) / max(length(wind_velocity), 0.001);
	float phase = TAU * CUSTOM0.w;
	float gust = 0.6 + 0.3 * sin(0.9 * time) + 0.15 * sin(2.1 * time + 1.0);

	// A limb swings downwind and bobs, and keeps its distance from its pivot.
	vec3 pivot = CUSTOM0.xyz;
	vec3 arm = VERTEX - pivot;
	vec3 push = wind * (gust + 0.6 * sin(2.3 * time + phase));
	push.y += 0.5 * length(wind) * sin(3.1 * time + 2.0 * phase);
	vec3 swung = arm + 0.07 * UV2.y * length(arm) * push;
	vec3 moved = pivot + swung * (length(arm) / max(length(swung), 0.000001));

	// Leaves ripple by their place alone, so the two sides of a card stay together.
	if (is_foliage) {
		vec3 ripple = sin(vec3(7.0, 8.3, 9.1) * time + 40.0 / plant_height * (VERTEX.yzx + VERTEX.zxy));
		moved += 0.004 * plant_height * length(wind) * gust * ripple;
	}

	// The trunk carries everything with it.
	VERTEX = moved + 0.035 * plant_height * UV2.x * gust * wind;
}

void fragment() {
	vec4 texel = texture(albedo_texture, UV);
	// The vertices hold the tint and the occlusion.
	ALBEDO = texel.rgb * COLOR.rgb;
	ROUGHNESS = 0.9;
	// Soft normals meet the eye at a grazing angle, where any gloss would turn the crown grey.
	SPECULAR = is_foliage ? 0.0 : 0.5;
	ALPHA = texel.a;
	ALPHA_SCISSOR_THRESHOLD = alpha_cutoff;
	NORMAL_MAP = texture(normal_texture, UV).rgb;
	// Some light passes through leaves.
	BACKLIGHT = is_foliage ? 0.4 * ALBEDO : vec3(0.0);
}
