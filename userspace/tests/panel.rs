// SPDX-License-Identifier: GPL-2.0

//! Tests that panel files, edited as people edit them, mean to the tool what they mean to `dtc`.

#[allow(dead_code)]
mod support;

use fastrand::Rng;
use ht162xctl::{
    chips::{self, elements},
    fonts::default_font,
    glass::{mixed_panels, Glass, Panel, PANELS},
    logic::{
        chip::{ALL, BM1621, HT1621, PC1623},
        glass::text,
        Refusal,
    },
    node::Node,
};
use std::{
    fs,
    io::Write,
    process::{Command, Stdio},
};
use support::wiring;

/// Compiles and decompiles `source` with `dtc`. Returns `None` if `dtc` refuses it.
fn through_dtc(source: &str) -> Option<String> {
    let mut dtc = Command::new("sh");
    dtc.args(["-c", "dtc -q -I dts -O dtb | dtc -q -I dtb -O dts"]);
    let dtc = dtc
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    let mut dtc = dtc.spawn().unwrap();
    let tree = format!("/dts-v1/; / {{ {source}\n}};");
    dtc.stdin
        .take()
        .unwrap()
        .write_all(tree.as_bytes())
        .unwrap();
    let output = String::from_utf8(dtc.wait_with_output().unwrap().stdout).unwrap();
    let inside = output.split_once("/ {")?.1.trim_end().strip_suffix("};")?;
    Some(inside.to_owned())
}

fn glass(source: &str) -> Result<Glass, String> {
    let panel = Panel::parse(source.as_bytes(), None);
    panel
        .map(|panel| panel.glass)
        .map_err(|error| error.to_string())
}

#[test]
fn other_spellings_mean_the_same() {
    for (name, source) in PANELS {
        for spelling in [
            through_dtc(source).unwrap(),
            source.replace('\n', "\r\n"),
            format!("\u{feff}{source}"),
            source.replace(";\n", "; // dot = <0 0>; }\n"),
            source.replace(">, <", " /* 7 */ "),
            source.replace("<10 ", "<012 ").replace("<11 ", "<0xB "),
            format!("rotation = <0>; {source}"),
            source.replace("digit@0 ", "first: digit@0 "),
        ] {
            assert_eq!(
                glass(&spelling),
                Ok(Glass::panel(name).unwrap()),
                "{spelling}"
            );
        }
    }
}

#[test]
fn an_edited_file_reads_as_dtc_reads_it_or_is_refused_with_its_line() {
    let source = PANELS
        .iter()
        .find(|(name, _)| *name == "khm1207a")
        .unwrap()
        .1;
    let (mut rng, mut taken) = (Rng::with_seed(1), 0);
    let typos = [
        " ", ",", ";", "<", ">", "{", "}", "\"", "//", "/*", "*/", "0", "0x", "8", "-", "\\", "=",
        "\n", "(", "#", "",
    ];
    for _ in 0..1500 {
        let at = rng.usize(source.find("holtek,bias").unwrap()..source.len());
        let mut edited = source.to_owned();
        edited.replace_range(at..at + rng.usize(..2), rng.choice(typos).unwrap());
        match glass(&edited) {
            Ok(found) => {
                let around = &edited[at - 20..edited.len().min(at + 20)];
                let plain =
                    through_dtc(&edited).unwrap_or_else(|| panic!("dtc refuses {around:?}"));
                assert_eq!(glass(&plain), Ok(found), "{around:?}");
                taken += 1;
            }
            Err(error) => assert!(error.starts_with("line "), "{error}: {edited}"),
        }
    }
    assert!(taken > 100);
}

#[test]
fn quotes_and_backslashes_in_names_survive_printing() {
    let mut made = wiring::sketch(&HT1621, r#"a"\b=8"#, &mut Rng::with_seed(0));
    let free = elements(&HT1621).find(|each| !made.layout.blank().covers(*each));
    made.add_icon(free.as_slice(), r#"\""#).unwrap();
    let source = format!("compatible = \"holtek,ht1621\"; {made}");
    assert_eq!(glass(&through_dtc(&source).unwrap()), Ok(made));
}

#[test]
fn the_complaint_is_probes_own() {
    let source =
        "compatible = \"cs1621\";\nleds {\nled@0,0 {\nreg = <0 0>;\nfunction = \"km/h\";\n};\n};";
    let expected = "line 5: led@0,0: function: cannot name a file: it has a slash";
    assert_eq!(glass(source), Err(expected.into()));
}

/// Each pair is merged in the order of `PANELS`, as the Raspberry Pi's overlay merges it.
#[test]
fn every_pair_of_panels_is_named_when_they_are_merged() {
    for (index, (first, source)) in PANELS.iter().enumerate() {
        for (second, other) in &PANELS[index..] {
            let merged = through_dtc(&format!("{source} }}; / {{ {other}")).unwrap();
            let named = mixed_panels(&Node::parse(merged.as_bytes()).unwrap());
            assert_eq!(
                named,
                (first != second).then(|| format!("{first} and {second}"))
            );
        }
    }
}

#[test]
fn the_binding_the_module_and_the_pi_overlay_know_every_chip() {
    for (file, before, after) in [
        (
            "devicetree/bindings/auxdisplay/holtek,ht1621.yaml",
            "- ",
            "\n",
        ),
        ("kernel-module/ht162x.rs", "\"", "\" =>"),
        ("devicetree/overlays/ht162x-rpi.dtso.in", "", ""),
    ] {
        let text = fs::read_to_string(format!("{}/../{file}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        for compatible in ALL.map(chips::compatible) {
            let entry = format!("{before}{compatible}{after}");
            assert!(text.contains(&entry), "{file} lacks {compatible}");
        }
    }
}

#[test]
fn a_node_says_what_is_wired() {
    let read = |properties: &str| {
        let source = format!("compatible = \"holtek,ht1621\"; {properties}");
        let all = Panel::parse(source.as_bytes(), None).unwrap().description;
        let (drive, clock) = (all.settings.drive, all.settings.clock);
        format!(
            "{} {} {} {clock:?} {} {} {} {:?} {}",
            all.label,
            drive.bias,
            drive.duty,
            all.clock_hz,
            all.has_rd,
            all.has_buzzer,
            all.irq_pin,
            all.timeout_sec
        )
    };
    for (properties, expected) in [
        ("", "lcd 3 4 Rc 150000 false false Unconnected 30"),
        (
            "label = \"ü\"; holtek,bias = <2>; holtek,duty = <3>; holtek,clock-source = \"crystal\";
            clock-frequency = <5000>; rd-gpios = <1 2 3>; interrupts = <1>;",
            "ü 2 3 Crystal 5000 true false Interrupt 30",
        ),
        (
            "holtek,clock-source = \"external\"; holtek,buzzer; interrupts-extended = <1>; timeout-sec = <4294967>;",
            "lcd 3 4 External 150000 false true Interrupt 4294967",
        ),
        ("holtek,clock-source = \"rc\"; holtek,irq-resets-system;", "lcd 3 4 Rc 150000 false false Reset 30"),
    ] {
        assert_eq!(read(properties), expected);
    }
}

#[test]
fn digits_may_come_in_any_order_and_rows_name_their_fields() {
    let digit = |at: usize| {
        let name = char::from(b'a' + (at * 5 % 12) as u8);
        format!(
            "{name} {{ reg = <{at}>; row = <{at}>; segments = <{at} 0>; segment-names = \"g\"; }};"
        )
    };
    let digits: String = (0..12).rev().map(digit).collect();
    let led = "leds { a { reg = <0 1>; function = \"x\"; default-state = \"on\"; };
        b { reg = <0 2>; function = \"y\"; default-state = \"keep\"; }; };";
    let found = glass(&format!(
        "compatible = \"cs1621\"; default-message = \"-\"; digits {{ {digits} }}; {led}"
    ))
    .unwrap();
    assert_eq!(
        found.names,
        Vec::from_iter((0..12).map(|row| format!("row{row}")))
    );
    assert_eq!(
        Vec::from_iter(found.icons.iter().map(|icon| icon.is_on)),
        [true, false]
    );
    assert_eq!(found.message.as_deref(), Some("-"));
}

#[test]
fn each_kind_of_wrong_node_is_named() {
    let digits = |bodies: &[&str]| {
        let digit = |(at, body)| {
            format!("d{at} {{ reg = <{at}>; segments = <{at} 0>; segment-names = \"g\"; {body} }};")
        };
        format!(
            "digits {{ {} }};",
            String::from_iter(bodies.iter().enumerate().map(digit))
        )
    };
    let led =
        |body: &str| format!("leds {{ a {{ reg = <0 0>; function = \"x\"; }}; b {{ {body} }}; }};");
    for (chip, source, expected) in [
        (
            "cs1621",
            "holtek,bias = <4>;".into(),
            "holtek,bias: the cs1621 cannot do 1/4",
        ),
        (
            "pc1623",
            "holtek,duty = <4>;".into(),
            "holtek,duty: the pc1623 cannot do 1/4",
        ),
        (
            "cs1621",
            "holtek,duty = \"1/4!\";".into(),
            "must hold 32-bit cells",
        ),
        ("cs1621", "holtek,duty;".into(), "must hold 32-bit cells"),
        ("cs1621", "holtek,duty = <1 4>;".into(), "must be one cell"),
        (
            "bm1621",
            "rd-gpios = <1>;".into(),
            "the bm1621 has no RD pin",
        ),
        (
            "cs1621",
            "holtek,buzzer;".into(),
            "the cs1621 has no buzzer",
        ),
        (
            "cs1621b",
            "interrupts = <1>;".into(),
            "the cs1621b has no IRQ pin",
        ),
        (
            "cs1621",
            "timeout-sec = <4>;".into(),
            "the watchdog needs interrupts",
        ),
        (
            "cs1621",
            "interrupts = <1>; timeout-sec = <4294968>;".into(),
            "is not within 1 to 4294967",
        ),
        (
            "cs1621",
            "holtek,clock-source = \"crystal\";".into(),
            "has no such clock",
        ),
        (
            "cs1621",
            "holtek,clock-source = \"xtal\";".into(),
            "must be rc",
        ),
        (
            "cs1621",
            "clock-frequency = <300001>;".into(),
            "300001 is not within",
        ),
        (
            "cs1621",
            "rotation = <90>;".into(),
            "rotation: must be 0 or 180",
        ),
        ("titanmec,tm1621d", digits(&[""]), "<0 0> is out of range"),
        ("titanmec,tm1621d", "rd-gpios = <1>;".into(), "no RD pin"),
        ("cs1621", "label;".into(), "label: must be one string"),
        (
            "cs1621",
            "label = \"a\", \"b\";".into(),
            "label: must be one string",
        ),
        (
            "cs1621",
            "label = <0xff000000>;".into(),
            "label: must be one string",
        ),
        ("cs1621", "label = \"\";".into(), "it is empty"),
        ("cs1621", "label = \"..\";".into(), "it is only dots"),
        (
            "cs1621",
            "label = \"a\\tb\";".into(),
            "it has a control character",
        ),
        (
            "cs1621",
            format!("label = \"{}\";", "x".repeat(64)),
            "it has over 63 bytes",
        ),
        (
            "cs1621",
            "default-message = \"1\";".into(),
            "there are no digits",
        ),
        (
            "cs1621",
            format!("default-message = \"1\"; {}", digits(&[""])),
            "cannot show it",
        ),
        (
            "cs1621",
            digits(&["", "field = \"row0\"; row = <1>;"]),
            "row0 cannot be in two rows",
        ),
        (
            "cs1621",
            digits(&["", "field = \"x\";", ""]),
            "row0 has other digits in between",
        ),
        (
            "cs1621",
            digits(&[""]).replace("\"g\"", "<1>"),
            "segment-names: must hold strings",
        ),
        (
            "cs1621",
            digits(&[""]).replace("\"g\"", "\"g+g\""),
            "g is named twice",
        ),
        (
            "cs1621",
            digits(&[""]).replace("\"g\"", "\"z\""),
            "no digit of 7, 14 or 16",
        ),
        (
            "cs1621",
            digits(&[""]).replace("\"g\"", "\"a\", \"g\""),
            "segments has 1 elements",
        ),
        ("cs1621", led("reg = <1 0>;"), "function is missing"),
        (
            "cs1621",
            led("reg = <1 0>; function = \"\";"),
            "it is empty",
        ),
        (
            "cs1621",
            led("reg = <1 0>; function = \"x\";"),
            "another icon has the same",
        ),
        (
            "cs1621",
            led("reg = <0 0>; function = \"y\";"),
            "<0 0> is claimed twice",
        ),
        (
            "cs1621",
            led("reg = <1 0>; function = \"y\"; default-state = \"lit\";"),
            "must be on or off",
        ),
    ] {
        let error = glass(&format!("compatible = \"{chip}\"; {source}")).unwrap_err();
        assert!(error.contains(expected), "{source}: {error}");
    }
}

#[test]
fn random_glass_is_taken_or_refused_by_its_node() {
    let (mut rng, mut accepted, mut refused) = (Rng::with_seed(1), 0, 0);
    for (index, chip) in [&HT1621, &BM1621, &PC1623]
        .repeat(100)
        .into_iter()
        .enumerate()
    {
        let source = if rng.bool() || *chip == BM1621 {
            wiring::irregular(chip, &mut rng).to_string()
        } else {
            wiring::meter(chip, &mut rng).to_string()
        };
        assert!(
            Panel::parse(source.as_bytes(), Some(chip)).is_ok(),
            "{source}"
        );
        match Panel::parse(wiring::damage(&source, &mut rng).as_bytes(), Some(chip)) {
            Ok(panel) => {
                let drawing = text::draw(
                    &panel.glass.layout,
                    &default_font(),
                    b"8.8:8.8:\n-1.2",
                    index,
                );
                assert!(matches!(drawing, Ok(_) | Err(Refusal::Overflow)));
                accepted += 1;
            }
            Err(error) => refused += usize::from(error.to_string().contains('@')),
        }
    }
    assert!(
        accepted > 10 && accepted + refused == 300,
        "{accepted} {refused}"
    );
}
