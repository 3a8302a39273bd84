# SPDX-License-Identifier: GPL-2.0

"""Checks the times between edges against the strictest figure of any datasheet."""

from __future__ import annotations

from .output import Output

# All limits are in nanoseconds. The least phases of the clocks depend on the supply.
LEAST_PHASES = {"3V": {"WR": 3_340, "RD": 6_670}, "5V": {"WR": 1_670, "RD": 3_340}}
LONGEST_WR_PHASE = 125_000
CS_HIGH = 4_000
CS_SETUP = 1_000
CS_HOLD = 1_000
DATA_SETUP = 120
DATA_HOLD = 500

SECOND = 1_000_000_000


def duration(nanoseconds: float) -> str:
    """Format a time. The text is ASCII, since sigrok-cli may run in the C locale."""
    for unit, size in (("s", SECOND), ("ms", 1_000_000), ("us", 1_000)):
        if nanoseconds >= size:
            return f"{nanoseconds / size:.4g} {unit}"
    return f"{nanoseconds:.3g} ns"


class Timing:
    """Is told of each edge, by the number of its sample.

    An edge lies anywhere within its sample, so a time that is measured between two edges is off by
    up to one sample. A limit counts as broken only if it is broken by more than that.
    """

    def __init__(self, output: Output, rate: int, supply: str) -> None:
        """A rate of 0 means that the sample rate is unknown. Nothing is checked then."""
        self._output = output
        self._rate = rate
        self._least_phases = LEAST_PHASES[supply]
        # These are the samples of the latest edges. Those of the clocks lie in the present frame.
        self._cs: int | None = None
        self._data: int | None = None
        self._clocks: dict[str, int] = {}
        self._wr_rise: int | None = None

    def cs(self, now: int, high: bool) -> None:
        """Check an edge of CS."""
        if high:
            self._at_least(CS_HOLD, max(self._clocks.values(), default=None), now, "CS hold")
        else:
            self._at_least(CS_HIGH, self._cs, now, "CS high")
        self._cs, self._clocks, self._wr_rise = now, {}, None

    def data(self, now: int) -> None:
        """Check an edge of DATA."""
        self._at_least(DATA_HOLD, self._wr_rise, now, "DATA hold")
        self._data = now

    def clock(self, now: int, pin: str, high: bool) -> None:
        """Check an edge of WR or RD within a frame."""
        if not self._clocks:
            self._at_least(CS_SETUP, self._cs, now, "CS set-up")
        if pin in self._clocks:
            self._check_phase(self._clocks[pin], now, pin, "low" if high else "high")
        self._clocks[pin] = now
        if pin == "WR" and high:
            self._check_latch(now)

    def _check_phase(self, start: int, end: int, pin: str, level: str) -> None:
        least = self._least_phases[pin]
        self._at_least(least, start, end, f"{pin} {level}")
        if pin == "WR" and self._is_longer(end - start - 1, LONGEST_WR_PHASE):
            self._warn(start, end, f"WR {level} too long", f"at most {duration(LONGEST_WR_PHASE)}")
        if end - start == 1 and self._is_longer(1, least):
            self._warn_of_rate(start, end, f"{pin} is {level} for one sample, so edges may be lost")

    def _check_latch(self, now: int) -> None:
        self._at_least(DATA_SETUP, self._data, now, "DATA set-up")
        # Only a sample that is longer than the hold time can hide that DATA changed after the edge.
        if self._data == now and self._is_longer(1, DATA_HOLD):
            self._warn_of_rate(now, now, "DATA changes as WR rises, so the bit is uncertain")
        self._wr_rise = now

    def _at_least(self, least: int, start: int | None, end: int, what: str) -> None:
        if start is not None and (end - start + 1) * SECOND < least * self._rate:
            self._warn(start, end, f"{what} too short", f"at least {duration(least)}")

    def _is_longer(self, samples: int, nanoseconds: int) -> bool:
        return 0 < nanoseconds * self._rate < samples * SECOND

    def _warn(self, start: int, end: int, fault: str, limit: str) -> None:
        measured = duration((end - start) * SECOND / self._rate)
        self._output.warn(start, end, fault, f"{measured}, should be {limit}")

    def _warn_of_rate(self, start: int, end: int, detail: str) -> None:
        self._output.warn(start, end, "Sample rate too low", detail)
