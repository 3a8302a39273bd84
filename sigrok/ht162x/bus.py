# SPDX-License-Identifier: GPL-2.0

"""Turns changes of the pins into frames and bits."""

from __future__ import annotations

from typing import NamedTuple

from .chips import Chip
from .frame import Frame
from .output import Output
from .timing import Timing


class Pins(NamedTuple):
    """The levels in one sample. The level of a pin that was not captured never changes."""

    cs: int
    wr: int
    data: int
    rd: int


class Bus:
    """Follows the pins of one chip, from their levels in the first sample."""

    def __init__(self, output: Output, timing: Timing, chip: Chip, pins: Pins) -> None:
        self._output = output
        self._timing = timing
        self._chip = chip
        self._pins = pins
        self._ram = [0] * (max(chip.addresses) + 1)
        # There is no frame while CS is high, nor if CS has been low since the first sample.
        self._frame: Frame | None = None
        # The sample in which the present bit began.
        self._bit_start = 0
        # Whether RD has risen, and the bit that it clocked has not been taken yet.
        self._is_reading = False

    def change(self, now: int, pins: Pins) -> None:
        """Follow the edges of one sample, in the order in which a sound frame has them."""
        old, self._pins = self._pins, pins
        wr_moves = pins.wr != old.wr
        rd_moves = pins.rd != old.rd and self._chip.has_rd
        if pins.cs < old.cs:
            self._begin_frame(now)
        if pins.data != old.data:
            self._timing.data(now)
        if self._frame is None:
            if not old.cs and (wr_moves or rd_moves):
                self._output.warn(0, now, "Not decoded", "the capture begins with CS low")
        else:
            if wr_moves or rd_moves:
                self._take_read_bit(self._frame, now, old.data)
            if wr_moves:
                self._wr(self._frame, now, pins)
            if rd_moves:
                self._rd(now, pins)
        if pins.cs > old.cs:
            self._end_frame(now, old.data)

    def _begin_frame(self, now: int) -> None:
        self._output.begin_frame()
        self._timing.cs(now, high=False)
        self._frame = Frame(self._output, self._chip, self._ram, now)
        self._bit_start = now

    def _end_frame(self, now: int, data: int) -> None:
        self._timing.cs(now, high=True)
        if self._frame is not None:
            self._take_read_bit(self._frame, now, data)
            self._frame.end(now)
            self._frame = None

    def _wr(self, frame: Frame, now: int, pins: Pins) -> None:
        self._timing.clock(now, "WR", bool(pins.wr))
        if pins.wr:
            frame.bit(self._bit_start, now, "WR", pins.data)
        self._bit_start = now

    def _rd(self, now: int, pins: Pins) -> None:
        self._timing.clock(now, "RD", bool(pins.rd))
        if pins.rd:
            self._is_reading = True
        else:
            self._bit_start = now

    def _take_read_bit(self, frame: Frame, now: int, data: int) -> None:
        """Take the bit from the end of RD's high phase.

        Most chips put a bit out when RD falls, but the PC1623 only when it rises.
        """
        if self._is_reading:
            self._is_reading = False
            frame.bit(self._bit_start, now, "RD", data)
