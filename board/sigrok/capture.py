# SPDX-License-Identifier: GPL-2.0

"""Makes captures of a host that keeps exactly to given times."""

from __future__ import annotations

import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from programs import Rows, decode

CS, WR, DATA, RD = range(4)
MHZ = 1_000_000


def nibbles(digits: str) -> str:
    """Return the bits of hex digits, each D0 first."""
    return "".join(f"{int(digit, 16):04b}"[::-1] for digit in digits)


@dataclass
class Capture:
    """A capture in the making. Times are in nanoseconds, and by default the least for 3 V."""

    wr_low: int = 3_340
    wr_high: int = 3_340
    rd_low: int = 6_670
    rd_high: int = 6_670
    cs_high: int = 4_000
    cs_setup: int = 1_000
    cs_hold: int = 1_000
    # How long before WR rises DATA has its level, and how long after that it loses it, if it does.
    data_setup: int = 3_000
    data_hold: int | None = None
    # How long after RD falls the chip's bit is on DATA.
    output_delay: int = 2_000

    # The time of the latest edge of CS or of a clock, and the least wait for the next clock.
    now: int = 10_000
    wait: int = 0
    edges: list[tuple[int, int, int]] = field(default_factory=list)

    def edge(self, after: int, pin: int, level: int) -> None:
        self.now += after
        self.edges.append((self.now, pin, level))

    def pulse(self, time: int, width: int, pin: int, level: int) -> None:
        self.edges += [(time, pin, level), (time + width, pin, 1 - level)]

    def select(self) -> Capture:
        self.edge(self.cs_high, CS, 0)
        self.wait = self.cs_setup
        return self

    def deselect(self) -> Capture:
        self.edge(self.cs_hold, CS, 1)
        return self

    def send(self, bits: str) -> Capture:
        for bit in map(int, bits.replace(" ", "")):
            self.edge(self.wait, WR, 0)
            self.edge(self.wr_low, WR, 1)
            self.edges.append((self.now - self.data_setup, DATA, bit))
            if self.data_hold is not None:
                self.edges.append((self.now + self.data_hold, DATA, 1 - bit))
            self.wait = self.wr_high
        return self

    def receive(self, digits: str) -> Capture:
        """Clock nibbles out of a chip, whose output is wrong until it has settled."""
        for bit in map(int, nibbles(digits)):
            self.edge(self.wait, RD, 0)
            self.pulse(self.now, self.output_delay, DATA, 1 - bit)
            self.edge(self.rd_low, RD, 1)
            self.wait = self.rd_high
        return self

    def frame(self, bits: str) -> Capture:
        return self.select().send(bits).deselect()

    def commands(self, *codes: int) -> Capture:
        return self.frame("100" + "".join(f"{code:08b}{code & 1}" for code in codes))

    def write(self, address: int, digits: str, address_bits: int = 6) -> Capture:
        return self.frame(f"101 {address:0{address_bits}b} {nibbles(digits)}")

    def read(self, address: int, digits: str, address_bits: int = 6) -> Capture:
        return self.select().send(f"110 {address:0{address_bits}b}").receive(digits).deselect()

    def samples(self, rate: int, start: int = 0) -> bytes:
        """Return a byte for each sample from the time `start` on. All pins begin high."""
        samples, levels = bytearray(), 0b1111
        ending = (self.now + 20_000, CS, 1)
        for time, pin, level in [*sorted(self.edges, key=lambda edge: edge[0]), ending]:
            samples += bytes([levels]) * ((time - start) * rate // 10**9 - len(samples))
            levels = levels & ~(1 << pin) | level << pin
        return bytes(samples)

    def decode(self, options: str = "rd=3", rate: int = 10 * MHZ, start: int = 0) -> Rows:
        return decode_samples(self.samples(rate, start), rate, options)


def decode_samples(samples: bytes, rate: int, options: str = "rd=3") -> Rows:
    """Decode a byte for each sample. With a rate of 0, the capture has no sample rate."""
    with tempfile.NamedTemporaryFile() as file:
        file.write(samples)
        file.flush()
        options = f"cs=0:wr=1:data=2:{options}".rstrip(":")
        return decode(Path(file.name), f"binary:samplerate={rate}", options)
