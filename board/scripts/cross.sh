#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# cross.sh ARCH ARGS...: `cargo build` of static programs for a Debian architecture.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

use_arch "$1"
shift
flags=-Ctarget-feature=+crt-static
if [[ $GUEST_ARCH =~ armel|amd64 ]]; then
	# Debian has no standard library of this Rust for armel, and its library for amd64
	# makes the tool too big. So cargo builds the library from Debian's source.
	export RUSTC_BOOTSTRAP=1
	set -- -Zbuild-std=std,panic_abort -Zbuild-std-features=optimize_for_size "$@"
	flags+=" -Crelocation-model=static -Cforce-unwind-tables=no"
else
	sysroot=$(guest_rust)
	flags="--sysroot $sysroot $flags"
fi

cd "$TOP"
unset RUSTFLAGS
# lld folds identical functions, and pads less.
linker="-Clink-arg=-B/usr/lib/llvm-$LLVM_VERSION/bin -Clink-arg=-fuse-ld=lld -Clink-arg=-Wl,--icf=all"
export "${CARGO_PREFIX}_LINKER=$GUEST_GCC-gcc" "CC_${GUEST_TARGET//-/_}=$GUEST_GCC-gcc"
export "${CARGO_PREFIX}_RUSTFLAGS=$flags $linker"
cargo build --quiet --locked --target "$GUEST_TARGET" "$@"
