// SPDX-License-Identifier: GPL-2.0

//! Formats numbers as text for a field.
//!
//! A number stays decimal throughout, since binary floating point cannot hold values such as 0.29
//! exactly, and would round some of them the wrong way.

use crate::{
    fonts::default_font,
    logic::glass::{
        digit::Digit,
        font::Font,
        layout::MAX_DIGITS,
        relatives,
        text::{self, Fit},
    },
};
use anyhow::{anyhow, bail, Error, Result};
use std::{iter, str::FromStr};

/// Exponents are clamped to this size. A larger one would make no difference on any glass.
const MAX_EXPONENT: i64 = 1 << 32;

/// How a number is to be shown.
#[derive(Clone, Copy, Debug, Default)]
pub struct Style<'a> {
    /// The most decimals to show. The default is as many as the number was written with.
    pub decimals: Option<usize>,
    /// Whether zeros fill the field, in place of spaces.
    pub has_zeros: bool,
    /// The text that follows the number.
    pub unit: &'a str,
}

impl Style<'_> {
    /// Fails unless the unit can follow a number on the field `name`.
    pub fn check_unit(&self, name: &str, digits: &[Digit], font: &Font) -> Result<()> {
        let unit = self.unit;
        if unit.is_empty() {
            return Ok(());
        }
        let fits = |spaces: &usize| {
            let texts = [0, 1].map(|numeral| format!("{}{numeral}{unit}", " ".repeat(*spaces)));
            (texts.iter()).any(|text| text::fit(text.as_bytes(), digits, font) == Some(Fit::Folded))
        };
        let Some(spaces) = (0..digits.len()).rev().find(fits) else {
            bail!("the unit {unit:?} leaves {name} no room for a number");
        };
        if let Some((symbol, numeral)) = self.false_numeral(&digits[spaces + 1..], font) {
            bail!(
                "on {name}, the {symbol:?} of the unit would be read as a {numeral}; \
                 choose another letter, or give it a shape of its own with `glyph`"
            );
        }
        Ok(())
    }

    /// Returns the unit's first visible symbol and a numeral, if the two look the same when the
    /// unit is drawn on `digits`. A numeral's default shape counts even if `font` gives it another.
    fn false_numeral(&self, digits: &[Digit], font: &Font) -> Option<(char, char)> {
        let symbols = self.unit.chars().flat_map(relatives::of).flatten();
        let mut cells = symbols.zip(digits.iter().map(Digit::kind));
        let (symbol, kind) = cells.find(|(symbol, kind)| font.glyph(*kind, *symbol) != 0)?;
        let (shape, usual) = (font.glyph(kind, symbol), default_font());
        let is_alike = |numeral: &u8| {
            [font, &usual]
                .map(|font| font.glyph(kind, *numeral))
                .contains(&shape)
        };
        Some((symbol.into(), (b'0'..=b'9').find(is_alike)?.into()))
    }
}

/// Checks that `text` can be a unit. A unit must not begin with a numeral, a dot, a comma or a
/// colon, since that would be read as a part of the number.
pub fn unit(text: &str) -> Result<&str, &'static str> {
    let mut symbols = text
        .chars()
        .flat_map(relatives::of)
        .flatten()
        .filter(|symbol| *symbol != b' ');
    match symbols.next() {
        Some(b'0'..=b'9' | b'.' | b',' | b':') => {
            Err("a unit cannot begin with a numeral or a mark")
        }
        _ if text.contains(char::is_control) => Err("a unit has no control characters"),
        _ => Ok(text),
    }
}

/// A decimal number of any length.
#[derive(Clone, Debug)]
pub struct Number {
    is_negative: bool,
    /// The value of each decimal digit, most significant first and without leading zeros.
    digits: Vec<u8>,
    /// The value is `digits` times ten to the power of this.
    exponent: i64,
}

impl FromStr for Number {
    type Err = Error;

    fn from_str(input: &str) -> Result<Self, Error> {
        Self::parse(input).ok_or_else(|| {
            let start: String = input.trim().chars().take(30).collect();
            anyhow!("{start:?} is no number such as -12.5, 12,5 or 1.25e1")
        })
    }
}

/// Returns whether `text` begins with a minus, and `text` without its sign.
fn split_sign(text: &str) -> (bool, &str) {
    match text.strip_prefix(|sign| relatives::of(sign) == [Some(b'-'), None]) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn numerals(text: &str) -> Option<Vec<u8>> {
    let all = text
        .chars()
        .map(|c| c.to_digit(10).map(|digit| digit as u8));
    all.collect::<Option<Vec<u8>>>()
        .filter(|all| !all.is_empty())
}

impl Number {
    fn parse(input: &str) -> Option<Self> {
        let (is_negative, rest) = split_sign(input.trim_start_matches('\u{feff}').trim());
        let (mantissa, power) = rest.split_once(['e', 'E']).unwrap_or((rest, "0"));
        let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
        let (is_tiny, power) = split_sign(power);
        let power = numerals(power)?.into_iter().fold(0, |power, digit| {
            MAX_EXPONENT.min(10 * power + i64::from(digit))
        });
        let digits = numerals(&[whole, fraction].concat())?.into_iter();
        Some(Self {
            is_negative,
            digits: digits.skip_while(|digit| *digit == 0).collect(),
            exponent: if is_tiny { -power } else { power } - fraction.len() as i64,
        })
    }

    /// Formats the number with exactly `decimals` decimals, rounded half away from zero. Returns
    /// `None` if no glass could hold the result.
    fn rounded(&self, decimals: usize) -> Option<String> {
        // `kept` counts the digits that survive rounding, from the first that is not zero.
        let kept = self.digits.len() as i64 + self.exponent + decimals as i64;
        let kept = if self.digits.is_empty() { -1 } else { kept };
        if kept > MAX_DIGITS as i64 {
            return None;
        }
        let padded = self.digits.iter().copied().chain(iter::repeat(0));
        let mut digits: Vec<u8> = padded.take(kept.max(0) as usize).collect();
        let mut carry = usize::try_from(kept).is_ok_and(|at| self.digits.get(at) >= Some(&5));
        for digit in digits.iter_mut().rev() {
            (*digit, carry) = ((*digit + u8::from(carry)) % 10, carry && *digit == 9);
        }
        let numerals = digits.iter().map(|digit| char::from(b'0' + digit));
        let numerals: String = carry.then_some('1').into_iter().chain(numerals).collect();

        let sign = if self.is_negative && !numerals.is_empty() {
            "-"
        } else {
            ""
        };
        let numerals = format!("{numerals:0>width$}", width = decimals + 1);
        let (whole, fraction) = numerals.split_at(numerals.len() - decimals);
        let point = if decimals > 0 { "." } else { "" };
        Some(format!("{sign}{whole}{point}{fraction}"))
    }

    /// Returns the text that shows the number at the right of `digits`, with as many decimals as
    /// `style` and the dots on the glass allow. Returns `None` if the whole part does not fit.
    pub fn text(&self, style: Style<'_>, digits: &[Digit], font: &Font) -> Option<String> {
        let given = usize::try_from((-self.exponent).max(0)).unwrap_or(usize::MAX);
        let fill = |text: &str, count: usize| {
            let (sign, rest) = text.split_at(text.starts_with('-').into());
            if style.has_zeros {
                [sign, &"0".repeat(count), rest, style.unit].concat()
            } else {
                [&" ".repeat(count), text, style.unit].concat()
            }
        };
        (0..=style.decimals.unwrap_or(given).min(digits.len()))
            .rev()
            .filter_map(|decimals| self.rounded(decimals))
            .flat_map(|text| (0..digits.len()).rev().map(move |count| fill(&text, count)))
            .filter(|text| text::fit(text.as_bytes(), digits, font) == Some(Fit::Folded))
            // The place of the decimal point can pull the unit to the left, onto another kind of
            // digit, where it may look like a numeral.
            .find(|text| {
                let cells = text[..text.len() - style.unit.len()].replace('.', "").len();
                let rest = digits.get(cells..).unwrap_or_default();
                style.false_numeral(rest, font).is_none()
            })
    }
}

/// The text that says that a number cannot be shown: a minus on each digit that can draw one.
pub fn dashes(digits: &[Digit], font: &Font) -> String {
    text::dashes(digits, font).map(char::from).collect()
}
