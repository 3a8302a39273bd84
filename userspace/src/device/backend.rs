// SPDX-License-Identifier: GPL-2.0

//! The interface between the commands and the two ways to reach a display: the module's sysfs
//! files, and the direct backend, in which the tool runs the engine itself.

use crate::{glass::Glass, logic::engine::Access};
use anyhow::Result;
use std::{any::Any, fs::File, os::fd::BorrowedFd};

/// A function that puts back what a display showed. It may be called again if it fails.
pub type Restore<'a> = Box<dyn Fn() -> Result<()> + 'a>;

/// Access to a display's icons, and to the attributes that `docs/sysfs-class-ht162x` describes.
///
/// An attribute is named by its path in the display's directory. An icon's `blink_ms` is in the
/// directory of its LED, and is named `icons/<icon>/blink_ms`, as in an update.
///
/// Where the driver would refuse with an errno, a method returns an `io::Error` with that errno.
pub trait Backend {
    /// Whether the attribute `name` can be read and written, or `None` if the display lacks it.
    fn access(&self, name: &str) -> Option<Access>;

    /// Says what a missing attribute needs, if it is missing because of this backend.
    fn needs(&self, _name: &str) -> Option<&'static str> {
        None
    }

    fn read(&self, name: &str) -> Result<Vec<u8>>;

    /// Writes a text attribute, and returns once the chip has been sent the change.
    fn write(&self, name: &str, value: &[u8]) -> Result<()>;

    /// Writes a binary font attribute, `map_seg7` or `map_seg14`.
    fn write_map(&self, name: &str, map: &[u8]) -> Result<()>;

    /// Runs `writes`, which must not read any attribute. If that fails, the fonts are put back, and
    /// so is all else that the backend is able to.
    fn together(&self, writes: &dyn Fn() -> Result<()>) -> Result<()>;

    /// Opens the attribute as a file on which `poll()` wakes when the value changes.
    fn watch(&self, name: &str) -> Result<File>;

    fn glass(&self) -> Result<Glass>;

    /// Lists each GPIO line that is wired, and whether it is marked active-low.
    fn polarities(&self) -> Result<Vec<(&'static str, bool)>>;

    /// Says why writes would fail and what to do about it, if there is a known reason.
    fn obstacle(&self) -> Option<(String, &'static str)>;

    /// Whether a failed write is worth retrying: this command has had access to the display, and
    /// the display is still there.
    fn is_in_reach(&self) -> bool;

    /// The names of the icons, sorted.
    fn icons(&self) -> Vec<String>;

    /// The level of the icon `name`, and its highest possible level.
    fn icon(&self, name: &str) -> Result<(usize, usize)>;

    fn set_icon(&self, name: &str, level: usize) -> Result<()>;

    /// Saves what the display shows. Returns `None` if the caller can save all of that by reading
    /// the attributes.
    fn back_up(&self) -> Result<Option<Restore<'_>>> {
        Ok(None)
    }

    /// Removes the LED trigger of an icon, so that the kernel no longer switches it.
    fn end_trigger(&self, _name: &str) {}

    /// Makes sure that the tone of `hz`, which the caller sets next, ends even if this process is
    /// killed. The caller must keep the returned guard until it has ended the tone.
    fn guard_tone(&self, hz: u32) -> Option<Box<dyn Any>>;

    /// Tells that a stream sets `name`, which is a name as in an update. [`Self::await_input`] then
    /// blinks that field or icon. If `name` is a `message`, the field's time-out ends with the
    /// command. The module keeps up everything by itself.
    fn keep_up(&self, _name: &str) -> Result<()> {
        Ok(())
    }

    /// Does the periodic work (scrolling, blinking, time-outs and self-healing passes) until `input`
    /// can be read. Returns at once if the module does that work.
    fn await_input(&self, _input: BorrowedFd<'_>) -> Result<()> {
        Ok(())
    }

    /// Releases the display to other commands, before a stream does something that may block.
    fn release(&self) -> Result<()> {
        Ok(())
    }

    /// Completes the work that only the module could carry on after the command has exited, such as
    /// scrolling a long text through once.
    fn finish(&self) -> Result<()> {
        Ok(())
    }
}
