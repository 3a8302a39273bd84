# SPDX-License-Identifier: GPL-2.0

"""run.py [MODULE...]: runs the tests, and prints a verdict on each as the guest's tests do."""

from __future__ import annotations

import sys
import unittest
from pathlib import Path


class Verdicts(unittest.TestResult):
    """Prints `ok` for each test that passes, as it does."""

    def addSuccess(self, test: unittest.TestCase) -> None:  # noqa: N802
        print(f"ok     decoder::{test.id()}", flush=True)


def main() -> None:
    modules = sys.argv[1:] or sorted(path.stem for path in Path(__file__).parent.glob("test_*.py"))
    result = Verdicts()
    unittest.defaultTestLoader.loadTestsFromNames(modules).run(result)
    for test, traceback in result.errors + result.failures:
        # The indent keeps a guest's output in the message from being counted as verdicts.
        print(f"FAILED decoder::{test.id()}", *traceback.splitlines(), sep="\n    ")
    sys.exit(not result.wasSuccessful())


if __name__ == "__main__":
    main()
