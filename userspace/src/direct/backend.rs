// SPDX-License-Identifier: GPL-2.0

//! One display that the tool drives itself. It holds the lock and the lines only while it sends,
//! so other commands get their turn also beside one that runs for days.

use super::{
    attributes, courier::Courier, scroll::Scrolls, shown::Shown, site::Site, store::Store,
};
use crate::{
    device::{Access, Backend},
    glass::{Glass, Icon},
    signal::Held,
};
use anyhow::{bail, Context, Result};
use nix::{
    errno::Errno,
    poll::{poll, PollFd, PollFlags, PollTimeout},
};
use std::{cell::RefCell, fs::File, io, os::fd::BorrowedFd, time::Instant};

const MODULE: &str = "the module, as do wait, /dev/lcd, LED triggers and the watchdog";

pub struct Direct {
    site: Site,
    courier: RefCell<Courier>,
    scrolls: RefCell<Scrolls>,
}

impl Direct {
    pub fn new(site: Site) -> Self {
        Self {
            courier: RefCell::new(Courier::new(&site)),
            scrolls: RefCell::default(),
            site,
        }
    }

    fn shown(&self) -> Result<Shown> {
        self.courier.borrow_mut().end_turn(&self.site)?;
        let saved = Store::lock(&self.site)?.load(&self.site)?;
        Ok(saved.map_or_else(|| Shown::new(&self.site), |saved| saved.shown))
    }

    fn change(&self, edit: impl FnOnce(&mut Shown, &mut Scrolls) -> Result<()>) -> Result<()> {
        let mut scrolls = self.scrolls.borrow().clone();
        let edit = |shown: &mut Shown| {
            edit(shown, &mut scrolls)?;
            scrolls.adopt(&self.site, shown);
            Ok(())
        };
        self.courier.borrow_mut().change(&self.site, edit, false)?;
        self.scrolls.replace(scrolls);
        Ok(())
    }

    /// Scrolls and heals until `input` can be read; with none, until every line has passed once.
    fn tend(&self, input: Option<BorrowedFd<'_>>) -> Result<()> {
        let due = || (self.scrolls.borrow().due, self.courier.borrow().pass_due);
        loop {
            match (due(), Instant::now()) {
                ((Some(step), _), now) if step <= now => self.change(|shown, scrolls| {
                    scrolls.step(&self.site, shown, input.is_none());
                    Ok(())
                })?,
                ((_, Some(pass)), now) if pass <= now => self.change(|_, _| Ok(()))?,
                _ => {}
            }
            let (step, pass) = due();
            let mut courier = self.courier.borrow_mut();
            courier.has_more = input.is_some_and(is_readable);
            if courier.has_more {
                return Ok(());
            }
            courier.end_turn(&self.site)?;
            drop(courier);
            let is_over = input.is_none() && step.is_none();
            if is_over || Held::new()?.wait(input, step.into_iter().chain(pass).min())? {
                return Ok(());
            }
        }
    }

    fn find_icon(&self, name: &str) -> Result<&Icon> {
        let icon = self.site.glass.icons.iter().find(|icon| icon.name == name);
        icon.with_context(|| format!("no icon is called {name:?}"))
    }
}

/// A command that fails must not leave a number in mid-scroll.
impl Drop for Direct {
    fn drop(&mut self) {
        self.courier.get_mut().has_more = false;
        if self.scrolls.borrow().due.is_some() {
            // Its own error is the one to report.
            let _ = self.change(|shown, scrolls| {
                scrolls.stop(&self.site, shown);
                Ok(())
            });
        }
        let _ = self.courier.get_mut().end_turn(&self.site);
    }
}

fn is_readable(input: BorrowedFd<'_>) -> bool {
    poll(
        &mut [PollFd::new(input, PollFlags::POLLIN)],
        PollTimeout::ZERO,
    ) == Ok(1)
}

impl Backend for Direct {
    fn access(&self, name: &str) -> Option<Access> {
        attributes::access(&self.site, name)
    }

    fn needs(&self, name: &str) -> Option<&'static str> {
        match name {
            "charlcd" | "timebase_hz" | "irq_count" => Some(MODULE),
            "chip_ram" => Some("a chip with an RD pin, and that line in --gpio or rd-gpios"),
            "message" => Some("a digits node; with --gpio, name a --panel or make one with `map`"),
            _ => None,
        }
    }

    fn read(&self, name: &str) -> Result<Vec<u8>> {
        if name == "chip_ram" {
            let ram = self
                .courier
                .borrow_mut()
                .change(&self.site, |_| Ok(()), true)?;
            return Ok(format!("{}\n", ram.hex(self.site.description.chip)).into());
        }
        attributes::show(&self.site, &self.shown()?, name)
            .with_context(|| format!("{name} needs {MODULE}"))
    }

    fn write(&self, name: &str, value: &[u8]) -> Result<()> {
        match name {
            "framebuffer" => bail!("{name} is binary; use `write --format raw`"),
            "map_seg7" | "map_seg14" => bail!("another font needs the module"),
            _ => self.change(|shown, _| {
                let stored = attributes::store(&self.site, shown, name, value);
                stored.map_err(|_| io::Error::from(Errno::EINVAL).into())
            }),
        }
    }

    fn watch(&self, name: &str) -> Result<File> {
        bail!("{name} needs {MODULE}")
    }

    fn glass(&self) -> Result<Glass> {
        Ok(self.site.glass.clone())
    }

    fn polarities(&self) -> Result<Vec<(&'static str, bool)>> {
        let mut all: Vec<_> = self
            .site
            .wiring
            .all()
            .map(|pin| (pin.role, pin.is_active_low))
            .collect();
        all.dedup();
        Ok(all)
    }

    fn obstacle(&self) -> Option<(String, &'static str)> {
        let error = self.change(|_, _| Ok(())).err()?;
        Some((
            format!("{error:#}"),
            "check the lines in --gpio or in the devicetree",
        ))
    }

    fn icons(&self) -> Vec<String> {
        let mut names: Vec<String> = self
            .site
            .glass
            .icons
            .iter()
            .map(|icon| icon.name.clone())
            .collect();
        names.sort();
        names
    }

    fn icon(&self, name: &str) -> Result<(usize, usize)> {
        let elements = &self.find_icon(name)?.elements;
        Ok((
            self.shown()?
                .picture
                .level(&self.site.glass.layout, elements),
            elements.len(),
        ))
    }

    fn set_icon(&self, name: &str, level: usize) -> Result<()> {
        let elements = &self.find_icon(name)?.elements;
        self.change(|shown, _| {
            for (step, element) in elements.iter().enumerate() {
                shown
                    .picture
                    .set_led(&self.site.glass.layout, *element, step < level);
            }
            Ok(())
        })
    }

    fn await_input(&self, input: BorrowedFd<'_>) -> Result<()> {
        self.tend(Some(input))
    }

    fn finish(&self) -> Result<()> {
        self.tend(None)
    }
}
