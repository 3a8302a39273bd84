// SPDX-License-Identifier: GPL-2.0

//! Tests which attributes a display has, how they read, and what they take.

use super::{
    action::Action,
    bench::Bench,
    display::{Display, Error},
    user,
};
use crate::support::{Host, HOST};
use fastrand::Rng;
use ht162x_logic::{
    chip::{BM1621, HT1621, HT1622},
    engine::{Attribute, Host as _},
    glass::terminal::Cursor,
    Refusal,
};

fn listing(display: &Display, table: &[Attribute<Display>]) -> String {
    let entry = |row: &Attribute<Display>| {
        Some(format!(
            "{}:{:?}",
            row.name.to_str().unwrap(),
            (row.access)(display)?
        ))
    };
    let entries: Vec<String> = table.iter().filter_map(entry).collect();
    entries.join(" ").replace(":ReadWrite", "")
}

#[test]
fn a_display_has_those_that_its_chip_and_its_glass_allow() {
    let (bare, full) = (Bench::new(&BM1621, &[]), Bench::new(&HT1622, &[2]));
    assert_eq!(
        listing(&bare, Attribute::OF_DISPLAY),
        "chip:Read state bias duty refresh_ms ram framebuffer:Binary segment:Write"
    );
    assert_eq!(
        listing(&full, Attribute::OF_DISPLAY),
        "chip:Read state bias:Read duty:Read refresh_ms ram framebuffer:Binary segment:Write \
         chip_ram:OwnerRead message num_chars:Read scroll_step_ms update:Write map_seg7 tone \
         timebase_hz"
    );
    assert_eq!(
        listing(&full, Attribute::OF_FIELD),
        "message num_chars:Read index:Read blink_ms blink_digits timeout_ms"
    );
}

#[test]
fn each_reads_as_it_was_written() {
    let mut bench = Bench::asleep(&HT1621, &[], HOST);
    bench.start();
    for (name, at_first, input, then) in [
        ("state", "on", "blank", "blank"),
        ("bias", "1/3", "2", "1/2"),
        ("duty", "1/4", "1/2", "1/2"),
        ("refresh_ms", "5000", "+7", "7"),
        ("scroll_step_ms", "500", "20", "20"),
        ("tone", "0", "4000", "4000"),
        ("timebase_hz", "0", "8", "8"),
        ("ram", &"0".repeat(32), "30:aB", &("0".repeat(30) + "ab")),
    ] {
        assert_eq!(bench.get(name), at_first);
        bench.set(name, input);
        assert_eq!(bench.get(name), then);
    }
    assert_eq!(bench.get("chip"), "ht1621");
    let framebuffer = Display::attribute("framebuffer").0;
    bench
        .finish((framebuffer.store)(&bench, 14, &[0x21]))
        .unwrap();
    assert_eq!(bench.chip_ram()[27..], [0, 1, 2, 0xa, 0xb]);
}

#[test]
fn fields_have_their_own_and_make_up_the_message() {
    let mut bench = Bench::new(&HT1621, &[3, 1, 2]);
    let numbers = ["num_chars", "2/num_chars", "2/index"].map(|name| bench.get(name));
    assert_eq!(numbers, ["3", "2", "2"]);
    for (name, input, whole, shown) in [
        ("message", "1\n2\n\n", "1\n2\n\n", "1  /2/  "),
        ("2/message", "3\n", "1\n2\n3 ", "1  /2/3 "),
        ("1/message", "", "1\n\n3 ", "1  / /3 "),
        ("2/message", "", "1", "1  / /  "),
    ] {
        bench.set(name, input);
        assert_eq!(bench.get("message"), whole);
        assert_eq!(bench.reading(), shown);
    }
    bench.set("message", "4\0 5");
    assert_eq!(bench.get("message"), "4");
}

#[test]
fn a_new_map_shows_with_the_next_text() {
    let mut bench = Bench::new(&HT1621, &[2]);
    bench.set("message", "12");
    let mut map = bench.show("map_seg7").unwrap();
    assert_eq!(map, bench.glass.font);
    map.swap(b'1'.into(), b'7'.into());
    assert_eq!(
        bench.try_set("map_seg7", &map[1..]),
        Err(Error::Refused(Refusal::Invalid))
    );
    bench.try_set("map_seg7", &map).unwrap();
    assert_eq!(
        (bench.show("map_seg7").unwrap(), &*bench.reading()),
        (map, "12")
    );
    bench.set("message", "12");
    assert_eq!(bench.reading(), "72");
}

/// Values that each attribute takes. The short ones keep the frames, and so the test, short.
const VALUES: [(&str, &[&str]); 14] = [
    ("0/blink_ms", &["0", "50", "60000"]),
    ("ram", &["0", "f", "12:a", "31: 5", "20:0 0"]),
    ("framebuffer", &["\0", "\x7f"]),
    ("segment", &["0 0 1", "0 0 0", "31 3 1", "12 1 0"]),
    ("bias", &["1/3", "2"]),
    ("duty", &["1/4", "4"]),
    ("state", &["on", "on", "blank", "standby"]),
    ("message", &["", "1", "2.5", "°", "1111111"]),
    ("0/message", &["", "1", "1111111"]),
    ("scroll_step_ms", &["0", "500", "4294967295"]),
    ("map_seg7", &[""]),
    ("tone", &["0", "0", "2000", "4000"]),
    ("timebase_hz", &["0", "0", "1", "128"]),
    ("refresh_ms", &["0", "5000", "4294967295"]),
];

/// The value of every attribute that can be written and read back, except for the RAM, which also
/// changes by itself.
fn settings_and_texts(bench: &Bench) -> Vec<Vec<u8>> {
    let names = VALUES.map(|(name, _)| name).into_iter();
    let names = names.filter(|name| !["ram", "framebuffer", "segment"].contains(name));
    names.map(|name| bench.show(name).unwrap()).collect()
}

#[test]
fn a_hundred_thousand_random_writes_land_or_change_nothing() {
    let host = Host {
        hz: 300_000,
        read: 400,
        ..HOST
    };
    let (mut bench, mut rng) = (Bench::asleep(&HT1621, &[3, 1], host), Rng::with_seed(2));
    bench.start();
    let (mut taken, mut compared) = (0, 0);
    for _ in 0..100_000 {
        let (name, values) = rng.choice(VALUES).unwrap();
        let mut input = rng.choice(values).unwrap().as_bytes().to_vec();
        match rng.u32(..100) {
            0 => {
                input = (0..[16, 32, 128, 300][rng.usize(..4)])
                    .map(|_| rng.u8(..))
                    .collect()
            }
            1..=24 => input.insert(rng.usize(..=input.len()), rng.u8(..)),
            25..=49 => input.insert(
                rng.usize(..=input.len()),
                b"0123456789af:/ -\n"[rng.usize(..17)],
            ),
            50..=54 => bench
                .act(&user::deferred(&bench, &bench.glass, &mut rng))
                .unwrap(),
            55..=59 => bench.with_terminal(|terminal, layout| {
                let (x, y) = (rng.usize(..5), rng.usize(..3));
                terminal.print(layout, Cursor { x, y }, rng.u8(..));
                terminal.shift(rng.bool());
            }),
            _ => input.push(b'\n'),
        }
        let (before, ram) = (settings_and_texts(&bench), bench.ram());
        let step_due = bench.with_shared(|shared| shared.step_due());
        match bench.try_set(name, &input) {
            Ok(()) => taken += 1,
            Err(Error::Refused(Refusal::Invalid | Refusal::Overflow | Refusal::PastTheEnd)) => {
                // If the refused write has left anything behind, a flush brings it to the readers
                // and the chip.
                bench.act(&Action::Flush).unwrap();
                assert_eq!(settings_and_texts(&bench), before, "{name}: {input:?}");
                if bench.now_ns() < step_due.as_nanos() {
                    assert_eq!(bench.ram(), ram, "{name}: {input:?}");
                    assert_eq!(bench.chip_ram(), ram, "{name}: {input:?}");
                    compared += 1;
                }
            }
            Err(error) => panic!("{name}: {input:?}: {error:?}"),
        }
    }
    assert!((30_000..90_000).contains(&taken), "{taken}");
    assert!(compared > (100_000 - taken) * 9 / 10, "{compared}");
    bench.watch(|bench| bench.act(&Action::Flush).unwrap());
    assert_eq!(bench.chip_ram(), bench.ram());
}
