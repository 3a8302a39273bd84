// SPDX-License-Identifier: GPL-2.0

//! The peer's column of `make bench`, as shell assignments.

#[path = "../tests/peer/hal.rs"]
mod hal;

use arbitrary_int::{u4, u6};
use hal::{start, Peer};
use ht162x_model::{Record, Supply};

fn measure(action: impl FnOnce(&mut Peer)) -> Record {
    let (mut peer, world) = start("ht1621", Supply::Three, 0);
    world.borrow_mut().chip.record = Record::default();
    action(&mut peer);
    let record = world.borrow().chip.record.clone();
    record
}

fn main() {
    let nibble = measure(|peer| peer.write_word(u6::new(0), u4::new(1)));
    // It keeps no copy of the RAM, so new text means all twelve nibbles of a PDC-6X1.
    let text = measure(|peer| peer.write_bytes(u6::new(0), &[0xff; 6]));
    let full = measure(|peer| peer.write_bytes(u6::new(0), &[0xa5; 16]));
    println!(
        "export PEER_NIBBLE={} PEER_TEXT={}",
        nibble.clocks, text.clocks
    );
    println!(
        "export PEER_FULL={} PEER_FULL_NS={}",
        full.clocks, full.busy
    );
}
