# SPDX-License-Identifier: GPL-2.0

"""Declares the decoder to libsigrokdecode, and feeds it the capture."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import sigrokdecode as srd

from .bus import Bus, Pins
from .chips import CHIPS
from .output import Annotation, Output
from .timing import LEAST_PHASES, Timing


class Decoder(srd.Decoder):
    """The class that libsigrokdecode looks for."""

    api_version = 3
    id = "ht162x"
    name = "HT162x"
    longname = "Holtek HT1621 family"
    desc = "Serial bus of HT1621, HT1622, HT1623 and compatible segment LCD controllers."
    license = "gplv2"
    # libsigrokdecode takes only lists for these three.
    inputs = ["logic"]  # noqa: RUF012
    outputs: list[str] = []  # noqa: RUF012
    tags = ["Display"]  # noqa: RUF012
    channels = (
        {"id": "cs", "name": "CS", "desc": "Chip select, active low"},
        {"id": "wr", "name": "WR", "desc": "Write clock"},
        {"id": "data", "name": "DATA", "desc": "Data"},
    )
    optional_channels = ({"id": "rd", "name": "RD", "desc": "Read clock"},)
    # In an instance, libsigrokdecode replaces this with a dict of the values.
    options: Any = (
        {"id": "chip", "desc": "Chip", "default": "ht1621", "values": tuple(CHIPS)},
        {"id": "supply", "desc": "Supply voltage", "default": "3V", "values": tuple(LEAST_PHASES)},
    )
    annotations = (
        ("id", "ID of a frame"),
        ("command", "Command"),
        ("address", "Address"),
        ("write", "Nibble written"),
        ("read", "Nibble read"),
        ("warning", "Warning"),
        ("image", "Image of the RAM"),
    )
    annotation_rows = (
        ("frames", "Frames", tuple(range(Annotation.ID, Annotation.READ + 1))),
        ("warnings", "Warnings", (int(Annotation.WARNING),)),
        ("ram", "RAM", (int(Annotation.IMAGE),)),
    )

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        """Forget the previous capture."""
        self._rate = 0

    def metadata(self, key: int, value: int) -> None:
        """Learn the sample rate, if the capture has one."""
        if key == srd.SRD_CONF_SAMPLERATE:
            self._rate = value

    def start(self) -> None:
        """Register the output, and read the options."""
        self._annotations = self.register(srd.OUTPUT_ANN)
        self._chip = CHIPS[self._choice("chip", CHIPS)]
        self._supply = self._choice("supply", LEAST_PHASES)

    def decode(self) -> None:
        """Decode the capture. libsigrokdecode ends the loop, by an exception from `wait`."""
        # The sample rate may come at any time before the first sample.
        first = Pins(*self.wait())
        output = Output(lambda start, end, data: self.put(start, end, self._annotations, data))
        bus = Bus(output, Timing(output, self._rate, self._supply), self._chip, first)
        any_edge = [{index: "e"} for index in range(len(first)) if self.has_channel(index)]
        while True:
            pins = Pins(*self.wait(any_edge))
            bus.change(self.samplenum, pins)

    def _choice(self, option: str, choices: Collection[str]) -> str:
        """Return the value of an option, which sigrok-cli passes on unchecked."""
        value = self.options[option]
        for choice in choices:
            if choice.lower() == value.lower():
                return choice
        raise ValueError(f"{option}={value} is none of {', '.join(choices)}")
