#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# test-decoder.sh [MODULE...]: runs the tests in board/sigrok, or those of a module such as
# test_timing, and prints `ok` or `FAILED` for each.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

"$SCRIPTS/setup.sh" checkers
cd "$TOP"
# This builds the tool as `make test` does, which therefore does not build it twice.
cargo test --quiet --locked --workspace --exclude ht162x-guest --tests --no-run
export PYTHONDONTWRITEBYTECODE=1
/usr/bin/python3 board/sigrok/run.py "$@"
