// SPDX-License-Identifier: GPL-2.0

//! Tests loading and saving RAM images in each file format.

use fastrand::Rng;
use ht162xctl::{
    chips::elements,
    cli::Format,
    image,
    logic::{
        chip::{self, ram::Ram, Chip, HT1621, PC1623},
        engine::parse,
    },
};
use std::io::{self, Read};

fn load(chip: &'static Chip, file: &[u8], format: Option<Format>) -> Ram {
    parse::ram(chip, image::load(chip, file, format).unwrap().as_bytes())
        .unwrap()
        .into()
}

fn refusal(file: impl Read, format: Option<Format>) -> String {
    format!("{:#}", image::load(&HT1621, file, format).unwrap_err())
}

fn picture(rows: [&str; 4]) -> String {
    format!(
        "P1\n32 4\n{}",
        rows.map(|row| format!("{row:0<32}\n")).concat()
    )
}

#[test]
fn every_format_round_trips_on_every_chip() {
    let mut rng = Rng::with_seed(1);
    for chip in chip::ALL.repeat(50) {
        let mut ram = Ram::default();
        elements(chip).for_each(|element| ram.set(element, rng.bool()));
        for format in [Format::Hex, Format::Raw, Format::Pbm, Format::PbmRaw] {
            let told = Some(format).filter(|format| *format == Format::Raw);
            assert_eq!(load(chip, &image::save(chip, &ram, format), told), ram);
        }
    }
}

#[test]
fn x_is_seg_and_y_is_com() {
    let ram = load(&HT1621, picture(["1", "0", "001", "011"]).as_bytes(), None);
    assert_eq!(ram, load(&HT1621, b"18c", None));
    assert_eq!(
        ram,
        load(
            &HT1621,
            b"P4 32 4\n\x80\0\0\0\0\0\0\0\x20\0\0\0\x60\0\0\0",
            None
        )
    );
    assert_eq!(
        ram,
        load(
            &HT1621,
            &[
                [0x81, 0x0c],
                [0; 2],
                [0; 2],
                [0; 2],
                [0; 2],
                [0; 2],
                [0; 2],
                [0; 2]
            ]
            .concat(),
            Some(Format::Raw)
        )
    );

    // Address 3 holds COM4 to COM7 of SEG1.
    let file = image::save(&PC1623, &load(&PC1623, b"3:2", None), Format::Pbm);
    let text = String::from_utf8(file).unwrap();
    assert_eq!(text.lines().nth(1), Some("48 8"));
    assert_eq!(
        text.lines().skip(2).position(|row| row.starts_with("01")),
        Some(5)
    );
}

#[test]
fn files_as_people_save_them_read_like_clean_ones() {
    for clean in [
        "# 23.5\n4: bde5\nc7 # three\n".to_owned(),
        picture(["1", "01", "", "1"]),
    ] {
        let utf16 =
            |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
        let marked = format!("\u{feff}{clean}");
        let variants: [Vec<u8>; 11] = [
            marked.clone().into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked.replace('\n', " # °\u{10a}\r\n"), u16::to_be_bytes),
            utf16(&clean, u16::to_le_bytes),
            clean.replace('\n', "\r\n").into(),
            clean.replace('\n', "\r").into(),
            format!("\n \n{}\x1a", clean.replace('\n', " \t\n\n")).into(),
            clean.to_uppercase().into(),
            clean.to_lowercase().into(),
            clean.trim_end().into(),
            [b"# caf\xe9 \x95\x5c\xb0\n", clean.as_bytes()].concat(),
        ];
        for variant in variants {
            assert_eq!(
                load(&HT1621, &variant, None),
                load(&HT1621, clean.as_bytes(), None)
            );
        }
    }
}

#[test]
fn a_raw_picture_may_have_any_header() {
    let pixels = b"\n#\r 456789abcdef";
    let expected = load(&HT1621, &[b"P4\n32 4\n", &pixels[..]].concat(), None);
    for header in [
        &b"\xef\xbb\xbfP4\r\n# \xe9\r\n32 4\r\n"[..],
        b"P4 32\t4 ",
        b"\nP4\r32 4\r",
    ] {
        assert_eq!(
            load(&HT1621, &[header, &pixels[..]].concat(), None),
            expected
        );
    }
}

#[test]
fn what_is_wrong_is_refused_with_its_line_and_cause() {
    let long = format!("{}\n\n0", "0".repeat(32));
    let (short, grey) = (
        picture([""; 4]).replacen("00", "0", 1),
        picture(["", "2", "", ""]),
    );
    for (file, expected) in [
        (
            "# font\r\n0x7d, 0x60,\r\n",
            "line 2: this looks like a C array",
        ),
        ("\x1b[32m12", "line 1: it holds a terminal's colour codes"),
        ("12\n3g\n", "line 2: 'g' is not a hex digit"),
        ("7d, 60", "line 1: ',' is not a hex digit"),
        ("0: 12\n2: 34\n", "line 2: ADDRESS: may only begin"),
        ("32:1", "line 1: \"32\" is not a decimal address"),
        (&long, "line 3: wrong size"),
        ("# nothing\n", "it holds no hex digits"),
        ("\u{e9}\x01", "line 1: a character is neither ASCII"),
        (
            "P1\n# c\n4 32\n",
            "line 3: wrong size: the picture is 4x32, but the ht1621 has 32x4",
        ),
        ("P1 32", "line 1: no height follows"),
        (&short, "line 6: wrong size: 127 pixels"),
        (&grey, "line 4: '2' is not 0 or 1"),
        ("P4 32 4\n123", "wrong size: 3 bytes"),
        ("P5 32 4 255\n", "line 1: P5 is a grey or colour picture"),
    ] {
        let message = refusal(file.as_bytes(), None);
        assert!(message.starts_with(expected), "{message}");
    }
    assert!(refusal(&[0; 15][..], Some(Format::Raw)).starts_with("wrong size: 15 bytes"));
    assert!(refusal(&b"12"[..], Some(Format::Pbm)).starts_with("it is no PBM"));
}

#[test]
fn endless_input_is_refused() {
    assert!(refusal(io::repeat(b' '), None).contains("over 1 MiB"));
    let mut frames = image::stream(&HT1621, io::BufReader::new(io::repeat(b'0')));
    assert!(frames
        .next()
        .unwrap()
        .unwrap_err()
        .to_string()
        .contains("1 MiB"));
}

#[test]
fn a_stream_has_a_frame_on_each_line() {
    let frames: Vec<_> =
        image::stream(&HT1621, &b"\xef\xbb\xbf12\r\n\r\n# c\n4:F\nx\n"[..]).collect();
    let frames: Vec<String> = frames
        .into_iter()
        .map(|f| f.unwrap_or_else(|e| format!("{e:#}")))
        .collect();
    assert_eq!(frames, ["0:12", "4:f", "line 5: 'x' is not a hex digit"]);
}
