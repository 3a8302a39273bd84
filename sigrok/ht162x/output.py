# SPDX-License-Identifier: GPL-2.0

"""The annotations that the decoder makes."""

from __future__ import annotations

from collections.abc import Callable
from enum import IntEnum


class Annotation(IntEnum):
    """The classes of annotations, in the order in which the decoder declares them."""

    ID = 0
    COMMAND = 1
    ADDRESS = 2
    WRITE = 3
    READ = 4
    WARNING = 5
    IMAGE = 6


class Output:
    """Passes annotations on to sigrok. Each runs from a start sample to an end sample."""

    def __init__(self, put: Callable[[int, int, list[int | list[str]]], None]) -> None:
        self._put = put
        self._faults: set[str] = set()

    def annotate(self, start: int, end: int, annotation: Annotation, *texts: str) -> None:
        """Make an annotation. PulseView shows the first of the texts that has room."""
        self._put(start, end, [int(annotation), list(texts)])

    def warn(self, start: int, end: int, fault: str, detail: str) -> None:
        """Warn of a fault, unless this frame has had it before: most recur with every bit."""
        if fault not in self._faults:
            self._faults.add(fault)
            self.annotate(start, end, Annotation.WARNING, f"{fault}: {detail}", fault, "!")

    def begin_frame(self) -> None:
        """Forget the faults of the previous frame."""
        self._faults.clear()
