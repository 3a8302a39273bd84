// SPDX-License-Identifier: GPL-2.0

//! What a request does to the chip, and, once that has landed, to the state.

use super::{requests::Request, state::State, text::Sketch, Display};
use crate::{abstractions::time::NEVER, devicetree::Config, logic::controller::Content};
use kernel::prelude::*;

/// A request that is being sent.
pub(super) struct Job {
    pub(super) request: Request,
    sketch: Sketch,
}

impl Job {
    /// Fails if the request has text that cannot be shown.
    pub(super) fn new(display: &Display, request: Request) -> Result<Self> {
        let sketch = match &request {
            Request::Text(text) => display.draw(text)?,
            Request::ScrollStep(1..) => display.draw_steps(NEVER),
            _ => Sketch::default(),
        };
        Ok(Self { request, sketch })
    }

    /// What the chip is to hold, unless the request is refused.
    pub(super) fn content(&self, config: &Config, state: &State) -> Result<Content> {
        let (mut picture, mut settings) = (state.picture.clone(), state.settings());
        match &self.request {
            Request::Write(patch) => picture.write(patch),
            Request::Change(change) => settings = config.layout.change(settings, *change)?,
            _ => picture.draw(&self.sketch.patch),
        }
        Ok(Content {
            ram: picture.ram(),
            settings,
        })
    }

    /// Does the same to `state`, on top of whatever has been staged meanwhile.
    pub(super) fn commit(&self, config: &Config, state: &mut State) -> Result {
        let Sketch {
            patch,
            scrolling,
            going_on,
        } = &self.sketch;
        match &self.request {
            Request::Write(patch) => {
                state.picture.write(patch);
                if patch.overlaps(config.layout.blank()) {
                    state.digits.end_text();
                }
            }
            Request::Text(text) => {
                state.picture.draw(patch);
                state
                    .digits
                    .show(&config.layout, text, *scrolling, *going_on);
            }
            Request::ScrollStep(step) => {
                state.digits.set_scroll_step(*step);
                state.scroll(&self.sketch);
            }
            Request::Change(change) => {
                state.set_settings(config.layout.change(state.settings(), *change)?);
            }
            Request::Feed | Request::Read | Request::Flush => {}
        }
        Ok(())
    }
}
