#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# `make test-rt`: the guest tests on PREEMPT_RT.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

"$SCRIPTS/setup.sh" checkers
lint_module "$("$SCRIPTS/kernel.sh" rt)" "$TOP"
"$SCRIPTS/guest-tests.sh" rt
