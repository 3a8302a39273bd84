#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# clock.sh LABEL: the time, on glass with an LED called colon, such as the KHM1207A.
set -eu

echo timer >"/sys/class/leds/$1::colon/trigger"
while date +%H%M; do
	sleep 1
done | ht162xctl --device "$1" text --stdin
