#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# test-kernel.sh debug|lts|7|rt|armv7: lints the module and runs the guest tests on
# another kernel, for the `make test-` target of that name.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

flavour=$1 sources=("${LINUX_SRC:-}") CROSS_PACKAGES=()
case $1 in
lts) flavour=standard sources=("${LINUX_SRC:-lts}") ;;
7) flavour=standard sources=(7.1 7.2) ;;
debug) export WHOLE=1 ;;
armv7) use_arch armhf ;;
esac

"$SCRIPTS/setup.sh" checkers "${CROSS_PACKAGES[@]}"
for source in "${sources[@]}"; do
	export LINUX_SRC=$source
	kernel=$("$SCRIPTS/kernel.sh" "$flavour")
	lint_module "$kernel" "$TOP"
	"$SCRIPTS/guest-tests.sh" "$flavour"
done
