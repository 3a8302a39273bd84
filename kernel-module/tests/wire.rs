// SPDX-License-Identifier: GPL-2.0

//! Frames, timing and recovery, against the chip model.

mod support;

use fastrand::Rng;
use ht162x_core::{
    chip::{self, Buzzer, Chip, Timer},
    controller::ATTEMPTS,
    parse,
    ram::Patch,
    settings::{Change, Power, Rate, Tone},
};
use ht162x_model::{Part, Source};
use support::{Host, Rig, HOST};

fn image(chip: &Chip, text: &str) -> Patch {
    parse::ram(chip, text.as_bytes()).unwrap()
}

fn random_patch(chip: &Chip, rng: &mut Rng) -> Patch {
    let mut patch = Patch::default();
    for _ in 0..1 << rng.u32(0..7) {
        patch.set_nibble(chip, rng.usize(..chip.addresses), rng.u8(..16));
    }
    patch
}

fn random_change(chip: &Chip, rng: &mut Rng) -> Change {
    let rate = rng
        .bool()
        .then_some(Rate::from_hz(1 << rng.u32(0..8)).unwrap());
    match rng.u32(0..6) {
        0 => Change::Bias(rng.u32(1..5)),
        1 => Change::Duty(rng.u32(1..9)),
        2 if chip.buzzer != Buzzer::Absent => Change::Tone(Tone::nearest(2000 * rng.u32(0..3))),
        3 if chip.timer == Timer::Present => Change::TimeBase(rate),
        4 if chip.timer == Timer::Present => Change::Watchdog(rate),
        _ => Change::Power([Power::On, Power::Blank, Power::Standby][rng.usize(..3)]),
    }
}

fn change(rig: &mut Rig, change: Change) {
    let settings = rig.driver.settings().with(rig.chip, change).unwrap();
    rig.driver.configure(settings).unwrap();
}

#[test]
fn chip_table_agrees_with_the_model() {
    for chip in chip::ALL {
        let part = Part::named(chip.name).unwrap();
        assert!((0..200).all(|at| chip.has_address(at) == part.has_address(at)));
        assert_eq!(chip.readable, part.has_rd());
        assert_eq!(chip.timer == Timer::Present, part.has_irq());
        assert_eq!(chip.buzzer != Buzzer::Absent, part.has_buzzer());
    }
}

#[test]
fn waking_configures_a_chip_in_any_state() {
    for (chip, seed) in chip::ALL
        .into_iter()
        .flat_map(|chip| (0..20).map(move |seed| (chip, seed)))
    {
        for (index, (clock, _)) in chip.clocks.iter().enumerate() {
            let mut rig = Rig::asleep(chip, HOST, *clock, seed);
            rig.control("scramble");
            rig.driver.wake().unwrap();
            rig.assert_whole();
            let source = rig.world.borrow().socket.chip.registers.source;
            assert_eq!(source == Source::Rc, index == 0);
        }
    }
}

#[test]
fn any_sequence_of_updates_leaves_the_model_equal_to_the_shadow() {
    let mut rng = Rng::with_seed(1);
    for chip in chip::ALL {
        for (clock, _) in chip.clocks {
            let host = Host {
                rd: rng.bool(),
                ..HOST
            };
            let mut rig = Rig::asleep(chip, host, *clock, rng.u64(..));
            rig.driver.wake().unwrap();
            for _ in 0..400 {
                match rng.u32(0..10) {
                    0..=3 => rig.driver.write(&random_patch(chip, &mut rng)).unwrap(),
                    4 => rig.driver.heal().unwrap(),
                    5 if host.rd && chip.readable => {
                        assert_eq!(rig.driver.read().unwrap().as_ref(), Some(rig.driver.ram()));
                    }
                    _ => {
                        let change = random_change(chip, &mut rng);
                        if let Ok(settings) = rig.driver.settings().with(chip, change) {
                            rig.driver.configure(settings).unwrap();
                        }
                    }
                }
                rig.assert_whole();
            }
            assert_eq!(rig.record().clocks as usize, rig.driver.counters().clocks);
            assert_eq!(rig.driver.counters().resends, 0);
        }
    }
}

/// Tries every set of addresses in `window` that could be written.
fn cheapest(part: &Part, header: u64, window: usize, changed: u32) -> u64 {
    let exists = (0..12)
        .filter(|at| part.has_address(window + at))
        .map(|at| 1 << at)
        .sum::<u32>();
    (0..1u32 << 12)
        .filter(|written| written & changed == changed && written & !exists == 0)
        .map(|written| {
            let frames = (written & !(written << 1)).count_ones();
            header * u64::from(frames) + 4 * u64::from(written.count_ones())
        })
        .min()
        .unwrap()
}

#[test]
fn no_cheaper_plan_exists() {
    for (chip, header, window) in [
        (&chip::HT1621, 9, 0),
        (&chip::PC1623, 10, 84),
        (&chip::BM1621, 9, 10),
        (&chip::BM1621, 9, 20),
    ] {
        let part = Part::named(chip.name).unwrap();
        let mut rig = Rig::new(chip, HOST);
        for changed in 0..1u32 << 12 {
            let addresses = (0..12)
                .filter(|at| (changed >> at) & 1 == 1)
                .map(|at| window + at);
            if !addresses.clone().all(|at| part.has_address(at)) {
                continue;
            }
            let mut patch = Patch::default();
            addresses.for_each(|at| patch.set_nibble(chip, at, rig.driver.ram().nibble(at) + 1));
            let record = rig.watch(|driver| driver.write(&patch).unwrap());
            assert_eq!(
                record.clocks,
                cheapest(part, header, window, changed),
                "{changed:b}"
            );
            rig.assert_whole();
        }
    }
}

#[test]
fn commands_that_go_together_share_a_frame() {
    let mut rig = Rig::new(&chip::HT1621, HOST);
    for (step, commands) in [
        (Change::Power(Power::Standby), 2),
        (Change::Power(Power::On), 2),
        (Change::Power(Power::Blank), 1),
        (Change::Tone(Tone::High), 2),
        (Change::TimeBase(Rate::from_hz(8).ok()), 4),
    ] {
        rig.control("forget");
        change(&mut rig, step);
        assert_eq!(
            (rig.record().frames, rig.record().clocks),
            (1, 3 + 9 * commands)
        );
    }
}

#[test]
fn no_phase_is_short_on_any_host() {
    let mut rng = Rng::with_seed(2);
    for round in 0..300 {
        let host = Host {
            hz: [150_000, 300_000][round % 2],
            call: [(0, 0), (rng.u64(..3000), rng.u64(..3000))][usize::from(round > 10)],
            read: rng.u64(5..200),
            resolution: [1, 16, 52, 1000][rng.usize(..4)],
            rd: true,
        };
        let mut rig = Rig::new(&chip::HT1621, host);
        rig.driver.write(&random_patch(rig.chip, &mut rng)).unwrap();
        rig.driver.heal().unwrap();
        rig.assert_whole();
    }
}

#[test]
fn a_host_that_speeds_up_between_frames_stays_within_limits() {
    let mut rig = Rig::new(
        &chip::HT1621,
        Host {
            call: (900, 600),
            ..HOST
        },
    );
    rig.world.borrow_mut().host.call = (30, 20);
    rig.driver.write(&image(rig.chip, "12345678")).unwrap();
    rig.assert_whole();
}

#[test]
fn a_stretched_frame_is_sent_again() {
    let mut rig = Rig::new(&chip::HT1621, HOST);
    rig.control("stall 10");
    let record = rig.watch(|driver| driver.write(&image(&chip::HT1621, "12345678")).unwrap());
    assert_eq!((record.stretched, record.frames), (1, 2));
    rig.assert_whole();
}

#[test]
fn resending_is_bounded_and_the_next_update_makes_up() {
    let mut rig = Rig::new(&chip::HT1621, HOST);
    rig.control("stall 0 100000");
    let record = rig.watch(|driver| driver.write(&image(&chip::HT1621, "1")).unwrap());
    assert_eq!(record.frames as usize, ATTEMPTS);
    assert!(!rig.driver.too_slow());
    rig.control("stall 0 0");
    rig.driver.write(&image(rig.chip, "20:2")).unwrap();
    rig.assert_whole();
}

#[test]
fn an_expander_that_is_too_slow_gets_each_frame_once() {
    let host = Host {
        call: (200_000, 50_000),
        ..HOST
    };
    let mut rig = Rig::asleep(&chip::HT1621, host, chip::HT1621.clocks[0].0, 3);
    rig.control("patient");
    rig.driver.wake().unwrap();
    assert!(rig.driver.too_slow());
    assert_eq!(rig.driver.counters().resends, 0);
    rig.assert_whole();
}

#[test]
fn a_failure_at_any_call_changes_nothing_and_the_next_update_makes_up() {
    let mut failures = 0;
    for (call, count) in (0..90).flat_map(|call| [(call, 1), (call, 1000)]) {
        let mut rig = Rig::new(&chip::HT1621, HOST);
        let before = (rig.driver.ram().clone(), rig.driver.settings());
        rig.control(&format!("fail {call} {count}"));
        let result = match call % 2 {
            0 => rig.driver.write(&image(rig.chip, "5a5a5a5a")),
            _ => {
                let step = Change::TimeBase(Rate::from_hz(4).ok());
                rig.driver.configure(before.1.with(rig.chip, step).unwrap())
            }
        };
        failures += usize::from(result.is_err());
        assert_eq!((rig.driver.ram().clone(), rig.driver.settings()), before);
        rig.control("fail 0 0");
        rig.driver.write(&image(rig.chip, "31:1")).unwrap();
        rig.control("forget");
        rig.assert_whole();
    }
    assert_eq!(failures, 180);
}

#[test]
fn one_pass_heals_a_power_cycle_at_any_moment() {
    let mut rng = Rng::with_seed(4);
    for chip in chip::ALL {
        let mut rig = Rig::new(chip, HOST);
        for _ in 0..60 {
            let settings = rig
                .driver
                .settings()
                .with(chip, random_change(chip, &mut rng));
            if let Some(settings) = settings.ok().filter(|s| s.power != Power::Standby) {
                rig.driver.configure(settings).unwrap();
            }
            rig.control(&format!("power-cycle {}", rng.u32(..300)));
            rig.driver.write(&random_patch(chip, &mut rng)).unwrap();
            rig.driver.heal().unwrap();
            rig.control("power-cycle 0 0");
            rig.driver.heal().unwrap();
            rig.assert_whole();
        }
    }
}

#[test]
fn a_pass_disturbs_nothing_and_counts_repairs() {
    let rate = Rate::from_hz(2).ok();
    for (chip, counter) in [
        (&chip::YZ1621B, Change::TimeBase(rate)),
        (&chip::PC1623, Change::Watchdog(rate)),
    ] {
        let mut rig = Rig::new(chip, HOST);
        change(&mut rig, counter);
        change(&mut rig, Change::Tone(Tone::Low));
        rig.control("flip 3 1");
        rig.control("flip 30 0");
        let record = rig.watch(|driver| driver.heal().unwrap());
        assert_eq!(
            (record.blackouts, record.tone_changes, record.clears),
            (0, 0, 0)
        );
        assert_eq!((record.exchanges, rig.driver.counters().repairs), (1, 2));
        rig.assert_whole();
    }
}
