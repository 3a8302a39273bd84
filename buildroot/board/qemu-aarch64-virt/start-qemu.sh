#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# start-qemu.sh OUTPUT: boots the image in Buildroot's output directory, with
# display.dtsi added to QEMU's devicetree. Ctrl-A X ends it.

set -eu

here=$(dirname "$0")
images=${1:?usage: start-qemu.sh BUILDROOT_OUTPUT}/images
PATH=$1/host/bin:$PATH

set -- qemu-system-aarch64 -M virt -cpu cortex-a53 -m 256 -nographic -nic none
"$@" -M "dumpdtb=$images/qemu.dtb"
dtc -q -I dtb -O dts "$images/qemu.dtb" | cat - "$here/display.dtsi" |
	dtc -q -@ -i "$here/../../../devicetree" -I dts -O dtb -o "$images/virt.dtb" -

# With -icount, a busy host does not stretch the guest's clock pulses.
exec "$@" -icount shift=0 -kernel "$images/Image" -dtb "$images/virt.dtb" \
	-initrd "$images/rootfs.cpio" -append 'console=ttyAMA0 quiet'
