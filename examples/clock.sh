#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# clock.sh LABEL: the time, on glass with an LED called colon, such as the KHM1207A.
set -eu

# A clock that stands still would go on being believed.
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
