// SPDX-License-Identifier: GPL-2.0

//! The tests, the benchmark and the demo's helper, which run inside the virtual board against the
//! real module.

mod bench;
mod board;
mod harness;
mod suite;
#[path = "../../../userspace/tests/support/mod.rs"]
mod support;

use ht162xctl::{draw, glass::Glass, node::Node};
use std::{env, fs, path::Path, process::ExitCode};

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["test", ref filters @ ..] => return harness::run(&suite::all(), filters),
        ["neighbours", ref filters @ ..] => return harness::run(suite::neighbours::TESTS, filters),
        ["shared-lines"] => return harness::run(&[suite::other_boards::SHARED_LINES], &[]),
        ["minimal"] => return harness::run(&[suite::other_boards::MINIMAL], &[]),
        ["raspberry-pi"] => return harness::run(&[suite::other_boards::RASPBERRY_PI], &[]),
        ["eeprom-pins"] => return harness::run(&[suite::other_boards::EEPROM_PINS], &[]),
        ["release-1"] => return harness::run(&[suite::other_boards::RELEASE_1], &[]),
        ["release-2"] => return harness::run(&[suite::other_boards::RELEASE_2], &[]),
        ["release-3"] => return harness::run(&[suite::other_boards::RELEASE_3], &[]),
        ["posting"] => return harness::run(&suite::timing::POSTING, &[]),
        ["counter", hz] => return suite::counters::run(hz.parse().unwrap()),
        ["jiffies"] => return harness::run(&[suite::clocks::JIFFIES], &[]),
        ["hibernation", name] => return harness::run(suite::hibernation::TESTS, &[name]),
        ["finale", name] => suite::restart_and_shutdown::run(name),
        ["meddle", how] => suite::churn::meddle(how),
        ["bench", ref parts @ ..] => return bench::run(parts),
        ["load", period_us, busy_us] => {
            let [period_us, busy_us] = [period_us, busy_us].map(|us| us.parse().unwrap());
            let _load = board::load::real_time(board::load::PRIORITY, period_us, busy_us);
            loop {
                std::thread::park();
            }
        }
        ["glass", label] => draw_glass(label),
        _ => {
            eprintln!(
                "usage: ht162x-guest test [[-]NAME...] | finale NAME | counter HZ | bench | \
                 glass LABEL | load PERIOD_US BUSY_US"
            );
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

/// Draws the glass of a display from the RAM of the model on its pins.
fn draw_glass(label: &str) {
    let directory = Path::new(board::CLASS).join(label);
    let chip = board::chip(fs::read_to_string(directory.join("chip")).unwrap().trim());
    let node = Node::read(&directory.join("device/of_node")).unwrap();
    let model = board::Report::of_model(label);
    let hex = if model.number("showing") == 1 {
        model.text("ram")
    } else {
        "0"
    };
    let glass = Glass::from_node(chip, &node).unwrap();
    print!("{}", draw::terminal(&glass, &board::image(chip, hex)));
    assert_eq!(model.text("first_violation"), "None");
}
