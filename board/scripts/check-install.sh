#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Checks, on a copy of the source, that `make modules_install` installs a module
# only for its own kernel and source.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

scratch
linux=$("$SCRIPTS/linux-source.sh")
own=$("$SCRIPTS/kernel.sh" minimal)
other=$("$SCRIPTS/kernel.sh" standard)
cp -r "$TOP"/{Makefile,Kbuild,kernel-module,scripts} "$tmp"

# installs ARGS...: whether `make modules_install` succeeds and leaves a module.
installs() {
	rm -rf "$tmp/root"
	make -s -C "$tmp" ARCH=arm64 "LLVM=-$LLVM_VERSION" DESTDIR="$tmp/root" "$@" modules_install \
		>"$tmp/log" 2>&1 && [ -n "$(find "$tmp/root" -name ht162x.ko)" ]
}

installs KDIR="$linux" O="$own" || die "KDIR= with O= does not build: $(cat "$tmp/log")"
# Without a compiler, as under sudo, nothing can be rebuilt.
installs KDIR="$own" RUSTC=false || die "a fresh module is not installed: $(cat "$tmp/log")"
! installs KDIR="$other" RUSTC=false || die "another kernel's module is installed"
echo >>"$tmp/kernel-module/logic/chip/table.rs"
! installs KDIR="$own" RUSTC=false || die "a stale module is installed"
echo "install: only a fresh module for its own kernel is installed"
