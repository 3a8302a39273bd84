#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# shellcheck disable=SC2016
# Uses what release 2 added; `transcript` is what it printed then. A later release
# may add attributes, keys and commands, so lists are searched, not compared.

# shellcheck disable=SC2034 # The commands below use it.
files=$(dirname "$0")/files
models=/sys/kernel/debug/ht162x-board

# try COMMAND...: shows each with its output, and its status unless that is 0.
try() {
	for command; do
		printf '$ %s\n' "$command"
		eval "$command" 2>&1 || echo "[status $?]"
	done
}

# on LABEL [FLAG...]: moves on to another display, or another way to it.
on() {
	label=$1 model=$1-chip
	shift
	flags=$*
	[ "$label" != wide ] || model=meter-chip/1
	printf '\n# %s\n' "$label${flags:+ $flags}"
	cd "/sys/class/ht162x/$label" 2>/dev/null || cd /tmp || exit
}

ctl() {
	# shellcheck disable=SC2086
	ht162xctl --device "$label" $flags "$@"
}

# chip [NAME]: what the model on the display's pins holds.
# shellcheck disable=SC2120
chip() {
	grep "^${1:-ram} " "$models/$model/state"
}

# does ARGUMENTS...: runs the tool with each, and shows the chip's RAM.
does() {
	for arguments; do
		try "ctl $arguments"
		chip
	done
}

# refuses ARGUMENTS...: shows the status of each, and how many lines it says.
refuses() {
	for arguments; do
		try "ctl $arguments 2>/tmp/error; echo \$? \$(wc -l </tmp/error)"
	done
}

# What is the same in every way to a PZEM-021.
readings() {
	does 'set scroll_step_ms 0' 'number --field voltage 229.96' 'number --field current 1.2549' \
		'number --row 2 -0,05' 'number --field energy --decimals 2 5e1' \
		'number --field power 99999' 'text --field current --right 7' \
		'text --row 2 "$(printf "1.5\nOFF")"' 'icon volt on' 'icon watt 1' 'icon volt off'
	try 'seq 8 10 | ctl number --stdin; chip' 'printf "1\nnan\n" | ctl number --stdin; chip' \
		'printf "ab\n-\n" | ctl text --field power --stdin; chip' \
		'ctl get message; ctl get fields/energy/message; ctl get fields/energy/index' \
		'ctl set fields/voltage/message 12.5; ctl get fields/voltage/num_chars; chip' \
		'ctl status | grep -E "^(label|chip|state|ram|message|fields/[a-z]*):"' \
		'ctl status --json | grep -o "\"fields\":{[^}]*}"' 'ctl icon; ctl show' \
		'printf "1\n22\n4:333\n" | ctl write --stream -; ctl read; chip' \
		'ctl set state standby; chip system; ctl set state on; chip showing' \
		'ctl doctor | cut -d : -f 1'
	refuses 'number --field nothing 1' 'number --row 4 1' 'icon volt 2' 'set duty 2' \
		'get fields/nothing/message'
}

try 'ht162xctl list'
for display in pdc khm sonoff cbs dm8 lpwm lcm pzem meter; do
	on $display
	try 'cat message; chip' 'stat -c "%a %n" fields/*/message fields/*/num_chars fields/*/index' \
		'cat fields/*/index fields/*/num_chars | xargs'
	echo 0 >scroll_step_ms
	for field in fields/*; do
		try "echo 12 >$field/message; chip"
		does "number --field ${field##*/} 3.14159" "number --field ${field##*/} -7"
	done
	try 'cat message fields/*/message' 'ctl icon | md5sum'
	for led in device/leds/*; do
		[ ! -e "$led" ] || cat "$led/max_brightness" >"$led/brightness"
	done
	try 'cat device/leds/*/brightness 2>/dev/null | xargs; chip' 'ctl show' 'ctl show --svg | md5sum'
done

on meter
for text in 105 68 -55.5 -1.5 19.9 05 '21°' ''; do
	try "echo '$text' >fields/temp/message; chip"
done
for text in 31 09 45; do
	try "echo $text >fields/day/message; cat message; chip"
done
for level in 0 1 2 3 9; do
	try "echo $level >device/leds/meter::signal/brightness; cat device/leds/*signal/brightness; chip"
done
does 'icon signal 2' 'icon signal on' 'icon logo off' 'number 199.96' 'number 2000' 'number -0.04'
try 'cat chip_ram; basename "$(readlink device)"'

on wide
try 'echo 90:123456 >ram; cat chip_ram; chip' 'ctl selftest' 'cat /sys/class/ht162x/meter/chip_ram'

on lpwm
try 'echo 1000 >scroll_step_ms; echo 12:34 >fields/bottom/message; echo 012345 >fields/top/message' \
	'sleep 0.5; for _ in 1 2 3; do chip; sleep 1; done; echo 543210 >fields/top/message; chip'

on pzem
try 'ctl clear'
readings

on khm
does 'text 21℃' 'text 70℉'

printf '\n# without a display\n'
cd /tmp || exit
for panel in "$files"/../panels/*.dtsi; do
	name=$(basename "$panel" .dtsi)
	try "ht162xctl preview --panel $name 12.3" "ht162xctl preview --panel $name --svg | md5sum" \
		"ht162xctl preview --panel \$files/../panels/$name.dtsi | md5sum"
done
try 'ht162xctl preview --panel $files/meter.dtsi' \
	'ht162xctl overlay --gpio gpio0:0,1,2,4 --panel $files/meter.dtsi --device made' \
	'ht162xctl overlay --cs gpio1:3 --wr pio:2:7 --data gpio3:5 --irq gpio1:9 --buzzer --chip yz1621b -o my.dtbo' \
	'dtc -q -s -O dts made.dtbo | md5sum; dtc -q -s -O dts my.dtbo'

on cbs
cd /tmp || exit
try 'cp "$files"/glass.dtsi.progress .; ctl map --output glass.dtsi </dev/null | tail -n 1' \
	'sed -n "/^digits/,\$p" glass.dtsi | tr -d "\n\t"; echo'

on free --gpio free-chip:0,1,2,4 --panel pzem-021
readings
does 'set scroll_step_ms 10' 'text 123456' 'text HELP-' 'beep --ms 1' selftest 'get chip_ram'
refuses wait 'set timebase_hz 1' 'set charlcd 1'
try 'HT162X_GPIO=free-chip:0,1,2 HT162X_CHIP=ht1621 ht162xctl read'

on kept --gpio gpiochip0:0,1,2 --panel pdc-6x1
try 'cp "$files"/ht162x-gpiochip0-1 /run; ctl get state; ctl text 5; ctl get message'

rmmod ht162x
on pzem --direct
try 'ctl list'
readings
on meter --direct
try 'ctl get message'
does 'number -12.34' 'icon signal 2'
on wide --direct
does 'set ram 5:abc' 'get chip_ram'

printf '\n# the rest\n'
try 'cat "$models"/*/state "$models"/*/1/state | grep -c "^violations 0"'
