#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# boot.sh [OPTION...] KERNEL ROOTFS SCRIPT: boots the virtual board, runs SCRIPT
# as root, prints its output and exits with its status; with 125 if the guest
# stopped or restarted first.
#
#   -o DTBO  apply this overlay
#   -c N     have N CPUs
#   -s N     let an instruction take two to the power of N nanoseconds
#   -f HZ    let the CPU's counter tick at this rate; only with one CPU
#   -r       run in real time, with all CPUs at once
#   -a TEXT  add these kernel arguments
#   -i       afterwards leave a shell, and keep guest time near real time
#   -p DTB   be a Raspberry Pi 3 with this tree
#   -v VCD   save the pins of the chip models in this file; only with one CPU

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

overlay='' cpus=1 speed=0 counter='' real_time='' more='' interactive='' pi_tree='' vcd=''
while getopts o:c:s:f:ra:ip:v: option; do
	case $option in
	o) overlay=$OPTARG ;;
	c) cpus=$OPTARG ;;
	s) speed=$OPTARG ;;
	f) counter=,cntfrq=$OPTARG ;;
	r) real_time=1 ;;
	a) more=$OPTARG ;;
	i) interactive=1 ;;
	p) pi_tree=$OPTARG ;;
	v) vcd=$OPTARG ;;
	*) exit 2 ;;
	esac
done
shift $((OPTIND - 1))
kernel=$1 rootfs=$2 script=$3
[ -z "$counter" ] || [ "$cpus" = 1 ] || die "with -f, the model's clock needs a single CPU"
[ -z "$vcd" ] || [ "$cpus" = 1 ] || die "with -v, the analyser needs a single CPU"

scratch
use_guest_of "$kernel"
emulator=qemu-system-aarch64 cpu=cortex-a53
[ "$GUEST_ARCH" = arm64 ] || emulator=qemu-system-arm cpu=cortex-a15
qemu=("$emulator" -nodefaults -display none -nic none -no-reboot)
# The crypto self-tests of a distribution's kernel would take the CPU during the first seconds.
arguments="console=ttyAMA0 loglevel=3 panic=-1 oops=panic cryptomgr.notests=1 $more"
if [ -n "$pi_tree" ]; then
	qemu+=(-M raspi3b)
	arguments+=' console=ttyAMA1'
	cp "$pi_tree" "$tmp/board.dtb"
else
	qemu+=(-M virt -cpu "$cpu$counter" -smp "$cpus" -m 512)
	quietly "$tmp/log" "${qemu[@]}" -M "dumpdtb=$tmp/qemu.dtb"
	{
		dtc -q -I dtb -O dts "$tmp/qemu.dtb"
		cat "$TOP/board/board.dtsi"
	} | dtc -q -@ -I dts -O dtb -o "$tmp/board.dtb" -
fi
if [ -n "$overlay" ]; then
	fdtoverlay -i "$tmp/board.dtb" -o "$tmp/board.dtb" "$overlay" ||
		die "the overlay does not apply; the board's GPIO controller is &gpio0"
fi

cat "$script" >"$tmp/script"
{
	cat "$rootfs/rootfs.cpio"
	echo script | (cd "$tmp" && cpio --quiet -o -H newc -R 0:0)
} >"$tmp/initrd"
qemu+=(-kernel "$kernel/image" -dtb "$tmp/board.dtb" -initrd "$tmp/initrd")

if [ -n "$vcd" ]; then
	qemu+=(-chardev "file,id=pins,path=${tmp//,/,,}/pins" -semihosting-config 'enable=on,chardev=pins')
	arguments+=' analyser=1'
fi

# finish: ends QEMU and saves the pins, however the run has ended.
# shellcheck disable=SC2317 # The trap calls it.
finish() {
	local failure=0
	[ -z "$qemu_pid" ] || kill "$qemu_pid" 2>/dev/null || true
	[ ! -e "$tmp/pins" ] || "$SCRIPTS/vcd.py" "$tmp/pins" >"$vcd" || failure=$?
	rm -rf "$tmp"
	[ "$failure" = 0 ] || exit "$failure"
}
qemu_pid=''
trap finish EXIT

# With -icount, guest time is counted in instructions, and the CPUs take turns.
if [ -n "$interactive" ]; then
	"${qemu[@]}" -icount "shift=$speed" -serial mon:stdio -append "$arguments interactive=1"
	exit
fi

if [ -n "$real_time" ]; then
	qemu+=(-accel 'tcg,thread=multi')
else
	qemu+=(-icount "shift=$speed,sleep=off")
fi

# QEMU is ended from here, because not every board can power off.
mkfifo "$tmp/console"
"${qemu[@]}" -serial stdio -append "$arguments" \
	</dev/null >"$tmp/console" 2>"$tmp/log" &
qemu_pid=$!
perl -e '$| = 1;
	while (<STDIN>) {
		if (s/\@\@script ended: (\d+)\n//) { print; exit $1 }
		print;
	}
	exit 125' <"$tmp/console" &
status=0
wait $! || status=$?
if [ $status = 125 ]; then
	cat "$tmp/log" >&2
	echo "error: the guest stopped or restarted before the script ended" >&2
fi
exit $status
