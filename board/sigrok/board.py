# SPDX-License-Identifier: GPL-2.0

"""Runs the real module on the virtual board, as `make run VCD=file` does."""

from __future__ import annotations

import os
import subprocess
from pathlib import Path

from programs import TOP


def record(vcd: Path, script: str, overlay: str | None = None) -> str:
    """Run the script, save the pins, and return the output. The default display is the demo's."""
    variables = dict.fromkeys(["OVERLAY", "PANEL", "SHIFT", "COUNTER_HZ", "KERNEL_ARGS"], "")
    variables.update(VCD=str(vcd), SCRIPT=str(vcd.with_suffix(".sh")))
    vcd.with_suffix(".sh").write_text(f"set -e\n{script}")
    if overlay is not None:
        vcd.with_suffix(".dtso").write_text(f"/dts-v1/;\n/plugin/;\n&{{/}} {{\n{overlay}\n}};\n")
        variables.update(OVERLAY=str(vcd.with_suffix(".dtso")))
    result = subprocess.run(
        ["timeout", "1200", TOP / "board/scripts/run.sh"],
        capture_output=True,
        text=True,
        env={**os.environ, **variables},
    )
    if result.returncode:
        raise AssertionError(f"status {result.returncode}\n{result.stdout}{result.stderr}")
    return result.stdout
