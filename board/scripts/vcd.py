#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0

"""vcd.py RECORDS: prints the records of board/glue/analyser.c as a VCD file."""

from __future__ import annotations

import itertools
import re
import struct
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

RECORD = struct.Struct("<QBB")
ANNOUNCEMENT = 0x80
# The bits of these pins in a record. The CS pin of chip n has bit n.
SHARED_PINS = {"WR": 4, "DATA": 5, "RD": 6}

# sigrok makes a sample of every tick, idle or not. This is the longest tick that VCD allows and
# that is shorter than each limit of the datasheets.
TICK_NS = 100
# The file goes on for this many ticks after the last change, which sigrok would otherwise drop.
TAIL = 100


class Node(NamedTuple):
    """The devicetree node of a model."""

    name: str
    chips: int

    def pins(self) -> dict[str, int]:
        """Return the name of each pin, and its bit in a record."""
        return {**{f"CS{chip or ''}": chip for chip in range(self.chips)}, **SHARED_PINS}


class Change(NamedTuple):
    """The new levels of a model's pins."""

    tick: int
    node: Node
    levels: int


def read(records: bytes) -> Iterator[Change]:
    """Parse the records. The last one may be incomplete, if QEMU was killed."""
    nodes: dict[int, Node] = {}
    offset = 0
    while offset + RECORD.size <= len(records):
        time, number, levels = RECORD.unpack_from(records, offset)
        offset += RECORD.size
        if not levels & ANNOUNCEMENT:
            yield Change(time // TICK_NS, nodes[number], levels)
        elif (end := records.find(0, offset)) >= 0:
            # sigrok-cli splits its arguments at commas and colons.
            name = re.sub(r"[^\w-]", "_", records[offset:end].decode())
            nodes[number], offset = Node(name, levels & ~ANNOUNCEMENT), end + 1
        else:
            return


def lines(changes: list[Change]) -> Iterator[str]:
    """Yield the VCD file for changes that are in order of time."""
    nodes = dict.fromkeys(change.node for change in changes)
    # A pin's identifier is its number. Every pin has a pull-up, and so starts high.
    numbers = itertools.count()
    identifiers = {
        (node, bit): f"p{next(numbers)}" for node in nodes for bit in node.pins().values()
    }
    yield f"$timescale {TICK_NS} ns $end"
    yield "$scope module board $end"
    for node in nodes:
        prefix = f"{node.name}_" if len(nodes) > 1 else ""
        for pin, bit in node.pins().items():
            yield f"$var wire 1 {identifiers[node, bit]} {prefix}{pin} $end"
    yield "$upscope $end"
    yield "$enddefinitions $end"

    levels = dict.fromkeys(identifiers.values(), 1)
    printed: dict[str, int] = {}
    for tick, group in itertools.groupby(changes, key=lambda change: change.tick):
        for change in group:
            for bit in change.node.pins().values():
                levels[identifiers[change.node, bit]] = change.levels >> bit & 1
        news = [f"{level}{pin}" for pin, level in levels.items() if printed.get(pin) != level]
        if news:
            yield f"#{tick - changes[0].tick} {' '.join(news)}"
            printed = levels.copy()
    yield f"#{changes[-1].tick - changes[0].tick + TAIL}"


def main() -> None:
    """Convert the file that the command line names."""
    changes = sorted(read(Path(sys.argv[1]).read_bytes()), key=lambda change: change.tick)
    if not changes:
        sys.exit("error: no pins to save; only those of a chip model can be, as in board/demo.dtso")
    sys.stdout.writelines(f"{line}\n" for line in lines(changes))


if __name__ == "__main__":
    main()
