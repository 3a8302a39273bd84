// SPDX-License-Identifier: GPL-2.0

//! Writes a tree in flattened form, as in chapter 5 of the Devicetree Specification.
//!
//! The `vm-fdt` crate will not do, because it refuses names such as `__overlay__`.

use super::Node;

const MAGIC: u32 = 0xd00d_feed;
const VERSION: u32 = 17;
const LAST_COMPATIBLE_VERSION: u32 = 16;
const HEADER_SIZE: u32 = 40;
/// The memory reservation block, which holds only its terminating entry.
const RESERVATIONS: [u8; 16] = [0; 16];

const BEGIN_NODE: u32 = 1;
const END_NODE: u32 = 2;
const PROPERTY: u32 = 3;
const END: u32 = 9;

pub fn flatten(root: &Node) -> Vec<u8> {
    let mut blocks = Blocks::default();
    blocks.node("", root);
    blocks.cell(END);
    let Blocks { structure, strings } = blocks;
    let structure_at = HEADER_SIZE + RESERVATIONS.len() as u32;
    let strings_at = structure_at + structure.len() as u32;
    let header = [
        MAGIC,
        strings_at + strings.len() as u32,
        structure_at,
        strings_at,
        HEADER_SIZE,
        VERSION,
        LAST_COMPATIBLE_VERSION,
        0,
        strings.len() as u32,
        structure.len() as u32,
    ];
    let header = header.map(u32::to_be_bytes);
    [header.as_flattened(), &RESERVATIONS, &structure, &strings].concat()
}

#[derive(Default)]
struct Blocks {
    structure: Vec<u8>,
    strings: Vec<u8>,
}

impl Blocks {
    fn cell(&mut self, value: u32) {
        self.structure.extend(value.to_be_bytes());
    }

    fn padded(&mut self, bytes: &[u8]) {
        self.structure.extend(bytes);
        let size = self.structure.len().next_multiple_of(4);
        self.structure.resize(size, 0);
    }

    fn node(&mut self, name: &str, node: &Node) {
        self.cell(BEGIN_NODE);
        self.padded(format!("{name}\0").as_bytes());
        for (name, value) in &node.properties {
            self.cell(PROPERTY);
            self.cell(value.len() as u32);
            self.cell(self.strings.len() as u32);
            self.strings.extend(name.bytes().chain([0]));
            self.padded(value);
        }
        for (name, child) in node.children() {
            self.node(name, child);
        }
        self.cell(END_NODE);
    }
}
