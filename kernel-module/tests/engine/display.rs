// SPDX-License-Identifier: GPL-2.0

//! The simulation's implementation of [`Host`], the trait through which the module and the tool
//! also run an engine.
//!
//! The simulation has one thread, so a writer cannot sleep. A write returns [`Error::Waiting`] with
//! the ID of its request instead, and the caller asks for the reply later.

use super::{glass::Glass, NEVER};
use crate::support::{Pins, World};
use ht162x_logic::{
    chip::{settings::Settings, Buzzer, Chip, Clock, Timer},
    description::{Description, IrqPin, Name},
    engine::{
        update::Names, Attribute, Engine, Host, Next, Page, Reply, Request, RequestId,
        RequestStatus, SharedState, Storage,
    },
    glass::{
        font::Font,
        layout::{DigitNode, Layout},
    },
    time::{Delta, Instant},
    wire::frame::Wire,
    Refusal,
};
use ht162x_model::Failed;
use std::{
    cell::{Cell, RefCell},
    rc::Rc,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Error {
    Refused(Refusal),
    /// A GPIO call has failed.
    Pin,
    /// The writer has had a fatal signal.
    Killed,
    /// The write has not failed: it has submitted this request, and has yet to get the reply.
    Waiting(RequestId),
}

impl From<Failed> for Error {
    fn from(_: Failed) -> Self {
        Self::Pin
    }
}

/// An action of another CPU, and how many more times the lock of the shared state is taken before
/// that action runs.
pub type ConcurrentAction = (u32, Box<dyn FnOnce(&Display)>);

pub struct Display {
    pub description: Description,
    pub layout: Layout,
    field_names: Vec<Name>,
    icon_names: Vec<Name>,
    pub world: Rc<RefCell<World>>,
    pub engine: RefCell<Engine<Self>>,
    shared: RefCell<SharedState<Self>>,
    /// When the engine wants to be polled.
    pub due: Cell<u64>,
    /// Whether the shared state has asked for the waiting writers to be woken.
    pub has_woken_writers: Cell<bool>,
    /// The moment at which the watchdog's time-out ends.
    pub deadline: Cell<u64>,
    /// For how long the system has been suspended since boot.
    pub time_suspended: Cell<u64>,
    pub concurrent_action: Cell<Option<ConcurrentAction>>,
}

/// Describes a display that uses every pin of `chip`. RD is connected only if the host has it.
pub fn describe(chip: &'static Chip, cs: usize, clock: Clock, world: &World) -> Description {
    Description {
        chip,
        label: Name::of_row(cs),
        settings: Settings::new(clock, chip.default_drive()),
        cs,
        clock_hz: world.host.hz,
        has_rd: chip.readable && world.host.rd,
        has_buzzer: chip.buzzer != Buzzer::Absent,
        irq_pin: match chip.timer {
            Timer::Present => IrqPin::Interrupt,
            _ => IrqPin::Unconnected,
        },
        timeout_sec: 1,
    }
}

/// The devicetree cells that name `elements`.
fn cells(elements: &[usize]) -> Vec<u32> {
    let pair = |element: &usize| [*element as u32 / 4, *element as u32 % 4];
    elements.iter().flat_map(pair).collect()
}

fn layout(description: &Description, glass: &Glass) -> Layout {
    let mut layout = Layout::new(description.chip, description.settings.drive.duty);
    for (row, digits) in (0..).zip(&glass.fields) {
        for digit in digits {
            let cells = cells(digit);
            let node = DigitNode {
                position: layout.digits().len() as u32,
                row,
                segments: &cells[..14],
                dot: Some(&cells[14..]),
                ..DigitNode::default()
            };
            layout.add_digit(&node).unwrap();
        }
    }
    for icon in &glass.icons {
        layout.add_icon(&cells(icon)).unwrap();
    }
    layout
}

struct Text(Vec<u8>);

impl Page for Text {
    fn bytes(&mut self, bytes: &[u8]) {
        self.0.extend(bytes);
    }
}

impl Display {
    /// A display whose engine has not been started. Its fields are called `row0`, `row1` and so on,
    /// and its icons `icon0`, `icon1` and so on.
    pub fn new(description: Description, glass: &Glass, world: &Rc<RefCell<World>>) -> Self {
        let (layout, font) = (
            layout(&description, glass),
            Font::new(&glass.font, &[0; 256]),
        );
        let now = Instant::from_nanos(world.borrow_mut().clock());
        let icon_name = |icon: usize| Name::new(&["icon", &icon.to_string()]).unwrap();
        Self {
            engine: Engine::build(&description, &layout, RefCell::new).unwrap(),
            shared: SharedState::build(&layout, description.settings, &font, now, RefCell::new)
                .unwrap(),
            description,
            field_names: (0..glass.fields.len()).map(Name::of_row).collect(),
            icon_names: (0..glass.icons.len()).map(icon_name).collect(),
            layout,
            world: world.clone(),
            due: NEVER.into(),
            has_woken_writers: false.into(),
            deadline: NEVER.into(),
            time_suspended: 0.into(),
            concurrent_action: None.into(),
        }
    }

    /// What the host's clock reads.
    pub fn now_ns(&self) -> u64 {
        self.world.borrow_mut().clock()
    }

    /// What the host's clock would read if it had run on through suspend.
    pub fn boot_ns(&self) -> u64 {
        self.now_ns() + self.time_suspended.get()
    }

    /// Polls the engine if it has asked for that, and tells whether it has a frame to send.
    pub fn poll(&self) -> bool {
        let now = self.now();
        if now.as_nanos() < self.due.get() {
            return false;
        }
        self.due.set(NEVER);
        let next =
            self.engine
                .borrow_mut()
                .poll(self, now, Instant::from_nanos(self.deadline.get()));
        self.due.set(match next {
            Next::Send => 0,
            Next::Sleep(time) => time.as_nanos().min(self.due.get()),
        });
        next == Next::Send
    }

    pub fn send(&self, wire: &mut Wire<Pins<Error>>) -> Option<Instant> {
        self.engine.borrow_mut().send(self, wire)
    }

    pub fn status(&self, id: RequestId) -> RequestStatus<Self> {
        let now = self.now();
        self.with_shared(|shared| shared.status(id, now))
    }

    /// Looks up an attribute of the display by its name, one of a field by `INDEX/name`, or one of an
    /// icon by `iconINDEX/name`. Also returns the index, which is 0 for an attribute of the display.
    pub fn attribute(name: &str) -> (&'static Attribute<Self>, usize) {
        let (table, number, name) = match name.split_once('/') {
            Some((owner, name)) => match owner.strip_prefix("icon") {
                Some(icon) => (Attribute::OF_ICON, icon.parse().unwrap(), name),
                None => (Attribute::OF_FIELD, owner.parse().unwrap(), name),
            },
            None => (Attribute::OF_DISPLAY, 0, name),
        };
        let is_meant = |row: &&Attribute<Self>| row.name.to_bytes() == name.as_bytes();
        (table.iter().find(is_meant).unwrap(), number)
    }

    pub fn store(&self, name: &str, input: impl AsRef<[u8]>) -> Result<(), Error> {
        let (attribute, number) = Self::attribute(name);
        (attribute.store)(self, number, input.as_ref())
    }

    pub fn show(&self, name: &str) -> Result<Vec<u8>, Error> {
        let ((attribute, number), mut page) = (Self::attribute(name), Text(Vec::new()));
        (attribute.show)(self, number, &mut page).map(|()| page.0)
    }

    /// Reads the attribute `name` as text, without its trailing newline.
    pub fn get(&self, name: &str) -> String {
        let text = String::from_utf8(self.show(name).unwrap()).unwrap();
        text.strip_suffix('\n').unwrap().into()
    }

    /// The nibbles that `framebuffer` reads as.
    pub fn ram(&self) -> Vec<u8> {
        let bytes = self.show("framebuffer").unwrap();
        bytes
            .iter()
            .flat_map(|byte| [byte & 0xf, byte >> 4])
            .take(self.description.chip.addresses)
            .collect()
    }

    /// What the `brightness` of each icon reads as.
    pub fn brightnesses(&self) -> Vec<usize> {
        self.with_shared(|shared| {
            let level = |icon| shared.committed().icon_level(&self.layout, icon);
            self.layout.icons().map(level).collect()
        })
    }

    /// Calls `look` with the model of this display's chip and its wiring, and with the time.
    pub fn socket<T>(&self, look: impl FnOnce(&mut ht162x_model::Socket, u64) -> T) -> T {
        let world = &mut *self.world.borrow_mut();
        look(
            world.board.socket(world.now, self.description.cs),
            world.now,
        )
    }

    /// Gives `command` to the model of this display's chip. `docs/board.md` lists the commands.
    pub fn control(&self, command: &str) {
        let world = &mut *self.world.borrow_mut();
        world
            .board
            .control(world.now, self.description.cs, command)
            .unwrap();
    }
}

impl Host for Display {
    fn description(&self) -> &Description {
        &self.description
    }

    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn names(&self) -> Names<'_> {
        Names {
            fields: &self.field_names,
            icons: &self.icon_names,
        }
    }

    fn now(&self) -> Instant {
        Instant::from_nanos(self.now_ns())
    }

    fn time_suspended(&self) -> Delta {
        Delta::from_nanos(self.time_suspended.get())
    }

    fn with_shared<R>(&self, action: impl FnOnce(&mut SharedState<Self>) -> R) -> R {
        match self.concurrent_action.take() {
            Some((0, run)) => run(self),
            later => self
                .concurrent_action
                .set(later.map(|(count, run)| (count - 1, run))),
        }
        let mut shared = self.shared.borrow_mut();
        let (result, wakeups) = (action(&mut shared), shared.take_wakeups());
        if wakeups.engine {
            self.due.set(0);
        }
        self.has_woken_writers
            .set(self.has_woken_writers.get() || wakeups.writers);
        result
    }

    fn request(&self, request: Request<Self>) -> Reply<Self> {
        let now = self.now();
        Err(Error::Waiting(
            self.with_shared(|shared| shared.submit(request, now))?,
        ))
    }
}

impl Storage for Display {
    type Error = Error;
    type Message = Rc<[u8]>;
    type List<T> = Vec<T>;

    fn refuse(refusal: Refusal) -> Error {
        Error::Refused(refusal)
    }

    fn message(text: &[u8]) -> Result<Rc<[u8]>, Error> {
        Ok(text.into())
    }

    fn list<T>(capacity: usize) -> Result<Vec<T>, Error> {
        Ok(Vec::with_capacity(capacity))
    }

    fn push<T>(list: &mut Vec<T>, item: T) -> Result<(), Error> {
        list.push(item);
        Ok(())
    }

    fn remove<T>(list: &mut Vec<T>, index: usize) -> Option<T> {
        Some(list.remove(index))
    }
}
