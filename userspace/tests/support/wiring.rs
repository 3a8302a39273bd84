// SPDX-License-Identifier: GPL-2.0

//! Random glass.

use fastrand::Rng;
use ht162xctl::{
    glass::{elements, Glass},
    logic::{chip::Chip, ram::Element},
};

/// Six digits, each in two addresses and all wired alike, anywhere in the RAM and in either
/// direction. The eighth bit of each is a dot, an icon or nothing.
pub fn regular(chip: &'static Chip, rng: &mut Rng) -> Glass {
    let all: Vec<Element> = elements(chip).collect();
    let start = 4 * rng.usize(..=all.len() / 4 - 12);
    let mut blocks: Vec<&[Element]> = all[start..start + 48].chunks(8).collect();
    if rng.bool() {
        blocks.reverse();
    }
    let mut order = [0, 1, 2, 3, 4, 5, 6, 7];
    rng.shuffle(&mut order);

    let mut glass = Glass::new(chip);
    for (index, block) in blocks.into_iter().enumerate() {
        let bits = order.map(|bit| block[bit]);
        let spare = rng.usize(..3);
        let dot = if spare == 0 { &bits[7..] } else { &[] };
        glass.add_digit(0, [&bits[..7], dot, &[]]).unwrap();
        if spare == 1 {
            glass.add_icon(bits[7], &format!("icon{index}")).unwrap();
        }
    }
    glass
}

/// Any number of digits of any kind in up to two rows, with every element anywhere.
pub fn irregular(chip: &'static Chip, rng: &mut Rng) -> Glass {
    let mut free: Vec<Element> = elements(chip).collect();
    rng.shuffle(&mut free);
    let segments = [7, 7, 14, 16][rng.usize(..4)];
    let digits = rng.usize(2..=((free.len() - 3) / (segments + 3)).min(8));
    let first_row = rng.usize(1..=digits);
    let mut take = |count: usize| free.split_off(free.len() - count);

    let mut glass = Glass::new(chip);
    for digit in 0..digits {
        let dot = take(rng.usize(..2));
        let mut colon = take([0, 0, 1, 2][rng.usize(..4)]);
        colon.sort();
        if colon.len() == 1 && rng.bool() {
            colon.extend(&dot);
        }
        glass
            .add_digit((digit >= first_row).into(), [&take(segments), &dot, &colon])
            .unwrap();
    }
    for (index, element) in take(rng.usize(..4)).into_iter().enumerate() {
        glass.add_icon(element, &format!("icon{index}")).unwrap();
    }
    glass
}
