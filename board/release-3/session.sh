#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# shellcheck disable=SC2016
# Uses what release 3 added; `transcript` is what it printed then. A later release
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
	label=$1
	shift
	flags=$*
	printf '\n# %s\n' "$label${flags:+ $flags}"
	cd "/sys/class/ht162x/$label" 2>/dev/null || cd /tmp || exit
}

ctl() {
	# shellcheck disable=SC2086
	ht162xctl --device "$label" $flags "$@"
}

# chip [NAME]: what the model on the display's pins holds. Without a model, the tool's RAM.
# shellcheck disable=SC2120
chip() {
	if [ -e "$models/$label-chip" ]; then
		grep "^${1:-ram} " "$models/$label-chip/state"
	else
		ctl read
	fi
}

# glass: what a person would read, with a bar after each field.
glass() {
	ctl show --text | sed 's/$/|/'
}

# does ARGUMENTS...: runs the tool with each, and shows the chip's RAM and its reading.
does() {
	for arguments; do
		try "ctl $arguments"
		chip
		glass
	done
}

# refuses ARGUMENTS...: shows the status of each, and how many lines it says.
refuses() {
	for arguments; do
		try "ctl $arguments 2>/tmp/error; echo \$? \$(wc -l </tmp/error)"
	done
}

# phases: shows the RAM in the middle of four seconds in a row.
phases() {
	sleep 0.5
	for _ in 1 2 3; do
		chip
		sleep 1
	done
	chip
}

# What is the same in every way to a PDC-6X1.
numbers_and_glyphs() {
	does 'number --unit °C 126.54' 'number --unit H 48' 'number --unit " A" --decimals 2 1.5' \
		'number --zeros -5' 'number --zeros --decimals 1 7' 'number --zeros --unit h 12' \
		'text –5µ' 'text é²℃' 'text SOS'
	try 'printf "1.26\n-3\n" | ctl number --unit °C --decimals 1 --stdin; glass'
	refuses 'number --unit °C 12345' 'number unavailable' 'number ""'
	try glass 'ctl glyph 7; ctl glyph -'
	does 'text 7%' 'glyph 7 a+b+c+f' 'glyph % a+b+e+f+g' 'glyph % ""'
	try 'ctl glyph 7; ctl get message'
	refuses 'number --unit 2A 1' 'number --unit HHHHHH 1' 'glyph 77' 'glyph 7 a+z' 'glyph é a'
	does 'glyph 7 a+b+c'
}

# What is the same in every way to an XY-LPWM.
blink_settings() {
	does 'text --field top 1.5' 'set --field bottom message 12:34'
	try 'ctl get --field top blink_ms; ctl set --field top blink_ms 60000' \
		'ctl get --row 0 blink_ms; ctl get fields/bottom/blink_ms; ctl get --row 1 message'
	refuses 'set --field top blink_ms 49' 'set --field top blink_ms 60001' \
		'get --field nothing blink_ms'
	does 'set --field top blink_ms 0'
}

try 'ht162xctl list'

on duet
try 'cat bias duty; chip commons' 'cat fields/*/index fields/*/num_chars | xargs' 'ctl icon'
does 'text "$(printf "123.4\n56.7")"' 'number --row 0 -12.34' 'number --row 1 --zeros 8' \
	'icon knots on' 'icon depth_metres on'
try 'ctl show' 'ctl show --svg | md5sum'
# A raw write ends only the text of the field that it covers.
try 'echo "2 0 1" >segment; cat fields/*/message; chip'

on pdc
numbers_and_glyphs

on dm8
does 'number --unit kW 1.5' 'number --zeros --unit V -230' 'text A7' 'glyph 7 a+b+c+f'
try 'ctl glyph A; ctl glyph 7'

on lpwm
try 'stat -c "%a %n" fields/*/blink_ms'
blink_settings
try 'echo 1000 >fields/top/blink_ms; echo 2.5 >fields/top/message; phases' \
	'cat fields/top/message fields/top/blink_ms ram' \
	'echo 1000 >fields/bottom/blink_ms; echo 3.5 >fields/top/message; phases' \
	'echo 0 >fields/top/blink_ms; echo 0 >fields/bottom/blink_ms; chip'

on clone
try 'cat chip; echo 4:7ce5 >ram; chip'
cd /tmp || exit
try 'cp "$files"/glass.dtsi.progress .; head -n 1 glass.dtsi.progress' \
	'ctl map --output glass.dtsi <"$files"/last-answers | tail -n 1; chip' \
	'sed -n "/^compatible/,\$p" glass.dtsi | tr -d "\n\t"; echo'

printf '\n# without a display\n'
try 'ht162xctl preview --panel clipper-duet 123.4' \
	'ht162xctl preview --panel clipper-duet --svg | md5sum' \
	'ht162xctl preview --panel $files/../panels/clipper-duet.dtsi | md5sum'

on free --gpio free-chip:0,1,2,4 --panel pdc-6x1
numbers_and_glyphs

on free --gpio free-chip:0,1,2,4 --panel xy-lpwm
blink_settings
try 'ctl set --field top blink_ms 1000' \
	'{ echo 2.5; phases >&2; } | ctl text --field top --stdin; chip'

on laptop --virtual --panel pdc-6x1
numbers_and_glyphs
try 'ctl selftest >/dev/null' 'ctl text 21.5; ls /tmp/ht162x-virtual-*' \
	'HT162X_VIRTUAL=1 HT162X_PANEL=pdc-6x1 ht162xctl --device laptop show --text' \
	'HT162X_STATE_DIR=/tmp/own ctl number 7; ls /tmp/own; glass'

on desk --virtual --panel xy-lpwm
blink_settings

on raw --virtual --chip ht1622
try 'ctl set ram 5:abc; chip'

# The state file had 64 KiB of empty lines after its first.
on kept --gpio gpiochip0:0,1,2 --panel xy-lpwm
try '{ cat "$files"/ht162x-gpiochip0-1; yes "" | head -n 65536; } >/run/ht162x-gpiochip0-1' \
	'ctl get message; chip; glass' 'ctl get --field bottom blink_ms; ctl glyph 7' \
	'ctl get state; ctl get scroll_step_ms; ctl get refresh_ms; ctl icon'
does 'number --field bottom 77'

rmmod ht162x
on duet --direct
does 'number --row 1 --unit H 4' 'icon trip on'
on pdc --direct
numbers_and_glyphs
on clone --direct
try 'ctl get chip; ctl set ram 5:abc; chip'

printf '\n# the rest\n'
try 'cat "$models"/*/state | grep -c "^violations 0"'
