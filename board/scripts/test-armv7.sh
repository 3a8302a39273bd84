#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# `make test-armv7`: builds the module for 32-bit ARM. modpost fails it if it
# needs a helper that such a kernel lacks, such as 64-bit division.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

"$SCRIPTS/setup.sh"
kernel=$("$SCRIPTS/kernel.sh" armv7)
lint_module "$kernel" "$TOP"
say "Built $(find "$BUILD/${kernel##*/}" -name ht162x.ko)"
