#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# bench.sh [PART...]: runs the benchmark for `make bench`, or only these parts of it.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

"$SCRIPTS/setup.sh"
kernel=$("$SCRIPTS/kernel.sh" standard)
rootfs=$("$SCRIPTS/rootfs.sh" "$kernel")
say "Measuring (about 4 min)"
use_guest_of "$kernel"
scratch
module_bytes=$("llvm-size-$LLVM_VERSION" "$rootfs/ht162x/ht162x.ko" | awk 'END { print $4 }')

# measure SHIFT PART...: runs these parts in a boot with that speed of the CPU.
measure() {
	echo "SHIFT=$1 MODULE_BYTES=$module_bytes TOOL_BYTES=$(wc -c <"$TOOL")" \
		"ht162x-guest bench ${*:2}" >"$tmp/script-$1"
	"$SCRIPTS/boot.sh" -s "$1" "$kernel" "$rootfs" "$tmp/script-$1"
}

# shellcheck disable=SC2016
printf '%s\n' '| work | aim | ht162x | `ht1621b` crate |' '|---|---|---|---|'
(
	status=0
	[[ " ${*:-stream} " == *' stream '* ]] || exit 0
	for speed in 1 2 3; do
		measure $speed stream || status=$?
	done
	exit $status
) >"$tmp/slower" &
status=0
measure 0 "$@" || status=$?
wait $! || status=$?
cat "$tmp/slower"
exit $status
