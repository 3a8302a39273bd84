#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# rootfs.sh KERNEL: builds the modules and the guest's programs, and prints the
# path of a directory with the modules and `rootfs.cpio`.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

kernel=$1
out=$BUILD/$(basename "$kernel")
root=$out/root
use_guest_of "$kernel"
packages=(bash beep busybox-static device-tree-compiler udev)
debs=$CACHE/guest-$(debian_release)-$GUEST_ARCH-$(digest <<<"${packages[*]}")

# copy_program PATH: copies a program from the guest's packages, with its libraries.
copy_program() {
	local library
	[ ! -e "$root/$1" ] || return 0
	install -D "$debs/$1" "$root/$1"
	for library in $("llvm-readelf-$LLVM_VERSION" --needed-libs "$debs/$1" | grep '\.so'); do
		copy_program "$(cd "$debs" && find {,usr/}"lib/$GUEST_GCC" -name "$library" -print -quit)"
	done
}

# build_module SOURCE NAME: builds a module, and copies it into the root file system.
build_module() {
	mkdir -p "$out/$2"
	"$kernel/kmake" M="$1" MO="$out/$2" modules >&2
	cp "$out/$2/$2.ko" "$modules"
}

lock "$out"
unpack_debs "$debs" "$GUEST_ARCH" "${packages[@]}"
"$SCRIPTS/programs.sh" "$GUEST_ARCH"

rm -rf "$root"
mkdir -p "$root"/{bin,dev,etc,proc,run,sbin,sys,tmp,usr/bin,usr/sbin,usr/share}
modules=$root/lib/modules/$(cat "$kernel/include/config/kernel.release")
mkdir -p "$modules"
if [ ! -e "$kernel/kmake" ]; then
	cp "$kernel"/modules/* "$modules"
	cp "$kernel/preload" "$root/etc/modules"
else
	[ -d "$out/ht162x" ] || say "Building the modules (about 15 s)"
	build_module "$TOP" ht162x
	if has_option "$kernel" OF_OVERLAY; then
		build_module "$TOP/board/glue" ht162x_board
	fi
	sed 's/\.o$/.ko/' "$kernel/modules.order" | (cd "$kernel" && xargs -r cp -t "$modules")
fi
cp "$kernel"/modules.{order,builtin,builtin.modinfo} "$modules"
depmod -b "$root" "$(basename "$modules")"

cp "$(find "$debs/bin" "$debs/usr/bin" -name busybox -print -quit)" "$root/bin"
for program in bash beep dtc fdtoverlay udevadm; do
	copy_program "$(cd "$debs" && find bin/ usr/bin -name "$program" -print -quit)"
done
ln -s "$(cd "$root" && find . -name 'ld-linux-*' -printf '/%P')" "$root/lib"
cp "$TOOL" "$GUEST_PROGRAM" "$root/usr/bin"
cp -r "$TOP/devicetree/panels" "$TOP"/{board/release-{1,2,3},docs,examples} "$root/usr/share"
cp "$TOP/README.md" "$root/usr/share/docs"
install -D -m 644 -t "$root/etc/udev/rules.d" "$TOP/userspace/60-ht162x.rules" \
	"$(find "$debs" -name 80-drivers.rules -print -quit)"
printf '%s\n' root:x:0:0::/:/bin/sh user:x:1000:1000::/tmp:/bin/sh >"$root/etc/passwd"
printf '%s\n' root:x:0: ht162x:x:900: user:x:1000: >"$root/etc/group"
install "$TOP/board/init.sh" "$root/init"
chmod -R a+rX "$root"

(cd "$root" && find . | cpio --quiet -o -H newc -R 0:0) >"$out/rootfs.new"
mv "$out/rootfs.new" "$out/rootfs.cpio"
echo "$out"
