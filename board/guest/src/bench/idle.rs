// SPDX-License-Identifier: GPL-2.0

//! Measures what displays cost while nobody writes to them.

use super::Table;
use crate::board::{sleep_ms, trace, Rig, Spec};

pub fn all(table: &mut Table) {
    idle(table);
    moving(table);
    eight_displays(table);
}

/// How often the driver's threads wake up within `ms`, and the microseconds for which they run.
fn activity_within(ms: u64) -> (u64, u64) {
    let (mut wake_ups, mut busy, mut since) = (0, 0, None);
    for event in trace::during("sched:sched_switch", || sleep_ms(ms)) {
        if let Some(start) = since.take() {
            busy += event.microseconds - start;
            wake_ups += u64::from(!event.field("prev_state").starts_with('R'));
        }
        let is_ours = event.field("next_comm").starts_with("ht162x/");
        since = is_ours.then_some(event.microseconds);
    }
    (wake_ups, busy)
}

fn idle(table: &mut Table) {
    for (what, spec, frames) in [
        ("32×4", Spec::bare("ht1621"), 3),
        ("32×4 with RD", Spec::full("ht1621"), 4),
        ("48×8 with RD", Spec::full("pc1623"), 4),
    ] {
        let rig = spec.bind();
        sleep_ms(6000);
        let without = activity_within(60_000);
        rig.set("refresh_ms", "5000");
        sleep_ms(10);
        let (mut wake_ups, mut busy) = (0, 0);
        let seen = rig.watch(|| (wake_ups, busy) = activity_within(60_000));
        let (passes, share) = (seen.number("frames") / frames, busy as f64 / 60e6 * 100.0);
        table.row(
            &format!("idle for 60 s, {what}"),
            "passes only",
            without == (0, 0) && wake_ups == passes,
            &format!("{wake_ups} wake-ups for {passes} passes; {share:.3}% CPU"),
            "none; it does not heal",
        );
    }
}

/// Measures blinking and scrolling. A digit lies in two addresses, so a scroll step changes four at
/// most.
fn moving(table: &mut Table) {
    for (what, text, blink_ms) in [("blinking", "8", "500"), ("scrolling", "8      ", "0")] {
        let rig = Spec::panel("pdc-6x1").bind();
        rig.set("fields/row0/blink_ms", blink_ms);
        rig.set("message", text);
        sleep_ms(250);
        let mut wake_ups = 0;
        let seen = rig.watch(|| wake_ups = activity_within(21_000).0);
        let [frames, clocks] = seen.numbers(["frames", "clocks"]);
        let most = if what == "blinking" { 17 } else { 25 };
        table.row(
            &format!("one digit {what} for 21 s"),
            &format!("a wake-up and ≤ {most} clocks for each change"),
            wake_ups == frames && clocks <= most * frames,
            &format!(
                "{wake_ups} wake-ups for {frames} changes; {:.1} clocks each",
                clocks as f64 / frames as f64
            ),
            "",
        );
    }
}

fn eight_displays(table: &mut Table) {
    let [one, eight] = [1, 8].map(|count| {
        let rigs: Vec<Rig> = (0..count)
            .map(|n| Spec::panel("pdc-6x1").label(&format!("d{n}")).bind())
            .collect();
        rigs.iter().for_each(|rig| rig.set("message", "0123456789"));
        let (steps, busy) = activity_within(20_000);
        busy as f64 / steps as f64
    });
    let ours = format!("{eight:.0} µs; {one:.0} µs alone");
    table.row(
        "8 displays scrolling, CPU for a step of one",
        "as alone",
        eight <= 1.02 * one,
        &ours,
        "",
    );
}
