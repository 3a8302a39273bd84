// SPDX-License-Identifier: GPL-2.0

//! The `doctor` command, which finds out why a display shows nothing and says what to do.

mod kernel_log;
mod parameters;

use crate::{
    chips,
    cli::Route,
    device::Device,
    displays,
    logic::chip::ram::Ram,
    node::{
        live::{self, TREE},
        Node,
    },
    sysfs,
};
use anyhow::{ensure, Result};
use nix::errno::Errno;
use std::{
    fs,
    io::{self, Write},
    path::{Path, PathBuf},
};

const DEFERRED: &str = "/sys/kernel/debug/devices_deferred";
const MODULE_VERSION: &str = "/sys/module/ht162x/version";

/// What is wrong, and what to do about it.
type Problem = (String, &'static str);

/// Prints the findings and then the versions, which a bug report needs even if a check has failed.
pub fn run(route: &Route, out: &mut dyn Write) -> Result<()> {
    let result = examine(route, out);
    let (tool, module) = (env!("CARGO_PKG_VERSION"), module_version());
    let printed = writeln!(out, "version: ht162xctl {tool}, module {module}");
    result.and_then(|()| Ok(printed?))
}

fn examine(route: &Route, out: &mut dyn Write) -> Result<()> {
    let tree = if route.describes_display() {
        Node::default()
    } else {
        Node::read(Path::new(TREE)).unwrap_or_default()
    };
    let mut nodes = Vec::new();
    find_displays(&tree, Path::new("/"), &mut nodes);
    let mut problems: Vec<Problem> = nodes
        .iter()
        .filter(|(path, node)| node.is_enabled() && is_meant(route, path, node))
        .flat_map(|(path, node)| parameters::check(&tree, path, node))
        .collect();
    let devices = match &route.device {
        Some(_) => displays::pick(route).map(|device| vec![device]),
        None => displays::all(route),
    };
    let checks_system = route.device.is_none() && displays::needs_module(route);
    if checks_system {
        problems.extend(check_system(&nodes));
    }
    // If no display is found, the collected problems explain that better than the error does.
    let devices = if checks_system || !problems.is_empty() {
        devices.unwrap_or_default()
    } else {
        devices?
    };
    for device in &devices {
        let found = check_display(device, displays::needs_module(route))?;
        if found.is_empty() {
            let held = if displays::needs_module(route) {
                "bound"
            } else {
                "in reach"
            };
            let advice = if device.image("ram")? == Ram::default() {
                "but its RAM is empty; try `ht162xctl lamp-test`"
            } else {
                "and has something to show; if it is dark, check VLCD and the wiring"
            };
            writeln!(out, "ok: {} is {held} and on, {advice}", device.label)?;
        }
        for note in inverted_lines(device)? {
            writeln!(out, "note: {note}")?;
        }
        problems.extend(found);
    }
    for (problem, remedy) in &problems {
        writeln!(out, "problem: {problem}\n  to do: {remedy}")?;
    }
    ensure!(problems.is_empty(), "problems found: {}", problems.len());
    Ok(())
}

/// The version of the module that is loaded. The first releases had none.
fn module_version() -> String {
    match fs::read_to_string(MODULE_VERSION) {
        Ok(version) => version.trim_end().into(),
        Err(_) if sysfs::is_loaded() => "older than 0.4.0".into(),
        Err(_) => "not loaded".into(),
    }
}

/// Whether `--device`, if it is given, names the display `node` at `path`.
fn is_meant(route: &Route, path: &Path, node: &Node) -> bool {
    let label = node.strings("label").next();
    let label = label.or_else(|| path.file_name()?.to_str());
    route.device.is_none() || route.device.as_deref() == label
}

fn check_system(nodes: &[(PathBuf, &Node)]) -> Vec<Problem> {
    let mut problems = Vec::new();
    let loaded = sysfs::is_loaded();
    if !loaded {
        problems.push((
            "the ht162x module is not loaded".into(),
            "run `modprobe ht162x`; if there is none, build it for a kernel with CONFIG_RUST=y, or do without: `ht162xctl --direct`",
        ));
    }
    if nodes.is_empty() {
        problems.push((
            "the devicetree has no node for a display".into(),
            "apply an overlay with a compatible such as \"holtek,ht1621\", and restart",
        ));
    }
    // A board may describe a display that it leaves disabled on purpose, so disabled nodes are a
    // problem only if no node is enabled.
    let any_enabled = nodes.iter().any(|(_, node)| node.is_enabled());
    let mut unbound: Vec<&Path> = Vec::new();
    for (path, node) in nodes {
        if !any_enabled {
            problems.push((
                format!("{} is disabled", path.display()),
                "set its status to \"okay\"",
            ));
        } else if node.is_enabled() && loaded && !unbound.iter().any(|bus| path.starts_with(bus)) {
            if let Some(problem) = check_binding(path) {
                problems.push(problem);
                unbound.push(path);
            }
        }
    }
    problems
}

/// Collects the node of each display and bus, with its path.
fn find_displays<'a>(node: &'a Node, path: &Path, found: &mut Vec<(PathBuf, &'a Node)>) {
    if node
        .strings("compatible")
        .any(|name| name == chips::BUS || chips::named(name).is_some())
    {
        found.push((path.to_owned(), node));
        if !node.is_enabled() {
            return;
        }
    }
    for (name, child) in node.children() {
        find_displays(child, &path.join(name), found);
    }
}

/// Explains why the driver is not bound to the devicetree node at the path `node`, if it is not.
fn check_binding(node: &Path) -> Option<Problem> {
    let shown = node.display();
    let target = PathBuf::from(format!("{TREE}{shown}"));
    let is_it = |link: &Path| fs::canonicalize(link).is_ok_and(|path| path == target);
    let Some(device) = live::devices(is_it).next() else {
        return Some((
            format!("the kernel made no platform device for {shown}"),
            "move the node to the root of the tree, or into a simple-bus",
        ));
    };
    if device.join("driver").exists() {
        return None;
    }

    let name = device.file_name().unwrap_or_default().to_string_lossy();
    let deferred = fs::read_to_string(DEFERRED).unwrap_or_default();
    let reason = deferred
        .lines()
        .find_map(|line| line.strip_prefix(&format!("{name}\t")));
    let waits = fs::read(device.join("waiting_for_supplier")).is_ok_and(|flag| flag == b"1\n");
    if waits || reason.is_some() {
        let reason = reason
            .filter(|text| !text.is_empty())
            .unwrap_or("a supplier is missing");
        return Some((
            format!("the probe of {shown} is deferred: {reason}"),
            "enable the GPIO controller or regulator that it names, and load that one's driver",
        ));
    }
    Some(match kernel_log::probe_failure(&name) {
        Some(reason) => (
            format!("the probe of {shown} failed: {reason}"),
            "correct the node, or free the line that it names, and restart",
        ),
        None => (
            format!("{shown} is not bound: its probe failed or was deferred, or it was unbound"),
            "look for ht162x in `dmesg`, and at /sys/kernel/debug/devices_deferred",
        ),
    })
}

fn check_display(device: &Device, has_module: bool) -> Result<Vec<Problem>> {
    let label = &device.label;
    let mut problems = Vec::from_iter(device.backend.obstacle());
    let state = device.get("state")?;
    // Only the module can have unsent changes. Without it, each command reports its own failure.
    if has_module && problems.is_empty() {
        problems.extend(check_frames(device, &state));
    }
    if state != "on" {
        problems.push((
            format!("the state of {label} is {state}"),
            "run `ht162xctl set state on`",
        ));
    }
    Ok(problems)
}

/// Checks that frames reach the chip.
///
/// Writing the present `state` changes nothing, but waits until the chip has been sent all
/// outstanding changes. Reading `chip_ram` needs a frame even if there are none.
fn check_frames(device: &Device, state: &str) -> Option<Problem> {
    let backend = &device.backend;
    let error = backend.write("state", state.as_bytes()).err();
    let error = error.or_else(|| backend.read("chip_ram").err())?;
    let errno = error.downcast_ref::<io::Error>()?.raw_os_error()?;
    let (reason, remedy) = match Errno::from_raw(errno) {
        // `chip_ram` is missing because the display has no RD line, or this user lacks permission.
        Errno::ENOENT | Errno::EACCES => return None,
        Errno::ETIMEDOUT => (
            kernel_log::slowed_gpios(&device.label).unwrap_or_else(|| {
                "other tasks leave the CPU no time, or the GPIOs have become too slow".into()
            }),
            "lighten the load on the CPU and on the GPIO controller's bus; if the GPIOs stay \
             slow, unbind the display and bind it again",
        ),
        _ => (
            format!("a GPIO line fails: {error}"),
            "check the GPIO controller, and look for its driver in `dmesg`",
        ),
    };
    Some((
        format!("no frame reaches {}: {reason}", device.label),
        remedy,
    ))
}

/// Returns a note for each GPIO line with an unusual active-low flag. These are not problems: the
/// flag is right behind an inverting level shifter, which software cannot detect.
fn inverted_lines(device: &Device) -> Result<Vec<String>> {
    let unusual = device
        .backend
        .polarities()?
        .into_iter()
        .filter(|(line, is_low)| *is_low == (*line == "data"));
    let note = |(line, is_low)| {
        let verb = if is_low { "is" } else { "is not" };
        format!(
            "{line}-gpios of {} {verb} marked active-low, which is right only if the board inverts it",
            device.label
        )
    };
    Ok(unusual.map(note).collect())
}
