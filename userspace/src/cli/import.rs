// SPDX-License-Identifier: GPL-2.0

//! The command line of `import`. clap makes `--help` from the doc comments here.

use crate::table::{Fields, Letters};
use clap::{value_parser, Args};
use std::path::PathBuf;

const AFTER_HELP: &str = "\
The table has a row or a column for each COM line, and a header with SEG lines (SEG3), addresses or
pin numbers. 1A or A1 is a segment, 1DP a dot, 1: a colon, and all else an icon. Each assumption
is a note on standard error.

Examples:
  ht162xctl import glass.csv --chip ht1621 -o glass.dtsi
  ht162xctl import pins.csv --chip ht1621 --first-seg 0 --fields 'temp=1-3,rh=4-5/clock=9-6'
  ht162xctl import starburst.md --chip ht1622 --letters A,B,C,D,E,F,G,K,H,I,J,N,M,L";

#[derive(Debug, Args)]
#[command(after_help = AFTER_HELP)]
pub struct ImportArgs {
    /// The table, in CSV, with tabs or in Markdown; or - for standard input
    pub table: PathBuf,
    /// The segment pins go to the chip's SEG N and on, in order
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(..100))]
    pub first_seg: Option<u32>,
    /// The digits from left to right, with / between rows [default: one row, upward]
    #[arg(long, value_name = "LIST")]
    pub fields: Option<Fields>,
    /// The table's names for a,b,c,d,e,f,g1,g2,h,i,j,k,l,m; with 16 segments, a and d have halves
    #[arg(long, value_name = "LIST")]
    pub letters: Option<Letters>,
    /// The panel's file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}
