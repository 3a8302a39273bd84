# SPDX-License-Identifier: GPL-2.0

"""Runs the commands of docs/bring-up.md on a capture of the real module."""

from __future__ import annotations

import os
import re
import tempfile
import unittest
from pathlib import Path

from programs import TOP, run

from board import record


class BringUp(unittest.TestCase):
    def test_a_capture_is_decoded_and_drawn(self) -> None:
        page = (TOP / "docs/bring-up.md").read_text()
        # The first command needs an analyser. The virtual board's capture takes its place.
        _, frames, warnings, write, show = re.findall(r"^\$ ((?:.*\|\n)*.*)", page, re.M)
        with tempfile.TemporaryDirectory() as name:
            directory = Path(name)
            drawing = record(directory / "pins.vcd", "ht162xctl text 23.5; ht162xctl show")
            path = f"{os.environ['CARGO_TARGET_DIR']}/debug:{os.environ['PATH']}"

            def shell(command: str) -> str:
                bash = "bash", "-o", "pipefail", "-c", command
                return run(*bash, cwd=directory, PATH=path, HT162X_STATE_DIR=name)

            shell("sigrok-cli -I vcd -i pins.vcd -o lcd.sr")
            names = set(re.findall(r"ht162x-1: (.*)", shell(frames)))
            self.assertLess({"SYS EN", "LCD ON", "WRITE"}, names)
            self.assertEqual(shell(warnings), "")
            shell(write)
            self.assertEqual(shell(show), drawing)
            self.assertEqual(shell(f"{show} --text").strip(), "23.5")
