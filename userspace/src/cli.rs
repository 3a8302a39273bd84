// SPDX-License-Identifier: GPL-2.0

//! The command line, from which help, completions and the manual page are made.

use crate::{
    chips,
    logic::chip::{self, Chip},
};
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::{ffi::OsString, path::PathBuf, time::Duration};

const EXAMPLES: &str = "\
Examples:
  ht162xctl text HELP                       show text
  ht162xctl number --field volt 229.96      show a reading, rounded to fit
  ht162xctl --device front icon battery1 on
  ht162xctl read --format pbm > glass.pbm   save the RAM as a picture
  ht162xctl write glass.pbm                 and load it again
  ht162xctl set state standby
  ht162xctl map --output my-panel.dtsi      find out which bit lights what
  ht162xctl preview --panel pdc-6x1 23.5    draw a panel, on any machine
  ht162xctl doctor                          find out why nothing shows";

/// Control segment LCDs through the ht162x driver
#[derive(Debug, Parser)]
#[command(name = "ht162xctl", version, after_help = EXAMPLES, disable_help_subcommand = true)]
pub struct Cli {
    /// The display to use; needed only if there are several
    #[arg(short, long, global = true, value_name = "LABEL")]
    pub device: Option<String>,

    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// List the displays
    List {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Print a display's attributes
    Status {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Print one attribute
    #[command(after_help = "Example:\n  ht162xctl get state")]
    Get {
        /// The attribute
        name: String,
    },
    /// Set one attribute
    #[command(
        after_help = "Examples:\n  ht162xctl set bias 1/2\n  ht162xctl set segment '10 3 1'"
    )]
    Set {
        /// The attribute
        name: String,
        /// Its new value
        #[arg(allow_hyphen_values = true)]
        value: OsString,
    },
    /// Load the display RAM from a file
    #[command(after_help = "Examples:\n  echo 4:7ce5 | ht162xctl write -\n  \
        ./animation | ht162xctl write --stream -")]
    Write {
        /// The file, or - for standard input
        file: PathBuf,
        /// The file's format; hex and PBM are told apart without this
        #[arg(long)]
        format: Option<Format>,
        /// Show each line as a hex frame as soon as it arrives
        #[arg(long, conflicts_with = "format")]
        stream: bool,
    },
    /// Print the display RAM
    Read {
        /// The format to print
        #[arg(long, default_value = "hex")]
        format: Format,
    },
    /// Turn every segment and icon off
    Clear,
    /// Show text; the other fields stay
    #[command(after_help = "Example:\n  ht162xctl text --row 1 --right -4.5")]
    Text(TextArgs),
    /// Show a number at the right, rounded to fit; or dashes
    #[command(after_help = "Examples:\n  ht162xctl number --field temp 21.47\n  \
        ./sensor | ht162xctl number --decimals 1 --stdin")]
    Number(NumberArgs),
    /// Set an icon or a bar graph, or list them with their levels
    #[command(after_help = "Examples:\n  ht162xctl icon volt on\n  ht162xctl icon battery 3")]
    Icon {
        /// Its function in the devicetree
        #[arg(requires = "level")]
        name: Option<String>,
        /// on, off, or the number of steps to light
        #[arg(value_parser = level)]
        level: Option<Level>,
    },
    /// Draw a panel without a display, or say what is wrong with its file
    #[command(after_help = "Example:\n  ht162xctl preview --panel my.dtsi --svg 12:34 >my.svg")]
    Preview(PreviewArgs),
    /// Draw the glass
    Show {
        /// Draw it again whenever it changes
        #[arg(long)]
        watch: bool,
        /// Print an SVG picture
        #[arg(long, conflicts_with = "watch")]
        svg: bool,
    },
    /// Wait for interrupts, then print irq_count
    #[command(after_help = "Example:\n  ht162xctl set timebase_hz 2 && ht162xctl wait --count 4")]
    Wait {
        /// How many to wait for
        #[arg(long, value_name = "N", default_value_t = 1)]
        count: u64,
        /// Fail after this long
        #[arg(long, value_name = "SECONDS", value_parser = seconds)]
        timeout: Option<Duration>,
    },
    /// Sound the buzzer
    Beep {
        /// The pitch: 2000 or 4000
        #[arg(long, default_value_t = 2000, value_parser = pitch)]
        hz: u32,
        /// The length in milliseconds
        #[arg(long, default_value_t = 200)]
        ms: u32,
    },
    /// Check the wiring by writing patterns and reading them back (needs RD)
    Selftest,
    /// Find out, by questions, which bit lights which segment
    Map(MapArgs),
    /// Say why nothing shows, and what to do
    Doctor,
    /// Print a completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    Man,
}

/// Which field a command starts at.
#[derive(Debug, Args)]
pub struct Place {
    /// The field, by its name
    #[arg(long, value_name = "NAME", conflicts_with = "row")]
    pub field: Option<String>,
    /// The field, counted from 0
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub row: usize,
}

#[derive(Debug, Args)]
pub struct TextArgs {
    #[command(flatten)]
    pub place: Place,
    /// Align it to the right
    #[arg(long)]
    pub right: bool,
    /// Show each line of standard input as it comes
    #[arg(long, conflicts_with = "text")]
    pub stdin: bool,
    /// The text; further lines go to the next fields
    #[arg(allow_hyphen_values = true, required_unless_present = "stdin")]
    pub text: Option<OsString>,
}

#[derive(Debug, Args)]
pub struct NumberArgs {
    #[command(flatten)]
    pub place: Place,
    /// Show this many decimals, as far as they fit [default: those given]
    #[arg(long, value_name = "N")]
    pub decimals: Option<usize>,
    /// Show each line of standard input as it comes
    #[arg(long, conflicts_with = "value")]
    pub stdin: bool,
    /// The number, such as -12.5, 12,5 or 1.25e1
    #[arg(allow_hyphen_values = true, required_unless_present = "stdin")]
    pub value: Option<String>,
}

#[derive(Debug, Args)]
pub struct PreviewArgs {
    /// A shipped panel, or a panel's file
    #[arg(long, value_name = "NAME|FILE")]
    pub panel: PathBuf,
    /// The chip [default: the panel's own]
    #[arg(long, value_parser = chip)]
    pub chip: Option<&'static Chip>,
    /// Print an SVG picture
    #[arg(long)]
    pub svg: bool,
    /// The text, a line for each field [default: default-message, or everything lit]
    #[arg(allow_hyphen_values = true)]
    pub text: Option<OsString>,
}

#[derive(Debug, Args)]
pub struct MapArgs {
    /// The .dtsi to write [default: LABEL.dtsi]; answers are kept in FILE.progress meanwhile
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Start afresh, and replace FILE if it exists
    #[arg(long)]
    pub restart: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// A hex digit for each address, with # comments
    Hex,
    /// Bytes of two addresses each, the even one in the low nibble
    Raw,
    /// A plain PBM picture: x is SEG, y is COM, 1 is lit
    Pbm,
    /// The same as a raw PBM
    PbmRaw,
}

/// How much of an icon is lit.
#[derive(Clone, Copy, Debug)]
pub enum Level {
    Full,
    Steps(usize),
}

fn level(text: &str) -> Result<Level, &'static str> {
    match text {
        "on" => Ok(Level::Full),
        "off" => Ok(Level::Steps(0)),
        _ => text
            .parse()
            .map(Level::Steps)
            .or(Err("it takes on, off or a number")),
    }
}

fn chip(text: &str) -> Result<&'static Chip, String> {
    let names = chip::ALL.map(|chip| chip.name);
    chips::named(&text.to_lowercase()).ok_or_else(|| format!("it takes {}", names.join(", ")))
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse()
        .ok()
        .and_then(|s| Duration::try_from_secs_f32(s).ok());
    seconds.ok_or("it takes a number of seconds, such as 0.5")
}

fn pitch(text: &str) -> Result<u32, &'static str> {
    let hz = text.parse().ok().filter(|hz| [2000, 4000].contains(hz));
    hz.ok_or("it takes 2000 or 4000")
}
