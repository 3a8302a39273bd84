#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# sensor.sh LABEL FIELD FILE: shows a hwmon attribute, which counts in
# thousandths, or the lines that come through a named pipe. Dashes mean that
# there is no reading.
set -eu

while :; do
	if [ -p "$3" ]; then cat "$3"; else echo "$(cat "$3")e-3"; fi
	sleep 1
done | ht162xctl --device "$1" number --field "$2" --decimals 1 --stdin
