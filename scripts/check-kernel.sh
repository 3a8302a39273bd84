#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# check-kernel.sh KDIR [RUSTC]: prints `ok` and the compiler that built that
# kernel, or else one line that says why the module cannot be built for it.

kdir=$1
config=$kdir/.config
[ -f "$config" ] || config=$kdir/include/config/auto.conf

has() {
	grep -qsx "CONFIG_$1=y" "$config"
}

unfit() {
	echo "$*; see docs/kernel.md"
	exit 1
}

[ -f "$config" ] || unfit "$kdir is not a configured kernel tree"

if ! has RUST; then
	if has ARM && { has CPU_32v6 || ! has CPU_32v7; }; then
		unfit "this kernel is for ARMv6 or older, which has no kernel Rust"
	elif has MODVERSIONS && ! has GENDWARFKSYMS; then
		unfit "this kernel has no Rust: rebuild it with CONFIG_RUST=y," \
			"for which its CONFIG_MODVERSIONS needs CONFIG_GENDWARFKSYMS=y"
	fi
	unfit "this kernel has no Rust: rebuild it with CONFIG_RUST=y"
fi

! has THUMB2_KERNEL ||
	unfit "a Thumb-2 kernel cannot load a module of C and Rust: turn CONFIG_THUMB2_KERNEL off"

for option in MODULES OF GPIOLIB SYSFS; do
	has $option || unfit "this kernel lacks CONFIG_$option=y"
done

[ "$(sed -n 's/^CONFIG_RUSTC_VERSION=//p' "$config")" -ge 108500 ] ||
	unfit "this kernel was built with a Rust older than 1.85, which the driver needs"

release=$(cat "$kdir/include/config/kernel.release" 2>/dev/null)
case $release in
[1-5].* | 6.[0-9].* | 6.1[0-7].*)
	unfit "the driver needs Linux 6.18 or later, and this is $release"
	;;
6.18.* | 7.[1-3].*) ;;
*) echo "warning: the driver has not been tried on Linux $release" >&2 ;;
esac

[ -f "$kdir/rust/libkernel.rmeta" ] ||
	unfit "$kdir lacks rust/libkernel.rmeta: use the directory that the kernel was built in"

# Rust has no stable ABI, and rustup's compiler often hides the distribution's.
wanted=$(sed -n 's/^CONFIG_RUSTC_VERSION_TEXT="\{0,1\}\([^"]*\).*/\1/p' "$config")
for rustc in ${2:-$(echo "$PATH:" | sed 's|:|/rustc |g')}; do
	if [ "$("$rustc" --version 2>/dev/null)" = "$wanted" ]; then
		echo "ok $rustc"
		exit
	fi
done
unfit "set RUSTC= to the compiler that built this kernel, $wanted"
