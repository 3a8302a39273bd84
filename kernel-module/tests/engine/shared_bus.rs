// SPDX-License-Identifier: GPL-2.0

//! Tests that no write times out on a slow bus with the most displays that a bus can have.

use super::{
    display::{describe, Display, Error},
    glass::Glass,
};
use crate::support::{Host, Pins, World, HOST};
use fastrand::Rng;
use ht162x_logic::{
    chip::{Clock, HT1623},
    engine::RequestStatus,
    wire::{frame::Wire, port::Attachment},
};
use ht162x_model::MAX_CHIPS;
use std::{cell::RefCell, iter, rc::Rc};

const DISPLAYS: usize = 16;

/// Writes the whole RAM of every display at once, and serves the displays in turn as the bus's
/// thread does.
fn write_all(host: Host) {
    let mut world = World::new(iter::repeat_n(HT1623.name, MAX_CHIPS), host, 1);
    (0..MAX_CHIPS).for_each(|chip| world.control_both(chip, "patient"));
    world.chips = DISPLAYS;
    let world = Rc::new(RefCell::new(world));
    let mut wire = Wire::new(Pins::new(&world));
    let glass = Glass::new(HT1623.name, &[], &mut Rng::with_seed(1));
    let displays = Vec::from_iter((0..DISPLAYS).map(|cs| {
        let description = describe(&HT1623, cs, Clock::Rc, &world.borrow());
        Display::new(description, &glass, &world)
    }));
    let mut waiting = Vec::from_iter(displays.iter().map(|display| {
        display.engine.borrow_mut().wake(display);
        match display.store("ram", "5a".repeat(48)) {
            Err(Error::Waiting(id)) => (display, id),
            other => panic!("{other:?}"),
        }
    }));
    for display in displays.iter().cycle() {
        if display.poll() {
            display.send(&mut wire);
        }
        waiting.retain(|(display, id)| match display.status(*id) {
            RequestStatus::Done(reply) => reply.map(|_| false).unwrap(),
            RequestStatus::Waiting(_) => true,
        });
        if waiting.is_empty() {
            break;
        }
    }
    for display in &displays[..MAX_CHIPS] {
        let ram = display.socket(|socket, _| socket.chip.ram().to_vec());
        assert_eq!(ram, [5, 0xa].repeat(48));
    }
}

#[test]
fn writes_to_all_land_at_the_lowest_clock_rate() {
    write_all(Host {
        hz: 5000,
        read: 1000,
        ..HOST
    });
}

#[test]
fn writes_to_all_land_on_an_expander() {
    write_all(Host {
        call: (300_000, 100_000),
        attachment: Attachment::Sleeping,
        ..HOST
    });
}
