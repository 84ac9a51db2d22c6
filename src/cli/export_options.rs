//! The flags that shape exported files.

use crate::export::Options;

#[derive(clap::Args)]
#[command(next_help_heading = "Export")]
pub struct ExportOptions {
    /// The most triangles in each plant's mesh
    #[arg(long, value_name = "N")]
    triangles: Option<usize>,
    /// GLB: levels of detail, each with a quarter of the triangles of the last
    #[arg(long, value_name = "N", default_value_t = Options::default().levels)]
    levels: usize,
    /// GLB: add bones along the main limbs, and the wind as a looping animation
    #[arg(long)]
    skin: bool,
    /// GLB: the most bones in the skin
    #[arg(long, value_name = "N", default_value_t = Options::default().bones, requires = "skin")]
    bones: usize,
    /// RIB: write each plant as a box and a RunProgram call, which `arborlab procedural` answers
    #[arg(long)]
    procedural: bool,
}

impl ExportOptions {
    pub fn options(&self) -> Options {
        let Self { triangles, levels, skin, bones, procedural } = *self;
        Options { triangles, levels, skin, bones, procedural }
    }
}
