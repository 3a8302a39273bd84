#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Checks what can be checked of the Yocto layer without BitBake: that its crates are those of
# Cargo.lock, that the files which it copies suffice, and that the module builds and installs as
# module.bbclass and module-rust.bbclass call make.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

scratch
recipes=$TOP/yocto/recipes-ht162x/ht162x

"$SCRIPTS/yocto-crates.sh" "$tmp/crates.inc"
diff -u "$recipes/ht162xctl-crates.inc" "$tmp/crates.inc" >&2 ||
	die "the Yocto recipe's crates are not those of Cargo.lock: run board/scripts/yocto-crates.sh"

source=$tmp/source
mkdir "$source"
sed -n 's|^ *file://\(.*\) \\$|\1|p' "$recipes/ht162x.inc" |
	tar -c -C "$TOP" -T - | tar -x -C "$source"
cd "$source"
quietly "$BUILD/yocto.log" cargo tree --frozen --package ht162xctl
quietly "$BUILD/yocto.log" make overlays

linux=$("$SCRIPTS/linux-source.sh")
kernel=$("$SCRIPTS/kernel.sh" standard)
release=$(cat "$kernel/include/config/kernel.release")
modlib=$tmp/image/usr/lib/modules/$release

# oe_runmake ARGS...: runs make with the variables that the classes pass to both compiling and
# installing. Their tools are GNU's, but these must be the ones that built this kernel.
oe_runmake() {
	quietly "$BUILD/yocto.log" env ARCH=arm64 "LLVM=-$LLVM_VERSION" KBUILD_OUTPUT="$kernel" \
		make KERNEL_SRC="$linux" O="$kernel" KBUILD_EXTRA_SYMBOLS= \
		KRUSTFLAGS=" --remap-path-prefix=$source=/usr/src/debug" \
		CC="clang-$LLVM_VERSION -ffile-prefix-map=$source=/usr/src/debug" LD="ld.lld-$LLVM_VERSION" \
		OBJCOPY="llvm-objcopy-$LLVM_VERSION" STRIP="llvm-strip-$LLVM_VERSION" "$@"
}

oe_runmake KERNEL_PATH="$linux" KERNEL_VERSION="$release" AR="llvm-ar-$LLVM_VERSION"
symvers=$(sed -n 's/^MODULES_MODULE_SYMVERS_LOCATION = "\(.*\)"/\1/p' "$recipes/ht162x.bb")
[ -e "$source/$symvers/Module.symvers" ] || die "make KERNEL_SRC= left no $symvers/Module.symvers"

oe_runmake DEPMOD=echo MODLIB="$modlib" modules_install
installed=$(find "$tmp/image" -type f)
[ "$installed" = "$modlib/updates/ht162x.ko" ] || die "modules_install installed: $installed"
# Yocto refuses a package that has the path of its build directory in it.
! grep -qF "$source" "$installed" || die "the module has the path of its source in it"
echo "yocto: the crates are those of Cargo.lock, and the module builds as Yocto calls make"
