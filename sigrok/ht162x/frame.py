# SPDX-License-Identifier: GPL-2.0

"""Turns the bits of one frame into its ID, commands, address and nibbles."""

from __future__ import annotations

from enum import Enum

from .chips import ALL_4_COM, Chip, command_name
from .output import Annotation, Output

ID_COMMAND = "100"
ID_WRITE = "101"
ID_READ = "110"


class Field(Enum):
    """What the next bit belongs to. Each value names the field in a warning."""

    ID = "the ID"
    COMMAND = "a command"
    ADDRESS = "the address"
    NIBBLE = "a nibble"
    UNKNOWN = "a frame with an unknown ID"


class Frame:
    """A frame in progress. Each bit comes with the samples at which it starts and ends."""

    def __init__(self, output: Output, chip: Chip, ram: list[int], start: int) -> None:
        """The frame stores the nibbles that it writes in `ram`."""
        self._output = output
        self._chip = chip
        self._ram = ram
        self._start = start
        self._id = ""
        self._address = 0
        self._has_written = False
        # Whether the nibble at the address has been read, so that a further read steps past it.
        self._has_read = False
        # The bits of the field so far, the clock that they came by, and their first sample.
        self._field = Field.ID
        self._bits = ""
        self._clock = "WR"
        self._field_start = start

    def bit(self, start: int, end: int, clock: str, level: int) -> None:
        """Take in a bit that WR or RD has clocked."""
        if self._field is Field.UNKNOWN:
            return
        if not self._expects(clock):
            self._output.warn(start, end, f"Stray {clock} clock", f"in {self._field.value}")
            return
        if not self._bits:
            self._field_start, self._clock = start, clock
        self._bits += str(level)
        if len(self._bits) < self._width():
            return
        bits, self._bits = self._bits, ""
        if self._field is Field.ID:
            self._take_id(end, bits)
        elif self._field is Field.COMMAND:
            # The ninth bit is a don't-care.
            self._take_command(end, int(bits[:8], 2))
        elif self._field is Field.ADDRESS:
            self._take_address(end, int(bits, 2))
        else:
            # Data comes D0 first.
            self._take_nibble(end, int(bits[::-1], 2))

    def end(self, now: int) -> None:
        """End the frame, since CS has risen."""
        if self._bits or self._field is Field.ADDRESS:
            detail = f"after {len(self._bits)} of {self._width()} bits of {self._field.value}"
            self._output.warn(self._field_start, now, "Cut off", detail)
        if self._has_written:
            image = "".join(f"{nibble:x}" for nibble in self._ram)
            self._output.annotate(self._start, now, Annotation.IMAGE, image)

    def _expects(self, clock: str) -> bool:
        if self._field is not Field.NIBBLE:
            return clock == "WR"
        if self._bits:
            return clock == self._clock
        # A WRITE with RD clocks before its nibbles is a READ-MODIFY-WRITE.
        return clock == "RD" or self._id == ID_WRITE

    def _width(self) -> int:
        if self._field is Field.ADDRESS:
            return self._chip.address_bits
        return {Field.ID: 3, Field.COMMAND: 9, Field.NIBBLE: 4}[self._field]

    def _take_id(self, end: int, bits: str) -> None:
        self._id = bits
        if bits == ID_COMMAND:
            self._field, name = Field.COMMAND, "COMMAND"
        elif bits == ID_WRITE:
            self._field, name = Field.ADDRESS, "WRITE"
        elif bits == ID_READ and self._chip.has_rd:
            self._field, name = Field.ADDRESS, "READ"
        else:
            self._field = Field.UNKNOWN
            self._warn_of_lack(end, "ID", bits)
            return
        self._output.annotate(self._field_start, end, Annotation.ID, name, name[0])

    def _take_command(self, end: int, code: int) -> None:
        name = command_name(self._chip.commands, code)
        if name is None:
            self._warn_of_lack(end, "command", f"{code:02X}")
            # Libraries often send the HT1621's commands to its relatives.
            name = command_name(ALL_4_COM, code) or f"Command {code:02X}"
        self._output.annotate(self._field_start, end, Annotation.COMMAND, name, f"{code:02X}")

    def _take_address(self, end: int, address: int) -> None:
        self._field, self._address = Field.NIBBLE, address
        texts = f"Address {address}", str(address)
        self._output.annotate(self._field_start, end, Annotation.ADDRESS, *texts)

    def _take_nibble(self, end: int, nibble: int) -> None:
        reads = self._clock == "RD"
        if reads and self._has_read:
            self._address += 1
        address, self._has_read = self._address, reads
        annotation, verb = (Annotation.READ, "Read") if reads else (Annotation.WRITE, "Write")
        texts = f"{verb} {address}:{nibble:x}", f"{address}:{nibble:x}", f"{nibble:x}"
        self._output.annotate(self._field_start, end, annotation, *texts)
        if address not in self._chip.addresses:
            # No datasheet says where such a nibble goes.
            self._warn_of_lack(end, "address", str(address))
        elif not reads:
            self._ram[address], self._has_written = nibble, True
        if not reads:
            self._address += 1

    def _warn_of_lack(self, end: int, what: str, value: str) -> None:
        detail = f"the {self._chip.name} has no {what} {value}"
        self._output.warn(self._field_start, end, f"Unknown {what}", detail)
