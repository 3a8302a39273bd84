// SPDX-License-Identifier: GPL-2.0

//! The faults that the simulation injects around a bus.
//!
//! A *storm* is a stretch of the simulation with faults, and *calm* is a stretch without any.

use crate::support::{Host, World, CRYSTAL_HZ, FINE_COUNTERS_HZ, HOST};
use fastrand::Rng;
use ht162x_logic::wire::port::Attachment;
use std::iter;

/// A kind of fault. It is in force for a whole storm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultKind {
    /// Other tasks preempt the bus, but leave it time for 14 clock pulses in a row. Those pulses
    /// need 150 µs, or more with a clocksource of 1 MHz or with posted writes.
    Load,
    /// Other tasks leave the bus too little time for even the shortest frame to be sure to land.
    Starvation,
    /// Single GPIO calls are held up, before or after their edge.
    DelayedCalls,
    /// GPIO calls fail.
    Errors,
    /// The CPU's speed changes by a factor of up to three, at any time.
    SpeedChanges,
    /// The clocksource changes between fine and coarse, at any time.
    ClockChanges,
    /// Every GPIO call is too slow for a phase of WR, as on a crowded I²C bus.
    SlowGpios,
    /// The clocksource moves in steps of 1 ms or more, so it cannot tell whether a phase was too
    /// long.
    UselessClock,
    /// A chip loses its power for a moment, or a bit of its RAM flips.
    PowerCuts,
}

/// The faults that are in force. The list is empty in calm.
#[derive(Clone, Debug, Default)]
pub struct Faults(Vec<FaultKind>);

/// A GPIO controller and its CPU, which stay the same for a whole run.
#[derive(Clone, Copy, Debug)]
pub struct Machine {
    pub host: Host,
    /// The argument of the model's `post` command. With "never", writes are not posted. Otherwise a
    /// read is either "pushing" the posted writes out, or "waiting" for them.
    pub posting: &'static str,
}

impl Machine {
    /// Draws a machine that is quick enough to keep the chip's timing.
    pub fn random(rng: &mut Rng) -> Self {
        let posting = ["never", "never", "pushing", "waiting"][rng.usize(..4)];
        let most = [0, 300, 1000][rng.usize(..3)];
        let call = |rng: &mut Rng| if most == 0 { 125 } else { rng.u64(..most) };
        let host = Host {
            hz: [150_000, 300_000][rng.usize(..2)],
            rd: rng.bool(),
            call: (call(rng), call(rng)),
            read_extra: [0, 0, 200, 900][rng.usize(..4)],
            jitter: [0, 30, 400][rng.usize(..3)],
            attachment: if posting == "never" && rng.u8(..4) == 0 {
                Attachment::Sleeping
            } else if posting != "never" && (most > 300 || rng.bool()) {
                // The driver can detect an undeclared bridge only if GPIO calls are quick, so a
                // slow machine always declares its bridge.
                Attachment::Pci
            } else {
                Attachment::Unknown
            },
            skips_unchanged: rng.bool(),
            read: rng.u64(40..200),
            pairs: rng.bool(),
            ..HOST
        };
        Self { host, posting }
    }

    /// For how many nanoseconds at a time the CPU must be free for a write to land, if GPIO calls
    /// are quick. `docs/busy-systems.md` promises 150 µs, plus the rounding of a slow clocksource.
    /// Slow reads and posted writes need more.
    fn window(&self, counter_hz: u64) -> u64 {
        let rounding = match counter_hz {
            1_000_000 => 50_000,
            3_000_000 => 20_000,
            _ => 0,
        };
        rounding
            + match (self.posting, self.host.read_extra) {
                ("never", ..=200) => 150_000,
                ("waiting", _) => 350_000,
                _ => 250_000,
            }
    }
}

fn random_counter(rng: &mut Rng) -> u64 {
    *FINE_COUNTERS_HZ.get(rng.usize(..7)).unwrap_or(&CRYSTAL_HZ)
}

fn random_slowness(rng: &mut Rng) -> u64 {
    [100, 100, 100, 150, 300][rng.usize(..5)]
}

fn control_all(world: &mut World, command: &str) {
    (0..world.chips).for_each(|chip| world.control_both(chip, command));
}

impl Faults {
    /// Draws the faults of a storm. Most storms have only one or two, since each fault hides some
    /// effects of the others.
    pub fn storm(rng: &mut Rng) -> Self {
        use FaultKind::*;
        let all = [
            Load,
            Load,
            Starvation,
            DelayedCalls,
            DelayedCalls,
            Errors,
            SpeedChanges,
            ClockChanges,
            SlowGpios,
            UselessClock,
            PowerCuts,
        ];
        let count = [1, 1, 2, 2, 4][rng.usize(..5)];
        Self(rng.choose_multiple(all, count))
    }

    /// Whether any of `kinds` is in force.
    pub fn has(&self, kinds: &[FaultKind]) -> bool {
        self.0.iter().any(|fault| kinds.contains(fault))
    }

    pub fn is_calm(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether the manual allows a write to time out under these faults. `is_new` tells that no
    /// frame has been sent yet.
    pub fn may_block(&self, world: &World, is_new: bool) -> bool {
        use FaultKind::*;
        let is_quick = world.host.call.0 + world.host.call.1 <= 300 && world.slowness == 100;
        let is_mild = self.0.iter().all(|fault| *fault == Load) && is_quick;
        self.has(&[Starvation, Errors])
            || self.has(&[Load]) && !is_mild
            || self.has(&[SlowGpios]) && (!is_new || self.has(&[UselessClock]))
    }

    /// Ends all earlier faults and puts these in force. The caller must be between two frames.
    ///
    /// `has_run` tells whether a frame has been sent in calm. Until then, the driver may not know
    /// that the GPIOs are quick.
    pub fn begin(&self, world: &mut World, machine: Machine, has_run: bool, rng: &mut Rng) {
        use FaultKind::*;
        world.trace.has_sped_up |= world.host.call != machine.host.call;
        (world.host, world.clock_change, world.speed_change) = (machine.host, None, None);
        world.set_counter(random_counter(rng));
        world.set_slowness(random_slowness(rng));
        world.set_load(iter::empty());
        for command in [
            "fail 0 0",
            "stall 0 0",
            "lag 0 0",
            "power-cycle 0 0",
            "strict",
        ] {
            control_all(world, command);
        }
        for fault in &self.0 {
            match fault {
                Load | Starvation => {
                    let free = match fault {
                        Load => rng
                            .u64(150_000..600_000)
                            .max(machine.window(world.host.counter_hz)),
                        _ => rng.u64(20_000..120_000),
                    };
                    let (busy, jitter) = (rng.u64(100_000..900_000), 1 << rng.u32(..18));
                    let mut dice = rng.fork();
                    world.set_load(iter::repeat_with(move || (free + dice.u64(..jitter), busy)));
                }
                // The driver could not detect posted writes among such slow calls, but no real
                // bridge is that slow. So a machine that posts writes is slowed only after it has
                // run in calm.
                SlowGpios if has_run || machine.posting == "never" => {
                    let half = rng.u64(25_000..150_000) * 100 / world.slowness;
                    world.host.call = (half, half);
                }
                UselessClock => world.set_counter(1000 >> rng.u32(..3)),
                PowerCuts if world.twin.is_none() => world.twin = Some(world.board.clone()),
                _ => {}
            }
        }
        // If the GPIOs seem too slow or the clock is useless, the driver may accept frames with
        // overlong phases, and logs a timing warning. The chips are made to tolerate those.
        let may_seem_slow = !has_run && self.has(&[Starvation]) && world.host.call.0 > 300;
        if may_seem_slow || self.has(&[SlowGpios, UselessClock]) {
            control_all(world, "patient");
        }
    }

    /// Picks one of the faults, and makes it happen now or soon if it consists of single events.
    /// Returns the index of the chip and a description for the log.
    pub fn inject(&self, world: &mut World, rng: &mut Rng) -> Option<(usize, String)> {
        let (chip, call) = (
            rng.usize(..world.chips),
            rng.u32(..1 << rng.clone().u32(2..10)),
        );
        let soon = world.now + 3000 * u64::from(call);
        let command = match rng.choice(&self.0)? {
            FaultKind::DelayedCalls => {
                let verb = if rng.bool() { "lag" } else { "stall" };
                format!("{verb} {call}")
            }
            FaultKind::Errors => format!("fail {call} {}", [1, 1, 2, 7, 100_000][rng.usize(..5)]),
            FaultKind::PowerCuts => {
                let command = match rng.u32(..3) {
                    0 => "power-cycle".into(),
                    1 => format!("power-cycle {call}"),
                    _ => format!("flip {} {}", rng.u32(..32), rng.u32(..4)),
                };
                world.board.control(world.now, chip, &command).unwrap();
                return Some((chip, command));
            }
            FaultKind::SpeedChanges if !self.has(&[FaultKind::SlowGpios]) => {
                let slowness = random_slowness(rng);
                world.speed_change = Some((soon, slowness));
                return Some((chip, format!("slowness {slowness}")));
            }
            FaultKind::ClockChanges if !self.has(&[FaultKind::UselessClock]) => {
                let hz = [random_counter(rng), CRYSTAL_HZ][rng.usize(..2)];
                world.clock_change = Some((soon, hz));
                return Some((chip, format!("clock {hz} Hz")));
            }
            _ => return None,
        };
        world.control_both(chip, &command);
        Some((chip, command))
    }
}
