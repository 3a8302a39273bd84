// SPDX-License-Identifier: GPL-2.0

//! Panel files as people edit them, against what `dtc` makes of them.

use fastrand::Rng;
use ht162xctl::{
    glass::{mixed_panels, Glass, Panel, PANELS},
    node::Node,
};
use std::{
    io::Write,
    process::{Command, Stdio},
};

/// `source` as `dtc` reads it and writes it out again, if it takes it.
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
fn the_complaint_is_probes_own() {
    let source =
        "compatible = \"cs1621\";\nleds {\nled@0,0 {\nreg = <0 0>;\nfunction = \"km/h\";\n};\n};";
    let expected = "line 5: led@0,0: function: cannot name a file: it has a slash";
    assert_eq!(glass(source), Err(expected.into()));
}

/// The Raspberry Pi's overlay merges them in this order.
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
