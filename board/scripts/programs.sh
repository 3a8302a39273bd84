#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Builds the static arm64 programs for the guest.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

package=libstd-rust-dev
[ "$(debian_release)" != bookworm ] || package=libstd-rust-web-dev
version=$(dpkg-query -W -f '${Version}' "$package:$(dpkg --print-architecture)")
sysroot=$CACHE/guest-rust-$(digest <<<"$version")
unpack_debs "$sysroot" arm64 "$package=$version"

[ -x "$GUEST_PROGRAM" ] || say "Building ht162xctl and the guest's programs (about 1 min)"
cd "$TOP"
unset RUSTFLAGS
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUSTFLAGS="--sysroot $sysroot/usr -C target-feature=+crt-static"
cargo build --quiet --locked --target "$GUEST_TARGET" --release --package ht162xctl
cargo build --quiet --locked --target "$GUEST_TARGET" --profile guest --package ht162x-guest
