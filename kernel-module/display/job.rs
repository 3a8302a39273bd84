// SPDX-License-Identifier: GPL-2.0

//! What a request does to the chip, and, once that has landed, to the state.

use super::{
    requests::{Request, Ticket},
    state::State,
    Display,
};
use crate::{
    devicetree::Config,
    logic::{controller::Content, settings::Change, settings::Settings, text::Drawing},
};
use kernel::prelude::*;

/// A request that is being sent.
pub(super) struct Job {
    pub(super) ticket: Ticket,
    pub(super) request: Request,
    drawing: Option<Drawing>,
}

impl Job {
    pub(super) fn new(display: &Display, ticket: Ticket, request: Request) -> Self {
        let drawing = match &request {
            Request::Message(message) => Some(display.draw(message, 0)),
            Request::ScrollStep(1..) => display.draw_next_step(),
            _ => None,
        };
        Self {
            ticket,
            request,
            drawing,
        }
    }

    /// Makes `content` what the chip is to hold, or refuses the request.
    pub(super) fn apply(&self, config: &Config, content: &mut Content) -> Result {
        match (&self.request, &self.drawing) {
            (Request::Write(patch), _) | (_, Some(Drawing { patch, .. })) => {
                content.ram.apply(patch);
            }
            (Request::Change(change), _) => {
                content.settings = changed(config, content.settings, *change)?;
            }
            _ => {}
        }
        Ok(())
    }

    /// Does the same to `state`, on top of whatever has been staged meanwhile.
    pub(super) fn commit(self, config: &Config, state: &mut State) -> Result {
        match (self.request, self.drawing) {
            (Request::Write(patch), _) => {
                state.content.ram.apply(&patch);
                if patch.overlaps(config.layout.blank()) {
                    state.digits.end_text();
                }
            }
            (Request::Message(message), Some(drawing)) => {
                state.content.ram.apply(&drawing.patch);
                state.digits.show(message, drawing.scrolls);
            }
            (Request::ScrollStep(step), drawing) => {
                state.digits.set_scroll_step(step);
                if let Some(drawing) = drawing.filter(|_| state.digits.advance()) {
                    state.content.ram.apply(&drawing.patch);
                }
            }
            (Request::Change(change), _) => {
                state.set_settings(changed(config, state.content.settings, change)?);
            }
            _ => {}
        }
        Ok(())
    }
}

fn changed(config: &Config, settings: Settings, change: Change) -> Result<Settings> {
    let settings = settings.with(config.chip, change)?;
    // With segments gone dark, one number would pass for another.
    if settings.drive.duty < config.layout.coms() {
        return Err(EINVAL);
    }
    Ok(settings)
}
