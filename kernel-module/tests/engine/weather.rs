// SPDX-License-Identifier: GPL-2.0

//! What can go wrong around a bus.

use super::MS;
use crate::support::{Host, World, HOST};
use fastrand::Rng;
use std::iter;

const WATCH_CRYSTAL: u64 = 30_518;

/// A trouble that lasts for a storm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trouble {
    /// Other tasks leave time for 14 clocks: 150 µs, or more with a clock of 1 MHz or posted writes.
    Load,
    /// They leave less.
    Starvation,
    /// Single calls are held up, before or after their edge.
    Hitches,
    Errors,
    /// The controller begins and ceases to post writes, at any call.
    Posting,
    /// The clock changes between fine and coarse, at any time.
    Clocks,
    SlowGpios,
    UselessClock,
    PowerCuts,
}

/// Some troubles; with none, it is calm.
#[derive(Clone, Debug, Default)]
pub struct Weather(Vec<Trouble>);

/// The usual host, or any that is quick enough to keep the chip's timing.
pub fn host(hz: u32, rd: bool, rng: &mut Rng) -> Host {
    let most = [0, 300, 3000][rng.usize(..3)];
    let call = |rng: &mut Rng| if most == 0 { 125 } else { rng.u64(..most) };
    Host {
        hz,
        rd,
        call: (call(rng), call(rng)),
        read: rng.u64(40..200),
        pairs: rng.bool(),
        resolution: [1, 1, 16, 52, 1000, WATCH_CRYSTAL][rng.usize(..6)],
        ..HOST
    }
}

fn tell_all(world: &mut World, command: &str) {
    for chip in 0..world.chips {
        world.board.control(world.now, chip, command).unwrap();
    }
}

impl Weather {
    /// Mostly one or two troubles, since each hides some of what the others do.
    pub fn storm(rng: &mut Rng) -> Self {
        use Trouble::*;
        let all = [
            Load,
            Load,
            Starvation,
            Hitches,
            Hitches,
            Errors,
            Posting,
            Clocks,
            SlowGpios,
            UselessClock,
            PowerCuts,
        ];
        let count = [1, 1, 2, 2, 4][rng.usize(..5)];
        Self(rng.choose_multiple(all, count))
    }

    pub fn has(&self, troubles: &[Trouble]) -> bool {
        self.0.iter().any(|trouble| troubles.contains(trouble))
    }

    pub fn is_calm(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether the manual lets a write time out.
    pub fn may_block(&self, host: &Host) -> bool {
        let is_quick = host.call.0 + host.call.1 <= 300 && !host.sleeps;
        let is_mild = self.0.iter().all(|trouble| *trouble == Trouble::Load) && is_quick;
        self.has(&[Trouble::Starvation, Trouble::Errors]) || self.has(&[Trouble::Load]) && !is_mild
    }

    /// A controller that sleeps does so until its write has landed.
    fn may_post(&self) -> bool {
        !self.has(&[Trouble::SlowGpios])
    }

    /// Ends all troubles but those of this weather, between two frames. Tells whether writes are now
    /// posted in the way that can, by luck, go unnoticed until after a frame.
    pub fn begin(&self, world: &mut World, rng: &mut Rng) -> bool {
        let host = host(world.host.hz, world.host.rd, rng);
        (world.host, world.clock_change) = (host, None);
        world.set_resolution(host.resolution);
        world.set_load(iter::empty());
        for command in [
            "fail 0 0",
            "stall 0 0",
            "lag 0 0",
            "power-cycle 0 0",
            "strict",
        ] {
            tell_all(world, command);
        }
        let ways = ["never", "never", "pushing", "waiting"];
        let reads = ways[rng.usize(..if self.may_post() { 4 } else { 1 })];
        tell_all(world, &format!("post {reads}"));
        for trouble in &self.0 {
            match trouble {
                Trouble::Load | Trouble::Starvation => {
                    let least = 50_000 * u64::from(host.resolution == 1000)
                        + match reads {
                            "never" => 150_000,
                            "pushing" => 200_000,
                            _ => 350_000,
                        };
                    let free = match trouble {
                        Trouble::Load => rng.u64(150_000..600_000).max(least),
                        _ => rng.u64(20_000..120_000),
                    };
                    let (busy, jitter) = (rng.u64(100_000..900_000), 1 << rng.u32(..18));
                    let mut dice = rng.fork();
                    world.set_load(iter::repeat_with(move || (free + dice.u64(..jitter), busy)));
                }
                Trouble::SlowGpios => {
                    let half = rng.u64(25_000..150_000);
                    (world.host.call, world.host.sleeps) = ((half, half), true);
                }
                Trouble::UselessClock => world.set_resolution(MS << rng.u32(..3)),
                _ => {}
            }
        }
        // The driver then takes frames for good, and says so in the log.
        if self.has(&[Trouble::SlowGpios, Trouble::UselessClock]) {
            tell_all(world, "patient");
        }
        reads == "waiting"
    }

    /// Lets one of the troubles strike soon. Returns what was done, and to which chip.
    pub fn strike(&self, world: &mut World, rng: &mut Rng) -> Option<(usize, String)> {
        let (chip, call) = (
            rng.usize(..world.chips),
            rng.u32(..1 << rng.clone().u32(2..10)),
        );
        let command = match rng.choice(&self.0)? {
            Trouble::Hitches if self.may_post() && rng.bool() => format!("lag {call}"),
            Trouble::Hitches => format!("stall {call}"),
            Trouble::Errors => format!("fail {call} {}", [1, 1, 2, 7, 100_000][rng.usize(..5)]),
            Trouble::Posting if self.may_post() => format!(
                "post {} {call}",
                ["never", "pushing", "waiting"][rng.usize(..3)]
            ),
            Trouble::PowerCuts => match rng.u32(..3) {
                0 => "power-cycle".into(),
                1 => format!("power-cycle {call}"),
                _ => format!("flip {} {}", rng.u32(..32), rng.u32(..4)),
            },
            Trouble::Clocks if !self.has(&[Trouble::UselessClock]) => {
                let resolution = [1, 52, WATCH_CRYSTAL][rng.usize(..3)];
                world.clock_change = Some((world.now + 3000 * u64::from(call), resolution));
                return Some((chip, format!("clock {resolution}")));
            }
            _ => return None,
        };
        world.board.control(world.now, chip, &command).unwrap();
        Some((chip, command))
    }
}
