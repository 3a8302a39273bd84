#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# `make deb`: the Debian packages in build/deb, checked by lintian. The tool is
# for this machine, or for DEB_ARCH.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

use_arch "${DEB_ARCH:-$(dpkg --print-architecture)}"
[ "$GUEST_ARCH" != armel ] || die "there is no package for armel; \`make dist\` has a binary"
packages=(build-essential debhelper fakeroot lintian rsync)
if [ "$GUEST_ARCH" = "$(dpkg --print-architecture)" ]; then
	"$SCRIPTS/setup.sh" rust "${packages[@]}"
else
	"$SCRIPTS/setup.sh" rust "${packages[@]}" "gcc-${GUEST_GCC//_/-}" "libc6-dev-$GUEST_ARCH-cross"
	sysroot=$(guest_rust)
	export "CARGO_TARGET_$(tr 'a-z-' 'A-Z_' <<<"$GUEST_TARGET")_RUSTFLAGS=--sysroot $sysroot"
fi

out=$BUILD/deb
version=$(dpkg-parsechangelog -l "$TOP/debian/changelog" -S Version)
grep -qx "version = \"$version\"" "$TOP/Cargo.toml" ||
	die "debian/changelog and Cargo.toml differ in their versions"

say "Building the packages for $GUEST_ARCH (about 3 min the first time)"
lock "$out"
mkdir -p "$out"
rsync --archive --delete --exclude={/.git,/build,/ht162x.ko,target} "$TOP/" "$out/source"
cd "$out/source"
quietly "$out/log" dpkg-buildpackage --build=binary --no-sign --no-pre-clean \
	--no-check-builddeps --host-arch "$GUEST_ARCH"
quietly "$out/lintian.log" lintian --fail-on error,warning "$out/ht162x_${version}_$GUEST_ARCH.changes"
printf 'build/deb/%s\n' "ht162x-dkms_${version}_all.deb" "ht162xctl_${version}_$GUEST_ARCH.deb"
