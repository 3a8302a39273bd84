// SPDX-License-Identifier: GPL-2.0

//! Tests of the ways in which drawings arrange COM lines, pins and headers. Each table is read both
//! as it stands and with its rows and columns swapped.

use crate::{assert_notes, assert_reads, assert_refuses, import, transpose, GLASS, TABLE};

#[track_caller]
fn reads(table: &str, flags: &str, expected: &str) {
    assert_reads(table, flags, expected);
    assert_reads(transpose(table), flags, expected);
}

#[track_caller]
fn refuses(table: &str, flags: &str, expected: &[&str]) {
    assert_refuses(table, flags, expected);
    assert_refuses(transpose(table), flags, expected);
}

/// The usual drawing: pin numbers, COM lines from 1, and the COM pins on a diagonal.
const DRAWING: &str = "\
PIN,1,2,3,4,5,6,7
COM1,COM1,--,1BC,2F,2A,--,--
COM2,\\,COM2,1DP,2G,2B,/,_
COM3,,,kg,2E,2C,COM3,
COM4,,,NC,2D,P1,,COM4
";

#[test]
fn pin_numbers_need_the_first_seg() {
    refuses(DRAWING, "", &["(\"3\")", "--first-seg"]);
    reads(DRAWING, "--first-seg 2", GLASS);
    assert_notes(
        DRAWING,
        "--first-seg 2",
        "3-5 are taken to go to SEG2 to SEG4",
    );
    assert_notes(
        DRAWING,
        "--first-seg 2",
        "COM1 is taken as the chip's first",
    );
    refuses(DRAWING, "--first-seg 30", &["(\"5\")", "SEG32", "SEG31"]);
}

#[test]
fn pins_go_in_the_order_of_their_numbers() {
    let table = "PIN,12,3,8\nCOM0,2A,1BC,2F\nCOM1,2B,1DP,2G\nCOM2,2C,kg,2E\nCOM3,P1,,2D\n";
    reads(table, "--first-seg 2", GLASS);
    reads(&format!("SEGs,2,0,1\n{table}"), "--first-seg 2", GLASS);
    let other_order = format!("MCU,0,1,2\n{table}");
    refuses(&other_order, "--first-seg 2", &["different orders"]);
    refuses(
        &table.replace("12", "8"),
        "--first-seg 2",
        &["both on SEG3"],
    );
}

#[test]
fn a_pin_that_may_or_may_not_take_a_seg_line_is_refused() {
    let table = "PIN,1,2,3\nCOM1,kg,NC,lb\nCOM2,oz,NC,g\n";
    refuses(table, "--first-seg 0", &["(\"2\")", "empty"]);
    let expected = "kg=0.0; oz=0.1; lb=1.0; g=1.1";
    reads(&table.replacen("NC", "COM", 1), "--first-seg 0", expected);
    let named = table.replace("1,2,3", "1,COM1,3,COM2");
    reads(&named, "--first-seg 0", expected);
}

#[test]
fn a_com_pin_under_another_name_is_not_taken_for_a_segment_pin() {
    let misspelt = DRAWING.replace("COM1,COM1", "COM1,C0M1");
    refuses(&misspelt, "--first-seg 2", &["(\"C0M1\")", "write COM1"]);
    let short = DRAWING.replace(",COM", ",C");
    refuses(&short, "--first-seg 2", &["(\"C1\")", "write COM1"]);
}

#[test]
fn the_diagonal_alone_may_name_the_com_lines() {
    let table = "\
MCU,P07,P06,P05,P04,P03,P02,P01
LCD pin,1,2,3,4,5,6,7
Name,SEG4,SEG3,SEG2,COM3,COM2,COM1,COM0
,P1,2D,--,COM3,,,
,2C,2E,kg,,COM2,,
,2B,2G,1.,,,COM1,
,2A,2F,1BC,,,,COM0
";
    reads(table, "", GLASS);
    refuses(table, "--first-seg 0", &["different orders", "--first-seg"]);
}

#[test]
fn remarks_beside_the_table_are_left_out_and_named() {
    let table = "\
,,PB0,PB1,PB2,Remark
,,SEG2,SEG3,SEG4,
PA0,COM0,1BC,2F,2A,top
PA1,COM1,1DP,2G,2B,
PA2,COM2,kg,2E,2C,
PA3,COM3,,2D,P1,
,,2,3,4,
";
    reads(table, "", GLASS);
    assert_notes(table, "", "\"PA0\"");
}

#[test]
fn a_table_may_be_wrapped_and_follow_a_list_of_its_pins() {
    let pins = "PIN,1,2,3\nLCD,SEG4,SEG3,COM0\nPIN,4,5,6,7\nLCD,SEG2,COM1,COM2,COM3\n";
    let blocks = "\
LCD,SEG2,SEG3
COM0,1BC,2F
COM1,1DP,2G
COM2,kg,2E
COM3,,2D
LCD,SEG4
COM3,P1
COM2,2C
COM1,2B
COM0,2A
";
    reads(blocks, "", GLASS);
    reads(&format!("{pins}{blocks}"), "", GLASS);
    refuses(&blocks.replace("SEG4", "SEG3"), "", &["both on SEG3"]);
    refuses(&blocks.replace("SEG4", "4"), "", &["different ways"]);
    refuses(&blocks.replace("LCD,SEG4\n", ""), "", &["is on no pin"]);
    let side_by_side = "\
PIN,SEG2,SEG3,,PIN,SEG4
COM0,1BC,2F,,COM0,2A
COM1,1DP,2G,,COM1,2B
COM2,kg,2E,,COM2,2C
COM3,,2D,,COM3,P1
";
    reads(side_by_side, "", GLASS);
}

#[test]
fn the_first_seg_moves_named_seg_lines() {
    let table = "PIN,SEG3,SEG1\nCOM0,kg,lb\nCOM1,,oz\n";
    reads(table, "", "lb=1.0; oz=1.1; kg=3.0");
    assert_notes(table, "", "SEG1 is taken as the chip's SEG1");
    reads(table, "--first-seg 0", "lb=0.0; oz=0.1; kg=2.0");
}

#[test]
fn addresses_win_over_pin_numbers() {
    let table = |header: &str| format!("Pin,1,2,3\nCOM0,kg,lb,\nCOM1,,oz,COM1\n{header}\n");
    for header in [
        "Memory address,26,9,",
        "ADDR.,0x1a,0x09,",
        "address,1AH,09H,",
        "Address (hex),1A,09,",
    ] {
        reads(&table(header), "", "lb=9.0; oz=9.1; kg=26.0");
    }
    refuses(&table("address,1A,09,"), "", &["(\"1A\")", "address (hex)"]);
    refuses(&table("address,,9,"), "", &["(\"kg\")", "no pin"]);
    refuses(
        &table("address,32,9,"),
        "",
        &["(\"32\")", "no such address"],
    );
    refuses(&table("address,8,9,"), "--first-seg 0", &["leave out"]);
    reads(&format!("{TABLE}address,2,3,4\n"), "", GLASS);
    let at_odds = format!("{TABLE}address,2,3,5\n");
    refuses(&at_odds, "", &["(\"5\")", "(\"SEG4\")", "different SEG"]);
}

#[test]
fn a_seg_line_of_eight_com_lines_has_two_addresses() {
    let table = "PIN,SEG1,SEG5\nCOM1,kg,\nCOM4,,lb\nCOM5,oz,\nCOM8,,g\n";
    let expected = "kg=2.0; oz=3.0; lb=10.3; g=11.3";
    reads(table, "--chip ht1622", expected);
    assert_notes(table, "--chip ht1622", "COM6 is missing");
    let by_address = table.replace("PIN,SEG1,SEG5", "address,2,10");
    reads(&by_address, "--chip ht1622", expected);
    refuses(table, "", &["(\"COM8\")", "only 4 COM lines"]);
    let nibbles = "address,2,3\nCOM0,kg,lb\nCOM1,oz,g\n";
    refuses(nibbles, "--chip ht1622", &["(\"3\")", "COM4 to COM7"]);
}

/// The expected addresses are those of the RAM map in the BM1621's datasheet.
#[test]
fn the_bm1621_counts_from_seg1_and_skips_addresses() {
    let table = "PIN,SEG1,SEG8,SEG9,SEG19\nCOM1,kg,lb,,\nCOM2,,,oz,g\n";
    reads(table, "--chip bm1621", "kg=0.0; lb=14.0; oz=15.1; g=31.1");
    let from_zero = table.replace("SEG1,", "SEG0,");
    refuses(&from_zero, "--chip bm1621", &["SEG1 to SEG19"]);
    let hole = "address,0,1\nCOM1,kg,lb\nCOM2,oz,g\n";
    refuses(hole, "--chip bm1621", &["(\"1\")", "no such address"]);
}

#[test]
fn the_duty_is_the_number_of_com_lines() {
    let three = "PIN,SEG0,SEG1\nCOM1,kg,lb\nCOM2,oz,g\nCOM3,,\n";
    assert!(import(three, "").source.contains("holtek,duty = <3>;"));
    let one = "PIN,SEG0,SEG1\nCOM1,kg,lb\n";
    reads(one, "", "kg=0.0; lb=1.0");
    assert!(import(one, "").source.contains("holtek,duty = <2>;"));
}

#[test]
fn no_row_or_column_is_lost_in_silence() {
    refuses(
        &TABLE.replace("COM2", "C0M2"),
        "",
        &["(\"2E\")", "COM line"],
    );
    refuses(&TABLE.replace("SEG4", "SEG4?"), "", &["(\"2A\")", "no pin"]);
    refuses(&TABLE.replace("kg", "COM1"), "", &["one COM line"]);
    refuses(&TABLE.replace("kg", "COM2"), "", &["on a COM pin"]);
    let icons = "PIN,SEG0,SEG1,SEG2\nCOM0,a,b,c\nCOM1,d,e,f\nCOM2,g,h,i\n";
    refuses(&icons.replace("COM1", ""), "", &["(\"e\")", "COM line"]);
    refuses(&icons.replace("SEG1", ""), "", &["(\"b\")", "no pin"]);
    refuses(&icons.replace("SEG2", "SEG2O"), "", &["(\"c\")", "no pin"]);
    assert_notes(icons.replace("SEG2", ""), "", "\"c\", \"f\", \"i\"");
    refuses(&format!("Glass,S1,S2,S3\n{icons}"), "", &["different SEG"]);
}
