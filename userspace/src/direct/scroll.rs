// SPDX-License-Identifier: GPL-2.0

//! The texts that this command has written and that are too long to stand still.

use super::{shown::Shown, site::Site};
use crate::{
    fonts::default_font,
    logic::{settings::Power, text},
    number::dashes,
};
use std::{
    collections::BTreeMap,
    process,
    time::{Duration, Instant},
};

#[derive(Clone)]
struct Scroll {
    line: Vec<u8>,
    step: usize,
    /// The steps until all of the line has passed.
    left: usize,
}

#[derive(Clone, Default)]
pub struct Scrolls {
    /// By the names of their fields.
    fields: BTreeMap<String, Scroll>,
    /// When the next step is due, if anything scrolls.
    pub due: Option<Instant>,
}

impl Scrolls {
    /// Takes up the lines that this command has in `shown`. A new one that is as long as the one
    /// before goes on from its step.
    pub fn adopt(&mut self, site: &Site, shown: &mut Shown) {
        let (font, mut before) = (default_font(), std::mem::take(&mut self.fields));
        let mut goes_on = false;
        for (name, digits) in site.glass.fields() {
            let field = shown
                .text
                .fields
                .get(name)
                .filter(|field| field.writer == process::id());
            let Some(line) = field.map(|field| field.line.clone()) else {
                continue;
            };
            if shown.text.scroll_step_ms == 0 || text::fit(&line, digits, &font).is_some() {
                continue;
            }
            let old = before
                .remove(name)
                .filter(|old| text::length(&old.line) == text::length(&line));
            goes_on |= old.is_some();
            let (step, left) = match old {
                Some(old) if old.line == line => (old.step, old.left),
                old => (old.map_or(0, |old| old.step), text::period(&line, digits)),
            };
            // It has been drawn once already.
            let _ = shown.draw(site, name, &line, step);
            self.fields
                .insert(name.to_owned(), Scroll { line, step, left });
        }
        if !goes_on {
            self.plan(shown);
        }
    }

    /// Draws the next step of each. If it is `ending`, those that have passed once come to rest.
    pub fn step(&mut self, site: &Site, shown: &mut Shown, ending: bool) {
        for scroll in self.fields.values_mut() {
            (scroll.step, scroll.left) = (scroll.step + 1, scroll.left.saturating_sub(1));
        }
        self.adopt(site, shown);
        let is_seen = shown.settings.power == Power::On;
        self.rest(site, shown, |left| ending && (left == 0 || !is_seen));
    }

    /// Brings all to rest.
    pub fn stop(&mut self, site: &Site, shown: &mut Shown) {
        self.adopt(site, shown);
        self.rest(site, shown, |_| true);
    }

    /// A line rests at its start. With numerals, that would read as another number, so it is dashes.
    fn rest(&mut self, site: &Site, shown: &mut Shown, is_over: impl Fn(usize) -> bool) {
        for (name, digits) in site.glass.fields() {
            let Some(scroll) = self.fields.get(name).filter(|scroll| is_over(scroll.left)) else {
                continue;
            };
            let _ = match scroll.line.iter().any(u8::is_ascii_digit) {
                true => shown.draw(site, name, dashes(digits, &default_font()).as_bytes(), 0),
                false => shown.draw(site, name, &scroll.line, 0),
            };
            shown
                .text
                .fields
                .entry(name.to_owned())
                .and_modify(|field| field.writer = 0);
            self.fields.remove(name);
        }
        self.plan(shown);
    }

    fn plan(&mut self, shown: &Shown) {
        let period = Duration::from_millis(shown.text.scroll_step_ms.into());
        self.due = (!self.fields.is_empty()).then(|| Instant::now() + period);
    }
}
