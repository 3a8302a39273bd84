#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Prints a directory with Debian 12's Rust 1.85, unpacked into the cache.
#
# Linux 6.18.15 itself does not compile with Rust 1.96 (E0310 in irq/request.rs).

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

root=$CACHE/rust-1.85
if [ ! -x "$root/bin/rustc" ]; then
	version=$(apt-cache madison rustc-web | awk '$3 ~ /^1\.85\./ { print $3; exit }')
	[ -n "$version" ] || die "Linux 6.18 needs Rust 1.85, which apt does not offer"
	unpack_debs "$root/debs" "$(dpkg --print-architecture)" \
		{rustc-web,rust-web-src,rust-web-clippy,libstd-rust-web-dev}="$version"
	usr=$root/debs/usr
	driver=$(find "$usr/lib" -name 'librustc_driver-*.so' -type f)
	# Only Rust's own libraries go on the library path; all others must be the system's.
	mkdir -p "$root/bin" "$root/lib"
	ln -sf "$driver" "$(dirname "$driver")"/libstd-*.so "$root/lib"
	for tool in clippy-driver rustc; do
		cat >"$root/bin/$tool" <<-EOF
			#!/bin/sh
			LD_LIBRARY_PATH="$root/lib" exec "$usr/bin/$tool" "\$@"
		EOF
		chmod +x "$root/bin/$tool"
	done
fi
echo "$root/bin"
