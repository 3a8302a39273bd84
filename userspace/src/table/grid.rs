// SPDX-License-Identifier: GPL-2.0

//! Splits the text of a table into cells, at whichever separator the table has.

use super::heading;
use anyhow::{anyhow, ensure, Result};
use std::{collections::BTreeMap, fmt, str::FromStr};

/// The limit on cells that hold something. The largest chip has 384 elements.
const MAX_CELLS: usize = 10_000;

/// What spreadsheets save for a cell that they cannot compute.
const ERRORS: [&str; 7] = [
    "#DIV/0!", "#ERROR!", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!",
];

/// A cell that holds something. Lines and columns are counted from 1.
#[derive(Debug)]
pub struct Cell {
    pub line: usize,
    pub column: usize,
    pub text: String,
}

impl Cell {
    /// The start of the text in quotes, short enough for a message.
    pub fn quoted(&self) -> String {
        format!("{:?}", String::from_iter(self.text.chars().take(30)))
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { line, column, .. } = self;
        write!(f, "line {line}, column {column} ({})", self.quoted())
    }
}

pub struct Grid {
    pub separator: u8,
    /// The cells that hold something, in the order of the file.
    pub cells: Vec<Cell>,
    /// For each line that holds something, the number of its cells, empty ones included.
    pub widths: BTreeMap<usize, usize>,
    /// The number and the text of each line that begins with `#`.
    comments: Vec<(usize, String)>,
}

impl Grid {
    pub fn split(text: &str) -> Result<Self> {
        let (mut comments, mut table) = (Vec::new(), String::new());
        for (number, line) in (1..).zip(text.lines()) {
            let start = line.trim_start_matches([' ', '"']);
            let is_error = ERRORS.iter().any(|error| start.starts_with(error));
            match start.strip_prefix('#').filter(|_| !is_error) {
                Some(comment) => comments.push((number, comment.to_owned())),
                None => table += line,
            }
            table.push('\n');
        }
        let mut grid = Self {
            separator: separator(&table),
            cells: Vec::new(),
            widths: BTreeMap::new(),
            comments,
        };
        match grid.separator {
            b'|' => grid.read_markdown(&table)?,
            _ => grid.read_csv(&table)?,
        }
        Ok(grid)
    }

    /// The value of the option `flag`: the `given` one, or else that of a line `# FLAG VALUE`.
    pub fn option<T: FromStr<Err = String> + Clone>(
        &self,
        flag: &str,
        given: &Option<T>,
        notes: &mut Vec<String>,
    ) -> Result<Option<T>> {
        let found = self.comments.iter().find_map(|(line, comment)| {
            let value = comment.trim_start().strip_prefix(flag)?.strip_prefix(' ')?;
            Some((line, value))
        });
        let (None, Some((line, value))) = (given, found) else {
            return Ok(given.clone());
        };
        // A spreadsheet splits the line at its commas, and saves it with separators of its own.
        let value = value.replace('"', "").replace(['\t', ';'], ",");
        let value = value.trim_matches([' ', ',']);
        notes.push(format!("line {line} gives {flag} '{value}'"));
        let parsed = value.parse().map(Some);
        parsed.map_err(|reason| anyhow!("line {line}: {flag}: {reason}"))
    }

    fn read_csv(&mut self, table: &str) -> Result<()> {
        let separator = char::from(self.separator);
        let table = without_spaces_before_quotes(table, separator);
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(self.separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(table.as_bytes());
        for record in reader.records() {
            let record = record?;
            // The position of a record is before the empty lines that precede it.
            let Some(start) = record.position() else {
                continue;
            };
            let rest = table.bytes().skip(start.byte() as usize);
            let line = start.line() as usize + rest.take_while(|byte| *byte == b'\n').count();
            let swallows = |text: &str| text.contains('\n') && text.matches(separator).count() > 1;
            if let Some(column) = record.iter().position(swallows) {
                return Err(anyhow!(
                    "line {line}, column {}: a quote is left open; close it, or write \"\"\"\" \
                     for a quote by itself",
                    column + 1
                ));
            }
            self.add_line(line, record.iter())?;
        }
        Ok(())
    }

    fn read_markdown(&mut self, table: &str) -> Result<()> {
        // The bars at the ends of a line are optional. If most lines have none, then a bar at the
        // start follows an empty cell.
        let rows = || table.lines().filter(|line| line.contains('|'));
        let framed = rows().filter(|line| line.trim_start().starts_with('|'));
        let is_framed = 2 * framed.count() > rows().count();
        for (number, line) in (1..).zip(table.lines()) {
            let mut line = line.trim();
            if is_framed {
                line = line.strip_prefix('|').unwrap_or(line);
                line = line.strip_suffix('|').unwrap_or(line);
            }
            let line = line.replace("<br>", " ").replace("\\_", "_");
            self.add_line(number, line.split('|'))?;
        }
        Ok(())
    }

    fn add_line<'a>(&mut self, line: usize, texts: impl Iterator<Item = &'a str>) -> Result<()> {
        let (before, mut width) = (self.cells.len(), 0);
        for text in texts.map(bare) {
            width += 1;
            ensure!(
                !ERRORS.contains(&text),
                "line {line}, column {width}: {text} is a spreadsheet's error; retype it as text"
            );
            if !heading::is_nothing(text) {
                ensure!(
                    self.cells.len() < MAX_CELLS,
                    "this has over {MAX_CELLS} cells, too many for the table of a glass"
                );
                self.cells.push(Cell {
                    line,
                    column: width,
                    text: text.replace(['\n', '\t'], " "),
                });
            }
        }
        if self.cells.len() > before {
            self.widths.insert(line, width);
        }
        Ok(())
    }
}

/// The separator that brings out the most headings. Commas lose a draw, since cells hold them too.
fn separator(table: &str) -> u8 {
    let headings = |separator: &u8| {
        let cells = table.split([char::from(*separator), '\n']);
        let cells = cells.map(|text| bare(text.trim().trim_matches('"')));
        cells.filter(|text| heading::is_heading(text)).count()
    };
    let best = b",;|\t".iter().copied().max_by_key(headings);
    best.unwrap_or(b',')
}

/// Lets `a, "b,c"` be two cells. In strict CSV, a quote counts only at the very start of a cell.
fn without_spaces_before_quotes(table: &str, separator: char) -> String {
    let pieces = table.split_inclusive([separator, '\n']).map(|piece| {
        let trimmed = piece.trim_start_matches(' ');
        if trimmed.starts_with('"') {
            trimmed
        } else {
            piece
        }
    });
    pieces.collect()
}

/// The text of a cell without the spaces, the single quotes and Markdown's emphasis around it.
fn bare(text: &str) -> &str {
    let mut text = text.trim();
    for mark in ["**", "__", "*", "`", "'"] {
        let inside = text.strip_prefix(mark).and_then(|t| t.strip_suffix(mark));
        text = inside.map_or(text, str::trim);
    }
    text
}
