// SPDX-License-Identifier: GPL-2.0

//! Tests of what the cells of a table mean, and of `--fields` and `--letters`.

use crate::{assert_notes, assert_reads, assert_refuses, import, GLASS, TABLE};

/// A table with these cells on COM0 of SEG0 and on. `_` in a cell stands for a space.
fn row(cells: &str) -> String {
    let cells = Vec::from_iter(cells.split(' ').map(|cell| cell.replace('_', " ")));
    let segs = Vec::from_iter((0..cells.len()).map(|seg| format!("SEG{seg}")));
    format!("\t{}\nCOM0\t{}\nCOM1\n", segs.join("\t"), cells.join("\t"))
}

#[test]
fn ties_and_dots_have_many_spellings() {
    for tie in [
        "1cb",
        "\"1B,1C\"",
        "1B/1C",
        "1B+C",
        "1B 1C",
        "1B1C",
        "\"1B\n1C\"",
    ] {
        assert_reads(TABLE.replace("1BC", tie), "", GLASS);
    }
    for dot in ["DP1", "1.", "dp 1", "1-DP", "１ＤＰ"] {
        assert_reads(TABLE.replace("1DP", dot), "", GLASS);
    }
}

#[test]
fn the_spelling_that_the_table_mostly_has_is_that_of_segments() {
    let expected = "row0: a=0.0 b+c=1.0; A1=2.0";
    assert_reads(row("1A 1BC A1"), "", expected);
    let expected = "row0: a=0.0 b+c=1.0 dot=3.0; 4G=2.0; H1=4.0; K1=5.0";
    assert_reads(row("A1 B1,C1 4G 1DP H1 K1"), "", expected);
    assert_refuses(row("1A A1"), "", &["(\"1A\")", "(\"A1\")", "icon"]);
    assert_reads(row("1A icon_A1"), "", "row0: a=0.0; A1=1.0");
}

#[test]
fn names_on_which_makers_disagree_are_icons() {
    let table = row("1G P1 1P COL S3 1H 24H");
    let expected = "row0: g=0.0; P1=1.0; 1P=2.0; COL=3.0; S3=4.0; 1H=5.0; 24H=6.0";
    assert_reads(&table, "", expected);
    assert_notes(row("D1A D1B"), "", "no digits");
    assert_notes(&table, "", "icons: 1H, 1P, 24H, COL, P1, S3");
}

#[test]
fn icons_get_names_that_sysfs_and_dt_schema_take() {
    let table = row("℃ km/h mΩ MΩ 电 icon_℉ 3\" a*/b");
    let expected = "celsius=0.0; km_h=1.0; mohm=2.0; Mohm=3.0; u7535=4.0; ℉=5.0; 3\"=6.0; a*_b=7.0";
    assert_reads(&table, "", expected);
    assert_notes(&table, "", "celsius (for ℃)");
    assert!(import(&table, "")
        .source
        .contains("\"电\" is the icon u7535"));
    assert_refuses(row(&"x".repeat(60)), "", &["column 2", "63 bytes"]);
}

#[test]
fn a_name_that_comes_twice_must_be_a_bar_graph() {
    assert_refuses(row("V A V"), "", &["column 2", "column 4", "V[1]"]);
    assert_reads(row("V[2] A V[1]"), "", "A=1.0; V=2.0,0.0");
    assert_refuses(row("V[1] V[3]"), "", &["(\"V[3]\")", "step 2"]);
}

#[test]
fn marks_may_share_an_element_with_each_other_and_with_an_icon() {
    let expected = "row0: g=0.0 dot=2.0 colon=1.0,2.0; tick=1.0";
    assert_reads(row("1G 1:/tick 1DP,1:"), "", expected);
    assert_reads(row("1G 1:[2] 1:[1]"), "", "row0: g=0.0 colon=2.0,1.0");
    assert_notes(row("1G 1."), "", "to the right of digit 1");
    assert_refuses(row("1G 1. DP1"), "", &["(\"DP1\")", "already"]);
    assert_refuses(row("1G DP2"), "", &["(\"DP2\")", "no digit 2"]);
    assert_refuses(row("1G 1A,T1"), "", &["(\"1A,T1\")", "cannot share"]);
    assert_refuses(row("1G 1A,2A"), "", &["(\"1A,2A\")", "one digit"]);
}

#[test]
fn a_digit_that_lacks_a_segment_is_named() {
    assert_notes(TABLE, "", "digit 1 lacks a, d, e, f, g:");
    assert_notes(TABLE.replace("2E", "ZE"), "", "digit 2 lacks e:");
    let notes = import(TABLE, "").notes;
    assert!(!notes.concat().contains("digit 2 lacks"), "{notes:?}");
}

#[test]
fn a_segment_comes_twice_only_if_that_is_no_slip() {
    let twice = TABLE.replace("P1", "2A");
    let expected = GLASS
        .replace("; P1=4.3", "")
        .replace("a=4.0", "a=4.0 a=4.3");
    assert_reads(&twice, "", &expected);
    assert_notes(&twice, "", "light together");
    assert_refuses(TABLE.replace("2E", "2C"), "", &["(\"2C\")", "lacks e"]);
    assert_refuses(TABLE.replace("P1", "2DC"), "", &["(\"2DC\")", "icon"]);
    assert_reads(row("1G 1G[2]"), "", "row0: g=0.0 g=1.0");
}

#[test]
fn letters_beyond_g_need_to_be_explained() {
    let table = row("1A 1B 1C 1D 1E 1F 1G 1H 1I 1J 1K 1L 1M 1N CA1 2BC 2G");
    assert_refuses(&table, "", &["(\"1H\")", "--letters"]);
    let expected = "row0: a=0.0 b=1.0 c=2.0 d=3.0 e=4.0 f=5.0 g1=6.0 g2=10.0 h=7.0 i=8.0 j=9.0 \
        k=13.0 l=12.0 m=11.0 | b+c=15.0 g=16.0; CA1=14.0";
    assert_reads(&table, "--letters A,B,C,D,E,F,G,K,H,I,J,N,M,L", expected);
    assert_reads(&table, "--letters abcdefgkhijnml", expected);
    assert_refuses(&table, "--letters abcdefgkhijpqr", &["(\"1L\")"]);
    assert_refuses(&table, "--letters abcdefgkhijnmm", &["m is there twice"]);
    assert_refuses(&table, "--letters h,i,j", &["3 names"]);
    assert_refuses(row("1A 1G1 1G2"), "", &["(\"1G1\")", "--letters"]);
    assert_refuses(row("A1 H1 J1 K1"), "", &["(\"H1\")", "--letters"]);

    let sixteen = "--letters A,B,C,D,F,E,G,H,U,P,K,M,N,T,S,R";
    let expected = "row0: a1=0.0 a2=1.0 g2=2.0 dot=3.0";
    assert_reads(row("A1 B1 P1 DP1"), sixteen, expected);
    let halves = "--letters a,b,c,d,e,f,g1,g2,h,i,j,k,l,m";
    assert_refuses(row("A1 G11 G21"), halves, &["number first"]);
}

#[test]
fn fields_place_the_digits() {
    let table = row("1G 2G 3G 4G 10G");
    assert_reads(&table, "", "row0: g=0.0 | g=1.0 | g=2.0 | g=3.0 | g=4.0");
    assert_notes(&table, "", "one row, 1-4+10 from left to right");
    let expected = "temp: g=2.0 | g=1.0; field1: g=0.0; /row1: g=4.0 | g=3.0";
    assert_reads(&table, "--fields temp=3-2,1/10+4", expected);
    let commented = format!("# --fields temp=3-2;1/10+4;;\n{table}");
    assert_reads(&commented, "", expected);
    let expected = "row0: g=4.0 | g=3.0 | g=2.0 | g=1.0 | g=0.0";
    assert_reads(&commented, "--fields 10+4-1", expected);
    for (fields, expected) in [
        ("1-4", "(\"10G\"): digit 10 is not in --fields"),
        ("1-10", "digit 5, which the table lacks"),
        ("1-4,4", "digit 4 is there twice"),
        ("a=1-4/a=10", "two fields are called a"),
        ("1-4/", "as in"),
        ("1-999", "at most 54"),
    ] {
        assert_refuses(&table, &format!("--fields {fields}"), &[expected]);
    }
}
