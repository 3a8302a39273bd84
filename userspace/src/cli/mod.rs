// SPDX-License-Identifier: GPL-2.0

//! The command line.
//!
//! clap makes `--help`, the completions and the manual page from the doc comments of the types
//! here, so changing one of them changes what users see.

mod import;
mod lamp_test;
mod update;
mod values;

pub use import::ImportArgs;
pub use lamp_test::LampTestArgs;
pub use update::UpdateArgs;
pub use values::{Gpio, Level, Line};

use crate::logic::{chip::Chip, description::Name};
use anyhow::anyhow;
use clap::{
    builder::FalseyValueParser, error::ErrorKind, parser::ValueSource, Args, CommandFactory,
    FromArgMatches, Parser, Subcommand, ValueEnum,
};
use std::{env, ffi::OsString, path::PathBuf, time::Duration};

const EXAMPLES: &str = "\
Examples:
  ht162xctl text HELP                       show text
  ht162xctl number --field volt 229.96      show a reading, rounded to fit
  ht162xctl --device front icon battery1 on
  ht162xctl read --format pbm > glass.pbm   save the RAM as a picture
  ht162xctl write glass.pbm                 and load it again
  ht162xctl set state standby
  ht162xctl import glass.csv --chip ht1621  make a panel's file of the maker's table
  ht162xctl map --output my-panel.dtsi      find out which bit lights what
  ht162xctl preview --panel pdc-6x1 23.5    draw a panel, on any machine
  ht162xctl --virtual --panel pdc-6x1 show --watch
                                            follow a display that has no pins
  ht162xctl --gpio pinctrl-bcm2711:17,27,22 --panel pdc-6x1 text 23.5
                                            show text without the module
  ht162xctl overlay --gpio gpio0:17,27,22 --panel pdc-6x1
                                            describe a display to the kernel
  ht162xctl doctor                          find out why nothing shows";

/// Control segment LCDs through the ht162x driver, or directly
#[derive(Debug, Parser)]
#[command(name = "ht162xctl", version, after_help = EXAMPLES, disable_help_subcommand = true)]
pub struct Cli {
    #[command(flatten)]
    pub route: Route,
    #[command(subcommand)]
    pub command: Command,
}

/// Which display, and the way to it.
#[derive(Debug, Args)]
pub struct Route {
    /// The display to use; needed only if there are several
    #[arg(short, long, global = true, value_name = "LABEL")]
    pub device: Option<String>,
    /// Drive the pins of the devicetree's displays without the module
    #[arg(long, global = true, env = "HT162X_DIRECT", value_parser = FalseyValueParser::new())]
    pub direct: bool,
    /// Drive these lines, without the module or a devicetree; needs --panel or --chip
    #[arg(long, global = true, env = "HT162X_GPIO", value_name = "CHIP:CS,WR,DATA[,RD]", value_parser = values::gpio)]
    pub gpio: Option<Gpio>,
    /// Drive no pins, and only keep what would be shown; needs --panel or --chip
    #[arg(long = "virtual", global = true, env = "HT162X_VIRTUAL", value_parser = FalseyValueParser::new())]
    pub is_virtual: bool,
    /// A shipped panel or a panel's file, for --gpio, --virtual, overlay and preview
    #[arg(long, global = true, env = "HT162X_PANEL", value_name = "NAME|FILE")]
    pub panel: Option<PathBuf>,
    /// The LCD's chip, for --gpio, --virtual, import, overlay and preview [default: the panel's own]
    #[arg(long, global = true, env = "HT162X_CHIP", value_parser = values::chip)]
    pub chip: Option<&'static Chip>,
}

impl Route {
    /// Whether the display is described by the command line rather than by a devicetree.
    pub fn describes_display(&self) -> bool {
        self.is_virtual || self.gpio.is_some()
    }

    /// Checks `--device` for use as the label of a display that the command line describes.
    pub fn label(&self) -> anyhow::Result<Option<Name>> {
        let label = self.device.as_ref().map(|label| Name::new(&[label]));
        label
            .transpose()
            .map_err(|reason| anyhow!("--device cannot be a label: {reason}"))
    }
}

impl Cli {
    /// Parses this process's command line, and checks the combinations of global flags, which clap
    /// cannot do.
    pub fn read() -> Result<Self, clap::Error> {
        // An empty variable counts as unset, since that is how scripts unset it for one command.
        for name in ["HT162X_GPIO", "HT162X_PANEL", "HT162X_CHIP"] {
            if env::var_os(name).is_some_and(|value| value.is_empty()) {
                env::remove_var(name);
            }
        }
        let matches = Self::command().try_get_matches()?;
        let cli = Self::from_arg_matches(&matches)?;
        let is_typed = |flag| matches.value_source(flag) == Some(ValueSource::CommandLine);
        let Route {
            gpio, panel, chip, ..
        } = &cli.route;
        let lack = match (&cli.command, gpio) {
            (Command::Import(_), _) if chip.is_none() => "import needs --chip",
            (Command::Preview(_), _) if panel.is_none() => "preview needs --panel",
            (Command::Overlay(_), _) if panel.is_none() && chip.is_none() => {
                "overlay needs --panel or --chip"
            }
            (Command::Overlay(pins), None)
                if pins.cs.is_none() || pins.wr.is_none() || pins.data.is_none() =>
            {
                "overlay needs --gpio, or --cs, --wr and --data"
            }
            (
                Command::Import(_)
                | Command::Preview(_)
                | Command::Overlay(_)
                | Command::Completions { .. }
                | Command::Man,
                _,
            ) => return Ok(cli),
            _ if cli.route.is_virtual && panel.is_none() && chip.is_none() => {
                "--virtual needs --panel or --chip"
            }
            _ if cli.route.is_virtual => return Ok(cli),
            (_, Some(_)) if panel.is_none() && chip.is_none() => "--gpio needs --panel or --chip",
            (_, None) if is_typed("panel") || is_typed("chip") => {
                "--panel and --chip need --gpio or --virtual"
            }
            _ => return Ok(cli),
        };
        Err(clap::Error::raw(ErrorKind::MissingRequiredArgument, lack))
    }
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// List the displays
    List {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    #[command(flatten)]
    OnDisplay(Action),
    /// Make a panel's file of the table on the drawing of a glass; needs --chip
    Import(ImportArgs),
    /// Draw a panel without a display, or say what is wrong with its file
    #[command(after_help = "Example:\n  ht162xctl preview --panel my.dtsi --svg 12:34 >my.svg")]
    Preview(PreviewArgs),
    /// Write a compiled devicetree overlay for these pins and this panel or chip
    #[command(after_help = "\
A controller is named by its label in the board's devicetree; on the board, also as for --gpio.
--device gives the display its label.

Examples:
  ht162xctl overlay --gpio gpio0:17,27,22 --panel pdc-6x1 --device front
  ht162xctl overlay --cs gpio1:3 --wr gpio1:4 --data pio:2:7 --chip cs1621")]
    Overlay(OverlayArgs),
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

/// The commands that work on one display.
#[derive(Debug, Subcommand)]
pub enum Action {
    /// Print a display's attributes
    Status {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Print one attribute
    #[command(after_help = "Examples:\n  ht162xctl get state\n  ht162xctl get --row 1 message")]
    Get {
        #[command(flatten)]
        place: Place,
        /// The attribute
        name: String,
    },
    /// Set one attribute
    #[command(
        after_help = "Examples:\n  ht162xctl set bias 1/2\n  ht162xctl set segment '10 3 1'\n  \
        ht162xctl set --field hours blink_ms 500"
    )]
    Set {
        #[command(flatten)]
        place: Place,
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
    #[command(
        after_help = "Examples:\n  ht162xctl number --field temp --unit °C 21.47\n  \
        ./sensor | ht162xctl number --decimals 1 --stdin"
    )]
    Number(NumberArgs),
    /// Set an icon or a bar graph, or list them with their levels
    #[command(after_help = "Examples:\n  ht162xctl icon volt on\n  ht162xctl icon battery 3")]
    Icon {
        /// Its function in the devicetree
        #[arg(requires = "level")]
        name: Option<String>,
        /// on, off, or the number of steps to light
        #[arg(value_parser = values::level)]
        level: Option<Level>,
    },
    /// Change several fields and icons at once, from JSON
    Update(UpdateArgs),
    /// Print or set what the font lights for a character
    #[command(after_help = "Examples:\n  ht162xctl glyph 7\n  ht162xctl glyph 7 a+b+c+f")]
    Glyph {
        /// One ASCII character
        #[arg(value_name = "CHAR", allow_hyphen_values = true, value_parser = values::ascii)]
        symbol: u8,
        /// Its segments, joined with +; empty for none
        segments: Option<String>,
    },
    /// Draw the glass
    Show(ShowArgs),
    /// Wait for interrupts, then print irq_count
    #[command(after_help = "Example:\n  ht162xctl set timebase_hz 2 && ht162xctl wait --count 4")]
    Wait {
        /// How many to wait for
        #[arg(long, value_name = "N", default_value_t = 1)]
        count: u64,
        /// Fail after this long
        #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
        timeout: Option<Duration>,
    },
    /// Sound the buzzer
    Beep {
        /// The pitch: 2000 or 4000
        #[arg(long, default_value_t = 2000, value_parser = values::pitch)]
        hz: u32,
        /// The length in milliseconds
        #[arg(long, default_value_t = 200)]
        ms: u32,
    },
    /// Light everything, then two chequerboards, to check the glass by eye
    #[command(after_help = "Example:\n  ht162xctl lamp-test --ms 300 --walk")]
    LampTest(LampTestArgs),
    /// Check the wiring by writing patterns and reading them back (needs RD)
    Selftest,
    /// Find out, by questions, which bit lights which segment
    Map(MapArgs),
}

/// Which field a command is for.
#[derive(Debug, Args)]
pub struct Place {
    /// The field, by its name
    #[arg(long, value_name = "NAME", conflicts_with = "row")]
    pub field: Option<String>,
    /// The field, counted from 0
    #[arg(long, value_name = "N")]
    pub row: Option<usize>,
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
    /// Put this after the number, and round to what is left
    #[arg(long, value_name = "TEXT", value_parser = values::unit)]
    pub unit: Option<String>,
    /// Fill the field with leading zeros
    #[arg(long)]
    pub zeros: bool,
    /// Show each line of standard input as it comes
    #[arg(long, conflicts_with = "value")]
    pub stdin: bool,
    /// The number, such as -12.5, 12,5 or 1.25e1
    #[arg(allow_hyphen_values = true, required_unless_present = "stdin")]
    pub value: Option<OsString>,
}

#[derive(Debug, Args)]
pub struct ShowArgs {
    /// Draw it again whenever it changes
    #[arg(long)]
    pub watch: bool,
    /// Print an SVG picture
    #[arg(long, conflicts_with = "watch")]
    pub svg: bool,
    /// Print what a person would read, a line for each field
    #[arg(long, conflicts_with = "svg")]
    pub text: bool,
}

#[derive(Debug, Args)]
pub struct PreviewArgs {
    /// Print an SVG picture
    #[arg(long)]
    pub svg: bool,
    /// Print what each SEG line lights on each COM line, as CSV for import
    #[arg(long, conflicts_with_all = ["svg", "text"])]
    pub table: bool,
    /// The text, a line for each field [default: default-message, or everything lit]
    #[arg(allow_hyphen_values = true)]
    pub text: Option<OsString>,
}

#[derive(Debug, Args)]
pub struct OverlayArgs {
    /// The CS pin, as CONTROLLER:LINE or CONTROLLER:BANK:LINE [default: that of --gpio]
    #[arg(long, value_name = "PIN", value_parser = values::line)]
    pub cs: Option<Line>,
    /// The WR pin
    #[arg(long, value_name = "PIN", value_parser = values::line)]
    pub wr: Option<Line>,
    /// The DATA pin
    #[arg(long, value_name = "PIN", value_parser = values::line)]
    pub data: Option<Line>,
    /// The RD pin, if it is wired
    #[arg(long, value_name = "PIN", value_parser = values::line)]
    pub rd: Option<Line>,
    /// The IRQ pin, if it is wired
    #[arg(long, value_name = "PIN", value_parser = values::line)]
    pub irq: Option<Line>,
    /// A buzzer is fitted
    #[arg(long)]
    pub buzzer: bool,
    /// The file to write [default: LABEL.dtbo]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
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
