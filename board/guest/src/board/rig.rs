// SPDX-License-Identifier: GPL-2.0

//! The test rig: a display and its chip model, which exist for as long as a test holds them.

use super::{chip, image, names_in, read, write, Spec, CLASS, DRIVER};
use ht162x_model::Part;
use ht162xctl::logic::chip::ram::Ram;
use nix::errno::Errno;
use std::{
    fs::{File, OpenOptions},
    io::Write,
    path::{Path, PathBuf},
    process::{Command, Stdio},
    sync::Arc,
    thread,
};

const BOARD: &str = "/sys/kernel/debug/ht162x-board";

/// A devicetree overlay that stays applied until it is dropped.
pub struct Overlay {
    _file: File,
}

impl Overlay {
    /// Adds `nodes` to the root of the tree.
    pub fn apply(nodes: &str) -> Self {
        let mut dtc = Command::new("dtc");
        let dtc = dtc
            .args(["-q", "-I", "dts", "-O", "dtb"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut dtc = dtc.spawn().unwrap();
        let source = format!("/dts-v1/; /plugin/; &{{/}} {{ {nodes} }};");
        dtc.stdin
            .take()
            .unwrap()
            .write_all(source.as_bytes())
            .unwrap();
        let output = dtc.wait_with_output().unwrap();
        assert!(output.status.success(), "{source}");
        Self::load(&output.stdout)
    }

    /// Applies a compiled overlay.
    pub fn load(blob: &[u8]) -> Self {
        let mut file = OpenOptions::new()
            .write(true)
            .open(format!("{BOARD}/overlay"))
            .unwrap();
        file.write_all(blob).unwrap();
        // Deferred probes run from a work item.
        super::sleep_ms(20);
        Self { _file: file }
    }
}

/// Lines of a name and a value, such as a model's state at one moment.
pub struct Report(String);

impl Report {
    pub fn of_model(label: &str) -> Self {
        Self(read(format!("{BOARD}/{label}-chip/state")))
    }

    pub fn text(&self, name: &str) -> &str {
        let line = self
            .0
            .lines()
            .find(|line| line.split(' ').next() == Some(name));
        line.unwrap()[name.len()..].trim()
    }

    pub fn number(&self, name: &str) -> u64 {
        self.text(name).parse().unwrap()
    }

    pub fn numbers<const N: usize>(&self, names: [&str; N]) -> [u64; N] {
        names.map(|name| self.number(name))
    }
}

/// A display under test, and the chip model on its pins.
///
/// Dropping a rig unbinds the display, and asserts that the model has seen no violation of the
/// datasheets and no broken frame that the driver missed.
pub struct Rig {
    pub label: String,
    pub part: &'static Part,
    /// The name of the display's platform device.
    device: String,
    /// The model's directory in debugfs.
    model: String,
    _overlay: Arc<Overlay>,
}

impl Rig {
    pub fn new(spec: &Spec, overlay: Overlay) -> Self {
        Self {
            label: spec.label.clone(),
            part: spec.part,
            device: spec.label.clone(),
            model: format!("{BOARD}/{}-chip", spec.label),
            _overlay: Arc::new(overlay),
        }
    }

    pub(super) fn on_bus(spec: &Spec, index: usize, overlay: Arc<Overlay>) -> Self {
        Self {
            label: spec.label.clone(),
            part: spec.part,
            device: format!("bus:display@{index}"),
            model: match index {
                0 => format!("{BOARD}/bus-chip"),
                _ => format!("{BOARD}/bus-chip/{index}"),
            },
            _overlay: overlay,
        }
    }

    #[track_caller]
    pub(super) fn without_healing(self) -> Self {
        assert!(self.is_bound(), "{:#?}", super::log::take());
        self.set("refresh_ms", "0");
        self
    }

    /// Gives up the rig without unbinding the display. With the label cleared, `drop` does not find
    /// the display to be bound.
    pub fn into_overlay(mut self) -> Arc<Overlay> {
        self.label.clear();
        self._overlay.clone()
    }

    pub fn path(&self, attribute: &str) -> PathBuf {
        Path::new(CLASS).join(&self.label).join(attribute)
    }

    pub fn is_bound(&self) -> bool {
        self.path("chip").exists()
    }

    pub fn unbind(&self) {
        write(format!("{DRIVER}/unbind"), &self.device).unwrap();
    }

    /// Binds the display anew. The driver's counts then start from zero, so the model's do too.
    #[track_caller]
    pub fn try_bind(&self) -> Result<(), Errno> {
        self.reset_counts();
        write(format!("{DRIVER}/bind"), &self.device)
    }

    #[track_caller]
    pub fn get(&self, attribute: &str) -> String {
        read(self.path(attribute))
    }

    /// Writes `value` and a newline to `attribute`, as `echo` would.
    pub fn try_set(&self, attribute: &str, value: &str) -> Result<(), Errno> {
        write(self.path(attribute), format!("{value}\n"))
    }

    #[track_caller]
    pub fn set(&self, attribute: &str, value: &str) {
        assert_eq!(
            self.try_set(attribute, value),
            Ok(()),
            "{attribute} = {value}"
        );
    }

    /// The path of an icon's attribute, relative to the display.
    pub fn led(&self, function: &str, attribute: &str) -> String {
        format!("device/leds/{}::{function}/{attribute}", self.label)
    }

    #[track_caller]
    pub fn set_icon(&self, function: &str, lit: bool) {
        let (brightness, value) = (self.led(function, "brightness"), u8::from(lit).to_string());
        self.set(&brightness, &value);
        assert_eq!(self.get(&brightness), value);
    }

    pub fn watchdog(&self) -> Option<String> {
        names_in(self.path("device/watchdog"))
            .pop()
            .map(|name| format!("/dev/{name}"))
    }

    pub fn buzzer(&self) -> Option<String> {
        let input = names_in(self.path("device/input")).pop()?;
        let mut names = names_in(self.path(&format!("device/input/{input}"))).into_iter();
        names
            .find(|name| name.starts_with("event"))
            .map(|name| format!("/dev/input/{name}"))
    }

    /// Reads one of the driver's counters from debugfs.
    pub fn counter(&self, name: &str) -> u64 {
        Report(read(format!("/sys/kernel/debug/ht162x/{}", self.label))).number(name)
    }

    pub fn model(&self) -> Report {
        Report(read(format!("{}/state", self.model)))
    }

    /// The model's RAM.
    pub fn ram(&self) -> Ram {
        image(chip(self.part.name), self.model().text("ram"))
    }

    /// Writes `command` to the model's `control` file; `docs/board.md` lists the commands.
    #[track_caller]
    pub fn control(&self, command: &str) {
        write(format!("{}/control", self.model), command).unwrap();
    }

    /// Returns the model's state after `action`, with counts that cover `action` alone.
    #[track_caller]
    pub fn watch(&self, action: impl FnOnce()) -> Report {
        self.reset_counts();
        action();
        self.model()
    }

    /// Asserts that the model has seen no violation, and resets its counts. A test must call this
    /// when it binds the display anew without [`Self::try_bind`], such as by reloading the module,
    /// because that resets the driver's counts, which `drop` compares with the model's.
    #[track_caller]
    pub fn reset_counts(&self) {
        self.assert_no_violation();
        self.control("forget");
    }

    /// Returns the clocks that `action` costs. A preempted frame is resent, which is no cost of the
    /// action, so such a try is repeated. `undo` runs before each try.
    #[track_caller]
    pub fn clocks(&self, undo: impl Fn(), action: impl Fn()) -> u64 {
        for _ in 0..40 {
            undo();
            let resends = self.counter("resends");
            let clocks = self.watch(&action).number("clocks");
            if self.counter("resends") == resends {
                return clocks;
            }
        }
        panic!("frames are resent all the time");
    }

    /// Lets exactly one self-healing pass run.
    pub fn one_pass(&self) {
        self.set("refresh_ms", "200");
        super::sleep_ms(300);
        self.set("refresh_ms", "0");
    }

    /// Lets self-healing passes run until a chip that has lost power shows its RAM again.
    #[track_caller]
    pub fn heal_until_whole(&self) {
        self.set("refresh_ms", "1");
        let healed = (0..300).any(|_| {
            super::sleep_ms(10);
            let model = self.model();
            model.number("showing") == 1 && model.text("ram") == self.get("ram")
        });
        self.set("refresh_ms", "0");
        // A pass that has begun runs to its end, so wait until the frames stop.
        let mut frames = 0;
        while std::mem::replace(&mut frames, self.counter("frames")) != frames {
            super::sleep_ms(30);
        }
        assert!(healed);
        self.assert_whole();
    }

    /// Asserts that the model has the RAM and the settings that the driver's attributes show.
    #[track_caller]
    pub fn assert_whole(&self) {
        let model = self.model();
        let state = self.get("state");
        assert_eq!(model.text("ram"), self.get("ram"), "{}", self.part.name);
        assert_eq!(model.number("showing") == 1, state == "on");
        assert_eq!(format!("1/{}", model.text("bias")), self.get("bias"));
        assert_eq!(format!("1/{}", model.text("commons")), self.get("duty"));
        for (attribute, name) in [("tone", "tone_hz"), ("timebase_hz", "timebase_hz")] {
            let active = state != "standby" && self.path(attribute).exists();
            assert_eq!(
                model.text(name),
                if active {
                    self.get(attribute)
                } else {
                    "0".into()
                }
            );
        }
    }

    /// Asserts that the model is dark, silent and not counting.
    #[track_caller]
    pub fn assert_standby(&self) {
        let activity = ["system", "showing", "tone_hz", "timebase_hz", "watchdog_ms"];
        assert_eq!(self.model().numbers(activity), [0; 5]);
    }

    /// Asserts that the driver has counted at least as many broken frames as the model has seen.
    #[track_caller]
    pub fn assert_breaks_noticed(&self) {
        let [stretched, cut_short] = self.model().numbers(["stretched", "cut_short"]);
        let noticed = self.counter("resends") + self.counter("errors");
        assert!(
            stretched + cut_short <= noticed,
            "a broken frame went unnoticed: {stretched} stretched, {cut_short} cut short, \
             {noticed} noticed"
        );
    }

    #[track_caller]
    fn assert_no_violation(&self) {
        assert_eq!(
            self.model().text("first_violation"),
            "None",
            "{}",
            self.part.name
        );
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        if thread::panicking() {
            return;
        }
        if self.is_bound() {
            self.assert_breaks_noticed();
            self.unbind();
        }
        self.assert_no_violation();
    }
}
