//! The `arborlab` program.

/// Gives `compare` and `sweep` their peak memory. It counts only during their untimed runs.
#[global_allocator]
static HEAP: arborlab::study::CountingAllocator = arborlab::study::CountingAllocator;

fn main() -> std::process::ExitCode {
    arborlab::cli::main(arborlab::Registry::default())
}
