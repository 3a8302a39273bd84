#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# `make deb`: the Debian packages in build/deb, checked by lintian. The tool is
# for this machine, or for DEB_ARCH.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

use_arch "${DEB_ARCH:-$(dpkg --print-architecture)}"
[ "$GUEST_ARCH" != armel ] || die "there is no package for armel; \`make dist\` has a binary"
"$SCRIPTS/setup.sh" rust build-essential debhelper fakeroot lintian rsync "${CROSS_PACKAGES[@]}"
if [ ${#CROSS_PACKAGES[@]} -gt 0 ]; then
	sysroot=$(guest_rust)
	export "${CARGO_PREFIX}_RUSTFLAGS=--sysroot $sysroot"
fi

out=$BUILD/deb
version=$(dpkg-parsechangelog -l "$TOP/debian/changelog" -S Version)
"$SCRIPTS/check-version.sh" >/dev/null

say "Building the packages for $GUEST_ARCH (about 3 min the first time)"
lock "$out"
mkdir -p "$out"
rsync --archive --delete --exclude={/.git,/build,/ht162x.ko,target} "$TOP/" "$out/source"
cd "$out/source"
quietly "$out/log" dpkg-buildpackage --build=binary --no-sign --no-pre-clean \
	--no-check-builddeps --host-arch "$GUEST_ARCH"
quietly "$out/lintian.log" lintian --fail-on error,warning "$out/ht162x_${version}_$GUEST_ARCH.changes"
printf 'build/deb/%s\n' "ht162x-dkms_${version}_all.deb" "ht162xctl_${version}_$GUEST_ARCH.deb"
