// SPDX-License-Identifier: GPL-2.0

//! Tests layouts and the drawing of text, by decoding the RAM back into text.

use fastrand::Rng;
use ht162x_logic::{
    chip::{
        ram::{Element, Ram},
        HT1621, PC1623,
    },
    glass::{
        digit::{elements, Digit, MAX_TIES},
        font::Font,
        layout::{DigitNode, Layout, Reason},
        terminal::{Cursor, Terminal},
        text,
    },
};

/// A font in which a glyph is its character's code, so that every character can be told apart.
fn font() -> Font {
    let seg7 = std::array::from_fn(|code| code as u8);
    let seg14 = std::array::from_fn(|index| (index % 2 * index / 2) as u8);
    Font::new(&seg7, &seg14)
}

/// A layout whose elements are scattered over the RAM. Each row is a string with a character for
/// each digit: `8` is plain, `.` has a dot, `:` a colon, `;` both, and `!` a colon that uses the
/// dot.
fn random_layout(rows: &[&str], segments: usize, rng: &mut Rng) -> Layout {
    let mut free: Vec<[u32; 2]> = (0..384).map(|index| [index / 4, index % 4]).collect();
    rng.shuffle(&mut free);
    let mut take = |count: usize| free.split_off(free.len() - count).concat();
    let mut layout = Layout::new(&PC1623, 8);
    let digits = (0..)
        .zip(rows)
        .flat_map(|(row, kinds)| kinds.chars().map(move |kind| (row, kind)));
    for (position, (row, kind)) in (0..).zip(digits) {
        let dot = ".;!".contains(kind).then(|| take(1));
        let colon = match kind {
            ':' => Some(take(1)),
            ';' => Some(take(2)),
            '!' => Some([take(1), dot.clone().unwrap()].concat()),
            _ => None,
        };
        let (dot, colon) = (dot.as_deref(), colon.as_deref());
        let node = DigitNode {
            position,
            row,
            segments: &take(segments),
            dot,
            colon,
            ..Default::default()
        };
        layout.add_digit(&node).unwrap();
    }
    layout
}

/// The text that `digit` shows. `_` is a blank, and a mark that is drawn from the font is in
/// parentheses.
fn decode(digit: &Digit, ram: &Ram) -> String {
    let lit = |elements: &[Element]| !elements.is_empty() && elements.iter().all(|e| ram.get(*e));
    let mut bits: Vec<bool> = digit.segments().flatten().map(|e| ram.get(e)).collect();
    if bits.len() == 16 {
        assert_eq!((bits.remove(5), bits.remove(1)), (bits[3], bits[0]));
    }
    let mut displayed = match bits
        .iter()
        .rev()
        .fold(0, |code, bit| (code << 1) | u32::from(*bit))
    {
        0 | 0x20 => "_".to_owned(),
        0x63 | 0xe3 => "°".to_owned(),
        0x49 | 0xc9 => "≡".to_owned(),
        code @ (0x2c | 0x2e | 0x3a) => format!("({})", char::from(code as u8)),
        code => char::from(code as u8).to_string(),
    };
    if lit(digit.colon()) {
        displayed.push(':');
    } else if lit(digit.dot()) {
        displayed.push('.');
    }
    displayed
}

fn read(layout: &Layout, patch: &ht162x_logic::chip::ram::Patch) -> String {
    let mut ram = Ram::default();
    (0..96).for_each(|address| ram.set_nibble(address, 0xf));
    ram.apply(patch);
    let row = |digits: &[Digit]| digits.iter().map(|digit| decode(digit, &ram)).collect();
    layout.fields().map(row).collect::<Vec<String>>().join("/")
}

fn displayed(rows: &[&str], input: &[u8], step: usize) -> String {
    let layout = random_layout(rows, 7, &mut Rng::with_seed(0));
    read(
        &layout,
        &text::draw(&layout, &font(), text::trim(input), step)
            .unwrap()
            .patch,
    )
}

/// A terminal on which each of `texts` has been printed, starting at the column that comes with it.
fn terminal(layout: &Layout, texts: &[(usize, &str)]) -> Terminal {
    let mut terminal = Terminal::default();
    for (x, text) in texts {
        let mut cursor = Cursor { x: *x, y: 0 };
        for byte in text.bytes() {
            cursor = terminal.print(layout, cursor, byte);
        }
    }
    terminal
}

fn printed(layout: &Layout, texts: &[(usize, &str)]) -> String {
    read(layout, &terminal(layout, texts).draw(layout, &font()))
}

#[test]
fn rows_and_line_ends() {
    let rows = ["888", "8888"];
    assert_eq!(displayed(&rows, b"1\n 2\n", 0), "1__/_2__");
    assert_eq!(displayed(&rows, b"1\r\n2\r\n", 0), "1__/2___");
    assert_eq!(displayed(&rows, b"\n1\n2", 0), "___/1_2_");
    assert_eq!(displayed(&rows, b"\n", 0), "___/____");
    assert_eq!(displayed(&rows, b"1234\n56", 1), "234/56__");
}

#[test]
fn characters_beyond_ascii() {
    let layout = random_layout(&["......"], 7, &mut Rng::with_seed(0));
    for (input, expected) in [
        ("\u{2013}5.0", "-5.0___"),
        ("\u{2212}\u{2010}\u{2011}\u{2014}\u{fe63}\u{ff0d}", "------"),
        ("1\u{a0}2\u{2009}3\u{3000}", "1_2_3_"),
        ("5µA5μA", "5uA5uA"),
        ("1ºC2˚F", "1°C2°F"),
        ("Café", "Cafe__"),
        ("ÅøŁșệǖ", "AoLseu"),
        ("E\u{301}\u{323}.e\u{300}.", "E.e.____"),
        ("\u{200e}-1\u{200b}.5\u{fe0f}", "-1.5___"),
        ("m²½€😀?", "m≡≡≡≡?"),
        ("5\u{2032}2\u{201d}\u{2103}", "5'2\"°C"),
    ] {
        assert_eq!(displayed(&["......"], input.as_bytes(), 0), expected);
        assert_eq!(printed(&layout, &[(0, input)]), expected);
    }
    assert_eq!(displayed(&["888888"], b"5\xb0\xe9\xff\0\xc2", 0), "5°≡≡_≡");
}

#[test]
fn nothing_beyond_ascii_becomes_a_numeral_or_a_mark() {
    let layout = random_layout(&[".."], 7, &mut Rng::with_seed(0));
    for character in ('\u{80}'..='\u{ffff}').chain(['\u{1d7d8}', char::MAX]) {
        let drawing = text::draw(&layout, &font(), character.to_string().as_bytes(), 0);
        let reading = read(&layout, &drawing.unwrap().patch);
        assert!(
            !reading.contains(|c: char| c.is_ascii_digit() || "?.,:".contains(c)),
            "{character}"
        );
    }
}

#[test]
fn a_row_redrawn_with_a_byte_for_each_column_keeps_no_old_numeral() {
    let layout = random_layout(&[".:.8"], 7, &mut Rng::with_seed(0));
    for (old, column, new, expected) in [
        ("1238", 0, "2.15", "2.15_"),
        ("1238", 0, "2.1:", "2.1:__"),
        ("----", 0, "2.15", "2.15_"),
        ("1238", 0, "5°C", "5°C_"),
        ("1238", 1, "4:5", "14:5_"),
        ("123C", 0, "2.15", "2.15C"),
        // A writer that counts digits and redraws only a part of the row leaves the remainder
        // alone.
        ("12:34", 0, "13:", "13:34"),
        ("1238", 0, "45", "4538"),
    ] {
        assert_eq!(printed(&layout, &[(0, old), (column, new)]), expected);
    }
}

#[test]
fn marks_fold_shift_or_take_a_cell() {
    for (row, input, expected) in [
        ("....", ".5", "_.5__"),
        ("....", "...", "_._._._"),
        ("....", "1,5", "1.5__"),
        ("....", "1..", "1._.__"),
        ("88.8", "2.5", "__2.5"),
        ("88.8", "1.25", "1(.)25"),
        ("8888", ".5", "(.)5__"),
        ("8!88", "12:34", "12:34"),
        ("8!88", "12.34", "12.34"),
        ("8:88", "1:23", "_1:23"),
    ] {
        assert_eq!(
            displayed(&[row], input.as_bytes(), 0),
            expected,
            "{input} on {row}"
        );
    }
}

#[test]
fn scrolling_folds_only_where_every_digit_but_the_last_can() {
    assert_eq!(displayed(&["...8"], b"123.45", 1), "23.45");
    assert_eq!(displayed(&["88.8"], b"123.45", 0), "123(.)");
    assert_eq!(displayed(&["8"], b"1.", 1), "(.)");
    assert_eq!(displayed(&["8888"], b"12345", 4), "5123");
}

#[test]
fn a_partial_digit_takes_only_what_it_can_draw_and_scrolling_uses_the_first_longest_run() {
    let mut layout = Layout::new(&HT1621, 4);
    for (position, names) in (0..).zip([None, Some("b+c\0g"), None]) {
        let count = names.map_or(7, |_| 2);
        let segments = Vec::from_iter((0..count).flat_map(|at| [8 * position + at, 0]));
        let node = DigitNode {
            position,
            segments: &segments,
            names,
            ..Default::default()
        };
        layout.add_digit(&node).unwrap();
    }
    let drawn = (0..128).filter(|glyph| layout.digits()[1].draws(*glyph));
    assert_eq!(Vec::from_iter(drawn), [0, 0x06, 0x40, 0x46]);
    let drawing = text::draw(&layout, &font(), b"12345", 0).unwrap();
    assert_eq!(read(&layout, &drawing.patch), "1__");
}

/// A layout of one digit with these `segment-names`, whose element `n` is bit 0 of address `n`.
fn one_digit(names: &[&str]) -> Result<Layout, Reason> {
    let mut layout = Layout::new(&HT1621, 4);
    let node = DigitNode {
        segments: &Vec::from_iter((0..).take(names.len()).flat_map(|at| [at, 0])),
        names: Some(&names.join("\0")),
        ..Default::default()
    };
    layout.add_digit(&node).map_err(|fault| fault.reason)?;
    Ok(layout)
}

#[test]
fn a_segment_on_several_elements_lights_them_all() {
    let names = ["g", "a", "b", "c", "a", "d", "e", "f", "g", "a"];
    let layout = one_digit(&names).unwrap();
    assert!(layout.digits()[0].is_whole());
    assert_eq!(elements(layout.digits()).count(), names.len());
    for (code, expected) in [
        (0x01, "0100100001"),
        (0x42, "1010000010"),
        (0, "0000000000"),
    ] {
        let mut ram = Ram::default();
        (0..names.len()).for_each(|address| ram.set_nibble(address, 1));
        ram.apply(&text::draw(&layout, &font(), &[code], 0).unwrap().patch);
        assert_eq!(ram.hex(&HT1621).to_string()[..10], *expected);
    }

    // All of a segment must light, so a glyph with segment a needs d too.
    let layout = one_digit(&["a+d", "a", "g"]).unwrap();
    let drawn = (0..128).filter(|glyph| layout.digits()[0].draws(*glyph));
    assert_eq!(Vec::from_iter(drawn), [0, 0x09, 0x40, 0x49]);

    let most = one_digit(&["g"; MAX_TIES]).unwrap();
    assert_eq!(most.digits()[0].ties().len(), 24);
    assert_eq!(one_digit(&["g"; 25]), Err(Reason::Count("1 to 24 of")));
}

#[test]
fn decoding_gives_back_every_digit_sign_and_mark() {
    let mut rng = Rng::with_seed(5);
    let essence = |text: &str| text.replace(['_', ' ', '(', ')'], "").replace(',', ".");
    let (mut still, mut scrolling) = (0, 0);
    for _ in 0..5000 {
        let kinds = ["8", "8.", ".", ".;", ";!", "8.:;!"][rng.usize(..6)];
        let width = rng.usize(1..12);
        let mut pick = |from: &str| char::from(from.as_bytes()[rng.usize(..from.len())]);
        let row: String = (0..width).map(|_| pick(kinds)).collect();
        let input: String = (0..width + 3).map(|_| pick("0123456789-+ ..,:")).collect();
        let input = &input[..rng.usize(..=input.len())];
        let segments = [7, 14, 16][rng.usize(..3)];
        let layout = random_layout(&[&row], segments, &mut rng);
        let draw = |step| text::draw(&layout, &font(), input.as_bytes(), step).unwrap();

        if !draw(0).scrolls {
            assert_eq!(
                essence(&read(&layout, &draw(0).patch)),
                essence(input),
                "{input} on {row}"
            );
            still += 1;
            continue;
        }
        // Everything passes over the first digit, in order and over and over.
        let first_digit = |step| {
            let mut ram = Ram::default();
            ram.apply(&draw(step).patch);
            decode(&layout.digits()[0], &ram)
        };
        let passed = essence(&(0..=2 * input.len()).map(first_digit).collect::<String>());
        assert!(
            passed.starts_with(&essence(input).repeat(2)),
            "{input} on {row}: {passed}"
        );
        scrolling += 1;
    }
    assert!(still > 1000 && scrolling > 500);
}

#[test]
fn any_bytes_touch_only_the_digits() {
    let mut rng = Rng::with_seed(6);
    let layout = random_layout(&["8.!8", ";8"], 16, &mut rng);
    for length in (0..200).chain([4096]) {
        let input: Vec<u8> = (0..length).map(|_| rng.u8(..)).collect();
        let mut ram = Ram::default();
        ram.apply(
            &text::draw(&layout, &font(), &input, rng.usize(..))
                .unwrap()
                .patch,
        );
        ram.apply(layout.blank());
        assert_eq!(ram, Ram::default());
    }
}

#[test]
fn the_terminal_folds_marks_and_keeps_them_when_shifted() {
    let layout = random_layout(&["8.88."], 7, &mut Rng::with_seed(7));
    let print = |input| terminal(&layout, &[(0, input)]);
    let look = |terminal: &Terminal| read(&layout, &terminal.draw(&layout, &font()));
    assert_eq!(look(&print("12.345.6")), "12.345.");
    assert_eq!(look(&print("1.2")), "_1.2__");
    assert_eq!(look(&print("123.45")), "123(.)4");
    assert_eq!(look(&print("\u{2212}5.°€")), "-5.°≡_");

    let mut terminal = print("12.3");
    terminal.shift(true);
    assert_eq!(look(&terminal), "2(.)3__");
    terminal.shift(false);
    assert_eq!(look(&terminal), "12.3__");
}

#[test]
fn a_layout_refuses_each_kind_of_fault() {
    let cells = |first: u32, count: u32| -> Vec<u32> {
        (first..first + count)
            .flat_map(|address| [address, 0])
            .collect()
    };
    let (first, second) = (cells(0, 7), cells(7, 7));
    let element = |address, bit| Element::new(&HT1621, address, bit).unwrap();
    let sound = DigitNode {
        position: 1,
        segments: &second,
        ..Default::default()
    };
    for (node, reason) in [
        (
            DigitNode {
                position: 2,
                ..sound
            },
            Reason::Gap(1),
        ),
        (
            DigitNode {
                position: 0,
                ..sound
            },
            Reason::Repeated(0),
        ),
        (DigitNode { row: 2, ..sound }, Reason::RowOrder(2)),
        (
            DigitNode {
                segments: &second[..13],
                ..sound
            },
            Reason::Count("segment-names, or 7, 14 or 16 of"),
        ),
        (
            DigitNode {
                names: Some("a\0b"),
                ..sound
            },
            Reason::NameCount(7),
        ),
        (
            DigitNode {
                segments: &[9, 0],
                names: Some("g+h"),
                ..sound
            },
            Reason::NoKind,
        ),
        (
            DigitNode {
                segments: &[9, 0, 9, 1],
                names: Some("b\0c+c"),
                ..sound
            },
            Reason::NamedTwice("c"),
        ),
        (
            DigitNode {
                segments: &first,
                ..sound
            },
            Reason::Claimed(element(0, 0)),
        ),
        (
            DigitNode {
                dot: Some(&[32, 0]),
                ..sound
            },
            Reason::OutOfRange(32, 0),
        ),
        (
            DigitNode {
                dot: Some(&[20, 4]),
                ..sound
            },
            Reason::OutOfRange(20, 4),
        ),
        (
            DigitNode {
                dot: Some(&[20, 3]),
                ..sound
            },
            Reason::BeyondDuty(element(20, 3), 3),
        ),
        (
            DigitNode {
                dot: Some(&[20, 0, 21, 0]),
                ..sound
            },
            Reason::Count("one"),
        ),
        (
            DigitNode {
                colon: Some(&[20]),
                ..sound
            },
            Reason::Count("1 or 2 of"),
        ),
        (
            DigitNode {
                dot: Some(&[20, 0]),
                colon: Some(&[20, 0, 20, 0]),
                ..sound
            },
            Reason::Claimed(element(20, 0)),
        ),
    ] {
        let mut layout = Layout::new(&HT1621, 3);
        layout
            .add_digit(&DigitNode {
                segments: &first,
                ..Default::default()
            })
            .unwrap();
        assert_eq!(layout.add_digit(&node).unwrap_err().reason, reason);
    }
}
