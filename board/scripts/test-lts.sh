#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# `make test-lts`: the module and the guest tests on Linux 6.18, or on LINUX_SRC.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

export LINUX_SRC=${LINUX_SRC:-lts}
"$SCRIPTS/setup.sh" checkers
kernel=$("$SCRIPTS/kernel.sh" standard)
lint_module "$kernel" "$TOP"
"$SCRIPTS/guest-tests.sh" standard
