#!/bin/busybox sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# The guest's init: loads the modules and runs /script.

/bin/busybox mount -t proc proc /proc
/bin/busybox --install -s
export PATH=/usr/bin:/bin:/usr/sbin:/sbin
mount -t sysfs sysfs /sys
mount -t devtmpfs devtmpfs /dev
chmod 1777 /tmp
mkdir /dev/pts
ln -s /proc/self/fd /dev/fd
ln -s fd/0 /dev/stdin
ln -s fd/1 /dev/stdout
ln -s fd/2 /dev/stderr
[ ! -e /etc/modules ] || xargs modprobe -a </etc/modules
# Errors are ignored, because the minimal kernel has none of these file systems and modules.
{
	mount -t devpts devpts /dev/pts
	mount -t debugfs debugfs /sys/kernel/debug
	mount -t tracefs tracefs /sys/kernel/tracing
	mount -t configfs configfs /sys/kernel/config
	modprobe ht162x_board ${analyser:+analyser=1}
	# Load the drivers of the expanders that the overlay names.
	cat /sys/bus/i2c/devices/*-*/modalias | xargs -r modprobe -a
} 2>/dev/null

if [ -n "${interactive:-}" ]; then
	modprobe ht162x && sh /script
	echo 'This is a shell in the guest. Try "ht162xctl --help"; "exit" powers off.'
	setsid cttyhack sh
	poweroff -f
fi

# Output goes through a pipe, so that programs print as they do for a script, not for a terminal.
stty -opost
mkfifo -m 666 /run/output
cat /run/output &
exec >/run/output 2>&1
modprobe ht162x && sh /script </dev/null
status=$?
# An idle guest's time races ahead until QEMU is ended, and must not lengthen the recording.
[ -z "${analyser:-}" ] || echo 0 >/sys/module/ht162x_board/parameters/analyser
echo "@@script ended: $status"
exec sleep 1000000
