// SPDX-License-Identifier: GPL-2.0

//! Checks the model against the `ht1621b` crate, a driver that others have written. `docs/board.md`
//! explains each disagreement.

mod hal;

use arbitrary_int::{u4, u6};
use hal::start;
use ht1621b::{TimerFreq, TimerMode, ToneFreq};
use ht162x_model::{Supply, Violation};

/// The time of a call on a pin. The crate has no delay for the CS set-up time, and relies on this.
const CALL_NS: u64 = 500;

#[test]
fn writes_tones_and_timers_agree() {
    for part in ["ht1621", "yz1621b"] {
        let (mut peer, world) = start(part, Supply::Three, CALL_NS);
        let registers = || world.borrow().chip.registers.clone();
        assert_eq!(world.borrow().chip.ram(), [0; 32]);
        // The crate asks for four COM lines, but gets three, because it sends no SYS DIS first.
        assert_eq!(
            (registers().showing(), registers().bias, registers().commons),
            (true, 3, 3)
        );

        peer.write_bytes(u6::new(4), &[0x21, 0xc3]);
        peer.write_word(u6::new(31), u4::new(9));
        assert_eq!(world.borrow().chip.ram()[3..9], [0, 1, 2, 3, 12, 0]);
        assert_eq!(world.borrow().chip.ram()[31], 9);

        peer.tone_on(ToneFreq::Khz2);
        assert_eq!(registers().tone_hz(), 2000);
        peer.tone_off();
        peer.set_timer_mode(TimerMode::TimeBase(TimerFreq::Hz16));
        assert_eq!((registers().tone_hz(), registers().timebase_hz()), (0, 16));
        peer.set_timer_mode(TimerMode::Watchdog(TimerFreq::Hz2));
        assert_eq!(
            (registers().timebase_hz(), registers().watchdog_ms()),
            (0, 2000)
        );
        peer.sleep();
        assert!(!registers().oscillating());
        peer.wake();
        assert!(registers().showing());
        assert_eq!(world.borrow().chip.record.first_violation, None);
    }
}

#[test]
fn instant_pins_miss_the_cs_setup_time() {
    let (_, world) = start("ht1621", Supply::Three, 0);
    assert_eq!(
        world.borrow().chip.record.first_violation,
        Some(Violation::CsSetup(0))
    );
}

#[test]
fn reads_agree_but_are_too_fast_for_3_volts() {
    for (supply, violation) in [
        (Supply::Five, None),
        (Supply::Three, Some(Violation::ShortRd(5_500))),
    ] {
        let (mut peer, world) = start("ht1621", supply, CALL_NS);
        peer.write_byte(u6::new(6), 0x7d);
        assert_eq!(peer.read_byte(u6::new(6)), 0x7d);
        assert_eq!(world.borrow().chip.record.first_violation, violation);
    }
}

#[test]
fn read_modify_write_agrees_but_takes_data_back_early() {
    let (mut peer, world) = start("ht1621", Supply::Five, CALL_NS);
    peer.write_byte(u6::new(6), 0x7d);
    peer.read_modify_write_words(u6::new(6), 2, |word, _| !word);
    assert_eq!(world.borrow().chip.ram()[6..8], [2, 8]);
    assert_eq!(
        world.borrow().chip.record.first_violation,
        Some(Violation::Contention)
    );
}

#[test]
fn relatives_lack_some_of_its_commands() {
    for (part, code) in [("bm1621", 0x18), ("pc1623", 0x29)] {
        let (_, world) = start(part, Supply::Three, CALL_NS);
        assert_eq!(
            world.borrow().chip.record.first_violation,
            Some(Violation::ForeignCommand(code))
        );
    }
}
