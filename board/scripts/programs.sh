#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# programs.sh KERNEL: builds the static programs for a guest with that kernel.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

use_guest_of "$1"
package=libstd-rust-dev
[ "$(debian_release)" != bookworm ] || package=libstd-rust-web-dev
version=$(dpkg-query -W -f '${Version}' "$package:$(dpkg --print-architecture)")
sysroot=$CACHE/guest-rust-$GUEST_ARCH-$(digest <<<"$version")
unpack_debs "$sysroot" "$GUEST_ARCH" "$package=$version"

[ -x "$GUEST_PROGRAM" ] || say "Building ht162xctl and the guest's programs (about 1 min)"
cd "$TOP"
unset RUSTFLAGS
prefix=CARGO_TARGET_$(tr 'a-z-' 'A-Z_' <<<"$GUEST_TARGET")
export "${prefix}_LINKER=$GUEST_GCC-gcc" "CC_${GUEST_TARGET//-/_}=$GUEST_GCC-gcc"
export "${prefix}_RUSTFLAGS=--sysroot $sysroot/usr -C target-feature=+crt-static"
cargo build --quiet --locked --target "$GUEST_TARGET" --release --package ht162xctl
cargo build --quiet --locked --target "$GUEST_TARGET" --profile guest --package ht162x-guest
