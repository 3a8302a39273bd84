// SPDX-License-Identifier: GPL-2.0

//! Looks into the state file of a virtual display.

use crate::shell::Shell;

/// Reads the display's record straight from the state file. Asking the tool would hide faults,
/// since it first repairs what a dead command has left.
pub fn stored(shell: &Shell) -> serde_json::Value {
    let line = shell.run("touch ht162x-virtual-$(id -u)-lcd; flock ht162x-v* head -n 1 ht162x-v*");
    serde_json::from_str::<serde_json::Value>(&line).unwrap_or_default()["virtual"].take()
}

/// Reads what the last command has left on the glass, by copying the stored RAM to a second
/// display. The result is right only if nothing blinks.
pub fn left(shell: &Shell) -> String {
    let ram = stored(shell)["drawn"].take();
    let script = format!("ht162xctl -d copy set ram {ram}; ht162xctl -d copy show --text");
    let text = shell.run(&format!("export HT162X_STATE_DIR=copy; {script}"));
    Vec::from_iter(text.lines()).join("/").replace(' ', "_")
}
