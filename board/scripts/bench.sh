#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# `make bench`.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

"$SCRIPTS/setup.sh"
kernel=$("$SCRIPTS/kernel.sh" standard)
rootfs=$("$SCRIPTS/rootfs.sh" "$kernel")
say "Measuring (about 1 min)"
scratch
{
	(cd "$TOP" && cargo bench --quiet --locked --profile dev --package ht162x-model --bench peer)
	"llvm-size-$LLVM_VERSION" "$rootfs/ht162x/ht162x.ko" | awk 'END { print "export MODULE_BYTES=" $4 }'
	echo "export TOOL_BYTES=$(wc -c <"$TOOL")"
	echo 'ht162x-guest bench'
} >"$tmp/script"
"$SCRIPTS/boot.sh" "$kernel" "$rootfs" "$tmp/script"
