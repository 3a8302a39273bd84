// SPDX-License-Identifier: GPL-2.0

//! `ht162xctl` without the module, where it may not do as it likes.

use crate::{
    board::{direct::Wired, sh, sh_fails},
    harness::tests,
};

tests![a_full_directory_changes_nothing,];

/// A file system on `/run/lock`.
struct Mount;

impl Mount {
    fn new(options: &str) -> Self {
        sh(&format!(
            "mkdir /run/lock; mount -t tmpfs -o {options} lock /run/lock"
        ));
        Self
    }
}

impl Drop for Mount {
    fn drop(&mut self) {
        sh("umount /run/lock; rmdir /run/lock");
    }
}

fn a_full_directory_changes_nothing() {
    let (lcd, _mount) = (Wired::panel("pdc-6x1"), Mount::new("size=128k"));
    let fill = "cat /dev/zero >/run/lock/rest 2>/dev/null || true";
    sh(fill);
    lcd.fails("text 1", "No space left");
    assert_eq!(lcd.rig.model().number("calls"), 0);

    sh("rm /run/lock/rest");
    lcd.run("set scroll_step_ms 0");
    lcd.run("text 42");
    // As the second release leaves it.
    sh(&format!("sed -i '2,$d' /run/lock/ht162x-*; {fill}"));
    lcd.fails("text $(printf %04000d 1)", "No space left");
    sh("rm /run/lock/rest");
    assert_eq!(
        (&*lcd.reading(), &*lcd.run("get message")),
        ("42____", "42\n")
    );
}
