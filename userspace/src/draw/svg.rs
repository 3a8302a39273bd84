// SPDX-License-Identifier: GPL-2.0

//! The glass as an SVG picture.

use super::{rows, shown, strokes, Point};
use crate::{
    chips::columns,
    escape,
    glass::Glass,
    logic::{
        chip::ram::Ram,
        glass::digit::{Digit, Kind},
    },
};

const MARGIN: usize = 24;
/// The distance between neighbouring points of a digit's 3 by 3 grid, across and down.
const STEP: Point = (22, 40);
/// The distance from one digit to the next, and from one row to the next.
const PITCH: Point = (76, 108);
const FIELD_GAP: usize = 48;
const PIXEL: usize = 14;
const LETTER: Point = (9, 24);

/// Shapes, and the size of the area that they cover.
#[derive(Default)]
struct Canvas {
    body: String,
    width: usize,
    height: usize,
}

impl Canvas {
    fn shape(&mut self, tag: &str, attributes: &str, content: &str, lit: bool) {
        let opacity = if lit { "" } else { r#" opacity="0.08""# };
        self.body += &format!("<{tag} {attributes}{opacity}>{content}</{tag}>\n");
    }

    fn dot(&mut self, x: isize, y: usize, lit: bool) {
        self.shape("circle", &format!(r#"cx="{x}" cy="{y}" r="5""#), "", lit);
    }

    fn digit(&mut self, left: usize, digit: &Digit, ram: &Ram) {
        let top = self.height;
        let width = if digit.kind() == Kind::Seven { 8 } else { 5 };
        let place = |(x, y): Point| ((left + x * STEP.0) as f32, (top + y * STEP.1) as f32);
        for ((from, to), lit) in strokes(digit, ram) {
            let ((x0, y0), (x1, y1)) = (place(from), place(to));
            // Strokes stop short of their corners.
            let inset = (width as f32 - 0.5) / (x1 - x0).hypot(y1 - y0);
            let inset = if x0 != x1 && y0 != y1 {
                2.0 * inset
            } else {
                inset
            };
            let (dx, dy) = ((x1 - x0) * inset, (y1 - y0) * inset);
            let ends = format!(
                "M{:.1} {:.1}L{:.1} {:.1}",
                x0 + dx,
                y0 + dy,
                x1 - dx,
                y1 - dy
            );
            let attributes = format!(r#"d="{ends}" stroke-width="{width}""#);
            self.shape("path", &attributes, "", lit);
        }
        let right = (left + (2 * STEP.0 + PITCH.0) / 2) as isize;
        let dot_y = if digit.is_rotated() { 0 } else { 2 * STEP.1 };
        for (x, marks) in [
            (right - PITCH.0 as isize, digit.left()),
            (right, digit.right()),
        ] {
            let (dot, colon) = shown(marks, ram);
            if !marks.dot.is_empty() {
                self.dot(x, top + dot_y, dot);
            }
            if !marks.colon.is_empty() {
                self.dot(x, top + STEP.1 / 2, colon);
                self.dot(x, top + 3 * STEP.1 / 2, colon);
            }
        }
    }

    fn row(&mut self, fields: &[&[Digit]], ram: &Ram) {
        let mut left = 0;
        for digits in fields {
            for digit in *digits {
                self.digit(left, digit, ram);
                left += PITCH.0;
            }
            self.width = self.width.max(left - MARGIN);
            left += FIELD_GAP;
        }
        self.height += PITCH.1;
    }

    fn grid(&mut self, glass: &Glass, ram: &Ram) {
        let columns = columns(glass.chip);
        for (seg, column) in columns.iter().enumerate() {
            for (com, element) in column.iter().enumerate() {
                self.dot((seg * PIXEL) as isize, com * PIXEL, ram.get(*element));
            }
        }
        self.width = (columns.len() - 1) * PIXEL;
        self.height = (columns[0].len() - 1) * PIXEL + MARGIN;
    }

    fn icons(&mut self, glass: &Glass, ram: &Ram) {
        let mut x = 0;
        for icon in &glass.icons {
            let (name, elements) = (escape::line(&icon.name), &icon.elements[..]);
            let bars = if elements.len() > 1 { elements } else { &[] };
            let letters = name.chars().count();
            let width = (letters + bars.len()) * LETTER.0;
            if x > 0 && x + width > self.width {
                (x, self.height) = (0, self.height + LETTER.1);
            }
            let text = name
                .replace('&', "&amp;")
                .replace('<', "&lt;")
                .replace('>', "&gt;");
            let place = format!(r#"x="{x}" y="{}""#, self.height + 6);
            self.shape("text", &place, &text, ram.get(elements[0]));
            for (step, element) in (letters..).zip(bars) {
                let (x, y) = (x + step * LETTER.0 + 3, self.height - 6);
                let place = format!(r#"x="{x}" y="{y}" width="6" height="13""#);
                self.shape("rect", &place, "", ram.get(*element));
            }
            self.width = self.width.max(width);
            x += width + 2 * LETTER.0;
        }
        self.height += if x > 0 { LETTER.1 } else { 0 };
    }
}

/// Draws the digits, or a grid if there are none, and then the icons' names.
pub fn svg(glass: &Glass, ram: &Ram) -> String {
    let mut canvas = Canvas::default();
    for fields in rows(glass) {
        canvas.row(&fields, ram);
    }
    if glass.layout.digits().is_empty() {
        canvas.grid(glass, ram);
    }
    canvas.icons(glass, ram);
    let (width, height) = (canvas.width + 2 * MARGIN, canvas.height + MARGIN);
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}">
<rect width="{width}" height="{height}" rx="10" fill="#b9c4a3"/>
<g transform="translate({MARGIN} {MARGIN})" fill="#1c2118" stroke="#1c2118" stroke-width="0"
 stroke-linecap="round" font-family="monospace" font-size="15" font-weight="bold">
{}</g>
</svg>
"##,
        canvas.body
    )
}
