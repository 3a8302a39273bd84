// SPDX-License-Identifier: GPL-2.0

//! Tests of `import` and `preview --table`.

mod cells;
mod command;
mod forms;
mod layouts;
mod round_trip;
#[allow(dead_code)]
#[path = "../support/shell.rs"]
mod shell;
#[allow(dead_code)]
#[path = "../support/mod.rs"]
mod support;

use ht162xctl::{
    chips,
    glass::{Glass, Panel},
    table::{self, Import, Options},
};

/// A half digit with a dot, a whole digit and two icons, on SEG2 to SEG4.
const TABLE: &str = "\
PIN,SEG2,SEG3,SEG4
COM0,1BC,2F,2A
COM1,1DP,2G,2B
COM2,kg,2E,2C
COM3,,2D,P1
";

/// The digits and icons of [`TABLE`], as [`summary`] writes them.
const GLASS: &str = "row0: b+c=2.0 dot=2.1 | a=4.0 b=4.1 c=4.2 d=3.3 e=3.2 f=3.0 g=3.1; \
    kg=2.2; P1=4.3";

/// Imports `table` with `flags` as on the command line. The chip is an HT1621 by default.
fn try_import(table: impl AsRef<[u8]>, flags: &str) -> Result<Import, String> {
    let (mut chip, mut options) = ("ht1621", Options::default());
    let words = Vec::from_iter(flags.split_whitespace());
    for pair in words.chunks(2) {
        match *pair {
            ["--chip", name] => chip = name,
            ["--first-seg", number] => options.first_seg = Some(number.parse().unwrap()),
            ["--fields", list] => options.fields = Some(list.parse()?),
            ["--letters", list] => options.letters = Some(list.parse()?),
            _ => panic!("{flags}"),
        }
    }
    let import = table::import(table.as_ref(), chips::named(chip).unwrap(), &options);
    import.map_err(|error| format!("{error:#}"))
}

#[track_caller]
fn import(table: impl AsRef<[u8]>, flags: &str) -> Import {
    let text = String::from_utf8_lossy(table.as_ref()).into_owned();
    try_import(table, flags).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// Lists the fields and icons of `glass`, with each element as `ADDRESS.BIT`. Rows are separated by
/// `/`, fields and icons by `;` and digits by `|`.
fn summary(glass: &Glass) -> String {
    let at = |elements: &[_]| {
        let each =
            |e: &ht162xctl::logic::chip::ram::Element| format!("{}.{}", e.address(), e.bit());
        Vec::from_iter(elements.iter().map(each)).join(",")
    };
    let mut items = Vec::new();
    for (name, digits) in glass.fields() {
        let each = digits.iter().map(|digit| {
            let ties = digit.ties().iter().map(|tie| {
                let names = digit.kind().names().iter().enumerate();
                let lit = names.filter(|(bit, _)| (tie.segments >> bit) & 1 == 1);
                let lit = Vec::from_iter(lit.map(|(_, name)| *name));
                format!("{}={}", lit.join("+"), at(&[tie.element]))
            });
            let marks = [("dot", digit.dot()), ("colon", digit.colon())].into_iter();
            let marks = marks.filter(|(_, elements)| !elements.is_empty());
            let marks = marks.map(|(name, elements)| format!("{name}={}", at(elements)));
            Vec::from_iter(ties.chain(marks)).join(" ")
        });
        let rows = "/".repeat(digits[0].row());
        items.push(format!(
            "{rows}{name}: {}",
            Vec::from_iter(each).join(" | ")
        ));
    }
    let icons = glass.icons.iter();
    items.extend(icons.map(|icon| format!("{}={}", icon.name, at(&icon.elements))));
    items.join("; ")
}

/// Asserts that the file which `import` writes describes `expected`, as [`summary`] writes it.
#[track_caller]
fn assert_reads(table: impl AsRef<[u8]>, flags: &str, expected: &str) {
    let source = import(&table, flags).source;
    let glass = Panel::parse(source.as_bytes(), None).unwrap().glass;
    let table = String::from_utf8_lossy(table.as_ref());
    assert_eq!(summary(&glass), expected, "{table}");
}

#[track_caller]
fn assert_notes(table: impl AsRef<[u8]>, flags: &str, expected: &str) {
    let notes = import(table, flags).notes;
    assert!(notes.iter().any(|n| n.contains(expected)), "{notes:#?}");
}

/// Asserts that `table` is refused in one line that has all of `expected`.
#[track_caller]
fn assert_refuses(table: impl AsRef<[u8]>, flags: &str, expected: &[&str]) {
    let error = try_import(table, flags).unwrap_err();
    let has_all = expected.iter().all(|part| error.contains(part));
    assert!(has_all && !error.contains('\n'), "{error}");
}

/// Swaps the rows and columns of a table that has commas and no quotes.
fn transpose(table: &str) -> String {
    let rows = Vec::from_iter(table.lines().map(|line| Vec::from_iter(line.split(','))));
    let line = |column: usize| {
        let cells = rows.iter().map(|row| *row.get(column).unwrap_or(&""));
        Vec::from_iter(cells).join(",") + "\n"
    };
    (0..rows.iter().map(Vec::len).max().unwrap())
        .map(line)
        .collect()
}
