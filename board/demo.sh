# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# The demonstration that `make run` gives on each display. It runs in the guest.

set -e

# step COMMAND: prints and runs the command, and then draws the glass.
step() {
	printf '\n$ %s\n' "$1"
	eval "$1"
	draw
}

draw() {
	if [ -d "$model" ]; then
		ht162x-guest glass "$label"
	else
		ht162xctl --device "$label" show
	fi
}

ht162xctl list >/dev/null || exec ht162xctl doctor
for directory in /sys/class/ht162x/*; do
	cd "$directory"
	label=${directory##*/}
	model=/sys/kernel/debug/ht162x-board/$label-chip
	ctl=ht162xctl
	[ "$(ht162xctl list | wc -l)" = 1 ] || ctl="ht162xctl --device '$label'"

	echo "$directory: $(cat chip), on Linux $(uname -r) in QEMU."
	if [ -d "$model" ]; then
		echo "The glass is drawn from what the chip model latched off its pins."
	else
		echo "No chip model is on its pins, so the glass is drawn from the driver's RAM."
	fi

	if [ -e device/leds/"$label::battery3" ] || [ ! -e message ]; then
		# These are the RAM images that valerionew/ht1621-7-seg makes for 123.456 and
		# 012345 on a PDC-6X1.
		step 'echo afad7ce5c760 > ram'
		step "echo ad6ce5c760eb | $ctl write -"
	fi
	[ -e message ] || continue

	step 'echo HELP > message'
	step 'echo 23.5 > message'
	for led in device/leds/*; do
		[ ! -e "$led" ] || step "$ctl icon '${led##*::}' on"
		break
	done
	step 'echo "0123456789 HELLO " > message'
	for _ in 1 2 3; do
		sleep 0.55
		draw
	done
done
