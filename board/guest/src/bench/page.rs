// SPDX-License-Identifier: GPL-2.0

//! Measures updates that change a whole page of the LCM0844: its three fields and eleven icons.

use super::Table;
use crate::board::{direct::Wired, load, names_in, read, shell, sleep_ms, task, Rig, Spec};
use serde_json::{json, Value};
use std::{
    io::Write,
    process::{Child, Stdio},
    thread,
    time::Duration,
};

/// A UPS's page for the mains, or its page for the battery. They differ in all that they name.
fn page(is_mains: bool) -> Value {
    let (fields, is_battery) = match is_mains {
        true => (json!({"left": 230, "center": 50, "right": 1.25}), false),
        false => (json!({"left": 48.7, "center": 19, "right": 860}), true),
    };
    let icons = json!({
        "ac": is_mains, "input": is_mains, "left_batt": is_battery, "center_minute": is_battery,
        "warning": is_battery, "output": is_mains, "load": is_battery, "right_kilo": is_mains,
        "load_level": if is_mains { 3 } else { 2 }, "battery": if is_mains { 4 } else { 1 },
        "ac_line": is_mains,
    });
    json!({"fields": fields, "icons": icons})
}

/// A running `ht162xctl update --stdin`.
struct Stream(Child);

impl Stream {
    fn start(flags: &str) -> Self {
        let script =
            format!("ht162xctl {flags} set refresh_ms 0; exec ht162xctl {flags} update --stdin");
        let child = shell(&script).stdin(Stdio::piped()).spawn().unwrap();
        sleep_ms(200);
        Self(child)
    }

    /// Writes `update` as one line, and returns `time` after it began to.
    fn send(&mut self, update: &str, time: Duration) {
        let (input, end) = (self.0.stdin.as_mut().unwrap(), load::now() + time);
        input.write_all(format!("{update}\n").as_bytes()).unwrap();
        thread::sleep(end.saturating_sub(load::now()));
    }

    fn end(mut self) {
        drop(self.0.stdin.take());
        assert!(self.0.wait().unwrap().success());
    }
}

pub fn all(table: &mut Table) {
    let bound = Spec::panel("lcm0844").bind();
    let stream = Stream::start("");
    let thread = task("(ht162x/").swap_remove(0);
    measure(table, "the module", &bound, stream, &thread);
    drop(bound);

    let wired = Wired::panel("lcm0844");
    let stream = Stream::start(&wired.flags);
    let process = stream.0.id().to_string();
    measure(table, "the tool alone", &wired.rig, stream, &process);
}

/// Adds the rows for one `way` to drive the chip, in which the process `pid` keeps the time.
fn measure(table: &mut Table, way: &str, rig: &Rig, mut stream: Stream, pid: &str) {
    let pages = [true, false].map(|is_mains| {
        let update = page(is_mains).to_string();
        stream.send(&update, Duration::from_millis(100));
        (update, rig.model().text("ram").to_owned())
    });
    burst(table, way, rig, &mut stream, &pages);
    rate(table, way, rig, &mut stream, &pages);
    wake_ups(table, way, &mut stream, pid);
    stream.end();
}

/// A page as JSON, and the RAM that shows it.
type Page = (String, String);

/// The fewest clocks that turn the RAM `from` into `to`. A frame begins with 9 clocks, and a nibble
/// takes 4. So each changed nibble is reached by a new frame, or else over the nibbles in between.
fn fewest_clocks(from: &str, to: &str) -> u64 {
    let pairs = (0..).zip(from.chars().zip(to.chars()));
    let changed: Vec<u64> = pairs
        .filter(|(_, (a, b))| a != b)
        .map(|(at, _)| at)
        .collect();
    let gaps = changed.windows(2).map(|pair| 4 * (pair[1] - pair[0] - 1));
    9 + 4 * changed.len() as u64 + gaps.map(|clocks| clocks.min(9)).sum::<u64>()
}

fn burst(table: &mut Table, way: &str, rig: &Rig, stream: &mut Stream, pages: &[Page; 2]) {
    let (mut clocks, mut times) = (Vec::new(), Vec::new());
    for (update, ram) in pages.iter().cycle().take(100) {
        let seen = rig.watch(|| stream.send(update, Duration::from_millis(20)));
        assert_eq!(seen.text("ram"), ram);
        clocks.push(seen.number("clocks"));
        times.push(seen.number("frame_end_ns") - seen.number("first_start_ns"));
    }
    let (fewest, most) = (
        fewest_clocks(&pages[0].1, &pages[1].1),
        clocks.into_iter().max().unwrap(),
    );
    table.row(
        &format!("a page of 3 fields and 11 icons, {way}: clocks"),
        &format!("the fewest: {fewest}"),
        most == fewest,
        &most.to_string(),
        "",
    );
    times.sort();
    let [median, worst] = [times[50], times[99]].map(|ns| ns as f64 / 1e6);
    table.row(
        &format!("that page, {way}: first edge to last"),
        "< 1.3 ms",
        worst < 1.3,
        &format!("{median:.2} ms; worst {worst:.2}"),
        "",
    );
}

/// The tool merges updates that come too quickly, so a page counts only if it is on the chip before
/// the next one is written. The rate goes up in steps until one page in a second's worth is late.
fn rate(table: &mut Table, way: &str, rig: &Rig, stream: &mut Stream, pages: &[Page; 2]) {
    let keeps_up = |rate: &u32| {
        let (start, period) = (load::now(), Duration::from_secs(1) / *rate);
        let mut second = (1..=*rate).zip(pages.iter().cycle());
        second.all(|(count, (update, ram))| {
            let next = start + period * count;
            stream.send(update, next.saturating_sub(load::now()));
            // On one CPU, sending a page can hold up its writer, who then finds every page in time.
            rig.model().text("ram") == ram && load::now() < next + period
        })
    };
    let highest = (200..).step_by(50).take_while(keeps_up).last();
    table.row(
        &format!("those pages by `update --stdin`, {way}: a second"),
        "≥ 300",
        highest >= Some(300),
        &highest.map_or("under 200".into(), |rate| rate.to_string()),
        "",
    );
}

/// How often the threads of the process `pid` have gone to sleep.
fn sleeps(pid: &str) -> u64 {
    let tasks = format!("/proc/{pid}/task");
    let of_thread = |thread: String| {
        let status = read(format!("{tasks}/{thread}/status"));
        let count = status
            .lines()
            .find_map(|line| line.strip_prefix("voluntary_ctxt_switches:"));
        count.unwrap().trim().parse::<u64>().unwrap()
    };
    names_in(&tasks).into_iter().map(of_thread).sum()
}

/// Each write comes 300 ms before the time-out would end, so a timer that a write failed to put off
/// would be seen.
fn wake_ups(table: &mut Table, way: &str, stream: &mut Stream, pid: &str) {
    let pause = Duration::from_millis(700);
    let [without, with] = [0, 1000].map(|ms| {
        let setup = json!({"fields": {"left": {"number": 230, "timeout_ms": ms}}});
        stream.send(&setup.to_string(), pause);
        let before = sleeps(pid);
        (0..30).for_each(|_| stream.send(r#"{"fields": {"left": 230}}"#, pause));
        sleeps(pid) - before
    });
    table.row(
        &format!("30 writes to a field with a time-out, {way}: wake-ups"),
        "as without one",
        with <= without,
        &format!("{with}; {without} without"),
        "",
    );
}
