// SPDX-License-Identifier: GPL-2.0

//! The seam between commands and the two ways to a display.

use crate::{glass::Glass, logic::engine::Access};
use anyhow::Result;
use std::{any::Any, fs::File, os::fd::BorrowedFd};

/// Puts back what a display showed. It may be called again if it fails.
pub type Restore<'a> = Box<dyn Fn() -> Result<()> + 'a>;

/// The attributes of `docs/sysfs-class-ht162x`, and the icons. What the driver refuses with an
/// errno is an `io::Error` here.
pub trait Backend {
    /// `None` if there is no such attribute.
    fn access(&self, name: &str) -> Option<Access>;

    /// What an attribute that is missing needs, if that is due to this way to the display.
    fn needs(&self, _name: &str) -> Option<&'static str> {
        None
    }

    fn read(&self, name: &str) -> Result<Vec<u8>>;

    /// Returns once the chip has been sent the change.
    fn write(&self, name: &str, value: &[u8]) -> Result<()>;

    /// The same for a font.
    fn write_map(&self, name: &str, map: &[u8]) -> Result<()>;

    /// Runs `writes`, which read nothing. Where that can be done, all of them count or none.
    fn together(&self, writes: &dyn Fn() -> Result<()>) -> Result<()> {
        writes()
    }

    /// The attribute as a file that `poll()` wakes on.
    fn watch(&self, name: &str) -> Result<File>;

    fn glass(&self) -> Result<Glass>;

    /// Each line that is wired, and whether it is marked active-low.
    fn polarities(&self) -> Result<Vec<(&'static str, bool)>>;

    /// Why writes would fail, and what to do about it.
    fn obstacle(&self) -> Option<(String, &'static str)>;

    /// Whether a write that has failed may land later: this command has had access to the display,
    /// and the display is still there.
    fn is_in_reach(&self) -> bool;

    /// Sorted.
    fn icons(&self) -> Vec<String>;

    /// Its level, and the most that it can be.
    fn icon(&self, name: &str) -> Result<(usize, usize)>;

    fn set_icon(&self, name: &str, level: usize) -> Result<()>;

    /// Remembers what the display shows; `None` if its attributes tell all of that.
    fn snapshot(&self) -> Result<Option<Restore<'_>>> {
        Ok(None)
    }

    /// Stops whatever else switches an icon.
    fn end_trigger(&self, _name: &str) {}

    /// Makes sure that the tone of `hz`, which is set next, ends also if this process is killed.
    /// What is returned has to be kept until the tone has been ended.
    fn guard_tone(&self, hz: u32) -> Option<Box<dyn Any>>;

    /// Has [`Self::await_input`] blink `field` too.
    fn attend(&self, _field: usize) {}

    /// Keeps text scrolling and the chip healed until `input` can be read, where no driver does.
    fn await_input(&self, _input: BorrowedFd<'_>) -> Result<()> {
        Ok(())
    }

    /// Lets other commands at the display, before a stream does something that may block.
    fn let_go(&self) -> Result<()> {
        Ok(())
    }

    /// Does what no driver will do after the command has ended.
    fn finish(&self) -> Result<()> {
        Ok(())
    }
}
