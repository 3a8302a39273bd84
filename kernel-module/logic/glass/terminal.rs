// SPDX-License-Identifier: GPL-2.0

//! A character terminal for `/dev/lcd`, with one line of text for each field.
//!
//! Text arrives a byte at a time. A mark (point, comma or colon) and the later bytes of a UTF-8
//! sequence join the cell before the cursor, and take no column of their own.

use super::{
    cell::{self, Cell, Mark},
    digit::Digit,
    font::Font,
    layout::{Layout, MAX_DIGITS},
    placement::{Head, Placement},
    relatives::Symbols,
};
use crate::logic::chip::ram::Patch;
use core::{iter, str};

/// Where the next character goes. `x` may be just past the end of its field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cursor {
    /// The column, which is the index of a digit within its field.
    pub x: usize,
    /// The line of text, which is the index of a field.
    pub y: usize,
}

impl Cursor {
    /// The cursor one cell further right.
    pub fn right(self) -> Self {
        Self {
            x: self.x.saturating_add(1),
            ..self
        }
    }

    /// The index in the layout of the digit under the cursor, if there is one.
    fn index(self, layout: &Layout) -> Option<usize> {
        let mut start = 0;
        for (y, row) in layout.fields().enumerate() {
            if y == self.y {
                return (self.x < row.len()).then(|| start + self.x);
            }
            start += row.len();
        }
        None
    }

    /// The cursor brought within `layout`. `x` stops at the end of its field, and `y` wraps around
    /// as it does on an HD44780.
    pub fn within(self, layout: &Layout) -> Self {
        let y = self.y.checked_rem(layout.fields().count()).unwrap_or(0);
        let width = layout.fields().nth(y).map_or(0, <[Digit]>::len);
        Self {
            x: self.x.min(width),
            y,
        }
    }
}

/// The character that was printed last, which later bytes may complete or add a mark to.
#[derive(Clone, Copy, Debug)]
struct LastCharacter {
    /// The cursor just after the character.
    cursor: Cursor,
    /// The column in which a writer that counts one column for each byte believes the cursor to be.
    column: usize,
    /// The index of the character's digit in the layout.
    index: usize,
    /// The cell that the character has replaced. It is restored if the character takes no room.
    under: Cell,
    /// The character's UTF-8 sequence, of which `len` bytes have arrived.
    bytes: [u8; 4],
    len: usize,
}

impl LastCharacter {
    /// Adds `byte` if it continues the character's UTF-8 sequence, and returns the symbols that the
    /// character is now shown as.
    fn extend(&mut self, byte: u8) -> Option<Symbols> {
        let mut bytes = self.bytes;
        *bytes.get_mut(self.len)? = byte;
        let unfinished = |len| {
            let error = str::from_utf8(bytes.get(..len)?).err();
            Some(error.map(|error| error.error_len().is_none()))
        };
        if unfinished(self.len)? != Some(true) || unfinished(self.len + 1)? == Some(false) {
            return None;
        }
        (self.bytes, self.len) = (bytes, self.len + 1);
        cell::decode(bytes.get(..self.len)?).map(|(symbols, _)| symbols)
    }
}

/// The text that has been printed to `/dev/lcd`, with a cell for each digit.
#[derive(Clone, Debug)]
pub struct Terminal {
    cells: [Cell; MAX_DIGITS],
    last: Option<LastCharacter>,
    /// How many cells the picture has been moved to the left.
    shift: isize,
}

impl Default for Terminal {
    fn default() -> Self {
        Self {
            cells: [Cell::default(); MAX_DIGITS],
            last: None,
            shift: 0,
        }
    }
}

impl Terminal {
    /// Prints `byte` at `cursor`, and returns the new cursor.
    ///
    /// A writer that redraws a field with one byte for each column counts marks as columns, and so
    /// stops short of the field's end. Once such a writer believes that it has reached the end,
    /// what is left there of an old number is blanked. Letters stay, because they may be a unit.
    pub fn print(&mut self, layout: &Layout, cursor: Cursor, byte: u8) -> Cursor {
        let last = self.last.filter(|last| last.cursor == cursor);
        let x = last.map_or(cursor.x, |last| last.column).saturating_add(1);
        let next = self.put(layout, cursor, byte);
        if let Some(last) = &mut self.last {
            last.column = x;
        }
        if (Cursor { x, ..next }).index(layout).is_none() {
            self.blank(layout, next, Cell::is_of_number);
        }
        next
    }

    /// Joins `byte` to the last character, or else starts a new cell. Returns the new cursor.
    fn put(&mut self, layout: &Layout, cursor: Cursor, byte: u8) -> Cursor {
        let symbol = match self.join(layout, cursor, byte) {
            Some([None, _]) => return self.take_back(cursor),
            Some([_, None]) => return cursor,
            Some([_, Some(second)]) => second,
            None => match cell::decode(&[byte]) {
                Some(([Some(symbol), _], _)) => symbol,
                _ => return cursor,
            },
        };
        // A mark that its character's digit lacks is drawn from the font.
        let follows_character = self.last.take().is_some_and(|last| {
            last.cursor == cursor && self.cells.get(last.index).is_some_and(|c| c.mark.is_none())
        });
        let place = cursor.index(layout);
        let Some((index, cell)) = place.and_then(|index| Some((index, self.cells.get_mut(index)?)))
        else {
            return cursor;
        };
        self.last = Some(LastCharacter {
            cursor: cursor.right(),
            column: 0,
            index,
            under: *cell,
            bytes: [byte, 0, 0, 0],
            len: 1,
        });
        *cell = if follows_character {
            Cell::plain(symbol)
        } else {
            Cell::of(symbol)
        };
        cursor.right()
    }

    /// Removes the last character, which has turned out to take no room, as a combining accent
    /// does. Returns the cursor before that character.
    fn take_back(&mut self, cursor: Cursor) -> Cursor {
        let back = Cursor {
            x: cursor.x.saturating_sub(1),
            ..cursor
        };
        self.last = self.last.and_then(|last| {
            *self.cells.get_mut(last.index)? = last.under;
            let index = last.index.checked_sub(1).filter(|_| back.x > 0)?;
            Some(LastCharacter {
                cursor: back,
                index,
                ..last
            })
        });
        back
    }

    /// Moves the picture one cell to the left or right. Cells that leave the glass are kept, and
    /// return when the picture is moved back.
    pub fn shift(&mut self, left: bool) {
        let limit = MAX_DIGITS as isize;
        self.shift = (self.shift + if left { 1 } else { -1 }).clamp(-limit, limit);
    }

    /// Undoes all shifts.
    pub fn home(&mut self) {
        self.shift = 0;
    }

    /// Blanks field `y`.
    pub fn erase(&mut self, layout: &Layout, y: usize) {
        self.blank(layout, Cursor { x: 0, y }, |_| true);
    }

    /// Blanks the cells that `should_blank` selects, from `start` to the end of its field.
    fn blank(&mut self, layout: &Layout, start: Cursor, should_blank: fn(Cell) -> bool) {
        let places = iter::successors(Some(start), |cursor| Some(cursor.right()));
        for index in places.map_while(|cursor| cursor.index(layout)) {
            if let Some(cell) = self
                .cells
                .get_mut(index)
                .filter(|cell| should_blank(**cell))
            {
                *cell = Cell::default();
            }
            self.last.take_if(|last| last.index == index);
        }
    }

    /// Draws the terminal as a patch that covers every segment and mark of the digits.
    pub fn draw(&self, layout: &Layout, font: &Font) -> Patch {
        let mut patch = Patch::default();
        let mut rest = self.cells.as_slice();
        for digits in layout.fields() {
            let printed;
            (printed, rest) = rest.split_at_checked(digits.len()).unwrap_or_default();
            let moved = Placement::folded(digits, font, &Head::of(&mut refolded(printed)));
            let cells = moved.as_ref().map_or(printed, |placement| &placement.cells);
            let mut shifted = (0..digits.len()).map(|x| {
                let cell = x.checked_add_signed(self.shift).and_then(|x| cells.get(x));
                cell.copied().unwrap_or_default()
            });
            // A terminal can neither scroll nor refuse a write, and leaving out a character would
            // mislead. So a field whose digits cannot draw its text shows dashes.
            let placement = Some(Placement::at(digits, 0, &Head::of(&mut shifted)))
                .filter(|placement| placement.is_legible(font));
            placement
                .unwrap_or_else(|| Placement::dashes(digits, font))
                .draw(font, &mut patch);
        }
        patch
    }

    /// Adds `byte` to the character before the cursor, if it is a mark that the character's digit
    /// has, or continues the character's UTF-8 sequence. Returns the symbols of the result, or
    /// `None` if `byte` needs a cell of its own.
    fn join(&mut self, layout: &Layout, cursor: Cursor, byte: u8) -> Option<Symbols> {
        let last = self.last.as_mut().filter(|last| last.cursor == cursor)?;
        let cell = self.cells.get_mut(last.index)?;
        let digit = layout.digits().get(last.index)?;
        match Mark::of(byte) {
            _ if cell.mark.is_some() => return None,
            Some(mark) => cell.mark = Some(mark.fits(digit).then_some(mark)?),
            None => {
                let symbols @ [first, _] = last.extend(byte)?;
                cell.symbol = first;
                return Some(symbols);
            }
        }
        Some([Some(byte), None])
    }
}

/// The cells of `printed` without trailing blanks. Each mark that has taken a cell of its own is
/// joined to the character before it again, so that the text can be placed afresh.
fn refolded(printed: &[Cell]) -> impl Iterator<Item = Cell> + '_ {
    let len = printed.iter().rposition(|cell| !cell.is_blank());
    let mut cells = printed
        .iter()
        .copied()
        .take(len.map_or(0, |last| last + 1))
        .peekable();
    let as_mark = |cell: &Cell| {
        cell.symbol
            .filter(|_| cell.mark.is_none())
            .and_then(Mark::of)
    };
    iter::from_fn(move || {
        let mut cell = cells.next()?;
        if cell.mark.is_none() && as_mark(&cell).is_none() {
            let next = cells.next_if(|next| as_mark(next).is_some());
            cell.mark = next.as_ref().and_then(as_mark);
        }
        Some(cell)
    })
}
