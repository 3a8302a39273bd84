// SPDX-License-Identifier: GPL-2.0

//! Tests that importing the table of a glass gives that glass again.

use crate::{assert_reads, import, summary, support::wiring};
use fastrand::Rng;
use ht162xctl::{
    chips::elements,
    glass::{Glass, Panel, PANELS},
    logic::{
        chip::{self, ram::Element, Chip},
        glass::digit::{Kind, Tie},
    },
    table,
};

#[track_caller]
fn assert_round_trip(glass: &Glass, coms: u32) {
    let table = table::print(glass, coms).unwrap();
    let flags = format!("--chip {}", glass.chip.name);
    assert_reads(&table, &flags, &summary(glass));
    let again = Panel::parse(import(&table, &flags).source.as_bytes(), None).unwrap();
    assert_eq!(again.description.settings.drive.duty, coms);
}

#[test]
fn every_shipped_panel_comes_back() {
    for (_, source) in PANELS {
        let panel = Panel::parse(source.as_bytes(), None).unwrap();
        assert_round_trip(&panel.glass, panel.description.settings.drive.duty);
    }
}

#[test]
fn likely_glass_comes_back() {
    let mut rng = Rng::with_seed(0);
    for make in [wiring::regular, wiring::irregular, wiring::meter] {
        for chip in [&chip::HT1621, &chip::HT1622, &chip::PC1623].repeat(5) {
            assert_round_trip(&make(chip, &mut rng), chip.default_drive().duty);
        }
    }
}

/// Names that a table would read as something else, or that CSV must quote.
const AWKWARD_NAMES: &str = "1a|a1|b2|dc1|1DP|dp1|1:|1.|1h|1j|h1|-|_|nc|COM1|com|SEG3|s3|7|0x1f|\
    address|bar[2]|icon x|a,b|a;b|1a,1b|x,icon y|#|'q'|**|\"|\\|℃|two words|m|M";

/// Makes a glass with digits of every kind, whose segments are missing, tied and repeated at
/// random, and with bar graphs and icons that may share a mark.
fn awkward(chip: &'static Chip, rng: &mut Rng) -> Glass {
    let mut free = Vec::from_iter(elements(chip));
    rng.shuffle(&mut free);
    let (mut glass, mut marks) = (Glass::new(chip), Vec::<Element>::new());
    let (mut row, mut field) = (0, 0);
    while free.len() > 30 && rng.u8(..12) > 0 && glass.layout.digits().len() < 30 {
        let kind = rng.choice(Kind::ALL).unwrap();
        let mut masks = Vec::from_iter((0..kind.names().len()).map(|bit| 1u16 << bit));
        if rng.bool() {
            rng.shuffle(&mut masks);
            masks.truncate(rng.usize(1..=masks.len()));
        }
        for _ in 0..rng.usize(..4).saturating_sub(1) {
            masks.push(rng.u16(1..=kind.mask()));
        }
        let tie = |segments| Tie {
            element: free.pop().unwrap(),
            segments,
        };
        let ties = Vec::from_iter(masks.into_iter().map(tie));
        let dot = free.split_off(free.len() - rng.usize(..2));
        let mut colon = free.split_off(free.len() - rng.usize(..3));
        marks.extend(dot.iter().chain(&colon));
        if colon.len() < 2 && rng.bool() {
            colon.extend(&dot);
            rng.shuffle(&mut colon);
        }
        let name = format!("f{field}");
        let added = glass.add_tied_digit(row, Some(&name), kind, &ties, &dot, &colon);
        added.unwrap();
        let step = rng.usize(..5);
        row += usize::from(step == 0);
        field += usize::from(step < 2);
    }
    free.truncate(20);
    free.extend(marks);
    rng.shuffle(&mut free);
    let mut names = Vec::from_iter(AWKWARD_NAMES.split('|'));
    rng.shuffle(&mut names);
    for name in &names[..rng.usize(1..=6)] {
        let steps = free.split_off(free.len() - rng.choice([1, 1, 3]).unwrap());
        glass.add_icon(&steps, name).unwrap();
    }
    glass
}

#[test]
fn awkward_glass_comes_back_on_every_chip() {
    let mut rng = Rng::with_seed(0);
    for chip in chip::ALL.repeat(20) {
        assert_round_trip(&awkward(chip, &mut rng), chip.default_drive().duty);
    }
}

#[test]
fn each_awkward_name_comes_back_by_itself() {
    for name in AWKWARD_NAMES.split('|') {
        let mut glass = Glass::new(&chip::HT1621);
        let element = Element::new(glass.chip, 3, 1).unwrap();
        glass.add_icon(&[element], name).unwrap();
        assert_round_trip(&glass, 2);
    }
}
