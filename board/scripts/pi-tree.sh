#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# pi-tree.sh OUTPUT [SOURCE]: makes the kernel's own devicetree for a Raspberry Pi 3, or
# for the model in $PI, and applies our overlay to it, or the overlay in SOURCE. If the
# directory $DTBS has the Pi's tree compiled, the tree is taken from there.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

scratch
case ${PI:-3} in
3) tree=bcm2837-rpi-3-b name=ht162x ;;
4) tree=bcm2711-rpi-4-b name=ht162x ;;
5) tree=bcm2712-rpi-5-b name=ht162x-rp1 ;;
esac
if [ -e "${DTBS:-}/$tree.dtb" ]; then
	cp "$DTBS/$tree.dtb" "$tmp/pi.dtb"
else
	linux=$("$SCRIPTS/linux-source.sh")
	"$SCRIPTS/dtbo.sh" "$linux/arch/arm64/boot/dts/broadcom/$tree.dts" "$tmp/pi.dtb" 2>"$tmp/log" ||
		die "$(cat "$tmp/log")"
fi
overlay=$BUILD/overlays/$name.dtbo
if [ $# = 1 ]; then
	make -s -C "$TOP" overlays
else
	overlay=$tmp/overlay.dtbo
	dtc -q -@ -i "$TOP/devicetree" -I dts -O dtb -o "$overlay" "$2"
fi
fdtoverlay -i "$tmp/pi.dtb" -o "$1" "$overlay"
