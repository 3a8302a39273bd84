// SPDX-License-Identifier: GPL-2.0

//! Tests that a table gives one result, however it was saved.

use crate::{assert_notes, assert_reads, assert_refuses, import, transpose, try_import};
use crate::{GLASS, TABLE};
use fastrand::Rng;
use ht162xctl::table::MAX_SIZE;

fn each_line(table: &str, change: impl Fn(&str) -> String) -> String {
    table.lines().map(|line| change(line) + "\n").collect()
}

fn markdown(table: &str, frame: &str) -> String {
    let table = each_line(table, |line| {
        format!("{frame} {} {frame}", line.replace(',', " | "))
    });
    table.replacen('\n', &format!("\n{frame}:--|:-:|---|--:{frame}\n"), 1)
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn separators_line_ends_titles_and_spaces_change_nothing() {
    let expected = import(TABLE, "").source;
    for table in [TABLE.to_owned(), transpose(TABLE)] {
        assert_reads(&table, "", GLASS);
        let quoted = each_line(&table, |line| format!("\"{}\"", line.replace(',', "\",\"")));
        for form in [
            table.replace(',', ";"),
            table.replace(',', "\t"),
            table.replace(',', "，"),
            table.replace(',', " ,\u{a0}"),
            table.replace('\n', "\r\n"),
            table.replace('\n', "\r"),
            table.replace('\n', "\n\n,,,\n"),
            table.replace('\n', ",,\n"),
            table.replace("COM", "Com ").replace("SEG", "seg_"),
            table.replace("SEG", "S").replace("1DP", "1dp"),
            table.replace("2A", "'2a'").replace("2B", "2\u{200b}B"),
            table.trim_end().to_owned() + "\x1a",
            quoted.replace(',', ", "),
            quoted,
            each_line(&table, |line| format!(",{line}")),
            markdown(&table, "|").replace("COM1", "**COM1**"),
            markdown(&table, ""),
            format!("Pin table\n\n{}\nDrawn by hand.", markdown(&table, "|")),
            format!("# 3.5\" glass,\"open; 9A,9B\n{table}# SEG9,9C,9D\n"),
            format!("Scale LCD, rev. B, page 2\nAddress map\n{table}\nChecked,2024-03-01\n"),
            format!("sep=;\nScale, small, grey\n{}", table.replace(',', ";")),
        ] {
            assert_eq!(import(&form, "").source, expected, "{form}");
        }
    }
}

#[test]
fn encodings_change_nothing() {
    let table = TABLE.replace("kg", "°C").replace(",,", ",—,");
    let expected = import(&table, "").source;
    let marked = format!("\u{feff}{table}");
    let legacy = |degree: &[u8], dash: &[u8]| {
        let bytes = |character| match character {
            '°' => degree.to_vec(),
            '—' => dash.to_vec(),
            _ => vec![character as u8],
        };
        Vec::from_iter(table.chars().flat_map(bytes))
    };
    let (western, chinese) = (legacy(b"\xb0", b"\x97"), legacy(b"\xa1\xe3", b"\xa1\xaa"));
    assert_notes(&western, "", "windows-1252");
    assert_notes(&chinese, "", "GBK");
    for bytes in [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&table, u16::to_le_bytes),
        utf16(&table, u16::to_be_bytes),
        marked.into_bytes(),
        western,
        chinese,
    ] {
        assert_eq!(import(&bytes, "").source, expected, "{bytes:?}");
    }
}

#[test]
fn what_is_no_table_is_refused_with_advice() {
    for start in [
        &b"PK\x03\x04"[..],
        b"\xd0\xcf\x11\xe0",
        b"%PDF-1.7",
        b"\0\0\0\0",
    ] {
        assert_refuses([start, TABLE.as_bytes()].concat(), "", &["save it as CSV"]);
    }
    let padded = |size| TABLE.to_owned() + &"\n".repeat(size - TABLE.len());
    assert_reads(padded(MAX_SIZE), "", GLASS);
    assert_refuses(padded(MAX_SIZE + 1), "", &["1 MiB"]);
    assert_refuses("COM1,".repeat(20_000), "", &["too many"]);
    assert_refuses("", "", &["no COM line"]);
    assert_refuses(TABLE.replace(',', " "), "", &["no COM line", "tabs"]);
    assert_refuses("SEG,COM0,COM1\nSEG0,-,-\n", "", &["no segment"]);
}

#[test]
fn a_cell_is_named_by_its_line_in_the_file() {
    let table = format!("# A comment\r\n\r\n{}", TABLE.replace('\n', "\r\n\r\n"));
    let table = table.replace("2E", "2C");
    assert_refuses(table, "", &["line 9, column 3", "line 9, column 4"]);
}

#[test]
fn a_line_that_has_slipped_sideways_is_not_misread() {
    let unquoted = "PIN,SEG0,SEG1,SEG2\nCOM0,1B,1C,kg,\nCOM1,1G,lb,oz\n";
    assert_refuses(unquoted, "", &["line 2, column 2", "in quotes"]);
    let unquoted = "PIN,COM0,COM1\nSEG0,1B,1C,kg\nSEG1,1G,lb\n";
    assert_refuses(unquoted, "", &["line 2, column 4", "in quotes"]);
    let no_corner = "SEG0,SEG1\nCOM0,1A,kg\nCOM1,1B,lb\n";
    assert_refuses(no_corner, "", &["line 1, column 1", "one more cell"]);
    assert_refuses(
        TABLE.replace("kg", "\""),
        "",
        &["line 4, column 2", "quote"],
    );
    assert_notes(TABLE.replace(",,", ","), "", "end in empty cells: 5");
}

#[test]
fn a_spreadsheets_error_is_neither_a_comment_nor_an_icon() {
    let table = transpose(TABLE).replace("SEG3", "#REF!");
    assert_refuses(table, "", &["line 3, column 1", "#REF!"]);
    assert_refuses(TABLE.replace("kg", "#NAME?"), "", &["line 4, column 2"]);
}

#[test]
fn damaged_tables_cause_no_panic() {
    let pieces = "\n|,|;|\t|\"|#|COM1|COM9|SEG0|S99|address|7|1A|A1|:|.|[2]|icon |℃|/|\\|*/|-";
    let pieces = Vec::from_iter(
        pieces
            .split('|')
            .chain(["|", "# --fields ", "# --letters "]),
    );
    let mut rng = Rng::with_seed(0);
    let mut accepted = 0;
    for _ in 0..1000 {
        let mut table = Vec::from_iter(TABLE.chars());
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(..table.len() - 4);
            let piece = rng.choice(&pieces).unwrap().chars();
            table.splice(at..at + rng.usize(..4), piece);
        }
        let flags = rng.choice(["", "--first-seg 30", "--chip ht1622"]).unwrap();
        let result = try_import(String::from_iter(table), flags);
        accepted += usize::from(result.is_ok());
    }
    assert!((100..900).contains(&accepted), "{accepted}");
}
