// SPDX-License-Identifier: GPL-2.0

//! The attributes of a display: when each exists, how it reads and what it takes.
//!
//! `docs/sysfs-class-ht162x` is their reference. `charlcd` and `irq_count` are not in this table,
//! because only the module has them.

use super::{edit::Edit, field::Field, host::Host, parse, request::Request, update};
use crate::logic::{
    chip::{
        ram::{Patch, Ram},
        settings::{Change, Counter, Settings},
    },
    description::IrqPin,
    glass::digit::Kind,
    Refusal,
};
use core::{ffi::CStr, fmt};

/// The buffer that receives the value of an attribute that is read.
pub trait Page {
    /// Appends `bytes`.
    fn bytes(&mut self, bytes: &[u8]);
}

impl fmt::Write for dyn Page + '_ {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.bytes(text.as_bytes());
        Ok(())
    }
}

impl dyn Page + '_ {
    /// Appends `value` and a newline.
    pub fn line<E>(&mut self, value: impl fmt::Display) -> Result<(), E> {
        // Appending to a page cannot fail, and neither can formatting any value in this driver.
        let _ = fmt::Write::write_fmt(self, format_args!("{value}\n"));
        Ok(())
    }

    /// Appends `text` up to its first NUL, as line-display would.
    fn text(&mut self, text: &[u8]) {
        self.bytes(text.split(|&byte| byte == 0).next().unwrap_or_default());
    }
}

/// Who may read and write an attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Everyone may read the attribute.
    Read,
    /// Only the owner may read the attribute.
    OwnerRead,
    /// The owner may write the attribute, and nobody may read it.
    Write,
    /// Everyone may read the attribute, and the owner may write it.
    ReadWrite,
    /// Like `ReadWrite`, but the attribute is a binary one, whose bytes have offsets.
    Binary,
}

type Outcome<H> = Result<(), <H as super::storage::Storage>::Error>;

/// One attribute. The `usize` that `show` and `store` get is the index of a field or an icon, or the
/// offset of a write to a binary attribute.
pub struct Attribute<H: Host> {
    /// The name of the attribute's file.
    pub name: &'static CStr,
    /// Returns the attribute's access on a display, or `None` if that display lacks it.
    pub access: fn(&H) -> Option<Access>,
    /// Appends the attribute's value to a page.
    pub show: fn(&H, usize, &mut dyn Page) -> Outcome<H>,
    /// Parses what has been written, and applies it.
    pub store: fn(&H, usize, &[u8]) -> Outcome<H>,
    /// Two phrases for the tool's messages: what a written value must be, and what a display needs
    /// in order to have the attribute.
    #[allow(dead_code, reason = "the module answers with an errno")]
    pub words: (&'static str, &'static str),
}

impl<H: Host> Attribute<H> {
    /// The attributes in a display's own directory.
    pub const OF_DISPLAY: &'static [Self] = &[
        Self {
            name: c"chip",
            access: |_| Some(Access::Read),
            show: |host, _, page| page.line(host.description().chip.name),
            ..Self::NONE
        },
        Self {
            name: c"state",
            show: |host, _, page| page.line(settings(host).power.name()),
            store: |host, _, input| change(host, parse::power(input).map(Change::Power)),
            words: ("on, blank or standby", ""),
            ..Self::NONE
        },
        Self {
            name: c"bias",
            access: drive_access,
            show: |host, _, page| page.line(format_args!("1/{}", settings(host).drive.bias)),
            store: |host, _, input| change(host, parse::fraction(input).map(Change::Bias)),
            words: ("1/2 or 1/3", ""),
        },
        Self {
            name: c"duty",
            access: drive_access,
            show: |host, _, page| page.line(format_args!("1/{}", settings(host).drive.duty)),
            store: |host, _, input| change(host, parse::fraction(input).map(Change::Duty)),
            words: (
                "1/2, 1/3 or 1/4, and no fewer COM lines than the glass uses",
                "",
            ),
        },
        Self {
            name: c"refresh_ms",
            show: |host, _, page| page.line(host.with_shared(|shared| shared.refresh_ms())),
            store: |host, _, input| {
                let (ms, now) = (parse::number(input).map_err(H::refuse)?, host.now());
                host.with_shared(|shared| shared.plan_refresh(ms, now));
                Ok(())
            },
            words: ("a number of milliseconds, or 0 for never", ""),
            ..Self::NONE
        },
        Self {
            name: c"ram",
            show: |host, _, page| page.line(ram(host).hex(host.description().chip)),
            store: |host, _, input| write(host, parse::ram(host.description().chip, input)),
            words: (
                "a hex digit for each address, after an optional ADDRESS:",
                "",
            ),
            ..Self::NONE
        },
        Self {
            name: c"framebuffer",
            access: |_| Some(Access::Binary),
            show: |host, _, page| {
                let chip = host.description().chip;
                ram(host).bytes(chip).for_each(|byte| page.bytes(&[byte]));
                Ok(())
            },
            store: |host, offset, input| {
                let chip = host.description().chip;
                write(host, parse::framebuffer(chip, offset, input))
            },
            words: ("a byte for each two addresses", ""),
        },
        Self {
            name: c"segment",
            access: |_| Some(Access::Write),
            store: |host, _, input| write(host, parse::segment(host.description().chip, input)),
            words: (
                "ADDRESS BIT 0|1, with an address that the chip has and a bit of 0 to 3",
                "",
            ),
            ..Self::NONE
        },
        Self {
            name: c"chip_ram",
            // Each read holds the bus and a CPU for milliseconds, so it is not for everyone.
            access: |host| host.description().has_rd.then_some(Access::OwnerRead),
            show: |host, _, page| {
                let found = host.request(Request::Read)?.unwrap_or_default();
                page.line(found.hex(host.description().chip))
            },
            words: ("", "a chip with an RD pin, and rd-gpios in its node"),
            ..Self::NONE
        },
        Self {
            show: |host, _, page| show_message(host, page),
            store: |host, _, input| host.request(H::text(None, input)?).map(drop),
            ..Self::MESSAGE
        },
        // The ABI defines `num_chars` as the length beyond which a message scrolls, so a display
        // reports that of its first field.
        Self::NUM_CHARS,
        Self {
            name: c"scroll_step_ms",
            show: |host, _, page| {
                page.line(host.with_shared(|shared| shared.committed().scroll_step_ms()))
            },
            store: |host, _, input| {
                let ms = H::round_ms(parse::number(input).map_err(H::refuse)?);
                host.request(Request::ScrollStep(ms)).map(drop)
            },
            words: (
                "a number of milliseconds, or 0 for no scrolling",
                Self::MESSAGE.words.1,
            ),
            ..Self::MESSAGE
        },
        Self::UPDATE,
        Self {
            name: c"map_seg7",
            access: |host| if_any_digit(host, Access::ReadWrite, |kind| kind == Kind::Seven),
            show: |host, _, page| show_map(host, Kind::Seven, page),
            store: |host, _, input| store_map(host, Kind::Seven, input),
            words: ("a table of 128 bytes", "7-segment digits"),
        },
        Self {
            name: c"map_seg14",
            access: |host| if_any_digit(host, Access::ReadWrite, |kind| kind != Kind::Seven),
            show: |host, _, page| show_map(host, Kind::Fourteen, page),
            store: |host, _, input| store_map(host, Kind::Fourteen, input),
            words: ("a table of 256 bytes", "14- or 16-segment digits"),
        },
        Self {
            name: c"tone",
            access: |host| host.description().has_buzzer.then_some(Access::ReadWrite),
            show: |host, _, page| page.line(settings(host).tone as u32),
            store: |host, _, input| change(host, parse::tone(input).map(Change::Tone)),
            words: (
                "0, 2000 or 4000",
                "a chip with a buzzer output, and holtek,buzzer in its node",
            ),
        },
        Self {
            name: c"timebase_hz",
            access: |host| {
                (host.description().irq_pin == IrqPin::Interrupt).then_some(Access::ReadWrite)
            },
            show: |host, _, page| match settings(host).counter {
                Counter::TimeBase(rate) => page.line(rate.hz()),
                _ => page.line(0),
            },
            store: |host, _, input| change(host, parse::rate(input).map(Change::TimeBase)),
            words: (
                "0, 1, 2, 4, 8, 16, 32, 64 or 128",
                "a chip with an IRQ pin, and interrupts in its node",
            ),
        },
    ];

    /// The attributes in `fields/<name>/`.
    pub const OF_FIELD: &'static [Self] = &[
        Self::MESSAGE,
        Self::NUM_CHARS,
        Self {
            name: c"index",
            show: |_, field, page| page.line(field),
            ..Self::NUM_CHARS
        },
        Self {
            name: c"blink_ms",
            show: |host, field, page| page.line(of_field(host, field, |field| field.blink.ms)),
            store: |host, field, input| edit(host, Edit::blink(field, input)),
            words: ("50 to 60000, or 0 for steady", Self::MESSAGE.words.1),
            ..Self::MESSAGE
        },
        Self {
            name: c"blink_digits",
            show: |host, field, page| page.line(of_field(host, field, |field| field.blink_digits)),
            store: |host, field, input| edit(host, Edit::blink_digits(host.layout(), field, input)),
            words: (
                "digits of the field, from 0 at the left, such as 2 or 0-1,3; or nothing for all",
                Self::MESSAGE.words.1,
            ),
            ..Self::MESSAGE
        },
        Self {
            name: c"timeout_ms",
            show: |host, field, page| page.line(of_field(host, field, |field| field.timeout.ms)),
            store: |host, field, input| edit(host, Edit::timeout(field, input)),
            words: (
                "a number of milliseconds, or 0 for never",
                Self::MESSAGE.words.1,
            ),
            ..Self::MESSAGE
        },
    ];

    /// The attributes that each icon's LED has besides those of the LED class.
    pub const OF_ICON: &'static [Self] = &[Self {
        name: c"blink_ms",
        show: |host, icon, page| {
            let blink = host.with_shared(|shared| shared.committed.icons.get(icon).copied());
            page.line(blink.unwrap_or_default().ms)
        },
        store: |host, icon, input| edit(host, Edit::icon_blink(icon, input)),
        words: ("50 to 60000, or 0 for steady", "a leds node"),
        ..Self::NONE
    }];

    /// The attribute `update`, which is also in [`Self::OF_DISPLAY`].
    pub const UPDATE: Self = Self {
        name: c"update",
        access: |host| {
            let names = host.names();
            (!names.fields.is_empty() || !names.icons.is_empty()).then_some(Access::Write)
        },
        store: |host, _, input| {
            let edits = update::parse::<H>(host.layout(), host.names(), input)?;
            host.request(Request::Update(edits)).map(drop)
        },
        words: (
            "up to 4095 bytes of NAME=VALUE with tabs or newlines between them, and no name twice",
            "a digits or a leds node",
        ),
        ..Self::NONE
    };

    const NONE: Self = Self {
        name: c"",
        access: |_| Some(Access::ReadWrite),
        show: |_, _, _| Err(H::refuse(Refusal::Invalid)),
        store: |_, _, _| Err(H::refuse(Refusal::Invalid)),
        words: ("", ""),
    };

    const MESSAGE: Self = Self {
        name: c"message",
        access: |host| if_any_digit(host, Access::ReadWrite, |_| true),
        show: |host, field, page| {
            let text = of_field(host, field, |field| field.text.clone());
            page.text(text.line(host.layout(), field).unwrap_or_default());
            page.line("")
        },
        store: |host, field, input| host.request(H::text(Some(field), input)?).map(drop),
        words: ("text that its fields can show or scroll", "a digits node"),
    };

    const NUM_CHARS: Self = Self {
        name: c"num_chars",
        access: |host| if_any_digit(host, Access::Read, |_| true),
        show: |host, field, page| {
            page.line(host.layout().fields().nth(field).map_or(0, <[_]>::len))
        },
        words: ("", Self::MESSAGE.words.1),
        ..Self::NONE
    };
}

fn drive_access(host: &impl Host) -> Option<Access> {
    match host.description().chip.fixed_drive {
        Some(_) => Some(Access::Read),
        None => Some(Access::ReadWrite),
    }
}

fn if_any_digit(host: &impl Host, access: Access, is_meant: fn(Kind) -> bool) -> Option<Access> {
    let mut digits = host.layout().digits().iter();
    digits.any(|digit| is_meant(digit.kind())).then_some(access)
}

fn settings(host: &impl Host) -> Settings {
    host.with_shared(|shared| shared.committed().settings())
}

fn ram(host: &impl Host) -> Ram {
    host.with_shared(|shared| shared.committed().ram())
}

fn change<H: Host>(host: &H, change: Result<Change, Refusal>) -> Outcome<H> {
    let request = change.map(Request::Change).map_err(H::refuse)?;
    host.request(request).map(drop)
}

fn edit<H: Host>(host: &H, edit: Result<Edit<H::Message>, Refusal>) -> Outcome<H> {
    let request = edit.map(Request::Edit).map_err(H::refuse)?;
    host.request(request).map(drop)
}

fn write<H: Host>(host: &H, patch: Result<Patch, Refusal>) -> Outcome<H> {
    let request = patch.map(Request::Write).map_err(H::refuse)?;
    host.request(request).map(drop)
}

fn show_map<H: Host>(host: &H, kind: Kind, page: &mut dyn Page) -> Outcome<H> {
    page.bytes(host.with_shared(|shared| shared.font().clone()).map(kind));
    Ok(())
}

fn store_map<H: Host>(host: &H, kind: Kind, map: &[u8]) -> Outcome<H> {
    let stored = host.with_shared(|shared| shared.set_map(kind, map));
    stored.map_err(H::refuse)
}

/// Reads a value from the committed state of the field with `index`.
fn of_field<H: Host, T: Default>(host: &H, index: usize, read: fn(&Field<H::Message>) -> T) -> T {
    let value = host.with_shared(|shared| shared.committed.fields.get(index).map(read));
    value.unwrap_or_default()
}

/// Shows the message that was written to all fields at once, or else the fields' lines of text,
/// joined by newlines.
fn show_message<H: Host>(host: &H, page: &mut dyn Page) -> Outcome<H> {
    // All texts are copied under one hold of the lock, so that no update comes between two.
    let mut texts = H::list(host.layout().fields().count())?;
    let whole = host.with_shared(|shared| {
        for field in shared.committed.fields.iter() {
            H::push(&mut texts, field.text.clone())?;
        }
        Ok(shared.committed.whole_message().cloned())
    })?;
    if let Some(message) = whole {
        page.text(&message);
        return page.line("");
    }
    let mut lines_ended = 0;
    for (index, text) in texts.iter().enumerate() {
        let line = text.line(host.layout(), index).unwrap_or_default();
        while !line.is_empty() && lines_ended < index {
            lines_ended += 1;
            page.bytes(b"\n");
        }
        // A newline within a field is drawn as a space. Here it would seem to start the next
        // field's line, so it reads as a space too.
        for byte in line.chunks(1) {
            page.text(if byte == b"\n" { b" " } else { byte });
        }
    }
    page.line("")
}
