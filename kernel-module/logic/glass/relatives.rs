// SPDX-License-Identifier: GPL-2.0

//! Maps each character beyond ASCII to its plain relatives: similar symbols that the font has.

use super::font::{DEGREE, STAND_IN};

/// The base letter of each character from U+00C0 to U+024F, going by its name in Unicode 14. A `?`
/// stands for a character that is not a Latin letter with an accent.
const LATIN: &[u8] = b"\
    AAAAAA?CEEEEIIII?NOOOOO?OUUUUY??aaaaaa?ceeeeiiii?nooooo?ouuuuy?y\
    AaAaAaCcCcCcCcDdDdEeEeEeEeEeGgGgGgGgHhHhIiIiIiIiIi??JjKk?LlLlLlL\
    lLlNnNnNn???OoOoOo??RrRrRrSsSsSsSsTtTtTtUuUuUuUuUuUuWwYyYZzZzZz?\
    bBBb???Cc?DDd????FfG???IKkl??NnOOo??Pp?????tTtTUu?VYyZz?????????\
    ?????????????AaIiOoUuUuUuUuUu?AaAa??GgGgKkOoOo??j???Gg??NnAa??Oo\
    AaAaEeEeIiIiOoOoRrRrUuUuSsTt??HhNd??ZzAaEeOoOoOoOoYylntj??ACcLTs\
    z??BU?EeJj?qRrYy";
/// The base letter of each character from U+1E00 to U+1EFF, in the format of [`LATIN`].
const MORE_LATIN: &[u8] = b"\
    AaBbBbBbCcDdDdDdDdDdEeEeEeEeEeFfGgHhHhHhHhHhIiIiKkKkKkLlLlLlLlMm\
    MmMmNnNnNnNnOoOoOoOoPpPpRrRrRrRrSsSsSsSsSsTtTtTtTtUuUuUuUuUuVvVv\
    WwWwWwWwWwXxXxYyZzZzZzhtwya?????AaAaAaAaAaAaAaAaAaAaAaAaEeEeEeEe\
    EeEeEeEeIiIiOoOoOoOoOoOoOoOoOoOoOoOoUuUuUuUuUuUuUuYyYyYyYy????Yy";

/// The symbols that one character is shown as: none, one, or two for a unit such as `℃`.
pub type Symbols = [Option<u8>; 2];

/// The plain relatives of `character`. No character beyond ASCII becomes a numeral, a point, a
/// comma or a colon, so none can be misread as part of a number.
pub fn of(character: char) -> Symbols {
    let letter = |table: &[u8], index: u32| {
        let letter = table.get(index as usize).copied();
        letter.filter(|letter| *letter != b'?').unwrap_or(STAND_IN)
    };
    let symbol = match u32::from(character) {
        code @ 0..=0x7f => code as u8,
        // Combining accents are left out.
        0x300..=0x36f | 0x1ab0..=0x1aff | 0x1dc0..=0x1dff | 0xfe20..=0xfe2f => return [None; 2],
        // Characters without width are left out: joiners, and hints for hyphenation, direction and
        // style.
        0xad | 0x61c | 0x200b..=0x200f | 0x202a..=0x202e | 0x2060..=0x206f => return [None; 2],
        0xfe00..=0xfe0f | 0xfeff => return [None; 2],
        0x2103 => return [Some(DEGREE), Some(b'C')],
        0x2109 => return [Some(DEGREE), Some(b'F')],
        0xb0 | 0xba | 0x2da => DEGREE,
        0x2d7 | 0x58a | 0x5be | 0x1400 | 0x1806 | 0x2010..=0x2015 | 0x2043 | 0x207b | 0x208b => {
            b'-'
        }
        0x2212 | 0x2796 | 0x2e17 | 0x2e1a | 0x2e3a | 0x2e3b | 0x2e40 | 0x2e5d | 0x301c => b'-',
        0x3030 | 0x30a0 | 0xfe31 | 0xfe32 | 0xfe58 | 0xfe63 | 0xff0d | 0x10ead => b'-',
        0x85 | 0xa0 | 0x1680 | 0x2000..=0x200a | 0x2028 | 0x2029 | 0x202f | 0x205f | 0x3000 => b' ',
        0x2018 | 0x2019 | 0x2032 => b'\'',
        0x201c | 0x201d | 0x2033 => b'"',
        0xb5 | 0x3bc => b'u',
        0x212a => b'K',
        0x212b => b'A',
        code @ 0xc0..=0x24f => letter(LATIN, code - 0xc0),
        code @ 0x1e00..=0x1eff => letter(MORE_LATIN, code - 0x1e00),
        _ => STAND_IN,
    };
    [Some(symbol), None]
}
