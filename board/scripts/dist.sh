#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# `make dist`: static binaries of the tool in build/dist, each started under QEMU,
# and beside each the licences of all that is linked into it.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

# notices: prints the licences of the binary for the architecture in use. The binary
# holds the C library, gcc's run-time library and Rust's library as well as the crates.
notices() {
	local toolchain file
	toolchain=$("$TOP/scripts/debian-notices.sh" "$(rustc --print target-libdir)"/libstd-*.rlib \
		"$("$GUEST_GCC-gcc" -print-file-name=libc.a)" "$("$GUEST_GCC-gcc" -print-libgcc-file-name)")
	"$TOP/scripts/notices.sh" "$GUEST_TARGET"
	echo "$toolchain"
	# Debian's copyright files only refer to the common licences, which a board may lack.
	grep -oP '/usr/share/common-licenses/[\w.-]*\w' <<<"$toolchain" | sort -u | while read -r file; do
		printf '\n--- %s\n\n' "$file"
		cat "$file"
	done
}

# dist NAME ARCH QEMU CPU: CPU is the oldest that the binary is meant for.
dist() {
	local file=$BUILD/dist/ht162xctl-$1
	use_arch "$2"
	"$SCRIPTS/setup.sh" with qemu-user "${CROSS_PACKAGES[@]}"
	say "Building for $1 (about 1 min)"
	"$SCRIPTS/cross.sh" "$2" --release --package ht162xctl
	install -D "$TOOL" "$file"
	notices >"$file.NOTICES"
	cp "$TOP/LICENSE" "$BUILD/dist"
	! "llvm-readelf-$LLVM_VERSION" --needed-libs "$file" | grep '\.so' || die "$file is not static"
	# The digit's middle bar and dot show that parser, font and drawing work.
	"qemu-$3" -cpu "$4" "$file" preview --panel pdc-6x1 2.5 | grep -F '|_ .' >/dev/null ||
		die "$file does not work on a $4"
	echo "${file#"$TOP"/}: $(wc -c <"$file") bytes, started on a $4"
}

dist arm64 arm64 aarch64 cortex-a53
dist armv7 armhf arm cortex-a7
# Debian's armhf needs ARMv7. Debian's armel runs on ARMv6, also under a hard-float system.
dist armv6 armel arm arm1176
dist x86-64 amd64 x86_64 qemu64
