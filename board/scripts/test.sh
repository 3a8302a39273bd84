#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# `make test`.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

"$SCRIPTS/setup.sh" checkers
for flavour in standard minimal debug; do
	"$SCRIPTS/kernel.sh" $flavour >/dev/null
done
say "Checking the devicetree files and the module's installation, beside the rest"
("$SCRIPTS/check-devicetree.sh" && "$SCRIPTS/check-install.sh") &
checks=$!
"$SCRIPTS/lint.sh"
say "Running the host tests (about 10 s; 1 min the first time)"
(cd "$TOP" && cargo test --quiet --locked --workspace --exclude ht162x-guest --tests)
wait "$checks"
"$SCRIPTS/guest-tests.sh" debug standard minimal
