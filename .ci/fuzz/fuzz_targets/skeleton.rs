//! Skeletons as tables, SWC, MATLAB files, tree files and PLY, from bytes to valid trees.
#![no_main]

use arborlab::skeleton::{self, Skeleton};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let found = skeleton::all_from_bytes(bytes.to_vec(), None, &arborlab_fuzz::small_job());
    for Skeleton { tree, .. } in found.unwrap_or_default() {
        assert!(tree.branch_count() > 0 && (1..tree.node_count()).all(|node| tree.parent(node) < node));
        assert!(tree.positions().iter().all(|point| point.is_finite()));
        assert!(tree.radii().iter().all(|radius| radius.is_finite() && *radius > 0.0));
    }
});
