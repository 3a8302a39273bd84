#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# check-kernel.sh KDIR: checks whether the module can be built for the kernel in
# KDIR. If so, prints `ok` or `untried`, followed by the make variables for that
# kernel. If not, prints one line that says why, and fails.
#
# The script searches for RUSTC, BINDGEN and KSRC, unless the environment sets them.

kdir=$1
config=$kdir/.config
[ -f "$config" ] || config=$kdir/include/config/auto.conf

has() {
	grep -qsx "CONFIG_$1=y" "$config"
}

value() {
	sed -n "s/^CONFIG_$1=\"\{0,1\}\([^\"]*\).*/\1/p" "$config"
}

unfit() {
	echo "$*"
	exit 1
}

# tool NAME VERSION_TEXT [PROGRAM]: prints the first NAME or NAME-X.Y on $PATH whose
# --version is VERSION_TEXT. If PROGRAM is given, only that is tried. The version
# must be the kernel's, since Rust has no stable ABI, and rustup's compiler often
# hides the distribution's.
tool() {
	series=$(echo "$2" | cut -d ' ' -f 2 | cut -d . -f 1,2)
	for path in ${3:-$(echo "$PATH:" | sed "s|\([^:]*\):|\1/$1 \1/$1-$series |g")}; do
		[ "$("$path" --version 2>/dev/null)" != "$2" ] || { echo "$path" && return; }
	done
	return 1
}

# Sets KSRC to Debian's source tarball of exactly the version that the headers have.
find_source() {
	package=$(dpkg-query --search "$(realpath "$kdir")/Module.symvers" 2>/dev/null) ||
		unfit "$kdir lacks the kernel's Rust metadata: set KSRC= to its source"
	! grep -q '^CONFIG_VERSION_SIGNATURE="\?Ubuntu' "$config" ||
		unfit "these headers lack the Rust metadata: apt install linux-lib-rust-$release"
	version=$(dpkg-query --show --showformat '${source:Version}' "${package%%: *}")
	package=linux-source-$(echo "$version" | grep -o '^[0-9]*\.[0-9]*')
	KSRC=/usr/src/$package.tar.xz
	found=$(dpkg-query --show --showformat '${Version}' "$package" 2>/dev/null)
	{ [ -f "$KSRC" ] && [ "$found" = "$version" ]; } ||
		unfit "the module needs this kernel's source: apt install $package=$version"
}

[ -d "$kdir" ] || unfit "there is no $kdir: install the kernel's headers, or set KDIR="
[ -f "$config" ] || unfit "$kdir is not a configured kernel tree"

direct='ht162xctl --direct needs no module'
if ! has RUST; then
	if has ARM && { has CPU_32v6 || ! has CPU_32v7; }; then
		unfit "this kernel is for ARMv6 or older, which has no kernel Rust; $direct"
	elif has MODVERSIONS && ! has GENDWARFKSYMS; then
		unfit "this kernel has no CONFIG_RUST, for which its MODVERSIONS needs GENDWARFKSYMS; $direct"
	fi
	unfit "this kernel has no CONFIG_RUST; $direct"
fi

! has THUMB2_KERNEL ||
	unfit "a Thumb-2 kernel cannot load a module of C and Rust: turn CONFIG_THUMB2_KERNEL off"

for option in MODULES GPIOLIB SYSFS; do
	has $option || unfit "this kernel lacks CONFIG_$option=y"
done

[ "$(value RUSTC_VERSION)" -ge 108500 ] ||
	unfit "this kernel was built with a Rust older than 1.85, which the driver needs; $direct"

release=$(cat "$kdir/include/config/kernel.release" 2>/dev/null)
case $release in
[1-5].* | 6.[0-9].* | 6.1[0-7].*)
	unfit "the driver needs Linux 6.18 or later, and this is $release; $direct"
	;;
6.18.* | 7.[1-3].*) verdict=ok ;;
*)
	verdict=untried
	echo "warning: the driver has not been tried on Linux $release" >&2
	;;
esac
has OF || echo "warning: without CONFIG_OF, the module will find no display" >&2

more=
if [ ! -f "$kdir/rust/libkernel.rmeta" ]; then
	[ -n "${KSRC:-}" ] || find_source
	[ -e "$KSRC" ] || unfit "KSRC=$KSRC is no tree or tarball"
	[ ! -e "$KSRC/include/generated" ] || unfit "KSRC=$KSRC has been built in; it must be clean"
	wanted=$(value BINDGEN_VERSION_TEXT)
	bindgen=$(tool bindgen "$wanted" "${BINDGEN:-}") ||
		unfit "this kernel was built with $wanted: install that, or set BINDGEN="
	more=" BINDGEN=$bindgen KSRC=$(realpath "$KSRC")"
fi

wanted=$(value RUSTC_VERSION_TEXT)
rustc=$(tool rustc "$wanted" "${RUSTC:-}") ||
	unfit "this kernel was built with $wanted: install that, or set RUSTC="
echo "$verdict RUSTC=$rustc$more"
