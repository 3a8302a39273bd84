// SPDX-License-Identifier: GPL-2.0

//! Tests that the model reports each kind of misuse, and accepts sound frames.

use ht162x_model::{Chip, Part, Pin, Supply, Violation};

struct Host {
    chip: Chip,
    now: u64,
    phase: u64,
}

impl Host {
    fn new(part: &str) -> Self {
        let chip = Chip::new(Part::named(part).unwrap(), Supply::Three, 1);
        Self {
            chip,
            now: 0,
            phase: 3_340,
        }
    }

    fn set(&mut self, pin: Pin, level: Option<bool>, then_wait: u64) {
        self.chip.drive(self.now, pin, level);
        self.now += then_wait;
    }

    /// Plays a frame: `0` and `1` are WR clocks, `z` releases DATA, `r` is an RD clock, `~` is a
    /// long wait. Returns what was read.
    fn frame(&mut self, script: &str) -> String {
        self.set(Pin::Cs, Some(false), 1_000);
        let read = self.play(script);
        self.set(Pin::Cs, Some(true), 4_000);
        read
    }

    fn play(&mut self, script: &str) -> String {
        let mut read = String::new();
        for step in script.chars().filter(|step| *step != ' ') {
            match step {
                'z' => self.set(Pin::Data, None, 0),
                '~' => self.now += 125_000,
                'r' => {
                    self.set(Pin::Rd, Some(false), 2 * self.phase);
                    self.set(Pin::Rd, Some(true), 2 * self.phase);
                    read.push(if self.chip.level(self.now, Pin::Data) {
                        '1'
                    } else {
                        '0'
                    });
                }
                bit => {
                    self.set(Pin::Wr, Some(false), 2_000);
                    self.set(Pin::Data, Some(bit == '1'), self.phase - 2_000);
                    self.set(Pin::Wr, Some(true), self.phase);
                }
            }
        }
        read
    }

    fn commands(&mut self, codes: &[u8]) {
        let bits: Vec<String> = codes.iter().map(|code| format!("{code:08b}0")).collect();
        self.frame(&format!("100{}", bits.concat()));
    }

    fn irq_after(&mut self, ms: u64) -> bool {
        self.now += ms * 1_000_000;
        self.chip.irq(self.now).0
    }

    fn violation(&self) -> Option<Violation> {
        self.chip.record.first_violation
    }
}

#[test]
fn the_ram_starts_random() {
    let ram = |seed| {
        Chip::new(Part::named("ht1621").unwrap(), Supply::Three, seed)
            .ram()
            .to_vec()
    };
    assert_ne!(ram(1), ram(2));
    assert!(ram(1).iter().filter(|nibble| **nibble != 0).count() > 20);
}

#[test]
fn the_three_access_modes() {
    for (part, address) in [("cs1621", "000010"), ("pc1623", "0000010")] {
        let mut host = Host::new(part);
        host.commands(&[0x01]);
        host.frame(&format!("101 {address} 1000 0110"));
        assert_eq!(host.chip.ram()[2..4], [1, 6]);
        assert_eq!(
            host.frame(&format!("101 {address} zrrrr 0011 zrrrr 1110")),
            "10000110"
        );
        assert_eq!(
            host.frame(&format!("110 {address} z rrrr rrrr")),
            "00111110"
        );
        assert_eq!(host.violation(), None);
    }
}

#[test]
fn a_short_pulse() {
    let mut host = Host::new("ht1621");
    host.phase = 3_339;
    host.commands(&[0x01]);
    assert_eq!(host.violation(), Some(Violation::ShortWr(3_339)));
}

#[test]
fn a_long_phase_garbles_the_frame() {
    let mut host = Host::new("cs1621b");
    host.commands(&[0x01]);
    host.frame(&format!("101 000000 {}", "0000".repeat(32)));
    host.frame("101 000000 1111 ~ 0000 0000 0000");
    assert_eq!(
        (host.chip.record.stretched, host.chip.record.garbled),
        (1, 3)
    );
    assert_ne!(host.chip.ram()[4..], [0; 28]);
}

#[test]
fn reading_counts_towards_a_phase_of_wr() {
    let mut host = Host::new("ht1621");
    host.phase = 7_400;
    host.frame("101 000000 zrrrr 0000");
    assert_eq!(host.chip.record.stretched, 1);
}

#[test]
fn a_frame_that_is_cut_short() {
    for script in ["101 000000 111", "100 00000001", "101 000"] {
        let mut host = Host::new("ht1621");
        host.frame(script);
        assert_eq!(host.chip.record.cut_short, 1, "{script}");
    }
}

#[test]
fn data_turns_around_late() {
    let mut host = Host::new("tm1621");
    host.commands(&[0x01]);
    host.frame("101 000000 1000");
    host.set(Pin::Cs, Some(false), 1_000);
    host.play("110 000000 z");
    host.set(Pin::Rd, Some(false), 0);
    let data = |after| host.chip.level(host.now + after, Pin::Data);
    assert_eq!([data(1_999), data(2_000)], [false, true]);
    host.now += 7_000;
    host.set(Pin::Cs, Some(true), 1_999);
    host.set(Pin::Data, Some(true), 0);
    assert_eq!(host.violation(), Some(Violation::Contention));
}

#[test]
fn the_ram_needs_the_oscillator() {
    let mut host = Host::new("ht1621");
    let before = host.chip.ram().to_vec();
    host.frame("101 000000 0000 0000 0000 0000");
    assert_eq!(host.chip.ram(), before);
}

#[test]
fn the_fourth_com_needs_sys_dis_before_bias() {
    for (codes, commons) in [
        (&[0x29, 0x01][..], 3),
        (&[0x00, 0x01, 0x29], 3),
        (&[0x00, 0x29, 0x01, 0x29], 4),
    ] {
        let mut host = Host::new("ht1621");
        host.commands(codes);
        assert_eq!(host.chip.registers.commons, commons, "{codes:x?}");
    }
}

#[test]
fn hasty_edges() {
    use Pin::{Cs, Data, Wr};
    type Edge = (Pin, bool, u64);
    let cases: [(&[Edge], _); 5] = [
        (&[(Cs, false, 999), (Wr, false, 0)], Violation::CsSetup(999)),
        (
            &[(Cs, false, 0), (Cs, true, 3_999), (Cs, false, 0)],
            Violation::ShortCs(3_999),
        ),
        (
            &[(Cs, false, 1_000), (Wr, false, 999), (Cs, true, 0)],
            Violation::CsHold(999),
        ),
        (
            &[
                (Cs, false, 1_000),
                (Wr, false, 4_000),
                (Data, false, 119),
                (Wr, true, 0),
            ],
            Violation::DataSetup(119),
        ),
        (
            &[
                (Cs, false, 1_000),
                (Wr, false, 4_000),
                (Wr, true, 499),
                (Data, false, 0),
            ],
            Violation::DataHold(499),
        ),
    ];
    for (edges, violation) in cases {
        let mut host = Host::new("ht1621");
        edges
            .iter()
            .for_each(|(pin, level, wait)| host.set(*pin, Some(*level), *wait));
        assert_eq!(host.violation(), Some(violation));
    }
}

#[test]
fn a_foreign_command() {
    for (part, code) in [
        ("cs1621", 0x09),
        ("cs1621b", 0x06),
        ("bm1621", 0x18),
        ("tm1621d", 0x04),
        ("tm1621d", 0x08),
        ("tm1621d", 0x14),
        ("tm1621d", 0x80),
        ("pc1623", 0x29),
        ("pc1623", 0x09),
        ("ht1622", 0x14),
        ("ht1621", 0x2d),
        ("ht1621", 0xe0),
    ] {
        let mut host = Host::new(part);
        host.commands(&[code]);
        assert_eq!(
            host.violation(),
            Some(Violation::ForeignCommand(code)),
            "{part}"
        );
    }
}

#[test]
fn bad_addresses_and_broken_frames() {
    for (part, script, violation) in [
        ("ht1621", "101 100000 1111", Violation::BadAddress(32)),
        ("ht1621", "101 011111 1111 1111", Violation::BadAddress(32)),
        ("bm1621", "101 000000 1111 1111", Violation::BadAddress(1)),
        ("pc1623", "101 1100000 1111", Violation::BadAddress(96)),
        ("tm1621d", "101 001000 1111", Violation::BadAddress(8)),
        ("tm1621d", "101 010110 1111 1111", Violation::BadAddress(23)),
        ("tm1621d", "110 001001", Violation::BadId(0b110)),
        ("bm1621", "110 000000", Violation::BadId(0b110)),
        ("ht1621", "111", Violation::BadId(0b111)),
        ("ht1621", "110 000000 rrrr", Violation::Contention),
        ("ht1621", "110 000000 1111", Violation::StrayClock),
    ] {
        let mut host = Host::new(part);
        host.frame(script);
        assert_eq!(host.violation(), Some(violation), "{script}");
    }
}

#[test]
fn the_supply() {
    for (pin_high, off, on, violation) in [
        (false, 20_000_000, 1_000_000, None),
        (true, 20_000_000, 1_000_000, Some(Violation::Overdriven)),
        (
            false,
            19_999_999,
            1_000_000,
            Some(Violation::ShortPowerOff(19_999_999)),
        ),
        (false, 20_000_000, 999_999, Some(Violation::NoPower)),
    ] {
        for pin_first in [true, false] {
            let mut host = Host::new("ht1622");
            host.set(Pin::Data, Some(pin_high && pin_first), 0);
            host.chip.power(0, false);
            host.set(Pin::Data, Some(pin_high && !pin_first), off);
            host.chip.power(host.now, true);
            host.now += on;
            host.commands(&[0x01]);
            assert_eq!(host.violation(), violation);
        }
    }
}

#[test]
fn the_time_base_is_a_square_wave_that_stops_with_the_oscillator() {
    let mut host = Host::new("yz1621b");
    host.commands(&[0x01, 0xa1, 0x0d, 0x06, 0x88]);
    assert_eq!(
        [100, 250, 250, 250].map(|ms| host.irq_after(ms)),
        [true, false, true, false]
    );
    host.commands(&[0x00]);
    assert_eq!(host.chip.irq(host.now).1, None);
    host.commands(&[0x04, 0x07]);
    assert_eq!(host.violation(), Some(Violation::NotCleared));
}

#[test]
fn the_watchdog_bites_three_to_four_periods_after_a_clear() {
    for (percent, late_ms, bite_ms) in [
        (100, 0, 4000),
        (100, 990, 3010),
        (150, 660, 2007),
        (68, 0, 5882),
    ] {
        let mut host = Host::new("pc1623");
        host.chip.set_oscillator(0, percent);
        host.commands(&[0x01, 0xa0, 0x0d, 0x0f, 0x07, 0x88]);
        assert!(host.irq_after(late_ms));
        host.commands(&[0x0f]);
        assert_eq!(
            [bite_ms - 5, 10, 9_000].map(|ms| host.irq_after(ms)),
            [true, false, false]
        );
        host.commands(&[0x0f]);
        assert!(host.irq_after(0));
    }
}

#[test]
fn the_watchdog_counts_before_it_is_enabled() {
    let mut host = Host::new("ht1621");
    host.commands(&[0x01, 0x0f]);
    assert!(host.irq_after(40));
    host.commands(&[0xa0, 0x07, 0x88, 0x0f]);
    assert_eq!([0, 0].map(|ms| host.irq_after(ms)), [false, true]);

    let mut host = Host::new("ht1621");
    host.commands(&[0x01, 0x07]);
    assert_eq!(host.violation(), Some(Violation::NotCleared));
}

#[test]
fn a_pitch_starts_the_tone_only_on_some_parts() {
    for (part, hz) in [("cs1621b", 0), ("yz1621b", 2000), ("pc1623", 2000)] {
        let mut host = Host::new(part);
        host.commands(&[0x01, 0x60]);
        assert_eq!(host.chip.registers.tone_hz(), hz, "{part}");
    }
}
