// SPDX-License-Identifier: GPL-2.0

//! Tests of `import` and `preview --table` as a user runs them.

use crate::{shell::Shell, TABLE};
use std::fs;

/// A shell in whose directory `glass.csv` holds `table`.
fn shell_with(table: &str) -> Shell {
    let shell = Shell::on("glass.dtsi");
    fs::write(shell.directory.join("glass.csv"), table).unwrap();
    shell
}

#[test]
fn a_table_becomes_a_panel_that_shows_text() {
    let shell = shell_with(TABLE);
    let printed = shell.run("ht162xctl import - --chip ht1621 <glass.csv 2>notes");
    let quiet = shell.run("ht162xctl import glass.csv --chip ht1621 -o glass.dtsi 2>notes");
    assert_eq!((shell.run("cat glass.dtsi"), quiet), (printed, "".into()));
    let notes = shell.run("cat notes");
    assert!(notes.lines().all(|l| l.starts_with("ht162xctl: note: ")));
    assert!(notes.contains("icons: P1, kg"), "{notes}");

    let ram = shell.run("ht162xctl text 1.4; ht162xctl icon kg on; ht162xctl read");
    assert!(ram.starts_with("007360"), "{ram}");
    let table = shell.run("ht162xctl preview --table");
    let expected =
        "SEG,COM0,COM1,COM2,COM3\nSEG2,1BC,1DP,kg,\nSEG3,2F,2G,2E,2D\nSEG4,2A,2B,2C,P1\n";
    assert_eq!(table, expected);
}

#[test]
fn a_refusal_is_one_line_and_writes_nothing() {
    let shell = shell_with(&TABLE.replace("SEG", ""));
    let import = "ht162xctl import glass.csv --chip ht1621";
    let expected = "glass.csv: line 1, column 2";
    assert_eq!(shell.fails(&format!("{import} -o made"), expected), 1);
    let onto_itself = format!("{import} --first-seg 0 -o ./glass.csv");
    assert_eq!(shell.fails(&onto_itself, "overwrite the table"), 1);
    assert_eq!(shell.run("ls; head -1 glass.csv"), "glass.csv\nPIN,2,3,4\n");
    assert_eq!(
        shell.fails("yes | ht162xctl import - --chip ht1621", "1 MiB"),
        1
    );
    assert_eq!(shell.fails("ht162xctl import glass.csv", "--chip"), 2);
    assert_eq!(shell.fails(&format!("{import} --fields 1-"), "--fields"), 2);
    assert_eq!(shell.fails("ht162xctl preview --table --svg", "--svg"), 2);
}

#[test]
fn the_table_shows_swapped_segments_that_the_picture_hides() {
    let shell = shell_with(TABLE);
    shell.run("ht162xctl import glass.csv --chip ht1621 -o glass.dtsi 2>notes");
    shell.run("sed 's/<4 2>/<c>/; s/<3 2>/<4 2>/; s/<c>/<3 2>/' glass.dtsi >swapped.dtsi");
    let swapped = "ht162xctl preview --panel swapped.dtsi";
    assert_eq!(shell.run(swapped), shell.run("ht162xctl preview"));
    let table = shell.run(&format!("{swapped} --table"));
    assert!(
        table.ends_with("SEG3,2F,2G,2C,2D\nSEG4,2A,2B,2E,P1\n"),
        "{table}"
    );
}

#[test]
fn the_table_is_of_the_glass_as_drawn_and_not_as_mounted() {
    let shell = shell_with(TABLE);
    shell.run("ht162xctl import glass.csv --chip ht1621 --fields top=1/2 -o glass.dtsi 2>notes");
    shell.run("(echo 'rotation = <180>;'; cat glass.dtsi) >turned.dtsi");
    let turned = shell.run("ht162xctl preview --panel turned.dtsi --table");
    assert_eq!(turned, shell.run("ht162xctl preview --table"));
    assert!(turned.ends_with("P1\n# --fields top=1/2\n"), "{turned}");
}
