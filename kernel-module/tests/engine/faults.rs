// SPDX-License-Identifier: GPL-2.0

//! What can go wrong around a bus.

use crate::support::{Host, World, CRYSTAL_HZ, FINE_COUNTERS_HZ, HOST};
use fastrand::Rng;
use ht162x_logic::wire::port::Attachment;
use std::iter;

/// A trouble that lasts for a storm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultKind {
    /// Other tasks leave time for 14 clocks: 150 µs, or more with a clock of 1 MHz or posted writes.
    Load,
    /// They leave less.
    Starvation,
    /// Single calls are held up, before or after their edge.
    DelayedCalls,
    Errors,
    /// The CPU's speed changes by up to three times, at any time.
    SpeedChanges,
    /// The clock changes between fine and coarse, at any time.
    ClockChanges,
    /// Every GPIO call is too slow for a phase, as on a crowded I²C bus.
    SlowGpios,
    UselessClock,
    PowerCuts,
}

/// Some troubles; with none, it is calm.
#[derive(Clone, Debug, Default)]
pub struct Faults(Vec<FaultKind>);

/// A GPIO controller and its CPU, which stay the same for a whole run.
#[derive(Clone, Copy, Debug)]
pub struct Machine {
    pub host: Host,
    /// What a read does about posted writes, in the model's words.
    pub posting: &'static str,
}

impl Machine {
    /// The usual one, or any that is quick enough to keep the chip's timing.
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
                // A bridge that the kernel does not declare shows only where the calls are quick.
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

    /// For how long at a time the manual wants the CPU to be free, if its calls are quick.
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
    /// Mostly one or two troubles, since each hides some of what the others do.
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

    pub fn has(&self, kinds: &[FaultKind]) -> bool {
        self.0.iter().any(|fault| kinds.contains(fault))
    }

    pub fn is_calm(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether the manual lets a write time out. `is_new` tells that no frame has been sent yet.
    pub fn may_block(&self, world: &World, is_new: bool) -> bool {
        use FaultKind::*;
        let is_quick = world.host.call.0 + world.host.call.1 <= 300 && world.slowness == 100;
        let is_mild = self.0.iter().all(|fault| *fault == Load) && is_quick;
        self.has(&[Starvation, Errors])
            || self.has(&[Load]) && !is_mild
            || self.has(&[SlowGpios]) && (!is_new || self.has(&[UselessClock]))
    }

    /// Ends all troubles but those of this weather, between two frames. Unless a frame `has_run` in
    /// calm, the driver may not know yet that the GPIOs are quick.
    pub fn begin(&self, world: &mut World, machine: Machine, has_run: bool, rng: &mut Rng) {
        use FaultKind::*;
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
                // Posted writes would not show among such calls, but no real bridge is that slow.
                SlowGpios if has_run || machine.posting == "never" => {
                    let half = rng.u64(25_000..150_000) * 100 / world.slowness;
                    world.host.call = (half, half);
                }
                UselessClock => world.set_counter(1000 >> rng.u32(..3)),
                PowerCuts if world.twin.is_none() => world.twin = Some(world.board.clone()),
                _ => {}
            }
        }
        // The driver may then take frames for good, and says so in the log.
        let may_seem_slow = !has_run && self.has(&[Starvation]) && world.host.call.0 > 300;
        if may_seem_slow || self.has(&[SlowGpios, UselessClock]) {
            control_all(world, "patient");
        }
    }

    /// Lets one of the troubles strike soon. Returns what was done, and to which chip.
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
