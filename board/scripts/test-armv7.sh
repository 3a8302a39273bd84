#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# `make test-armv7`: the guest tests on 32-bit ARM.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

"$SCRIPTS/setup.sh" checkers gcc-arm-linux-gnueabihf libc6-dev-armhf-cross
lint_module "$("$SCRIPTS/kernel.sh" armv7)" "$TOP"
"$SCRIPTS/guest-tests.sh" armv7
