# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# Paths, messages and architectures for the board's scripts.

set -euo pipefail
shopt -s inherit_errexit

TOP=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
SCRIPTS=$TOP/board/scripts
BUILD=$TOP/build
CACHE=${HT162X_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/ht162x}

BINDGEN_VERSION=0.73.2
LLVM_VERSION=19
KERNEL_SUITE=trixie-backports
DTSCHEMA_VERSION=2026.9
DTSCHEMA=$CACHE/dtschema-$DTSCHEMA_VERSION
RUFF_VERSION=0.17.8
MYPY_VERSION=2.5.0
PYTHON_LINT=$CACHE/ruff-$RUFF_VERSION-mypy-$MYPY_VERSION

export CARGO_TARGET_DIR=$BUILD/cargo

# Debian's Rust comes before rustup's: only Debian's is sure to have the source
# of `core` and an arm64 standard library.
PATH=$CACHE/bin:$CACHE/bindgen-$BINDGEN_VERSION/bin:$PATH:/usr/sbin:/sbin
# The variables of an outer make must not reach Kbuild.
unset MAKEFLAGS MAKELEVEL MFLAGS KDIR ARCH LLVM

say() {
	echo "==> $*" >&2
}

die() {
	echo "error: $*" >&2
	exit 1
}

# digest: prints a short hash of standard input.
digest() {
	sha256sum | cut -c 1-12
}

# quietly LOG COMMAND...: shows the command's output only if it fails.
quietly() {
	local log=$1
	shift
	mkdir -p "$(dirname "$log")"
	"$@" >"$log" 2>&1 && return
	tail -n 60 "$log" >&2
	die "$1 failed; the whole output is in $log"
}

# lock PATH: keeps other runs away from PATH until this shell or subshell ends.
lock() {
	local fd
	mkdir -p "$(dirname "$1")"
	exec {fd}>"$1.lock"
	flock "$fd"
}

# scratch: sets $tmp to a directory that is removed on exit.
scratch() {
	tmp=$(mktemp -d)
	trap 'rm -rf "$tmp"' EXIT
}

as_root() {
	if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# shellcheck source=board/scripts/apt.sh
. "$SCRIPTS/apt.sh"

# has_option KERNEL OPTION: whether the kernel has CONFIG_OPTION built in.
has_option() {
	grep -qx "CONFIG_$2=y" "$1/.config"
}

# use_guest_of KERNEL: calls use_arch for that kernel's architecture.
use_guest_of() {
	if has_option "$1" ARM; then use_arch armhf; else use_arch arm64; fi
}

# use_arch ARCH: sets the variables for a Debian architecture: its names for gcc, Rust and
# cargo, the packages that it takes to build for it here, and the paths of the programs
# that cross.sh builds.
use_arch() {
	GUEST_ARCH=$1
	case $1 in
	arm64) GUEST_GCC=aarch64-linux-gnu GUEST_TARGET=aarch64-unknown-linux-gnu ;;
	armhf) GUEST_GCC=arm-linux-gnueabihf GUEST_TARGET=armv7-unknown-linux-gnueabihf ;;
	armel) GUEST_GCC=arm-linux-gnueabi GUEST_TARGET=armv5te-unknown-linux-gnueabi ;;
	amd64) GUEST_GCC=x86_64-linux-gnu GUEST_TARGET=x86_64-unknown-linux-gnu ;;
	*) die "$1 is none of arm64, armhf, armel and amd64" ;;
	esac
	CARGO_PREFIX=CARGO_TARGET_$(tr 'a-z-' 'A-Z_' <<<"$GUEST_TARGET")
	CROSS_PACKAGES=("gcc-${GUEST_GCC//_/-}" "libc6-dev-$1-cross")
	[ "$1" != "$(dpkg --print-architecture)" ] || CROSS_PACKAGES=()
	TOOL=$CARGO_TARGET_DIR/$GUEST_TARGET/release/ht162xctl
	GUEST_PROGRAM=$CARGO_TARGET_DIR/$GUEST_TARGET/guest/ht162x-guest
}

# guest_rust: prints a sysroot with this Rust's library for the architecture in use.
guest_rust() {
	local package=libstd-rust-dev version root
	[ "$(debian_release)" != bookworm ] || package=libstd-rust-web-dev
	version=$(dpkg-query -W -f '${Version}' "$package:$(dpkg --print-architecture)")
	root=$CACHE/guest-rust-$GUEST_ARCH-$(digest <<<"$version")
	unpack_debs "$root" "$GUEST_ARCH" "$package=$version"
	echo "$root/usr"
}

# big_frames MODULE: lists the functions that take over 2560 bytes of the stack in one step. Rust
# has no FRAME_WARN, and the whole stack is 16 KiB on arm64 and 8 KiB on ARMv7.
big_frames() {
	"llvm-objdump-$LLVM_VERSION" --disassemble --demangle --no-print-imm-hex "$1" |
		awk -F '#' '/>:$/ { name = $0 } /\tsub\tsp, sp, #/ && (/lsl #12/ || $2 + 0 > 2560) { print name }' |
		uniq
}

# lint_module KERNEL SOURCE: builds a module under clippy, with warnings denied.
lint_module() {
	local out=$BUILD/${1##*/}/lint-${2##*/}
	mkdir -p "$out"
	"$1/kmake" M="$2" MO="$out" CLIPPY=1 KRUSTFLAGS=-Dwarnings KCFLAGS=-Werror modules
	# An ARMv7 kernel links the functions that divide or print 64-bit numbers, but panics in them.
	! "llvm-nm-$LLVM_VERSION" --undefined-only --demangle "$out"/*.ko |
		grep -E '<[iu](64|128) as core::fmt::(Display|Debug)>|__aeabi_u?ldivmod|__u?(div|mod)[dt]i3' ||
		die "the module of $2 divides or prints 64-bit numbers"
	! big_frames "$out"/*.ko | grep . || die "these functions of $2 take too much of the stack"
}
