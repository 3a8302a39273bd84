// SPDX-License-Identifier: GPL-2.0

//! What a display shows: all that the module would keep in memory.

use super::site::Site;
use crate::{
    fonts::default_font,
    logic::{
        controller::{Content, DEFAULT_REFRESH_MS},
        picture::Picture,
        ram::Patch,
        settings::Settings,
        text, Refusal,
    },
};
use serde::{Deserialize, Serialize};
use std::{collections::BTreeMap, process};

#[derive(Clone, Debug)]
pub struct Shown {
    pub picture: Picture,
    pub settings: Settings,
    pub text: Text,
    pub refresh_ms: u32,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Text {
    /// By their names.
    pub fields: BTreeMap<String, Field>,
    /// What was written to all fields at once, unless one has changed since.
    pub whole: Option<Vec<u8>>,
    pub scroll_step_ms: u32,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Field {
    pub line: Vec<u8>,
    /// The process that wrote it, which alone scrolls it.
    pub writer: u32,
}

impl Shown {
    /// As after probe.
    pub fn new(site: &Site) -> Self {
        let mut shown = Self {
            picture: Picture::default(),
            settings: site.description.settings,
            text: Text {
                fields: BTreeMap::new(),
                whole: None,
                scroll_step_ms: text::DEFAULT_SCROLL_STEP_MS,
            },
            refresh_ms: DEFAULT_REFRESH_MS,
        };
        if let Some(message) = &site.glass.message {
            // Reading the node has checked that it can be shown.
            let _ = shown.set_message(site, message.as_bytes());
        }
        for icon in site.glass.icons.iter().filter(|icon| icon.is_on) {
            for element in &icon.elements {
                shown.picture.set_led(&site.glass.layout, *element, true);
            }
        }
        shown
    }

    pub fn content(&self) -> Content {
        Content {
            ram: self.picture.ram(),
            settings: self.settings,
        }
    }

    /// A raw write, which ends all text if it covers a digit.
    pub fn write(&mut self, site: &Site, patch: &Patch) {
        self.picture.write(patch);
        if patch.overlaps(site.glass.layout.blank()) {
            (self.text.fields, self.text.whole) = Default::default();
        }
    }

    pub fn line(&self, field: &str) -> &[u8] {
        self.text.fields.get(field).map_or(&[], |field| &field.line)
    }

    pub fn message(&self, site: &Site) -> Vec<u8> {
        let flat = |name: &String| {
            self.line(name)
                .iter()
                .map(|b| if *b == b'\n' { b' ' } else { *b })
                .collect()
        };
        let mut lines: Vec<Vec<u8>> = site.glass.names.iter().map(flat).collect();
        lines.truncate(
            lines
                .iter()
                .rposition(|line| !line.is_empty())
                .map_or(0, |last| last + 1),
        );
        self.text
            .whole
            .clone()
            .unwrap_or_else(|| lines.join(&b'\n'))
    }

    pub fn set_message(&mut self, site: &Site, input: &[u8]) -> Result<(), Refusal> {
        let (message, names) = (text::trim(input), &site.glass.names);
        for (name, line) in names.iter().zip(text::lines(message, names.len())) {
            self.set_line(site, name, line)?;
        }
        self.text.whole = Some(message.to_vec());
        Ok(())
    }

    /// Draws the first step, if it is too long.
    pub fn set_line(&mut self, site: &Site, name: &str, line: &[u8]) -> Result<(), Refusal> {
        let field = Field {
            line: line.to_vec(),
            writer: process::id(),
        };
        self.text.fields.insert(name.to_owned(), field);
        self.text.whole = None;
        self.draw(site, name, line, 0)
    }

    /// Changes the picture alone.
    pub fn draw(
        &mut self,
        site: &Site,
        name: &str,
        line: &[u8],
        step: usize,
    ) -> Result<(), Refusal> {
        let (digits, mut patch) = (
            site.glass.field(name).ok_or(Refusal::Invalid)?,
            Patch::default(),
        );
        text::draw_field(digits, &default_font(), line, step, &mut patch)?;
        self.picture.draw(&patch);
        Ok(())
    }
}
