#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# `make test`.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

"$SCRIPTS/setup.sh" checkers
for flavour in standard minimal debug; do
	"$SCRIPTS/kernel.sh" $flavour >/dev/null
done
"$SCRIPTS/lint.sh"
say "Checking the devicetree files (about 10 s)"
"$SCRIPTS/check-devicetree.sh"
say "Checking the module's installation (about 10 s)"
"$SCRIPTS/check-install.sh"
say "Running the host tests (about 10 s; 1 min the first time)"
(cd "$TOP" && cargo test --quiet --locked --workspace --exclude ht162x-guest --tests)
"$SCRIPTS/guest-tests.sh" debug standard minimal
