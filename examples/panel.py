#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""The front panel of a thermostat, on the glass sonoff-tm1621.

Each line of standard input is a temperature, or one of the keys menu, up and down.
"""

from __future__ import annotations

import argparse
import json
import math
import subprocess
import sys
import time
from dataclasses import dataclass

BLINK_MS = 500
STEPS = {"up": 0.5, "down": -0.5}
LOWEST, HIGHEST = 5.0, 30.0


@dataclass
class Thermostat:
    """The state of the application. The glass is drawn from this alone."""

    timeout_ms: int
    target: float = 20.0
    is_in_menu: bool = False
    temperature: float = math.nan
    measured_at: float = 0.0

    def handle(self, event: str) -> None:
        """Acts on a key, or takes a temperature. Anything else counts as a failed reading."""
        if event == "menu":
            self.is_in_menu = not self.is_in_menu
        elif event in STEPS:
            if self.is_in_menu:
                self.target = min(max(self.target + STEPS[event], LOWEST), HIGHEST)
        else:
            self.measured_at = boot_time()
            try:
                self.temperature = float(event)
            except ValueError:
                self.temperature = math.nan

    def page(self) -> dict[str, object]:
        """Returns the page as an update. Both pages name the same things, since the rest stays."""
        target: dict[str, object] = {"number": self.target, "decimals": 1}
        if self.is_in_menu:
            top, bottom = {**target, "timeout_ms": 0}, {"text": "SEt", "right": True}
        else:
            top, bottom = self.reading(), target
        blink = {"blink_ms": BLINK_MS if self.is_in_menu else 0}
        return {
            "fields": {"row0": {**top, **blink}, "row1": bottom},
            "icons": {"celsius": {"level": 1, **blink}},
        }

    def reading(self) -> dict[str, object]:
        """Returns the temperature, with the time that it has left.

        Every text starts its field's time-out again. With the whole time-out, each key would make
        an old temperature pass for a new one.
        """
        left_ms = self.timeout_ms - round(1000 * (boot_time() - self.measured_at))
        if left_ms <= 0 or not math.isfinite(self.temperature):
            return {"text": "----"}
        return {"number": self.temperature, "decimals": 1, "timeout_ms": left_ms}


def boot_time() -> float:
    """Reads a clock that, like a field's time-out, runs on during suspend."""
    return time.clock_gettime(time.CLOCK_BOOTTIME)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("label", help="the display")
    parser.add_argument("--timeout-ms", type=int, default=10000, help="how long a reading is good")
    arguments = parser.parse_args()

    thermostat = Thermostat(arguments.timeout_ms)
    command = ["ht162xctl", "--device", arguments.label, "update", "--stdin"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, text=True) as tool:

        def show() -> None:
            print(json.dumps(thermostat.page()), file=tool.stdin, flush=True)

        show()
        for line in sys.stdin:
            thermostat.handle(line.strip())
            show()
        # With the module, a menu that is left open would go on blinking.
        thermostat.is_in_menu = False
        show()
    return tool.returncode


if __name__ == "__main__":
    try:
        sys.exit(main())
    except BrokenPipeError:
        # The tool has ended, and has said why.
        sys.exit(1)
