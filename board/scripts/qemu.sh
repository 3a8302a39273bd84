#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Unpacks Debian's QEMU with its libraries into the cache, and puts it on the scripts'
# PATH.
#
# QEMU is not installed, because apt would remove parts of any other QEMU, such as that of
# backports.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

root=$CACHE/qemu-$(debian_release)
unpack_debs "$root" "$(dpkg --print-architecture)" qemu-system-arm
loader=$(find "$root" -name 'ld-linux-*' -type f -print -quit)
triplet=$(basename "$(dirname "$loader")")
for emulator in qemu-system-{aarch64,arm}; do
	[ -e "$CACHE/bin/$emulator" ] || install -D /dev/stdin "$CACHE/bin/$emulator" <<-EOF
		#!/bin/sh
		exec "$loader" --library-path "$root/lib/$triplet:$root/usr/lib/$triplet" \\
			"$root/usr/bin/$emulator" "\$@"
	EOF
done
