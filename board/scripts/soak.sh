#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# `make soak`: runs the simulation of the engine with fresh seeds, for $MINUTES.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

cd "$TOP"
cargo test --quiet --locked --profile soak --package ht162x-logic --test logic -- \
	--ignored --nocapture soak
