#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# sensor.sh LABEL FIELD FILE [TIMEOUT_MS]: shows a hwmon attribute, which counts
# in thousandths, or the lines that come through a named pipe. Dashes mean that
# there is no reading, or that none has come for TIMEOUT_MS (10000; 0 is never).
set -eu

# A module older than 0.4.0 has no time-outs, but can still show the readings.
ht162xctl --device "$1" set --field "$2" timeout_ms "${4:-10000}" || true

while :; do
	if [ -p "$3" ]; then cat "$3"; else echo "$(cat "$3")e-3"; fi
	sleep 1
done | ht162xctl --device "$1" number --field "$2" --decimals 1 --stdin
