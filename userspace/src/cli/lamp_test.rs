// SPDX-License-Identifier: GPL-2.0

//! The arguments of `lamp-test`.

use clap::Args;

#[derive(Debug, Args)]
pub struct LampTestArgs {
    /// How long each picture stays, in milliseconds
    #[arg(long, value_name = "N", default_value_t = 1000)]
    pub ms: u32,
    /// Then light each element of the panel alone, and print its name
    #[arg(long)]
    pub walk: bool,
}
