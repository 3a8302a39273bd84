// SPDX-License-Identifier: GPL-2.0

//! Tests glass that is mounted upside down.

#[path = "support/shell.rs"]
#[allow(dead_code)]
mod shell;
#[allow(dead_code)]
mod support;

use fastrand::Rng;
use ht162xctl::{
    chips::elements,
    draw,
    fonts::default_font,
    glass::{Glass, Panel, PANELS},
    logic::{
        chip::{
            ram::{Element, Patch, Ram},
            HT1621, PC1623,
        },
        glass::{
            digit,
            terminal::{Cursor, Terminal},
            text,
        },
    },
};
use shell::Shell;
use std::collections::BTreeSet;
use support::{reader, wiring};

fn upside_down(glass: &Glass) -> Glass {
    let source = format!("rotation = <180>; {glass}");
    let panel = Panel::parse(source.as_bytes(), Some(glass.chip));
    panel.unwrap().glass
}

fn sketch(digits: &str) -> Glass {
    wiring::sketch(&PC1623, digits, &mut Rng::with_seed(0))
}

fn patch(glass: &Glass, message: &str) -> Patch {
    let drawing = text::draw(&glass.layout, &default_font(), message.as_bytes(), 0);
    drawing.unwrap().patch
}

fn lit(elements: impl IntoIterator<Item = Element>) -> Ram {
    let mut ram = Ram::default();
    elements.into_iter().for_each(|each| ram.set(each, true));
    ram
}

/// The strokes and dots that are lit in the SVG picture of `ram`, each as the set of its ends in
/// tenths of a pixel.
fn figures(glass: &Glass, ram: &Ram) -> BTreeSet<BTreeSet<(i32, i32)>> {
    let ends = |line: &str| {
        let numbers = line.split(|c: char| !"-.0123456789".contains(c));
        let numbers = numbers.filter_map(|number| number.parse::<f32>().ok());
        let numbers = Vec::from_iter(numbers.map(|number| (10.0 * number).round() as i32));
        numbers.chunks_exact(2).map(|xy| (xy[0], xy[1])).collect()
    };
    let picture = draw::svg(glass, ram);
    let lines = picture.lines().filter(|line| !line.contains("opacity"));
    let shapes = lines.filter(|line| line.starts_with("<path") || line.starts_with("<circle"));
    shapes.map(ends).collect()
}

/// The picture is turned by geometry here, which shares nothing with the layout's tables.
#[test]
fn each_element_is_drawn_where_half_a_turn_puts_it() {
    for digits in ["8.X:W.:/W:8.:X.", "-1.3/5:7+:"] {
        let upright = sketch(digits);
        let turned = upside_down(&upright);
        // Three digits are 196 pixels wide, and two rows are 188 high.
        let turn = |ends: BTreeSet<(i32, i32)>| {
            BTreeSet::from_iter(ends.into_iter().map(|(x, y)| (1960 - x, 1880 - y)))
        };
        for element in digit::elements(upright.layout.digits()) {
            let ram = lit([element]);
            let expected = BTreeSet::from_iter(figures(&upright, &ram).into_iter().map(turn));
            assert!(!expected.is_empty());
            assert_eq!(figures(&turned, &ram), expected, "{digits}: {element}");
        }
    }
}

#[test]
fn text_is_upside_down_to_whoever_holds_the_glass_upright() {
    for (digits, message, upright_reading, reading) in [
        ("8888", "-269", "692-", "-269"),
        ("88/888", "668\n90", "06/899", "668/90"),
        ("a=8 b=88/c=888", "9\n66\n0", "0/99/__6", "9__/66/0"),
        ("8:888", "906:8", "8:906", "906:8"),
        ("h=88: m=88", "66:\n20", "02:/99", "66:/20"),
        // The point is drawn from the font as segment e, which is b on the upright glass.
        ("8.8.8.", "6.9", "6<b>9", "6(.)9"),
        ("888:", "6:9", "6<ag>9", "6(:)9"),
        ("-88", "66-", "-99", "66-"),
    ] {
        let upright = sketch(digits);
        let turned = upside_down(&upright);
        // Text also clears the marks that it can no longer light.
        let mut ram = lit(elements(&PC1623));
        ram.apply(&patch(&turned, message));
        assert_eq!(reader::read(&upright, &ram), upright_reading, "{digits}");
        assert_eq!(reader::read(&turned, &ram), reading, "{digits}");
    }
}

#[test]
fn a_colon_that_shares_the_dot_stays_whole_and_the_dot_is_no_point() {
    let mut upright = sketch("8.:8").to_string();
    let dot = sketch("8.:8").layout.digits()[0].dot()[0];
    upright = upright.replace("colon = ", &format!("colon = {dot}, "));
    let upright = Panel::parse(upright.as_bytes(), Some(&PC1623)).unwrap();
    let (upright, turned) = (&upright.glass, &upside_down(&upright.glass));
    let reading = |message| reader::read(upright, &patch(turned, message).into());
    assert_eq!(reading("6:8"), "8:9");
    assert_eq!(reading("6."), "<b>9");
    assert_eq!(draw::text(turned, &default_font(), &lit([dot])), "  \n");
    assert_eq!(draw::terminal(turned, &lit([dot])), "   '\n\n\n");
}

#[test]
fn the_terminal_begins_at_the_viewers_top_left() {
    let upright = sketch("88/8:88");
    let (turned, mut terminal) = (upside_down(&upright), Terminal::default());
    let print = |cursor, byte| terminal.print(&turned.layout, cursor, byte);
    "66:8".bytes().fold(Cursor::default(), print);
    let patch = terminal.draw(&turned.layout, &default_font());
    assert_eq!(reader::read(&upright, &patch.into()), "__/8:99");
}

#[test]
fn dots_are_drawn_at_the_top_and_a_last_colon_before_the_row() {
    let turned = upside_down(&sketch("8.8:"));
    let ram = lit(elements(&PC1623));
    let expected = "  _   '_\n:|_|  |_|\n |_|  |_|\n";
    assert_eq!(draw::terminal(&turned, &ram), expected);
    assert_eq!(draw::text(&turned, &default_font(), &ram), ":88\n");
}

#[test]
fn any_glass_keeps_its_fields_and_icons_and_can_be_turned_back() {
    let mut rng = Rng::with_seed(1);
    let random = (0..100).flat_map(|_| {
        let irregular = wiring::irregular(&HT1621, &mut rng);
        [irregular, wiring::meter(&PC1623, &mut rng)]
    });
    let shipped = PANELS.iter().map(|(name, _)| Glass::panel(name).unwrap());
    for upright in shipped.chain(random) {
        let turned = upside_down(&upright);
        assert_eq!(turned.icons, upright.icons);
        assert!(turned.names.iter().rev().eq(&upright.names));
        let all = |glass: &Glass| lit(digit::elements(glass.layout.digits()));
        assert_eq!(all(&turned), all(&upright));
        for name in &upright.names {
            let segments = |glass: &Glass| {
                let ties = glass.field(name).unwrap().iter().flat_map(|one| one.ties());
                lit(ties.map(|tie| tie.element))
            };
            assert_eq!(segments(&turned), segments(&upright));
        }
        assert_eq!(turned.as_drawn().layout.digits(), upright.layout.digits());
        assert_eq!(turned.to_string(), format!("rotation = <180>;\n{upright}"));
    }
}

#[test]
fn the_tool_counts_rows_as_the_viewer_does_and_keeps_the_fields_names() {
    let shell = Shell::on("");
    let (_, source) = PANELS
        .iter()
        .find(|(name, _)| *name == "sonoff-tm1621")
        .unwrap();
    let seen = shell.run(&format!(
        "cat >turned.dtsi <<'END'\nrotation = <180>;\n{source}END
        export HT162X_PANEL=$PWD/turned.dtsi
        ht162xctl text --row 0 669; ht162xctl number --field row0 25.8
        ht162xctl show --text; ht162xctl get --field row1 message
        ht162xctl glyph 6 a; ht162xctl show | head -1"
    ));
    assert_eq!(seen, "669 \n  26\n669\n _    _    _\n");
}

#[test]
fn map_does_not_leave_its_file_to_be_turned_again() {
    let made = Shell::on("").run(
        "echo 'compatible = \"cs1621\"; rotation = <180>;' >turned.dtsi
        printf '0\\nn\\n' | HT162X_PANEL=$PWD/turned.dtsi ht162xctl map -o made.dtsi; cat made.dtsi",
    );
    assert!(made.contains("Answer as you see the glass"), "{made}");
    assert!(made.ends_with("\nrotation = <0>;\n"), "{made}");
}
