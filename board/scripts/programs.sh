#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# programs.sh ARCH: builds the static programs for a guest of that Debian architecture.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

use_arch "$1"
[ -x "$GUEST_PROGRAM" ] || say "Building ht162xctl and the guest's programs (about 2 min)"
"$SCRIPTS/cross.sh" "$GUEST_ARCH" --release --package ht162xctl
"$SCRIPTS/cross.sh" "$GUEST_ARCH" --profile guest --package ht162x-guest
