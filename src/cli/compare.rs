//! The `compare` command.

use super::Shell;
use crate::error::{Error, Result};

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args, _shell: &Shell) -> Result<()> {
    Err(Error::input("`compare` is not built yet"))
}
