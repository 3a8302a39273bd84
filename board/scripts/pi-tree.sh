#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# pi-tree.sh OUTPUT [SOURCE]: the kernel's own Raspberry Pi 3 tree with our
# overlay on it, or with the one in SOURCE.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

scratch
linux=$("$SCRIPTS/linux-source.sh")
"$SCRIPTS/dtbo.sh" "$linux/arch/arm64/boot/dts/broadcom/bcm2837-rpi-3-b.dts" "$tmp/pi.dtb" 2>"$tmp/log" ||
	die "$(cat "$tmp/log")"
overlay=$BUILD/overlays/ht162x.dtbo
if [ $# = 1 ]; then
	make -s -C "$TOP" overlays
else
	overlay=$tmp/overlay.dtbo
	dtc -q -@ -I dts -O dtb -o "$overlay" "$2"
fi
fdtoverlay -i "$tmp/pi.dtb" -o "$1" "$overlay"
