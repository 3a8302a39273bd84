// SPDX-License-Identifier: GPL-2.0

//! Tests the parsing of attribute values, and the printing of 64-bit numbers.

use ht162x_logic::{
    chip::{ram::Ram, Chip, BM1621, HT1621, PC1623},
    engine::parse,
    Refusal,
};

/// The hex digits, without trailing zeros, of a blank RAM after `input` is written to `ram`.
/// Returns `None` if the input is refused.
fn written(chip: &Chip, input: &str) -> Option<String> {
    let ram = Ram::from(parse::ram(chip, input.as_bytes()).ok()?);
    let text = ram.hex(chip).to_string();
    Some(text.trim_end_matches('0').to_owned())
}

#[test]
fn ram_takes_an_address_blanks_and_either_case() {
    assert_eq!(written(&HT1621, "aB c\r\n\td\n").unwrap(), "abcd");
    assert_eq!(written(&HT1621, " 3: f1\n").unwrap(), "000f1");
    assert_eq!(written(&PC1623, "95:1").unwrap().len(), 96);
}

#[test]
fn ram_refuses_malformed_input() {
    let too_long = "0".repeat(33);
    for input in [
        "", "\n", "1:", ":1", "g", "0x1", "32:1", "31:11", "1:2:3", "-1:1", "a:1", "1\0", &too_long,
    ] {
        assert_eq!(written(&HT1621, input), None, "{input:?}");
    }
}

#[test]
fn holes_are_skipped_but_cannot_be_named() {
    assert_eq!(
        written(&BM1621, &"f".repeat(32)).unwrap(),
        "f0f0f0f0f0f0f0fff0f0f0f0f0f0ffff"
    );
    assert_eq!(written(&BM1621, "1:f"), None);
    assert!(parse::segment(&BM1621, b"1 0 1").is_err());
}

#[test]
fn segment_takes_three_numbers_in_range() {
    assert!(parse::segment(&HT1621, b" 31\t3  1\n").is_ok());
    for input in [
        "",
        "1 2",
        "1 2 1 1",
        "32 0 1",
        "0 4 1",
        "0 0 2",
        "4294967296 0 1",
        "-0 0 1",
    ] {
        assert!(
            parse::segment(&HT1621, input.as_bytes()).is_err(),
            "{input:?}"
        );
    }
}

#[test]
fn framebuffer_refuses_what_runs_past_the_end() {
    assert!(parse::framebuffer(&HT1621, 15, &[1]).is_ok());
    assert!(parse::framebuffer(&HT1621, 15, &[1, 2]).is_err());
    assert!(parse::framebuffer(&HT1621, usize::MAX, &[1]).is_err());
}

#[test]
fn numbers_are_read_as_by_kstrtouint() {
    assert_eq!(parse::number(b"+010\n"), Ok(10));
    assert_eq!(parse::number(b"4294967296"), Err(Refusal::Overflow));
    assert_eq!(
        parse::number(b"99999999999999999999x"),
        Err(Refusal::Overflow)
    );
    for input in ["", "\n", "-1", " 1", "1 ", "1\n\n", "0x10", "4294967296x"] {
        assert_eq!(
            parse::number(input.as_bytes()),
            Err(Refusal::Invalid),
            "{input:?}"
        );
    }
}

#[test]
fn a_flag_is_0_or_1() {
    let flags = ["0\n", "1", "2", "01", ""].map(|input| parse::flag(input.as_bytes()).ok());
    assert_eq!(flags, [Some(false), Some(true), None, None, None]);
}

#[test]
fn big_numbers_print_as_usual() {
    let mut rng = fastrand::Rng::with_seed(1);
    let edges = [0, 1000, u32::MAX.into(), 1 << 32, 10_000_000_000, u64::MAX];
    let others = (0..2000).map(|round| rng.u64(..) >> (round % 64));
    for number in edges.into_iter().chain(others) {
        let printed = ht162x_logic::decimal::Decimal(number).to_string();
        assert_eq!(printed, number.to_string());
    }
}
