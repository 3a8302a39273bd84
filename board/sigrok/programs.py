# SPDX-License-Identifier: GPL-2.0

"""Runs programs, and the decoder of this tree in the real sigrok-cli."""

from __future__ import annotations

import os
import re
import subprocess
from pathlib import Path
from typing import NamedTuple

TOP = Path(__file__).resolve().parents[2]
ENVIRONMENT = {**os.environ, "SIGROKDECODE_DIR": str(TOP / "sigrok")}


def run(*command: str | Path, cwd: Path | None = None, **variables: str) -> str:
    """Return the output of a command, which must succeed and leave standard error empty.

    An exception in the decoder does not always change the exit status of sigrok-cli.
    """
    environment = {**ENVIRONMENT, **variables}
    result = subprocess.run(command, capture_output=True, text=True, cwd=cwd, env=environment)
    if result.returncode or result.stderr:
        raise AssertionError(
            f"{command}: status {result.returncode}\n{result.stderr}{result.stdout}"
        )
    return result.stdout


class Rows(NamedTuple):
    """The texts in each annotation row."""

    frames: list[str]
    warnings: list[str]
    ram: list[str]


def decode(capture: Path, input_format: str, options: str) -> Rows:
    """Decode a capture, with these channels and options of the decoder."""
    command = ["sigrok-cli", "-I", input_format, "-i", capture, "-P", f"ht162x:{options}"]
    trace = run(*command, "--protocol-decoder-jsontrace")
    rows = Rows([], [], [])
    # The trace names each annotation's row. It is not valid JSON if there is no sample rate.
    for row, text in re.findall(r'"ph": "B".*"tid": "(.*)", "name": "(.*)"', trace):
        getattr(rows, row.lower()).append(text)
    return rows
