// SPDX-License-Identifier: GPL-2.0

//! Frames on hosts that are slow, busy, or behind a bridge.

mod support;

use fastrand::Rng;
use ht162x_logic::{
    chip::{self, Clock},
    controller::Step,
};
use std::iter;
use support::{image, random_patch, Host, Rig, HOST};

fn random_host(rng: &mut Rng) -> Host {
    let most = [1, 300, 3000][rng.usize(..3)];
    Host {
        hz: [150_000, 300_000][rng.usize(..2)],
        call: (rng.u64(..most), rng.u64(..most)),
        read: rng.u64(5..200),
        resolution: [1, 16, 52, 1000][rng.usize(..4)],
        ..HOST
    }
}

#[test]
fn no_phase_is_short_on_any_host() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..300 {
        let host = Host {
            sleeps: rng.bool(),
            ..random_host(&mut rng)
        };
        let mut rig = Rig::new(&chip::HT1621, host);
        rig.write(&random_patch(rig.chip, &mut rng)).unwrap();
        rig.heal();
        rig.assert_whole();
    }
}

#[test]
fn no_phase_is_short_when_writes_are_posted() {
    let mut rng = Rng::with_seed(3);
    for round in 0..400 {
        let host = random_host(&mut rng);
        let mut rig = Rig::asleep(&chip::HT1621, host, Clock::Rc, round);
        rig.control(["post pushing", "post waiting"][round as usize % 2]);
        for _ in 0..6 {
            rig.settle().unwrap();
            rig.update_at_random(&mut rng);
        }
        assert_eq!(rig.record().first_violation, None, "{round}: {host:?}");
        rig.assert_whole();
    }
}

#[test]
fn a_host_that_speeds_up_between_frames_stays_within_limits() {
    let host = Host {
        call: (900, 600),
        sleeps: true,
        ..HOST
    };
    let mut rig = Rig::new(&chip::HT1621, host);
    rig.world.borrow_mut().host.call = (30, 20);
    rig.write(&image(rig.chip, "12345678")).unwrap();
    rig.assert_whole();
}

#[test]
fn an_interrupted_frame_goes_on_where_it_stopped() {
    let mut rig = Rig::new(&chip::HT1621, HOST);
    rig.control("stall 152");
    let record = rig.watch(|rig| rig.write(&image(rig.chip, &"f".repeat(32))).unwrap());
    assert_eq!(record.frames, 2);
    assert!(record.clocks <= 137 + 9 + 4, "{}", record.clocks);
    rig.assert_whole();
}

#[test]
fn a_hitch_in_any_call_is_made_good() {
    let mut garbled = 0;
    for (seed, hitch) in (0..600).zip(["stall", "lag"].iter().cycle()) {
        let mut rig = Rig::asleep(&chip::YZ1621B, HOST, Clock::Rc, seed);
        rig.control(&format!("{hitch} {}", seed / 2 * 3 % 500));
        rig.settle().unwrap();
        rig.assert_whole();
        garbled += rig.record().garbled;
    }
    assert!(garbled > 10, "{garbled}");
}

#[test]
fn nothing_lands_on_a_host_without_time_and_nothing_is_harmed() {
    let mut rig = Rig::new(&chip::HT1621, HOST);
    let before = rig.content.clone();
    rig.content.ram.apply(&image(rig.chip, "1"));
    rig.control("stall 0 100000");
    assert!((0..100).all(|_| rig.step() == Ok(Step::Stalled)));
    assert!(!rig.driver.too_slow());
    rig.control("stall 0 0");
    rig.content = before;
    rig.assert_whole();
}

#[test]
fn everything_lands_in_windows_of_150_us() {
    let mut rng = Rng::with_seed(4);
    let mut garbled = 0;
    for round in 0..360 {
        let mut rig = Rig::new(chip::ALL[round % 9], HOST);
        let (free, busy) = (rng.u64(150_000..400_000), rng.u64(100_000..900_000));
        let (mut dice, jitter) = (rng.fork(), [1, 2_000, 200_000][rng.usize(..3)]);
        let load = iter::repeat_with(move || (free + dice.u64(..jitter), busy));
        rig.world.borrow_mut().set_load(load);
        for _ in 0..12 {
            rig.update_at_random(&mut rng);
            rig.assert_whole();
        }
        garbled += rig.record().garbled;
    }
    assert!(garbled > 0);
}

/// Each frame starts as the task ends, so some lengths of window put it on the same edge each time.
#[test]
fn no_period_keeps_a_frame_from_landing() {
    for free in (150_000..180_000).step_by(50) {
        let mut rig = Rig::new(&chip::HT1621, HOST);
        let load = iter::repeat((free, 350_000));
        rig.world.borrow_mut().set_load(load);
        let record = rig.watch(|rig| rig.write(&image(rig.chip, &"5a".repeat(16))).unwrap());
        assert!(record.frames <= 36, "{free}: {}", record.frames);
        rig.assert_whole();
    }
}

#[test]
fn an_expander_that_is_too_slow_gets_each_frame_once_and_none_for_long() {
    let host = Host {
        call: (800_000, 200_000),
        sleeps: true,
        read: 500,
        ..HOST
    };
    let mut rig = Rig::asleep(&chip::PC1623, host, Clock::Rc, 3);
    rig.control("patient");
    let mut start = 0;
    while rig.step() != Ok(Step::Settled) {
        assert!(rig.now() - start < 120_000_000);
        start = rig.now();
    }
    assert!(rig.driver.too_slow());
    assert_eq!(rig.driver.counters().resends, 0);
    rig.assert_whole();
}
