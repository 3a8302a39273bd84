// SPDX-License-Identifier: GPL-2.0

//! The AC characteristics, taking for each the strictest of all the datasheets.

use super::record::{Record, Violation};
use core::cmp::Ordering;

/// The supply voltage, which sets the least pulse widths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Supply {
    /// 3 V.
    Three,
    /// 5 V.
    Five,
}

/// When each pin last changed, for checking the times between edges.
#[derive(Clone, Debug)]
pub(super) struct Timing {
    supply: Supply,
    cs: Option<u64>,
    data: Option<u64>,
    // The edges of WR and RD are forgotten whenever CS changes, except for `wr_rise`.
    wr: Option<u64>,
    wr_rise: Option<u64>,
    rd: Option<u64>,
}

fn at_least(
    least: u64,
    since: Option<u64>,
    now: u64,
    violation: fn(u32) -> Violation,
    record: &mut Record,
) {
    if let Some(time) = since.map(|then| now - then).filter(|time| *time < least) {
        record.violate(violation(time as u32));
    }
}

impl Timing {
    pub(super) fn new(supply: Supply) -> Self {
        Self {
            supply,
            cs: None,
            data: None,
            wr: None,
            wr_rise: None,
            rd: None,
        }
    }

    pub(super) fn cs(&mut self, now: u64, high: bool, record: &mut Record) {
        if high {
            at_least(1_000, self.wr.max(self.rd), now, Violation::CsHold, record);
        } else {
            at_least(4_000, self.cs, now, Violation::ShortCs, record);
        }
        (self.cs, self.wr, self.rd) = (Some(now), None, None);
    }

    /// Checks an edge of WR. Returns whether the phase that it ends was too short (`Less`), too
    /// long (`Greater`) or within its limits.
    pub(super) fn wr(&mut self, now: u64, high: bool, record: &mut Record) -> Ordering {
        let least = match self.supply {
            Supply::Three => 3_340,
            Supply::Five => 1_670,
        };
        at_least(1_000, self.cs, now, Violation::CsSetup, record);
        at_least(least, self.wr, now, Violation::ShortWr, record);
        if high {
            at_least(120, self.data, now, Violation::DataSetup, record);
            self.wr_rise = Some(now);
        }
        // In READ-MODIFY-WRITE, a high phase of WR spans four RD clocks, and its limit still
        // applies.
        let phase = self.wr.map(|wr| now - wr);
        record.shortest_phase = record.shortest_phase.into_iter().chain(phase).min();
        self.wr = Some(now);
        match phase {
            Some(125_001..) => Ordering::Greater,
            Some(phase) if phase < least => Ordering::Less,
            _ => Ordering::Equal,
        }
    }

    pub(super) fn rd(&mut self, now: u64, record: &mut Record) {
        let least = match self.supply {
            Supply::Three => 6_670,
            Supply::Five => 3_340,
        };
        at_least(least, self.rd, now, Violation::ShortRd, record);
        self.rd = Some(now);
    }

    pub(super) fn data(&mut self, now: u64, record: &mut Record) {
        at_least(500, self.wr_rise, now, Violation::DataHold, record);
        self.data = Some(now);
    }
}
