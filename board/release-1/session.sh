# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# shellcheck disable=SC2016
# Uses every attribute and command of release 1; `transcript` is what it printed
# then. A later release may add attributes, keys and commands, so lists are
# searched, not compared.

# shellcheck disable=SC2034 # The commands below use it.
files=$(dirname "$0")/files
models=/sys/kernel/debug/ht162x-board

# try COMMAND: shows it with its output, and its status unless that is 0.
try() {
	printf '$ %s\n' "$1"
	eval "$1" 2>&1 || echo "[status $?]"
}

# on LABEL: moves on to another display.
on() {
	label=$1
	printf '\n# %s\n' "$label"
	cd "/sys/class/ht162x/$label" || exit
}

ctl() {
	ht162xctl --device "$label" "$@"
}

# chip NAME...: what the model on the display's pins holds.
chip() {
	for name; do
		grep "^$name " "$models/$label-chip/state"
	done
}

# put ATTRIBUTE VALUE...: writes each value, and shows what comes of it.
put() {
	local attribute=$1
	shift
	for value; do
		try "echo '$value' >$attribute"
		try "cat $attribute"
	done
}

# say TEXT...: shows the chip's RAM for each message.
say() {
	for text; do
		try "printf -- '$text' >message; cat message; chip ram"
	done
}

# lcd TEXT...: the same for /dev/lcd.
lcd() {
	for text; do
		try "printf '$text' >/dev/lcd; sleep 0.05; chip ram showing"
	done
}

keys='label|chip|state|bias|duty|refresh_ms|ram|message|num_chars|scroll_step_ms|charlcd|tone'
keys="$keys|timebase_hz|irq_count"
attributes='chip ram framebuffer segment chip_ram bias duty state refresh_ms message num_chars
	scroll_step_ms map_seg7 map_seg14 charlcd tone timebase_hz irq_count'

try 'ht162xctl list'
try 'ht162xctl list --json'
for display in front pdc khm sonoff cbs dm8 wide holes; do
	on $display
	for attribute in $attributes; do
		[ ! -e "$attribute" ] || stat -c '%a %n' "$attribute"
	done
	try 'ctl status | grep -E "^($keys):"'
	try 'ctl status --json | grep -oE "\"($keys)\":(\"[^\"]*\"|[0-9]+)"'
	[ $display = front ] || try 'chip ram showing bias commons clock'
	[ ! -e message ] || echo 0 >scroll_step_ms
	for led in device/leds/*; do
		[ -e "$led" ] || continue
		try "echo 1 >$led/brightness; cat $led/brightness $led/max_brightness ram"
		try "ctl icon ${led##*::} off; cat ram"
	done
done

on front
try 'echo -23.5 >message; cat ram'

on pdc
say 123456 '12.5\n' 0.00 -23.5 '1,5\r\n' HELP '21°C' '−4' 'é' .5 '1:2' 0123456789 '\n'
put scroll_step_ms 1000 x 4294967296
try 'echo 0123456789 >message; sleep 0.5; for _ in 1 2 3; do chip ram; sleep 1; done'
put ram afad7ce5c760 '4: 7C e5' 12g 32:1 ''
try 'cat message chip_ram'
try 'echo 31 3 1 >segment; chip ram'
try 'echo 0 4 1 >segment'
try 'printf "\041\103" | dd of=framebuffer bs=2 seek=3 conv=notrunc status=none; xxd -p framebuffer'
try 'head -c 17 /dev/zero | dd of=framebuffer bs=17 status=none'
put bias 1/2 3 1/4
put duty 1/4 3
for state in blank standby on off; do
	put state $state
	try 'chip showing system'
done
try 'echo standby >state; echo 8 >message; chip ram showing; echo on >state'
put refresh_ms 0 250 -1
try 'echo power-cycle >$models/pdc-chip/control; sleep 0.4; chip ram showing bias commons'
put tone 2000 3000 4000
try 'chip tone_hz; ctl beep --hz 2000 --ms 10; chip tone_hz'
try 'beep -e /dev/input/event0 -f 3900 -l 300 & sleep 0.2; chip tone_hz; wait'
try 'cat device/input/*/name device/input/*/phys'
put timebase_hz 3 2
try 'ctl wait --count 2 --timeout 5; cat irq_count'
try 'echo V >/dev/"$(ls device/watchdog)"  2>/dev/null || echo refused' | sed 's/.*: //'
put timebase_hz 0
try 'ctl wait --timeout 0.1'
try 'cat device/watchdog/*/identity device/watchdog/*/timeout device/watchdog/*/nowayout'
exec 3>/dev/"$(ls device/watchdog)"
try 'cat device/watchdog/*/state; echo standby >state; echo 1 >timebase_hz'
try 'echo V >&3'
exec 3>&-
try 'cat device/watchdog/*/state /sys/module/ht162x/parameters/nowayout; chip watchdog_ms'
try 'md5sum map_seg7'
try 'tr "\006" "\060" <map_seg7 >/tmp/map; cat /tmp/map >map_seg7; echo 1 >message; chip ram'
try 'echo short >map_seg7'
try 'echo timer >device/leds/pdc::battery1/trigger; cat device/leds/pdc::battery1/delay_on'
try 'ctl icon battery1 on; ctl text 23.5; ctl show'
try 'ctl show --svg | md5sum'
try 'timeout 0.3 ht162xctl -d pdc show --watch; true' | grep -v Terminated
try 'ctl text --right -4; ctl get message; ctl get ram'
try 'ctl selftest; ctl doctor'
try 'ctl set state blank; ctl doctor'
try 'ctl set state on; ctl clear; chip ram'
try 'printf "1\n22\n4:333\n" | ctl write --stream -; chip ram'
for wrong in 'set bias 1/5' 'set chip x' 'get segment' 'get nothing' 'icon nothing on' \
	'text --row 1 5' 'beep --hz 440' 'write /nowhere' nothing '--device'; do
	try "ctl $wrong 2>/tmp/error; echo \$? \$(wc -l </tmp/error)"
done

on khm
say 12:34 ' 9:05' 1.2.3.4 -1.5
try 'ctl show; cat device/watchdog/*/timeout'

on sonoff
say '21.5\n48.0' 1.25 '\n7' '1\n2\n3'
try 'ctl text 12.3; ctl text --row 1 --right 4; cat message; ctl show'
put charlcd 1 2
lcd '\f1234\n5678' '\033[H 21.5\n 48.0' '\f12\b3' '\033[Lx2y1;9' '\033[LL' '\033[LR' \
	'\r\033[Lr\033[Lk' '\033[Ld' '\033[LD' '\033[2J' '\033[LI8'
put charlcd 0

on cbs
say 01234567890 12345.67
try 'ctl show'

on dm8
say 'HELLO 1.5' 'Wxyz*+/%%'
try 'md5sum map_seg14; ctl show'

for display in pdc dm8 wide holes; do
	on $display
	for format in hex raw pbm pbm-raw; do
		flag=
		[ $format != raw ] || flag=' --format raw'
		try "ctl clear; ctl write$flag \$files/$display.$format; chip ram"
		try "ctl read --format $format | cmp - \$files/$display.$format"
	done
done
try 'ctl show'

on cbs
cd /tmp || exit
try 'cp "$files"/glass.dtsi.progress .; ctl map --output glass.dtsi </dev/null | tail -n 1'
try 'sed -n "/^digits/,\$p" glass.dtsi | tr -d "\n\t"; echo'

printf '\n# the rest\n'
try 'ht162xctl text 1 2>/dev/null'
try 'ht162xctl --version | cut -d " " -f 1; ht162xctl man | grep -c "^.TH ht162xctl 1"'
try 'for shell in bash zsh fish; do ht162xctl completions $shell | grep -q selftest; done'
try 'cat "$models"/*/state | grep -c "^violations 0"'
