// SPDX-License-Identifier: GPL-2.0

//! The arguments of the `update` command.

use clap::Args;
use std::ffi::OsString;

const HELP: &str = r#"A field takes a string, a number, null for dashes, or an object with:
  text, right                           as for the text command
  number, decimals, unit, zeros         as for the number command
  blink_ms, blink_digits, timeout_ms    its attributes
An icon takes true, false, a level, or an object with level and blink_ms.
What is not named stays.

Examples:
  ht162xctl update '{"fields": {"power": 1.5}, "icons": {"power_kilo": true}}'
  ht162xctl update '{"fields": {"power": {"number": 950, "timeout_ms": 5000}}}'
  ./front-panel | ht162xctl update --stdin"#;

#[derive(Debug, Args)]
#[command(after_help = HELP)]
pub struct UpdateArgs {
    /// Show each line of standard input as it comes
    #[arg(long, conflicts_with = "json")]
    pub stdin: bool,
    /// An object with "fields" and "icons", of at most 65536 bytes
    #[arg(required_unless_present = "stdin")]
    pub json: Option<OsString>,
}
