//! OBJ, STL, PLY and glTF, from bytes to voxels.
#![no_main]

use arborlab::voxel::Solid;
use arborlab::{Up, mesh};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let extension = match bytes {
        [b'p', b'l', b'y', ..] => "ply",
        [b'g', b'l', b'T', b'F', ..] | [b'{', ..] => "glb",
        [b's', b'o', b'l', ..] => "stl",
        _ => "obj",
    };
    if let Ok(mesh) = mesh::read(&arborlab_fuzz::saved(extension, bytes), Up::Y) {
        assert!(mesh.positions.iter().all(|point| point.is_finite()));
        assert!(mesh.triangles.as_flattened().iter().all(|&corner| (corner as usize) < mesh.positions.len()));
        let _ = Solid::from_mesh(mesh, 8);
    }
});
