//! The `arborlab` program.

fn main() -> std::process::ExitCode {
    arborlab::cli::main(arborlab::Registry::default())
}
