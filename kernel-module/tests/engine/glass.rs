// SPDX-License-Identifier: GPL-2.0

//! A glass for tests, described in plain numbers so that it shares nothing with `logic/`.
//!
//! An element is one bit of the RAM. Its number is four times its address, plus its bit.

use fastrand::Rng;
use ht162x_model::Part;

#[derive(Clone, Debug)]
pub struct Glass {
    pub nibbles: usize,
    /// Every element that the chip has.
    pub elements: Vec<usize>,
    /// For each digit of each field, its seven segments and its dot.
    pub fields: Vec<Vec<[usize; 8]>>,
    /// The elements of each icon: the first dot of each field, two icons that are no marks, and a bar
    /// graph. A glass without fields has no icons.
    pub icons: Vec<Vec<usize>>,
    /// The segments of each ASCII character. No two characters look alike, so the RAM can be read
    /// back as text.
    pub font: [u8; 128],
}

impl Glass {
    /// A glass for the chip called `part`, with fields of these `widths`, wired at random.
    pub fn new(part: &str, widths: &[usize], rng: &mut Rng) -> Self {
        let part = Part::named(part).unwrap();
        let elements = (0..4 * part.nibbles).filter(|element| part.has_address(element / 4));
        let elements: Vec<usize> = elements.collect();
        let mut free = elements.clone();
        rng.shuffle(&mut free);
        let mut digit = |_| [(); 8].map(|()| free.pop().unwrap());
        let field = |width: &usize| (0..*width).map(&mut digit).collect();
        let fields: Vec<Vec<_>> = widths.iter().map(field).collect();
        let mut icons: Vec<_> = fields.iter().map(|digits| vec![digits[0][7]]).collect();
        if !fields.is_empty() {
            icons.extend([&free[..1], &free[1..2], &free[2..4]].map(Vec::from));
        }
        let mut font = std::array::from_fn(|code| code as u8);
        rng.shuffle(&mut font[1..]);
        font.swap(0, usize::from(b' '));
        Self {
            nibbles: part.nibbles,
            elements,
            fields,
            icons,
            font,
        }
    }

    pub fn is_on_digit(&self, element: usize) -> bool {
        self.fields
            .iter()
            .flatten()
            .flatten()
            .any(|other| *other == element)
    }

    /// The segments that `ram` lights on each digit of `field`.
    pub fn shapes(&self, field: usize, ram: &[u8]) -> Vec<u8> {
        let shape = |digit: &[usize; 8]| {
            (0..7)
                .map(|at| u8::from(is_lit(ram, digit[at])) << at)
                .sum()
        };
        self.fields[field].iter().map(shape).collect()
    }

    /// How many elements of each icon `ram` lights.
    pub fn levels(&self, ram: &[u8]) -> Vec<usize> {
        let level = |icon: &Vec<usize>| icon.iter().filter(|at| is_lit(ram, **at)).count();
        self.icons.iter().map(level).collect()
    }

    /// The text that `ram` shows, without its dots and with `/` between the fields.
    pub fn read(&self, ram: &[u8]) -> String {
        let character = |shape| self.font.iter().position(|other| *other == shape).unwrap();
        let field = |index| {
            let shapes = self.shapes(index, ram).into_iter();
            shapes
                .map(|shape| char::from(character(shape) as u8))
                .collect()
        };
        let fields: Vec<String> = (0..self.fields.len()).map(field).collect();
        fields.join("/")
    }
}

pub fn is_lit(ram: &[u8], element: usize) -> bool {
    (ram[element / 4] >> (element % 4)) & 1 == 1
}
