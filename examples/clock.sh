#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# clock.sh LABEL: the time, on glass with an LED called colon, such as the KHM1207A.
set -eu

while :; do
	for colon in on off; do
		ht162xctl --device "$1" text "$(date +%H%M)"
		ht162xctl --device "$1" icon colon $colon
		sleep 1
	done
done
