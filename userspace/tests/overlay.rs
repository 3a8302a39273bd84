// SPDX-License-Identifier: GPL-2.0

//! Tests `ht162xctl overlay` against `dtc` and `fdtoverlay`.

use ht162xctl::glass::PANELS;
use std::{fs, path::PathBuf, process::Command};

const BOARD: &str = "/dts-v1/; / { gpio0: a { }; gpio1: b { }; pio: c { }; };";

/// A directory with a board's tree in it.
struct Workdir(PathBuf);

impl Workdir {
    fn new(name: &str) -> Self {
        let workdir = Self(PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name));
        let _ = fs::remove_dir_all(&workdir.0);
        fs::create_dir_all(&workdir.0).unwrap();
        fs::write(workdir.0.join("board.dts"), BOARD).unwrap();
        workdir.sh("dtc -q -@ -o board.dtb board.dts");
        workdir
    }

    fn run(&self, script: &str) -> Result<String, String> {
        let script = script.replace("ht162xctl", env!("CARGO_BIN_EXE_ht162xctl"));
        let mut command = Command::new("sh");
        let output = command
            .args(["-ec", &script])
            .current_dir(&self.0)
            .output()
            .unwrap();
        if output.status.success() {
            Ok(String::from_utf8(output.stdout).unwrap())
        } else {
            Err(String::from_utf8(output.stderr).unwrap())
        }
    }

    fn sh(&self, script: &str) -> String {
        self.run(script).unwrap()
    }

    /// Applies the files `overlays` to the board's tree, and returns the result as sorted source.
    fn with(&self, overlays: &str) -> String {
        self.sh(&format!(
            "fdtoverlay -i board.dtb -o all.dtb {overlays}; dtc -q -s all.dtb"
        ))
    }

    /// Compiles `nodes` into an overlay with `dtc`, and returns the board's tree with that applied.
    fn with_source(&self, nodes: &str) -> String {
        let source = format!("/dts-v1/; /plugin/; &{{/}} {{ {nodes} }};");
        fs::write(self.0.join("source.dts"), source).unwrap();
        self.sh("dtc -q -o source.dtbo -O dtb source.dts");
        self.with("source.dtbo")
    }
}

#[test]
fn every_panel_comes_out_as_from_dtc() {
    let workdir = Workdir::new("panels");
    for (name, panel) in PANELS {
        let made = workdir.sh(&format!(
            "ht162xctl overlay --gpio gpio0:17,27,22 --panel {name}"
        ));
        assert_eq!(made, "lcd.dtbo\n");
        let node = format!(
            "ht162x-lcd {{ label = \"lcd\"; cs-gpios = <&gpio0 17 1>; wr-gpios = <&gpio0 27 1>;
                data-gpios = <&gpio0 22 0>; {panel} }};"
        );
        assert_eq!(
            workdir.with("lcd.dtbo"),
            workdir.with_source(&node),
            "{name}"
        );
    }
}

#[test]
fn pins_may_be_on_several_controllers_and_displays_do_not_merge() {
    let workdir = Workdir::new("pins");
    fs::write(
        workdir.0.join("my.dtsi"),
        "compatible = \"cs1621\"; timeout-sec = <9>;",
    )
    .unwrap();
    workdir.sh(
        "ht162xctl overlay --gpio gpio0:1,2,3,4 --wr gpio1:2 --irq pio:7:8 --buzzer \
            --panel my.dtsi --chip ht1621 --device 'a b'
        ht162xctl overlay --cs gpio1:5 --wr gpio1:6 --data pio:0:1 --chip bm1621 -d a:b -o b.dtbo",
    );
    let nodes = r#"
        ht162x-a+20b { compatible = "holtek,ht1621"; label = "a b"; timeout-sec = <9>;
            cs-gpios = <&gpio0 1 1>; wr-gpios = <&gpio1 2 1>; data-gpios = <&gpio0 3 0>;
            rd-gpios = <&gpio0 4 1>; interrupts-extended = <&pio 7 8 2>; holtek,buzzer; };
        ht162x-a+3ab { compatible = "bm1621"; label = "a:b";
            cs-gpios = <&gpio1 5 1>; wr-gpios = <&gpio1 6 1>; data-gpios = <&pio 0 1 0>; };"#;
    assert_eq!(
        workdir.with("'a b.dtbo' b.dtbo"),
        workdir.with_source(nodes)
    );
}

#[test]
fn what_cannot_work_is_refused_in_one_line_and_writes_nothing() {
    let workdir = Workdir::new("refusals");
    for (arguments, expected) in [
        ("--gpio gpio0:1,2,3", "needs --panel or --chip"),
        (
            "--chip ht1621 --cs gpio0:1 --wr gpio0:2",
            "needs --gpio, or",
        ),
        (
            "--chip ht1621 --gpio gpio0:1,2,1",
            "cs-gpios and data-gpios name one line",
        ),
        (
            "--chip ht1621 --gpio gpio0:1,2,3 --irq 4",
            "such as gpio0:17",
        ),
        (
            "--chip ht1621 --gpio gpiochip99:1,2,3",
            "no label for \"gpiochip99\"",
        ),
        ("--chip ht1621 --gpio gpio0:1,2,3 -d a/b", "it has a slash"),
        (
            "--chip bm1621 --gpio gpio0:1,2,3,4",
            "rd-gpios: the bm1621 has no RD pin",
        ),
        ("--chip cs1621 --gpio gpio0:1,2,3 --buzzer", "has no buzzer"),
        (
            "--panel dm8ba10 --chip ht1621 --gpio gpio0:1,2,3",
            "dm8ba10: line ",
        ),
        ("--panel nothing --gpio gpio0:1,2,3", "none of the panels"),
    ] {
        let said = workdir
            .run(&format!("ht162xctl overlay -o no.dtbo {arguments}"))
            .unwrap_err();
        assert!(
            said.contains(expected) && said.lines().count() == 1,
            "{said}"
        );
        assert!(!workdir.0.join("no.dtbo").exists());
    }
}
