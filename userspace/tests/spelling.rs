// SPDX-License-Identifier: GPL-2.0

//! Tests the warnings about unknown names in a panel's file.

#[path = "support/shell.rs"]
#[allow(dead_code)]
mod shell;

use ht162xctl::{
    glass::spelling::{warnings, Children, Vocabulary, DISPLAY},
    node::Node,
};
use shell::Shell;
use std::{collections::BTreeSet, fs, path::Path};

const TOP: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

/// A valid panel, with room for one more thing on each of the lines 2, 4, 6, 10 and 13.
const PANEL: &str = r#"compatible = "holtek,ht1621";
/* display */
digits {
    /* digits */
    digit@0 { reg = <0>; segments = <0 0 0 1 0 2 0 3 1 0 1 1 1 2>;
        /* digit */
    };
};
leds { led@2,0 { reg = <2 0>; function = "x";
    /* led */
};
};
/* end */
"#;

fn with(place: &str, addition: &str) -> String {
    PANEL.replace(&format!("/* {place} */"), addition)
}

fn warnings_of(source: &str) -> Vec<String> {
    warnings(&Node::parse(source.as_bytes()).unwrap())
}

#[test]
fn an_unknown_name_gets_its_line_and_the_nearest_known_name() {
    for (place, line, addition, advice) in [
        ("digit", 6, "dp = <1 3>;", "name is dot"),
        ("digit", 6, "feild = \"x\";", "name is field"),
        (
            "digit",
            6,
            "segment_names = \"a\";",
            "name is segment-names",
        ),
        ("digit", 6, "DOT = <1 3>;", "name is dot"),
        ("digit", 6, "staus = \"disabled\";", "name is status"),
        ("digit", 6, "digit@1 { };", "a digit's node holds no nodes"),
        ("digits", 4, "rotation = <180>;", "in the display's node"),
        ("digits", 4, "address-cells = <1>;", "is #address-cells"),
        (
            "display",
            2,
            "default-mesage = \"1\";",
            "is default-message",
        ),
        ("display", 2, "bias = <2>;", "name is holtek,bias"),
        ("display", 2, "titanmec,duty = <2>;", "name is holtek,duty"),
        ("display", 2, "rotate = <180>;", "name is rotation"),
        ("display", 2, "pinctrl-x = <1>;", "name is pinctrl-names"),
        ("display", 2, "colon = <1 3>;", "belongs in a digit's node"),
        (
            "led",
            10,
            "default-trigger = \"a\";",
            "linux,default-trigger",
        ),
        ("end", 13, "led { a { b; }; };", "name is leds"),
        ("end", 13, "digit@1 { };", "name is digits"),
    ] {
        let name = addition.split(' ').next().unwrap();
        let found = warnings_of(&with(place, addition));
        let [warning] = &found[..] else {
            panic!("{addition}: {found:?}");
        };
        assert!(
            warning.starts_with(&format!("line {line}: "))
                && warning.contains(&format!(" {name} is ignored"))
                && warning.ends_with(advice),
            "{warning}"
        );
    }
}

#[test]
fn each_command_that_reads_the_file_warns_once_and_succeeds() {
    let shell = Shell::on("my.dtsi");
    let source = with("digit", "dp = <1 3>;") + "led { };";
    fs::write(shell.directory.join("my.dtsi"), source).unwrap();
    let expected = "\
        ht162xctl: warning: my.dtsi: line 6: the property dp is ignored; \
        the nearest known name is dot\n\
        ht162xctl: warning: my.dtsi: line 14: the node led is ignored; \
        the nearest known name is leds\n";
    for command in ["preview", "overlay --gpio gpio0:1,2,3", "text 1"] {
        let said = shell.run(&format!("ht162xctl {command} 2>&1 >/dev/null"));
        // A machine with a devicetree may add that the overlay does not suit it.
        let lines = said.split_inclusive('\n');
        let about_the_file = String::from_iter(lines.filter(|line| line.contains("my.dtsi")));
        assert_eq!(about_the_file, expected, "{command}");
    }
}

#[test]
fn standard_properties_get_no_warning() {
    for (place, addition) in [
        ("display", "status = \"okay\"; interrupt-parent = <1>;"),
        ("display", "pinctrl-names = \"default\"; pinctrl-0 = <1>;"),
        ("digits", "bootph-all; phandle = <1>;"),
        ("digit", "status = \"disabled\";"),
        ("led", "color = <1>; label = \"x\"; retain-state-shutdown;"),
    ] {
        assert_eq!(warnings_of(&with(place, addition)), [""; 0]);
    }
}

/// Checks every `.dtsi` file in or below `directory`, and returns how many there are.
fn check_panels(directory: &Path) -> usize {
    let check = |path: &Path| {
        if path.is_dir() {
            return check_panels(path);
        }
        let is_panel = path.extension().is_some_and(|end| end == "dtsi");
        if is_panel {
            let source = fs::read_to_string(path).unwrap();
            assert_eq!(warnings_of(&source), [""; 0], "{}", path.display());
        }
        usize::from(is_panel)
    };
    let entries = fs::read_dir(directory).unwrap();
    entries.map(|entry| check(&entry.unwrap().path())).sum()
}

#[test]
fn no_panel_of_any_release_gets_a_warning() {
    let releases = ["board/release-1", "board/release-2", "board/release-3"];
    for directory in releases.into_iter().chain(["devicetree/panels"]) {
        assert!(check_panels(&Path::new(TOP).join(directory)) > 0);
    }
}

/// Adds the path of each name in `vocabulary` to `paths`. A `*` stands for a node of any name.
fn list(vocabulary: &Vocabulary, prefix: &str, paths: &mut BTreeSet<String>) {
    let properties = vocabulary.properties.iter();
    paths.extend(properties.map(|name| format!("{prefix}{name}")));
    let children = match vocabulary.children {
        Children::All(kind) => &[("*", kind)],
        Children::Named(named) => named,
    };
    for (name, kind) in children {
        paths.insert(format!("{prefix}{name}"));
        list(kind, &format!("{prefix}{name}/"), paths);
    }
}

/// The paths of the names that the binding defines, in the form of [`list`]. In the YAML, such a
/// path has `properties` or `patternProperties` before each of its names.
fn names_in_binding() -> BTreeSet<String> {
    let path = format!("{TOP}/devicetree/bindings/auxdisplay/holtek,ht1621.yaml");
    let (mut keys, mut paths) = (Vec::new(), BTreeSet::new());
    for line in fs::read_to_string(path).unwrap().lines() {
        let Some((key, _)) = line.split_once(':') else {
            continue;
        };
        let depth = (key.len() - key.trim_start().len()) / 2;
        keys.resize(depth, String::new());
        keys.push(key.trim().trim_matches('"').to_owned());
        let names = keys.chunks(2).map(|pair| match pair {
            [kind, name] if kind == "properties" => Some(name.as_str()),
            [kind, _] if kind == "patternProperties" => Some("*"),
            _ => None,
        });
        paths.extend(names.collect::<Option<Vec<_>>>().map(|all| all.join("/")));
    }
    paths
}

#[test]
fn the_known_names_are_those_of_the_binding() {
    let mut known = BTreeSet::new();
    list(&DISPLAY, "", &mut known);
    assert_eq!(known, names_in_binding());
}
