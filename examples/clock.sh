#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# clock.sh LABEL: shows the time, on glass that has an LED called colon, such as
# the KHM1207A.
set -eu

# Show dashes on exit, or people would go on believing a clock that has stopped.
label=$1
trap 'ht162xctl --device "$label" text -- ----' EXIT
trap exit HUP INT TERM

while :; do
	for colon in on off; do
		ht162xctl --device "$label" text "$(date +%H%M)"
		ht162xctl --device "$label" icon colon $colon
		sleep 1
	done
done
