// SPDX-License-Identifier: GPL-2.0

//! Frames on hosts that are slow, busy, or behind a bridge.

use crate::support::{image, random_patch, Host, Rig, HOST};
use fastrand::Rng;
use ht162x_logic::{
    chip::{self, Clock},
    controller::Step,
    gauge::Excuse,
};
use std::iter;

fn random_host(rng: &mut Rng) -> Host {
    let most = [1, 300, 3000][rng.usize(..3)];
    Host {
        hz: [150_000, 300_000][rng.usize(..2)],
        call: (rng.u64(..most), rng.u64(..most)),
        read: rng.u64(5..200),
        pairs: rng.bool(),
        resolution: [1, 16, 52, 1000, 30_518][rng.usize(..5)],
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
    rig.control("starve 0 100000");
    assert!((0..100).all(|_| rig.step() == Ok(Step::Stalled)));
    assert_eq!(rig.driver.excuse(), None);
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

/// The same where the clock is too coarse to foresee the task, and an edge takes long to land.
#[test]
fn no_period_undoes_a_write_over_and_over() {
    let host = Host {
        resolution: 30_518,
        ..HOST
    };
    for free in (440_000..700_000).step_by(4_000) {
        let mut rig = Rig::new(&chip::PC1623, host);
        rig.control("post waiting");
        let load = iter::repeat((free, 420_000));
        rig.world.borrow_mut().set_load(load);
        let start = rig.now();
        rig.write(&image(rig.chip, &"5a".repeat(48))).unwrap();
        let ms = (rig.now() - start) / 1_000_000;
        assert!(ms < 400, "{free}: {ms} ms");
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
    assert_eq!(rig.driver.excuse(), Some(Excuse::SlowGpios));
    assert_eq!(rig.driver.counters().resends, 0);
    rig.assert_whole();
}

/// A host whose instructions take two to the power of `shift` nanoseconds.
fn shifted(shift: u32, call: u64) -> Host {
    Host {
        call: ((call * 3 / 5) << shift, (call * 2 / 5) << shift),
        read: 45 << shift,
        resolution: 16,
        pairs: call > 500,
        ..HOST
    }
}

/// The module's calls and the tool's, on CPUs of every speed at which a frame can keep its timing.
fn hosts_of_every_speed() -> impl Iterator<Item = Host> {
    (0..6).flat_map(|shift| [170, 700].map(|call| shifted(shift, call)))
}

#[test]
fn no_phase_is_short_when_posting_begins_between_frames() {
    for host in hosts_of_every_speed() {
        let mut rig = Rig::new(&chip::HT1621, host);
        for (round, reads) in (0..60).zip(["pushing", "waiting"].iter().cycle()) {
            for (ways, nibbles) in [("never", "5a"), (reads, "a5")] {
                rig.control(&format!("post {ways}"));
                rig.write(&image(rig.chip, nibbles)).unwrap();
                assert_eq!(rig.record().first_violation, None, "{round}: {host:?}");
                rig.assert_whole();
            }
        }
    }
}

#[test]
fn posting_that_begins_within_a_frame_is_made_good() {
    let mut spoiled = 0;
    for host in hosts_of_every_speed() {
        for (call, reads) in (0..70).zip(["pushing", "waiting"].iter().cycle()) {
            let mut rig = Rig::new(&chip::HT1621, host);
            rig.control(&format!("post {reads} {call}"));
            rig.write(&image(rig.chip, "5a5a")).unwrap();
            spoiled += rig.record().garbled;
            rig.control("forget");
            rig.assert_whole();
        }
    }
    assert!(spoiled > 100, "{spoiled}");
}

/// With slow calls, a late write often lands before its read, which then looks prompt.
#[test]
fn luck_does_not_hide_posting_that_began_within_a_frame() {
    for seed in 0..600 {
        let host = shifted(0, 1000 + 5 * seed);
        let mut rig = Rig::asleep(&chip::HT1621, host, Clock::Rc, seed);
        rig.settle().unwrap();
        rig.control(&format!("post waiting {}", 20 + seed % 30));
        rig.write(&image(rig.chip, "5a5a5a5a")).unwrap();
        rig.control("forget");
        rig.assert_whole();
    }
}

#[test]
fn an_error_does_not_make_posted_writes_pass_for_prompt() {
    let host = Host {
        call: (2500, 1300),
        pairs: true,
        ..HOST
    };
    let mut rig = Rig::asleep(&chip::HT1621, host, Clock::Rc, 1);
    rig.control("post waiting");
    rig.settle().unwrap();
    for round in 0..3000 {
        let digit = image(rig.chip, ["5", "a"][round % 2]);
        rig.control("fail 0 1");
        rig.write(&digit).unwrap_err();
        rig.write(&digit).unwrap();
    }
    rig.assert_whole();
}

#[test]
fn no_line_is_read_within_a_frame_on_a_prompt_controller() {
    for shift in 0..3 {
        for call in [170, 700] {
            let mut rig = Rig::new(&chip::HT1621, shifted(shift, call));
            let before = rig.world.borrow().reads;
            rig.write(&image(rig.chip, &"5a".repeat(16))).unwrap();
            assert!(rig.world.borrow().reads - before < 50, "{shift} {call}");
        }
    }
}

/// The time is simulated, so this is no timed test. It holds the credit for a call, and its margin.
#[test]
fn phases_come_close_to_the_limit_but_keep_a_margin() {
    for (shift, call, reads, most_percent, least_ns) in [
        (0, 170, "never", 102, 3390),
        (2, 170, "never", 107, 3500),
        (0, 700, "never", 104, 3410),
        (2, 700, "never", 143, 3680),
        (0, 700, "waiting", 310, 3750),
    ] {
        let mut rig = Rig::asleep(&chip::HT1621, shifted(shift, call), Clock::Rc, 1);
        rig.control(&format!("post {reads}"));
        rig.settle().unwrap();
        let record = rig.watch(|rig| rig.write(&image(rig.chip, &"5a".repeat(16))).unwrap());
        let percent = record.busy * 100 / (137 * 6680);
        assert!(
            percent <= most_percent && record.shortest_phase >= Some(least_ns),
            "{shift} {call}: {record:?}"
        );
    }
}

#[test]
fn gpios_may_turn_slow_and_back() {
    let mut rig = Rig::new(&chip::HT1621, HOST);
    rig.control("patient");
    rig.control("lag 0 1000000");
    rig.write(&image(rig.chip, "12")).unwrap();
    assert_eq!(rig.driver.excuse(), Some(Excuse::SlowGpios));
    rig.assert_whole();
    rig.control("lag 0 0");
    rig.control("strict");
    rig.control("stall 40");
    rig.write(&image(rig.chip, "3456")).unwrap();
    assert_eq!(rig.driver.counters().resends, 1);
    rig.assert_whole();
}

/// In each round, the first interruption after the change comes at another point.
#[test]
fn an_excuse_does_not_outlive_its_cause() {
    for (round, is_blind) in (0..40).flat_map(|round| [(round, false), (round, true)]) {
        let mut rig = Rig::new(&chip::HT1621, HOST);
        rig.control("patient");
        rig.control("lag 0 1000000");
        if is_blind {
            rig.world.borrow_mut().set_resolution(1_000_000);
        }
        rig.write(&image(rig.chip, "12")).unwrap();
        rig.control("lag 0 0");
        rig.control("strict");
        rig.world.borrow_mut().set_resolution(30_518);
        let load = iter::once((1000 * round, 200_000)).chain(iter::repeat((400_000, 200_000)));
        rig.world.borrow_mut().set_load(load);
        rig.write(&image(rig.chip, &"5a".repeat(16))).unwrap();
        rig.assert_whole();
    }
}

#[test]
fn the_clock_may_change_between_frames() {
    let mut rig = Rig::new(&chip::HT1621, HOST);
    let resolutions = [30_518, 1, 30_518, 4_000_000, 30_518, 16, 4_000_000, 1000];
    for (round, resolution) in resolutions.into_iter().enumerate() {
        rig.world.borrow_mut().set_resolution(resolution);
        for _ in 0..20 {
            for nibbles in ["5a", "a5"] {
                rig.write(&image(rig.chip, &nibbles.repeat(16))).unwrap();
                rig.assert_whole();
            }
        }
        let excuse = (round >= 3).then_some(Excuse::CoarseClock(4000));
        assert_eq!(rig.driver.excuse(), excuse);
        let record = rig.watch(|rig| rig.write(&image(rig.chip, "1")).unwrap());
        assert!(record.busy < 140_000, "{resolution}: {}", record.busy);
    }
}

#[test]
fn a_watch_crystal_is_clock_enough_for_windows_of_150_us() {
    let mut rng = Rng::with_seed(5);
    let host = Host {
        resolution: 30_518,
        ..HOST
    };
    for round in 0..36 {
        let mut rig = Rig::new(chip::ALL[round % 9], host);
        let load = iter::repeat((150_000, rng.u64(100_000..900_000)));
        rig.world.borrow_mut().set_load(load);
        for _ in 0..12 {
            rig.update_at_random(&mut rng);
            rig.assert_whole();
        }
        assert_eq!(rig.driver.excuse(), None);
    }
}

/// Time goes on where it was, so the first step of the new clock is an odd one.
#[test]
fn one_short_step_makes_no_clock_finer() {
    let host = Host {
        resolution: 30_518,
        ..HOST
    };
    for round in 0..200 {
        let mut rig = Rig::new(&chip::HT1621, host);
        let world = rig.world.clone();
        world.borrow_mut().clock_change = Some((rig.now() + 1700 * round, 30_518));
        world
            .borrow_mut()
            .set_load(iter::repeat((160_000 + 100 * round, 130_000)));
        rig.write(&image(rig.chip, &"5a".repeat(16))).unwrap();
        rig.assert_whole();
    }
}

/// The CPU is never free for two steps in a row.
#[test]
fn starvation_makes_no_watch_crystal_useless() {
    let host = Host {
        resolution: 30_518,
        ..HOST
    };
    let mut rig = Rig::asleep(&chip::HT1621, host, Clock::Rc, 1);
    let load = iter::repeat((25_000, 400_000));
    rig.world.borrow_mut().set_load(load);
    for _ in 0..400 {
        assert_ne!(rig.step().unwrap(), Step::Settled);
    }
    assert_eq!(rig.driver.excuse(), None);
}

#[test]
fn a_slow_expander_works_on_any_clock() {
    for resolution in [30_518, 1_000_000, 10_000_000] {
        for call in [10_000, 25_000, 40_000, 200_000, 1_000_000] {
            let host = Host {
                call: (call / 2, call / 2),
                sleeps: true,
                read: 500,
                resolution,
                ..HOST
            };
            let mut rig = Rig::asleep(&chip::HT1621, host, Clock::Rc, 1);
            rig.control("patient");
            rig.write(&image(rig.chip, &"5a".repeat(16))).unwrap();
            rig.assert_whole();
            assert!(rig.driver.counters().frames < 100, "{host:?}");
        }
    }
}
