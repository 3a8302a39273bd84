// SPDX-License-Identifier: GPL-2.0

//! Handles the interrupt from the chip's IRQ pin: counts it in `irq_count`, and restarts the system
//! if it is the watchdog's bite.

use crate::{
    abstractions::{
        class::ClassDevice,
        emergency_restart,
        irq::{self, Verdict},
        notifier::Notifier,
        platform::probe_error,
        sysfs::{Buffer, File, Group},
    },
    clock::{self, AtomicInstant},
    display::Display,
    logic::{
        decimal::Decimal,
        description::IrqPin,
        time::{Delta, Instant},
    },
};
use kernel::{
    c_str,
    device::Bound,
    platform,
    prelude::*,
    sync::{
        atomic::{Atomic, Relaxed},
        Arc,
    },
};

const IRQ_COUNT: &core::ffi::CStr = c"irq_count";

/// The chip's interrupts are at least 7.8 ms apart. This many in a row, each within [`STORM_GAP`]
/// of the one before, mean that the IRQ line is stuck or chatters.
const STORM_LENGTH: u32 = 4096;
const STORM_GAP: Delta = Delta::from_millis(1);

/// The state of the interrupt handler.
struct IrqState {
    display: Arc<Display>,
    count: Atomic<u64>,
    pollers: Notifier,
    /// The moment of the latest interrupt.
    last: AtomicInstant,
    /// How many interrupts in a row have each come within [`STORM_GAP`] of the one before.
    burst: Atomic<u32>,
    /// 1 once a storm has been logged.
    warned: Atomic<u32>,
}

impl irq::Handler for IrqState {
    const MASK_MS: u32 = 500;

    fn handle(&self) {
        let now = clock::now();
        if self.display.watchdog_has_expired(now) {
            dev_crit!(self.display.dev(), "the watchdog has expired; restarting\n");
            emergency_restart();
        }
        self.count.add(1, Relaxed);
        if now - self.last.swap(now) <= STORM_GAP {
            self.burst.add(1, Relaxed);
        } else {
            self.burst.store(0, Relaxed);
        }
    }

    fn handle_threaded(&self) -> Verdict {
        self.pollers.notify();
        if self.burst.load(Relaxed) < STORM_LENGTH {
            return Verdict::StayUnmasked;
        }
        let dev = self.display.dev();
        if self.warned.xchg(1, Relaxed) == 0 {
            dev_warn!(dev, "the IRQ line is stuck or chatters; throttling it\n");
        }
        Verdict::Mask
    }
}

impl File for Arc<IrqState> {
    fn show(&self, buffer: &mut Buffer<'_>) -> Result {
        buffer.line(Decimal(self.count.load(Relaxed)))
    }
}

/// A display's requested interrupt.
pub(crate) struct Interrupt {
    _registration: irq::Registration<IrqState>,
    state: Arc<IrqState>,
}

impl Interrupt {
    /// Requests the interrupt, or returns `None` if the chip's IRQ pin is not wired to one.
    pub(crate) fn request(
        pdev: &platform::Device<Bound>,
        display: &Arc<Display>,
    ) -> Result<Option<Self>> {
        if display.config().irq_pin != IrqPin::Interrupt {
            return Ok(None);
        }
        let state = IrqState {
            display: display.clone(),
            count: Atomic::new(0),
            pollers: Notifier::new(),
            last: AtomicInstant::new(Instant::PAST),
            burst: Atomic::new(0),
            warned: Atomic::new(0),
        };
        let state = Arc::new(state, GFP_KERNEL)?;
        let registration =
            irq::Registration::new(pdev, c_str!("ht162x"), state.clone()).map_err(|error| {
                probe_error(
                    display.dev(),
                    error,
                    fmt!("interrupts: cannot get the interrupt"),
                )
            })?;
        Ok(Some(Self {
            _registration: registration,
            state,
        }))
    }

    pub(super) fn add_attribute(&self, group: &mut Group) -> Result {
        group.add(IRQ_COUNT, 0o444, self.state.clone())
    }

    pub(super) fn wake_pollers_of(&self, device: &ClassDevice<Display>) {
        device.attach(IRQ_COUNT, &self.state.pollers);
    }
}

impl Drop for Interrupt {
    fn drop(&mut self) {
        // sysfs does not wake the pollers of an attribute that it removes, so they are woken here.
        self.state.pollers.notify();
    }
}
