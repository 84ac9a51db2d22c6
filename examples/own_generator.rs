//! The whole program, with one more generator. It appears in the window, in `list` and in `compare`:
//!
//! ```text
//! cargo run --release --example own_generator
//! cargo run --release --example own_generator -- compare --crown teapot -o comparison
//! ```

use arborlab::generators::{Dial, Request, Source, Step};
use arborlab::glam::Vec3;
use arborlab::params::{Param, Schema};
use arborlab::tree::TreeBuilder;
use arborlab::{Bounds, Generator, Registry, Result, Tree};

/// Grows towards the middle of a cloud of points, splits the cloud, and does the same with each half.
struct Halving;

impl Generator for Halving {
    fn name(&self) -> &str {
        "halving"
    }

    fn summary(&self) -> &str {
        "Each branch heads for the middle of its share of the crown, and splits that share in two."
    }

    fn schema(&self, _source: Option<&Source>) -> Result<Schema> {
        Ok(vec![
            Param::integer("tips", 2000, 1..=1_000_000, "The number of twigs.").logarithmic(),
            Param::number("reach", 0.45, 0.1..=0.9, "How much of the way a branch goes before it forks."),
        ])
    }

    fn needs_crown(&self) -> bool {
        true
    }

    /// Lets `--branches` and `compare` choose the size: each tip brings about two branches.
    fn dial(&self, _request: &Request, branches: usize) -> Option<Dial> {
        Some(Dial::power("tips", branches as f64 / 2.0, 1.0))
    }

    fn grow(&self, request: &Request) -> Result<Tree> {
        let mut points = request.required_crown()?.scatter(request.params.count("tips"), request.seed);
        let mut wood = TreeBuilder::new();
        let mut shoots = vec![(TreeBuilder::ROOT, &mut points[..])];
        while !shoots.is_empty() && !request.is_full(&mut wood) {
            request.job.check()?;
            for (parent, cloud) in std::mem::take(&mut shoots) {
                let middle = cloud.iter().sum::<Vec3>() / cloud.len() as f32;
                let reach = if cloud.len() == 1 { 1.0 } else { request.params.float("reach") };
                let node = wood.add(parent, wood.positions()[parent as usize].lerp(middle, reach));
                if cloud.len() > 1 {
                    let axis = Bounds::of(cloud.iter().copied()).size().max_position();
                    let half = cloud.len() / 2;
                    cloud.select_nth_unstable_by(half, |a, b| a[axis].total_cmp(&b[axis]));
                    let (low, high) = cloud.split_at_mut(half);
                    shoots.extend([(node, low), (node, high)]);
                }
            }
            request.show(|| Step::new(format!("{} shoots", shoots.len()), &wood, Vec::new()));
        }
        wood.finish(request.radii)
    }
}

/// Gives `compare` its peak memory.
#[global_allocator]
static HEAP: arborlab::study::CountingAllocator = arborlab::study::CountingAllocator;

fn main() -> std::process::ExitCode {
    arborlab::cli::main(Registry::default().with(Halving))
}
