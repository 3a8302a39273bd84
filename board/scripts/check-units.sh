#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Checks that the examples' systemd units are sound, and hardened.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

scratch
for source in "$TOP"/examples/*.service; do
	unit=$tmp/${source##*/}
	sed "s|/usr/local/share/ht162x|$tmp|" "$source" >"$unit"
	ln -sfn "$TOP/examples" "$tmp/examples"
	# systemd-analyze succeeds even if it has ignored a line, so any output counts as a failure.
	found=$(systemd-analyze verify --recursive-errors=no "$unit" 2>&1 || echo failed)
	[ -z "$found" ] || die "$found"
	quietly "$tmp/log" systemd-analyze security --offline=yes --threshold=20 "$unit"
	echo "units: $(grep -o 'exposure level.*: [0-9.]*' "$tmp/log")"
done
