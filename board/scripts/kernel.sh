#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# kernel.sh FLAVOUR: prints the path of a built kernel, building it if need be.
#
# Builds are cached by source, configuration and compiler. Each build holds `kmake`, a
# make with the variables that the kernel was built with. A kernel that was built
# elsewhere, such as Debian's, is in $CACHE/kernel-FLAVOUR, and has prebuilt modules
# instead of `kmake`.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

flavour=$1
arch=arm64 image=Image
case $flavour in
standard) fragments=(base features system standard) minutes=8 ;;
debug) fragments=(base features debug) minutes=8 ;;
minimal) fragments=(base) minutes=6 ;;
rt) fragments=(base features system rt) minutes=8 ;;
armv7) fragments=(base features system armv7) minutes=7 arch=arm image=zImage ;;
*)
	[ -e "$CACHE/kernel-$flavour/image" ] || die "no kernel flavour '$flavour'"
	exec echo "$CACHE/kernel-$flavour"
	;;
esac

source=$("$SCRIPTS/linux-source.sh")
tools=$CACHE/bin:$CACHE/bindgen-$BINDGEN_VERSION/bin
if grep -qx 'VERSION = 6' "$source/Makefile" && [[ $(rustc --version) != 'rustc 1.85.'* ]]; then
	tools=$("$SCRIPTS/lts-rust.sh"):$tools
	PATH=$tools:$PATH
fi
options=$(for name in "${fragments[@]}"; do
	grep -E '^(# )?CONFIG_' "$TOP/board/config/$name.config"
done)
# Linux 6.18 has no shared GPIOs.
[ -e "$source/drivers/gpio/gpio-shared-proxy.c" ] || options=$(grep -v GPIO_SHARED <<<"$options")
key=$({
	echo "$source" "$options" "$BINDGEN_VERSION"
	head -n 6 "$source/Makefile"
	rustc --version
	"clang-$LLVM_VERSION" -dumpversion
} | digest)
out=$CACHE/kernel-$flavour-$key

lock "$out"
if [ ! -e "$out/image" ]; then
	say "Building the $flavour kernel (about $minutes min on two cores; cached in $CACHE)"
	mkdir -p "$out"
	cat >"$out/kmake" <<-EOF
		#!/bin/sh
		PATH="$tools:\$PATH"
		exec make -s -C "$source" O="$out" ARCH=$arch LLVM=-$LLVM_VERSION -j"\$(nproc)" "\$@"
	EOF
	chmod +x "$out/kmake"
	quietly "$out/log" "$out/kmake" rustavailable
	quietly "$out/log" "$out/kmake" tinyconfig
	echo "$options" >>"$out/.config"
	quietly "$out/log" "$out/kmake" olddefconfig
	# olddefconfig drops an option with unmet dependencies without a word.
	dropped=$(grep '^CONFIG_' <<<"$options" | grep -vxFf "$out/.config" || true)
	[ -z "$dropped" ] || die "this kernel source does not take: ${dropped//$'\n'/ }"
	# Warnings are off, because clang spends a fifth of its time looking for things to warn of.
	quietly "$out/log" "$out/kmake" KCFLAGS=-w "$image" modules
	ln -s "arch/$arch/boot/$image" "$out/image"
fi
echo "$out"
