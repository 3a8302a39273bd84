#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Checks, on a copy of the source, that `make install` puts the examples and the decoder where
# they work, and that `make modules_install` installs a module only for its own kernel and source.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

scratch
cp -r "$TOP"/{Makefile,Kbuild,devicetree,examples,kernel-module,scripts,sigrok,userspace} "$tmp"

# The program `true` stands in for the tool, whose release build takes minutes.
quietly "$tmp/log" make -C "$tmp" tool=/bin/true --old-file=/bin/true PREFIX="$tmp/prefix" install
for example in "$TOP"/examples/*.{sh,py}; do
	[ -x "$tmp/prefix/share/ht162x/examples/${example##*/}" ] ||
		die "${example##*/} is not installed as a program"
done
quietly "$tmp/log" env XDG_DATA_DIRS="$tmp/prefix/share" sigrok-cli --protocol-decoders ht162x --show
grep -qx 'ID: ht162x' "$tmp/log" || die "sigrok does not find the decoder: $(cat "$tmp/log")"
echo "install: the examples are programs, and sigrok finds the decoder"

linux=$("$SCRIPTS/linux-source.sh")
own=$("$SCRIPTS/kernel.sh" minimal)
other=$("$SCRIPTS/kernel.sh" standard)

# installs ARGS...: whether `make modules_install` succeeds and leaves a module.
installs() {
	rm -rf "$tmp/root"
	make -s -C "$tmp" ARCH=arm64 "LLVM=-$LLVM_VERSION" DESTDIR="$tmp/root" "$@" modules_install \
		>"$tmp/log" 2>&1 && [ -n "$(find "$tmp/root" -name ht162x.ko)" ]
}

installs KDIR="$linux" O="$own" || die "KDIR= with O= does not build: $(cat "$tmp/log")"
version=$(find "$tmp/root" -name ht162x.ko -exec modinfo -F version {} +)
grep -qxF "version = \"$version\"" "$TOP/Cargo.toml" || die "modinfo gives the version '$version'"
# Without a compiler, as under sudo, nothing can be rebuilt.
installs KDIR="$own" RUSTC=false || die "a fresh module is not installed: $(cat "$tmp/log")"
! installs KDIR="$other" RUSTC=false || die "another kernel's module is installed"
echo >>"$tmp/kernel-module/logic/chip/table.rs"
! installs KDIR="$own" RUSTC=false || die "a stale module is installed"
echo "install: only a fresh module for its own kernel is installed"
