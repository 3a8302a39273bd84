// SPDX-License-Identifier: GPL-2.0

//! Tests frames and the recovery from faults against the chip model, mostly on an idle machine.

use crate::support::{image, random_change, random_patch, Host, Rig, HOST};
use fastrand::Rng;
use ht162x_logic::chip::{
    self,
    ram::{Element, Patch},
    settings::{Change, Counter, Power, Rate, Tone},
    Buzzer, Timer,
};
use ht162x_model::{Part, Source, PARTS};

#[test]
fn chip_table_agrees_with_the_model() {
    for part in &PARTS {
        let chip = chip::ALL
            .into_iter()
            .find(|chip| chip.name == part.name)
            .unwrap();
        let coms = (0..8).filter_map(|index| Element::new(chip, 14 + index / 4, index % 4));
        let coms = coms.map(|element| element.com(chip));
        assert!(coms.eq((0..8).map(|index| index % u32::from(part.commons))));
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
            rig.settle().unwrap();
            rig.assert_whole();
            let source = rig.model(|model| model.registers.source);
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
            rig.settle().unwrap();
            for _ in 0..400 {
                rig.update_at_random(&mut rng);
                rig.assert_whole();
            }
            assert_eq!(rig.record().clocks as usize, rig.shadow.counters().clocks);
            assert_eq!(rig.shadow.counters().resends, 0);
        }
    }
}

/// The fewest clock pulses in which the `changed` addresses can be written. `changed` is a mask of
/// the 12 addresses from `window` on, and each frame costs `header` pulses besides its nibbles. The
/// result is found by trying every set of addresses.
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
            addresses.for_each(|at| patch.set_nibble(chip, at, rig.content.ram.nibble(at) + 1));
            let record = rig.watch(|rig| rig.write(&patch).unwrap());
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
        (Change::Power(Power::On), 3),
        (Change::Power(Power::Blank), 1),
        (Change::Tone(Tone::High), 2),
        (Change::TimeBase(Rate::from_hz(8).ok()), 4),
    ] {
        rig.control("forget");
        rig.change(step).unwrap();
        assert_eq!(
            (rig.record().frames, rig.record().clocks),
            (1, 3 + 9 * commands)
        );
    }
}

#[test]
fn a_failure_at_any_call_is_undone() {
    let mut failures = 0;
    for (call, count) in (0..90).flat_map(|call| [(call, 1), (call, 1000)]) {
        let mut rig = Rig::new(&chip::HT1621, HOST);
        rig.control(&format!("fail {call} {count}"));
        let result = match call % 2 {
            0 => rig.write(&image(rig.chip, "5a5a5a5a")),
            _ => rig.change(Change::TimeBase(Rate::from_hz(4).ok())),
        };
        failures += usize::from(result.is_err());
        rig.control("fail 0 0");
        rig.settle().unwrap();
        rig.assert_whole();
    }
    assert_eq!(failures, 180);
}

/// No single change takes the counter from the time base to the watchdog or back. But the undoing
/// of one change and the next change can go out together.
#[test]
fn the_counter_can_switch_between_its_uses_along_with_every_other_setting() {
    let uses = [Counter::TimeBase, Counter::Watchdog].map(|of| of(Rate::SLOWEST));
    let chips = [&chip::HT1621, &chip::YZ1621B, &chip::HT1622];
    for (chip, [old, new]) in chips.map(|c| [(c, uses), (c, [uses[1], uses[0]])]).concat() {
        let mut rig = Rig::new(chip, HOST);
        let before = rig.content.settings;
        rig.content.settings.counter = old;
        rig.change(Change::Duty(2)).unwrap();
        rig.content.settings = before;
        rig.content.settings.counter = new;
        rig.change(Change::Tone(Tone::High)).unwrap();
        rig.assert_whole();
    }
}

#[test]
fn undoing_a_write_does_not_blank_the_glass() {
    let mut rig = Rig::new(&chip::HT1621, HOST);
    rig.control("fail 40");
    let record = rig.watch(|rig| {
        rig.write(&image(rig.chip, "12345678")).unwrap_err();
        rig.settle().unwrap();
    });
    assert_eq!((record.blackouts, record.commands), (0, [0; 4]));
}

#[test]
fn a_setting_that_is_given_up_is_undone_without_flicker_and_goes_no_further() {
    let mut cut_short = 0;
    for call in 0..50 {
        let mut rig = Rig::new(&chip::HT1621, HOST);
        rig.control(&format!("fail {call}"));
        let mut sounded = 0;
        let record = rig.watch(|rig| {
            rig.change(Change::Tone(Tone::Low)).unwrap_err();
            sounded = rig.record().tone_changes;
            rig.settle().unwrap();
        });
        // A tone that had begun ends, and no other begins.
        assert_eq!((record.tone_changes, record.blackouts), (2 * sounded, 0));
        cut_short += u32::from(sounded == 0);
        rig.assert_whole();
    }
    assert!(cut_short > 40, "{cut_short}");
}

/// The LCD comes on for another reason, in the same frame as the tone that fails.
#[test]
fn giving_up_a_setting_does_not_turn_off_an_lcd_that_has_just_come_on() {
    for call in 0..70 {
        let mut rig = Rig::new(&chip::HT1621, HOST);
        rig.change(Change::Power(Power::Blank)).unwrap();
        rig.content.settings.power = Power::On;
        rig.control(&format!("fail {call}"));
        let record = rig.watch(|rig| {
            rig.change(Change::Tone(Tone::Low)).unwrap_err();
            rig.settle().unwrap();
        });
        assert_eq!(record.blackouts, 0, "{call}");
        rig.assert_whole();
    }
}

#[test]
fn a_line_that_stays_broken_for_a_while_causes_no_flicker() {
    for call in 0..40 {
        let mut rig = Rig::new(&chip::HT1621, HOST);
        rig.control(&format!("fail {call} 1000"));
        rig.write(&image(rig.chip, "12345678")).unwrap_err();
        rig.settle().unwrap_err();
        rig.control("fail 0 0");
        assert_eq!(rig.watch(|rig| rig.settle().unwrap()).blackouts, 0);
        rig.assert_whole();
    }
}

#[test]
fn one_self_healing_pass_repairs_a_power_cycle_at_any_moment() {
    let mut rng = Rng::with_seed(4);
    for chip in chip::ALL {
        let mut rig = Rig::new(chip, HOST);
        for _ in 0..60 {
            match random_change(chip, &mut rng) {
                Change::Power(Power::Standby) => {}
                change => rig.change(change).unwrap(),
            }
            rig.control(&format!("power-cycle {}", rng.u32(..300)));
            rig.write(&random_patch(chip, &mut rng)).unwrap();
            rig.heal();
            rig.control("power-cycle 0 0");
            rig.heal();
            rig.assert_whole();
        }
    }
}

#[test]
fn a_self_healing_pass_disturbs_nothing_and_counts_repairs() {
    let rate = Rate::from_hz(2).ok();
    for (chip, counter) in [
        (&chip::YZ1621B, Change::TimeBase(rate)),
        (&chip::PC1623, Change::Watchdog(rate)),
    ] {
        let mut rig = Rig::new(chip, HOST);
        rig.change(counter).unwrap();
        rig.change(Change::Tone(Tone::Low)).unwrap();
        rig.control("flip 3 1");
        rig.control("flip 30 0");
        let record = rig.watch(Rig::heal);
        assert_eq!(
            (record.blackouts, record.tone_changes, record.clears),
            (0, 0, 0)
        );
        assert_eq!(rig.shadow.counters().repairs, 2);
        rig.assert_whole();
    }
}

#[test]
fn a_self_healing_pass_after_a_reset_does_not_let_the_watchdog_bite() {
    for call in 0..250 {
        let mut rig = Rig::new(&chip::HT1622, HOST);
        rig.change(Change::Watchdog(Some(Rate::SLOWEST))).unwrap();
        rig.control("power-cycle");
        // A reset chip's watchdog expires within 31 ms.
        let load = [(call * 20_000, 40_000_000)];
        rig.world.borrow_mut().set_load(load.into_iter());
        rig.heal();
        let now = rig.now();
        assert!(rig.model(|model| model.irq(now).0), "{call}");
        rig.assert_whole();
    }
}

#[test]
fn chips_that_share_lines_take_only_their_own_frames() {
    let mut rng = Rng::with_seed(5);
    let chips = [&chip::CS1621, &chip::PC1623, &chip::BM1621, &chip::HT1622];
    let mut rigs = Rig::several(&chips, HOST, 5);
    rigs.iter().for_each(|rig| rig.control("scramble"));
    rigs.iter_mut().for_each(|rig| rig.settle().unwrap());
    for round in 0..400 {
        // The last one's CS fails, at times in mid-frame.
        if round % 40 == 0 {
            rigs[3].control(&format!("fail {} 100000", rng.u32(..2)));
            rigs[3].content.ram.set_nibble(0, round as u8 / 40 + 1);
            rigs[3].settle().unwrap_err();
            rigs[0].write(&random_patch(chips[0], &mut rng)).unwrap();
            rigs[3].control("fail 0 0");
            rigs[3].settle().unwrap();
            rigs[3].control("forget");
        }
        rigs[rng.usize(..4)].update_at_random(&mut rng);
        rigs.iter().for_each(Rig::assert_whole);
    }
}

/// A chip that is left selected in a WRITE frame takes RD's pulses for READ-MODIFY-WRITE, and
/// drives DATA.
#[test]
fn nothing_is_read_while_another_chip_cannot_be_deselected() {
    let mut rigs = Rig::several(&[&chip::HT1621, &chip::PC1623], HOST, 5);
    rigs.iter_mut().for_each(|rig| rig.settle().unwrap());
    rigs[1].control("fail 1 100000");
    rigs[1].content.ram.set_nibble(0, 1);
    rigs[1].settle().unwrap_err();
    rigs[0].control("flip 3 1");
    rigs[0].heal();
    rigs[0].assert_whole();
    rigs[0].shadow.begin_read();
    rigs[0].settle().unwrap_err();
    rigs[1].control("fail 0 0");
    rigs[0].settle().unwrap();
    assert_eq!(rigs[0].shadow.found(), &rigs[0].content.ram);
}
