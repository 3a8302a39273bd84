// SPDX-License-Identifier: GPL-2.0

//! Tests of `ht162xctl` without the module, where permissions, a full file system or failing GPIO
//! lines get in its way.

use crate::{
    board::{direct::Wired, sh, sh_fails},
    harness::tests,
};

tests![
    a_full_directory_changes_nothing,
    several_fields_change_together_or_not_at_all,
    an_outsider_is_told_the_group,
    a_closed_directory_gets_its_remedy
];

/// While this guard exists, a tmpfs is mounted on `/run/lock`.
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

/// While this guard exists, a group may open the GPIO character devices.
struct Chips;

impl Chips {
    fn give_to(group: &str) -> Self {
        sh(&format!(
            "chgrp {group} /dev/gpiochip*; chmod 660 /dev/gpiochip*"
        ));
        Self
    }
}

impl Drop for Chips {
    fn drop(&mut self) {
        sh("chgrp root /dev/gpiochip*; chmod 600 /dev/gpiochip*");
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
    // Cut the state file down to its first line, as release 2 of the tool leaves it.
    sh(&format!("sed -i '2,$d' /run/lock/ht162x-*; {fill}"));
    lcd.fails("text $(printf %04000d 1)", "No space left");
    sh("rm /run/lock/rest");
    assert_eq!(
        (&*lcd.reading(), &*lcd.run("get message")),
        ("42____", "42\n")
    );
}

fn several_fields_change_together_or_not_at_all() {
    let lcd = Wired::panel("sonoff-tm1621");
    let (old, new) = (
        r#"text "$(printf '11\n11')""#,
        r#"text "$(printf '88\n88')""#,
    );
    for command in [new, "glyph 1 a"] {
        let attempt = |call: &u32| {
            lcd.run(old);
            lcd.rig.control(&format!("fail {call}"));
            let has_failed = !lcd.command(command).output().unwrap().status.success();
            lcd.rig.control("fail 0 0");
            if has_failed {
                assert_eq!(lcd.reading(), "11__/11__", "{command}, at call {call}");
                assert_eq!(lcd.run("show --text"), "11  \n11  \n");
            }
            has_failed
        };
        assert!((20..).step_by(37).take_while(attempt).count() > 10);
    }
}

fn an_outsider_is_told_the_group() {
    let lcd = Wired::panel("pdc-6x1");
    let command = format!("su user -c 'ht162xctl {} text 1'", lcd.flags);
    sh_fails(
        &command,
        "permission denied; become root, or give it to a group",
    );
    let _chips = Chips::give_to("ht162x");
    sh_fails(
        &command,
        "permission denied; become root, or join the group ht162x",
    );
}

fn a_closed_directory_gets_its_remedy() {
    let lcd = Wired::panel("pdc-6x1");
    let (_mount, _chips) = (Mount::new("mode=755"), Chips::give_to("user"));
    let as_user = |text: &str| format!("su user -c 'ht162xctl {} text {text}'", lcd.flags);
    let remedy = "mkdir -m 1777 /run/lock/ht162x";
    sh_fails(&as_user("1"), remedy);
    sh(remedy);
    lcd.run("text 1");
    sh(&as_user("2"));
    assert_eq!(lcd.run("get message"), "2\n");

    // Move the state to where a release that does not know `/run/lock/ht162x` leaves it.
    sh("mv /run/lock/ht162x/* /run/lock");
    assert_eq!(lcd.run("get message"), "2\n");

    sh("mount -o remount,ro /run/lock");
    lcd.fails("text 3", "ReadWritePaths=");
    assert_eq!(lcd.reading(), "2_____");
}
