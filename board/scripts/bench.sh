#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# `make bench`; bench.sh PART... measures only those parts.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

"$SCRIPTS/setup.sh"
kernel=$("$SCRIPTS/kernel.sh" standard)
rootfs=$("$SCRIPTS/rootfs.sh" "$kernel")
say "Measuring (about 4 min)"
use_guest_of "$kernel"
scratch
{
	"llvm-size-$LLVM_VERSION" "$rootfs/ht162x/ht162x.ko" | awk 'END { print "export MODULE_BYTES=" $4 }'
	echo "export TOOL_BYTES=$(wc -c <"$TOOL")"
	echo "ht162x-guest bench $*"
} >"$tmp/script"
"$SCRIPTS/boot.sh" "$kernel" "$rootfs" "$tmp/script"
