//! Skeleton tables and SWC, from text to a sound tree.
#![no_main]

use arborlab::{Up, skeleton};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(tree) = skeleton::read(&String::from_utf8_lossy(bytes), Up::Z, &arborlab_fuzz::small_job()) {
        assert!(tree.branch_count() > 0 && (1..tree.node_count()).all(|node| tree.parent(node) < node));
        assert!(tree.positions().iter().all(|point| point.is_finite()));
        assert!(tree.radii().iter().all(|radius| radius.is_finite() && *radius > 0.0));
    }
});
