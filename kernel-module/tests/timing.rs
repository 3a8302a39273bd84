// SPDX-License-Identifier: GPL-2.0

//! Tests the timing of frames on machines that are slow, busy, or behind a bridge that posts
//! writes.

use crate::support::{
    image, random_patch, Host, Rig, CRYSTAL_HZ, EXACT_HZ, FINE_COUNTERS_HZ, HOST,
};
use fastrand::Rng;
use ht162x_logic::{
    chip::{
        self,
        settings::{Change, Tone},
        Clock,
    },
    wire::{lines::TimingWarning, port::Attachment, shadow::Progress},
};
use std::iter;

/// The number of writes with which the driver measures WR and DATA before its first frame, if the
/// kernel declares nothing about their controller.
const SURVEY: u64 = 256;

/// A machine whose clocksource is a 32 kHz watch crystal.
const CRYSTAL: Host = Host {
    counter_hz: CRYSTAL_HZ,
    ..HOST
};

/// A machine with an I²C expander behind a regmap. Each write takes `us` microseconds.
fn expander(us: u64) -> Host {
    Host {
        call: (800 * us, 200 * us),
        attachment: Attachment::Sleeping,
        skips_unchanged: true,
        read: 500,
        ..HOST
    }
}

fn random_host(rng: &mut Rng) -> Host {
    let most = [1, 300, 3000][rng.usize(..3)];
    Host {
        hz: [150_000, 300_000][rng.usize(..2)],
        call: (rng.u64(..most), rng.u64(..most)),
        read_extra: [0, 200, 900][rng.usize(..3)],
        jitter: [0, 30, 400][rng.usize(..3)],
        skips_unchanged: rng.bool(),
        read: rng.u64(5..200),
        pairs: rng.bool(),
        counter_hz: *rng
            .choice(&[&FINE_COUNTERS_HZ[..], &[CRYSTAL_HZ]].concat())
            .unwrap(),
        ..HOST
    }
}

fn full_frame(rig: &mut Rig, nibbles: &str) -> ht162x_model::Record {
    rig.watch(|rig| rig.write(&image(rig.chip, &nibbles.repeat(16))).unwrap())
}

#[test]
fn no_phase_is_short_and_nothing_flickers_on_any_host() {
    let mut rng = Rng::with_seed(2);
    for seed in 0..500 {
        let host = Host {
            attachment: [Attachment::Sleeping, Attachment::Unknown][rng.usize(..2)],
            ..random_host(&mut rng)
        };
        let mut rig = Rig::asleep(&chip::HT1621, host, Clock::Rc, seed);
        for _ in 0..3 {
            rig.write(&random_patch(rig.chip, &mut rng)).unwrap();
            rig.heal();
        }
        rig.assert_whole();
        assert_eq!(
            (rig.record().blackouts, rig.shadow.warning()),
            (0, None),
            "{host:?}"
        );
    }
}

/// The driver can detect an undeclared bridge only if GPIO calls are quick, so the slow machines
/// declare theirs.
#[test]
fn no_phase_is_short_when_writes_are_posted() {
    let mut rng = Rng::with_seed(3);
    for round in 0..400 {
        let mut host = random_host(&mut rng);
        if host.call.0 + host.call.1 > 3000 {
            host.attachment = Attachment::Pci;
        }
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
fn load_does_not_hide_posted_writes() {
    for free in (2_000..60_000).step_by(500) {
        let mut rig = Rig::asleep(&chip::HT1621, icount_host(0, 1500), Clock::Rc, free);
        rig.control("post pushing");
        let load = iter::repeat_n((free, 200_000), 400_000 / free as usize);
        rig.world.borrow_mut().set_load(load);
        rig.settle().unwrap();
        let before = rig.world.borrow().reads;
        full_frame(&mut rig, "5a");
        assert!(rig.world.borrow().reads - before > 274, "{free}");
    }
}

/// DATA's controller is so much slower than WR's that a phase is over before DATA has changed.
#[test]
fn data_is_set_up_before_wr_rises() {
    let host = Host {
        call: (10, 10),
        data_extra: 5000,
        read: 10,
        ..HOST
    };
    let mut rig = Rig::new(&chip::HT1621, host);
    full_frame(&mut rig, "5a");
    rig.assert_whole();
}

#[test]
fn a_cpu_that_speeds_up_costs_a_nibble_at_most() {
    let mut short_phases = 0;
    for (round, call) in (0..600).zip([170, 700, 1200].into_iter().cycle()) {
        let mut rig = Rig::asleep(&chip::HT1621, icount_host(0, call), Clock::Rc, round);
        rig.world.borrow_mut().slowness = 300;
        rig.settle().unwrap();
        rig.world.borrow_mut().speed_change = Some((rig.now() + 1777 * round, 100));
        let record = rig.watch(|rig| {
            rig.change(Change::Tone(Tone::Low)).unwrap();
            rig.write(&image(rig.chip, &"5a".repeat(16))).unwrap();
        });
        assert_eq!((record.garbled, record.blackouts), (0, 0), "{round}");
        assert!(
            record.clocks <= 21 + 137 + 13 && record.violations <= 1,
            "{record:?}"
        );
        short_phases += record.violations;
        rig.control("forget");
        rig.assert_whole();
    }
    assert!(short_phases > 50, "{short_phases}");
}

#[test]
fn a_cpu_that_speeds_up_between_frames_stays_within_limits() {
    let mut rig = Rig::asleep(&chip::HT1621, icount_host(0, 500), Clock::Rc, 1);
    for (slowness, nibbles) in [(300, "5a"), (200, "a5"), (100, "5a"), (300, "a5")] {
        rig.world.borrow_mut().slowness = slowness;
        full_frame(&mut rig, nibbles);
        rig.assert_whole();
    }
    assert_eq!(rig.shadow.counters().resends, 0);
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
fn a_delay_in_any_call_is_recovered_from() {
    let mut garbled = 0;
    for (seed, verb) in (0..600).zip(["stall", "lag"].iter().cycle()) {
        let mut rig = Rig::asleep(&chip::YZ1621B, HOST, Clock::Rc, seed);
        rig.control(&format!("{verb} {}", SURVEY + seed / 2 * 3 % 500));
        rig.settle().unwrap();
        rig.assert_whole();
        garbled += rig.record().garbled;
    }
    assert!(garbled > 10, "{garbled}");
}

#[test]
fn nothing_lands_on_a_starved_host_and_nothing_is_harmed() {
    let mut rig = Rig::new(&chip::HT1621, HOST);
    let before = rig.content.clone();
    rig.content.ram.apply(&image(rig.chip, "1"));
    rig.control("starve 0 100000");
    assert!((0..100).all(|_| rig.step() == Ok(Progress::Stalled)));
    assert_eq!(rig.shadow.warning(), None);
    rig.control("stall 0 0");
    rig.content = before;
    rig.assert_whole();
}

#[test]
fn everything_lands_in_windows_of_150_us() {
    let mut rng = Rng::with_seed(4);
    let mut garbled = 0;
    for round in 0..360 {
        let mut rig = Rig::new(chip::ALL[round % chip::ALL.len()], HOST);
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

/// Each frame starts just as a periodic task ends. So with some periods, the task interrupts the
/// same edge of every frame.
#[test]
fn no_periodic_task_keeps_a_frame_from_landing() {
    for free in (150_000..180_000).step_by(50) {
        let mut rig = Rig::new(&chip::HT1621, HOST);
        let load = iter::repeat((free, 350_000));
        rig.world.borrow_mut().set_load(load);
        let record = rig.watch(|rig| rig.write(&image(rig.chip, &"5a".repeat(16))).unwrap());
        assert!(record.frames <= 36, "{free}: {}", record.frames);
        rig.assert_whole();
    }
}

/// A periodic task must not garble a write again and again, even if the clock is too coarse to
/// foresee the task and posted writes make each edge slow.
#[test]
fn no_periodic_task_undoes_a_write_over_and_over() {
    for free in (440_000..700_000).step_by(4_000) {
        let mut rig = Rig::new(&chip::PC1623, CRYSTAL);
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
fn a_slow_expander_gets_each_frame_once_and_no_frame_takes_long() {
    let mut rig = Rig::asleep(&chip::PC1623, expander(1000), Clock::Rc, 3);
    rig.control("patient");
    let mut start = 0;
    while rig.step() != Ok(Progress::Settled) {
        assert!(rig.now() - start < 120_000_000);
        start = rig.now();
    }
    assert_eq!(rig.shadow.warning(), Some(TimingWarning::SlowGpios));
    assert_eq!(
        (rig.shadow.counters().resends, rig.world.borrow().reads),
        (0, 0)
    );
    rig.assert_whole();
}

#[test]
fn a_slow_data_line_makes_a_quick_wr_line_slow() {
    let host = Host {
        data_extra: 200_000,
        ..HOST
    };
    let mut rig = Rig::asleep(&chip::HT1621, host, Clock::Rc, 3);
    rig.control("patient");
    full_frame(&mut rig, "5a");
    assert_eq!(rig.shadow.warning(), Some(TimingWarning::SlowGpios));
    rig.assert_whole();
}

#[test]
fn every_expander_works_whatever_its_speed() {
    for us in 1..80 {
        let host = Host {
            jitter: 150 * us,
            ..expander(us)
        };
        let mut rig = Rig::asleep(&chip::HT1621, host, Clock::Rc, us);
        rig.control(if us < 50 { "strict" } else { "patient" });
        assert_eq!(full_frame(&mut rig, "5a").frames, 3, "{us}");
        rig.assert_whole();
    }
}

/// A machine whose instructions take two to the power of `shift` nanoseconds, as under QEMU's
/// `-icount`. A GPIO call takes `call` instructions.
fn icount_host(shift: u32, call: u64) -> Host {
    Host {
        call: ((call * 3 / 5) << shift, (call * 2 / 5) << shift),
        read: 45 << shift,
        counter_hz: 62_500_000,
        pairs: call > 500,
        ..HOST
    }
}

#[test]
fn a_frame_makes_only_its_own_calls_on_a_cpu_of_any_speed() {
    for (shift, call) in (0..5).flat_map(|shift| [(shift, 170), (shift, 700)]) {
        // The character device takes a tenth more instructions for a read than for a write.
        let host = Host {
            read_extra: (call / 10) << shift,
            ..icount_host(shift, call)
        };
        let mut rig = Rig::new(&chip::HT1621, host);
        let calls = |rig: &Rig| [rig.world.borrow().writes, rig.world.borrow().reads];
        let before = calls(&rig);
        rig.write(&image(rig.chip, "f")).unwrap();
        // CS moves twice and is read back each time, WR moves twice for each of 13 bits, and DATA
        // follows the bits 101 000000 1111.
        let expected = [before[0] + 2 + 2 * 13 + 4 + 1, before[1] + 2];
        assert_eq!(calls(&rig), expected, "{shift} {call}");
    }
}

/// The driver shortens each wait by the cost of a GPIO call, less a margin, and this test pins down
/// both. Time is simulated, so the speed of the build machine does not matter.
#[test]
fn phases_come_close_to_the_limit_but_keep_a_margin() {
    for (shift, call, reads, most_percent, least_ns) in [
        (0, 170, "never", 103, 3390),
        (2, 170, "never", 109, 3500),
        (0, 700, "never", 109, 3450),
        (2, 700, "never", 157, 3800),
        (0, 700, "waiting", 320, 4000),
    ] {
        let mut rig = Rig::asleep(&chip::HT1621, icount_host(shift, call), Clock::Rc, 1);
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
fn a_controller_that_was_once_quick_is_always_held_to_the_timing() {
    let mut rig = Rig::new(&chip::HT1621, expander(10));
    rig.content.ram.apply(&image(rig.chip, "12"));
    rig.control("lag 0 1000000");
    assert!((0..500).all(|_| rig.step() == Ok(Progress::Stalled)));
    assert_eq!(rig.shadow.warning(), Some(TimingWarning::SlowedGpios));
    rig.control("lag 0 0");
    assert_eq!(rig.watch(|rig| rig.settle().unwrap()).blackouts, 0);
    rig.assert_whole();
}

/// These chips do not tolerate overlong phases, so the frames that the driver accepted on the slow
/// controller have left them in any state.
#[test]
fn all_is_sent_again_when_a_slow_controller_proves_quick() {
    for seed in 0..20 {
        let mut rigs = Rig::several(&[&chip::HT1621, &chip::PC1623], expander(200), seed);
        for rig in &mut rigs {
            rig.write(&image(rig.chip, "123456")).unwrap();
            assert!(rig.record().stretched > 0);
            rig.control("forget");
        }
        rigs[0].world.borrow_mut().host = expander(10);
        rigs[0].write(&image(&chip::HT1621, "7")).unwrap();
        assert!(rigs[1].review_overruns());
        rigs[1].settle().unwrap();
        rigs.iter().for_each(Rig::assert_whole);
    }
}

/// The tool takes the chip over anew each time that it has let go of the lines.
#[test]
fn a_take_over_does_not_forget_frames_that_overran() {
    let mut rig = Rig::asleep(&chip::HT1621, expander(200), Clock::Rc, 1);
    rig.settle().unwrap();
    rig.control("forget");
    rig.shadow.take_over(Some(&rig.content));
    rig.world.borrow_mut().host = expander(10);
    rig.write(&image(rig.chip, "7")).unwrap();
    rig.assert_whole();
}

/// A change of clocksource can shorten any phase of the frame that is under way.
#[test]
fn a_clock_that_turns_coarse_within_a_frame_of_data_causes_no_flicker() {
    for (round, hz) in (0..300).zip([1_000_000, CRYSTAL_HZ, 1000].into_iter().cycle()) {
        let mut rig = Rig::asleep(&chip::HT1621, icount_host(0, 700), Clock::Rc, round);
        rig.settle().unwrap();
        let world = rig.world.clone();
        world.borrow_mut().clock_change = Some((rig.now() + 3100 * round, hz));
        world
            .borrow_mut()
            .set_load(iter::repeat((310_000 + round, 20_000)));
        assert_eq!(full_frame(&mut rig, "5a").blackouts, 0);
        rig.control("forget");
        rig.assert_whole();
    }
}

/// On a clock that is too coarse to time a phase, most calls of an expander seem to take no time.
#[test]
fn a_useless_clock_does_not_make_an_expander_seem_quick() {
    for round in 0..20 {
        let mut rig = Rig::asleep(&chip::HT1621, expander(100), Clock::Rc, round);
        rig.control("patient");
        rig.world.borrow_mut().clock_change = Some((1_300_000 * round, 250));
        full_frame(&mut rig, "5a");
        rig.world.borrow_mut().set_counter(EXACT_HZ);
        full_frame(&mut rig, "a5");
        rig.assert_whole();
    }
}

#[test]
fn the_clock_may_change_between_frames() {
    let mut rig = Rig::new(&chip::HT1621, HOST);
    let rates = [
        CRYSTAL_HZ, EXACT_HZ, CRYSTAL_HZ, 250, CRYSTAL_HZ, 62_500_000, 250, 1_000_000,
    ];
    for (round, hz) in rates.into_iter().enumerate() {
        rig.world.borrow_mut().set_counter(hz);
        for _ in 0..20 {
            for nibbles in ["5a", "a5"] {
                rig.write(&image(rig.chip, &nibbles.repeat(16))).unwrap();
                rig.assert_whole();
            }
        }
        let warning = (round >= 3).then_some(TimingWarning::CoarseClock(4000));
        assert_eq!(rig.shadow.warning(), warning);
        let record = rig.watch(|rig| rig.write(&image(rig.chip, "1")).unwrap());
        assert!(record.busy < 140_000, "{hz}: {}", record.busy);
    }
}

#[test]
fn a_watch_crystal_is_fine_enough_for_windows_of_150_us() {
    let mut rng = Rng::with_seed(5);
    for round in 0..36 {
        let mut rig = Rig::new(chip::ALL[round % chip::ALL.len()], CRYSTAL);
        let load = iter::repeat((150_000, rng.u64(100_000..900_000)));
        rig.world.borrow_mut().set_load(load);
        for _ in 0..12 {
            rig.update_at_random(&mut rng);
            rig.assert_whole();
        }
        assert_eq!(rig.shadow.warning(), None);
    }
}

/// After a change of clocksource, time goes on from where it was. So the first step of the new
/// clock can have any length.
#[test]
fn one_short_step_does_not_make_a_clock_seem_finer() {
    for round in 0..200 {
        let mut rig = Rig::new(&chip::HT1621, CRYSTAL);
        let world = rig.world.clone();
        world.borrow_mut().clock_change = Some((rig.now() + 1700 * round, CRYSTAL_HZ));
        world
            .borrow_mut()
            .set_load(iter::repeat((160_000 + 100 * round, 130_000)));
        rig.write(&image(rig.chip, &"5a".repeat(16))).unwrap();
        rig.assert_whole();
    }
}

/// The load never leaves the CPU free for two steps of the clock in a row.
#[test]
fn starvation_does_not_make_a_watch_crystal_seem_useless() {
    let mut rig = Rig::asleep(&chip::HT1621, CRYSTAL, Clock::Rc, 1);
    let load = iter::repeat((25_000, 400_000));
    rig.world.borrow_mut().set_load(load);
    for _ in 0..400 {
        assert_ne!(rig.step().unwrap(), Progress::Settled);
    }
    assert_eq!(rig.shadow.warning(), None);
}

#[test]
fn a_slow_expander_works_on_any_clock() {
    for counter_hz in [CRYSTAL_HZ, 1000, 100] {
        for us in [10, 25, 40, 200, 1000] {
            let host = Host {
                counter_hz,
                ..expander(us)
            };
            let mut rig = Rig::asleep(&chip::HT1621, host, Clock::Rc, 1);
            rig.control("patient");
            rig.write(&image(rig.chip, &"5a".repeat(16))).unwrap();
            rig.assert_whole();
            assert!(rig.shadow.counters().frames < 100, "{host:?}");
        }
    }
}
