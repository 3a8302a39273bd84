# SPDX-License-Identifier: GPL-2.0

"""The chips, with their command tables in the datasheets' own notation."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

# Each table maps a code, in which X matches either bit, to the command's name.
EVERY_CHIP = {
    "0000-0000": "SYS DIS",
    "0000-0001": "SYS EN",
    "0000-0010": "LCD OFF",
    "0000-0011": "LCD ON",
    "1110-0000": "TEST",
    "1110-0011": "NORMAL",
}
BIAS = {
    f"0010-{commons - 2:02b}X{bias - 2}": f"BIAS 1/{bias}, {commons} COM"
    for commons in (2, 3, 4)
    for bias in (2, 3)
}
RC = {"0001-10XX": "RC 256K"}
XTAL = {"0001-01XX": "XTAL 32K"}
EXT = {"0001-11XX": "EXT 256K"}
COUNTER_OFF = {"0000-0100": "TIMER DIS", "0000-0101": "WDT DIS"}
COUNTER_ON = {
    "0000-0110": "TIMER EN",
    "0000-0111": "WDT EN",
    "100X-0XXX": "IRQ DIS",
    "100X-1XXX": "IRQ EN",
}
COUNTER_4_COM = {
    **COUNTER_OFF,
    **COUNTER_ON,
    # The datasheets print CLR TIMER as 0000-11XX, which overlaps CLR WDT.
    "0000-110X": "CLR TIMER",
    "0000-111X": "CLR WDT",
    **{f"101X-X{power:03b}": f"F{1 << power}" for power in range(8)},
}
TONE_4_COM = {
    "0000-1000": "TONE OFF",
    "0000-1001": "TONE ON",
    "010X-XXXX": "TONE 4K",
    "011X-XXXX": "TONE 2K",
}
ALL_4_COM = {**EVERY_CHIP, **BIAS, **RC, **XTAL, **EXT, **COUNTER_4_COM, **TONE_4_COM}
ALL_8_COM = {
    **EVERY_CHIP,
    **COUNTER_OFF,
    **COUNTER_ON,
    "0000-1000": "TONE OFF",
    "0000-1101": "CLR TIMER",
    "0000-1111": "CLR WDT",
    "0001-10XX": "RC 32K",
    "0001-11XX": "EXT 32K",
    "010X-XXXX": "TONE 4K",
    "0110-XXXX": "TONE 2K",
    **{f"101X-0{power:03b}": f"F{1 << power}" for power in range(8)},
}


class Chip(NamedTuple):
    """One type of chip."""

    name: str
    commands: dict[str, str]
    addresses: Sequence[int] = range(32)
    address_bits: int = 6
    has_rd: bool = True


CHIPS = {
    chip.name: chip
    for chip in (
        Chip("ht1621", ALL_4_COM),
        Chip("ht1622", ALL_8_COM, range(64)),
        Chip("ht1623", ALL_8_COM, range(96), address_bits=7),
        Chip(
            "bm1621",
            {**EVERY_CHIP, **BIAS, **COUNTER_OFF},
            sorted([*range(0, 32, 2), 15, 29, 31]),
            has_rd=False,
        ),
        Chip("cs1621", {**EVERY_CHIP, **BIAS, **RC, **COUNTER_4_COM}),
        Chip("cs1621b", {**EVERY_CHIP, **BIAS, **RC, **TONE_4_COM}),
        Chip("pc1623", ALL_8_COM, range(96), address_bits=7),
        Chip("tm1621", ALL_4_COM),
        Chip("tm1621d", {**EVERY_CHIP, **BIAS, **RC, **XTAL}, range(23), has_rd=False),
        Chip("yz1621b", ALL_4_COM),
    )
}


def command_name(table: dict[str, str], code: int) -> str | None:
    """Return the name that the table has for the code, if it has one."""
    bits = f"{code >> 4:04b}-{code & 15:04b}"
    for pattern, name in table.items():
        if all(wanted in ("X", bit) for wanted, bit in zip(pattern, bits)):
            return name
    return None
