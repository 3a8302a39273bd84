#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# `make test`: runs the lints, the check-*.sh scripts, the host tests, the decoder's tests and
# the guest tests.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

"$SCRIPTS/setup.sh" checkers
# Background jobs ignore Ctrl-C.
trap 'kill 0' INT

# The builds run all at once, since each has long stretches on one core.
"$SCRIPTS/programs.sh" arm64 &
builds=($!)
for flavour in standard minimal debug; do
	"$SCRIPTS/kernel.sh" $flavour >/dev/null &
	builds+=($!)
done
status=0
for build in "${builds[@]}"; do
	wait "$build" || status=$?
done
[ $status = 0 ] || exit $status

names=(layers devicetree units hosts install package version notices yocto)
say "Checking beside the rest: ${names[*]}"
(for name in "${names[@]}"; do "$SCRIPTS/check-$name.sh"; done) &
checks=$!
"$SCRIPTS/lint.sh"
say "Running the host tests (about 10 s; 1 min the first time)"
(cd "$TOP" && cargo test --quiet --locked --workspace --exclude ht162x-guest --tests)
say "Running the decoder's tests"
"$SCRIPTS/test-decoder.sh"
wait "$checks"
"$SCRIPTS/guest-tests.sh" debug standard minimal
