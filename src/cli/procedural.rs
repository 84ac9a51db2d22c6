//! The `procedural` command, which a RenderMan renderer starts.

use super::Shell;
use crate::error::Result;
use crate::export;

#[derive(clap::Args)]
#[command(
    after_help = "Each line of standard input is `DETAIL [triangles=N] [site=MATRIX] RECIPE`, and each answer is RIB that ends in \
a byte of 255. `arborlab grow --procedural -o FILE.rib` writes a file that makes these requests."
)]
pub struct Args {}

pub fn run(_args: Args, shell: &Shell) -> Result<()> {
    export::serve(std::io::stdin().lock(), std::io::stdout().lock(), &shell.grower, &shell.job)
}
