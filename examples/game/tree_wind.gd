## Godot 4: attach this to a plant that arborlab exported with a triangle budget, or to any node above some.
## It gives their materials the shader beside it, with their own pictures and cutoff.
extends Node3D

const SHADER: Shader = preload("tree_wind.gdshader")

## In metres a second.
@export var wind_velocity: Vector3 = Vector3(6.0, 0.0, 0.0)


func _ready() -> void:
	for plant: MeshInstance3D in find_children("*", "MeshInstance3D", true, false):
		for surface: int in plant.mesh.get_surface_count():
			var imported := plant.get_active_material(surface) as BaseMaterial3D
			var has_wind_data: bool = plant.mesh.surface_get_arrays(surface)[Mesh.ARRAY_CUSTOM0] != null
			if imported and has_wind_data:
				plant.set_surface_override_material(surface, _swaying(imported, plant.get_aabb().end.y))


func _swaying(imported: BaseMaterial3D, height: float) -> ShaderMaterial:
	var material := ShaderMaterial.new()
	material.shader = SHADER
	material.set_shader_parameter("albedo_texture", imported.albedo_texture)
	material.set_shader_parameter("normal_texture", imported.normal_texture)
	material.set_shader_parameter("is_foliage", imported.transparency != BaseMaterial3D.TRANSPARENCY_DISABLED)
	material.set_shader_parameter("alpha_cutoff", imported.alpha_scissor_threshold)
	material.set_shader_parameter("plant_height", height)
	material.set_shader_parameter("wind_velocity", wind_velocity)
	return material
