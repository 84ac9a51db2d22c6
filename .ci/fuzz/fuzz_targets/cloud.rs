//! Point clouds as text, PLY, LAS and LAZ, from bytes to points.
#![no_main]

use arborlab::Up;
use arborlab::cloud::Cloud;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(cloud) = Cloud::from_bytes(bytes.to_vec(), Up::Z) {
        assert!(cloud.foot().is_finite() && cloud.points().iter().all(|point| point.is_finite() && point.y >= 0.0));
        // The hull takes far longer than any parser, so only some inputs get one.
        if bytes.len().is_multiple_of(64) && bytes.len() < 256 {
            let hull = cloud.hull().expect("any cloud has a hull");
            assert!(hull.positions.iter().all(|point| point.is_finite()));
        }
    }
});
