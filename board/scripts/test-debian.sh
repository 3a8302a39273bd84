#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# `make test-debian`: installs and upgrades the packages in a new Debian 13, and then runs
# the guest tests on Debian's own arm64 kernel, with the module that DKMS built.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

# This commit is the last release whose packages had the version 0.1.0.
EARLIER=38ecf463ea7598f27cd26363dbaa411663859ce0

# earlier_packages: prints a directory with the packages of that release, built by its own script.
earlier_packages() {
	local dir=$CACHE/packages-${EARLIER:0:12}
	lock "$dir"
	if [ ! -d "$dir" ]; then
		git -C "$TOP" cat-file -e $EARLIER || die "this test needs the repository's history"
		mkdir "$tmp/earlier" "$tmp/packages"
		git -C "$TOP" archive $EARLIER | tar -x -C "$tmp/earlier"
		(cd "$tmp/earlier" && DEB_ARCH='' board/scripts/deb.sh | xargs cp -t "$tmp/packages")
		mv "$tmp/packages" "$dir"
	fi
	echo "$dir"
}

[ "$(dpkg --print-architecture)" = amd64 ] || die "this test needs an amd64 machine"
"$SCRIPTS/setup.sh" checkers mmdebstrap
packages=$(DEB_ARCH='' "$SCRIPTS/deb.sh")
scratch
mkdir "$tmp/test"
(cd "$TOP" && xargs cp -rt "$tmp/test" board <<<"$packages")
earlier=$(earlier_packages)
cp -r "$earlier" "$tmp/test/earlier"

say "Installing the packages in Debian 13 (about 16 min)"
mirror=$(debian_mirror)
kernel=$CACHE/kernel-debian
rm -rf "$kernel"
mkdir -p "$kernel"
# shellcheck disable=SC2016
as_root mmdebstrap --quiet --variant=apt --format=null --dpkgopt=force-unsafe-io \
	--customize-hook="copy-in $tmp/test /" \
	--customize-hook='chroot "$1" env -i PATH=/usr/sbin:/usr/bin LANG=C.UTF-8 \
		DEBIAN_FRONTEND=noninteractive /test/board/debian/install.sh </dev/null' \
	--customize-hook="tar-out /test/kernel $tmp/kernel.tar" \
	trixie /dev/null "deb $mirror trixie main" "deb $mirror $KERNEL_SUITE main" 2>&1 |
	tee "$kernel/verdicts"
tar -xf "$tmp/kernel.tar" -C "$kernel" --strip-components=1 --no-same-owner
# With a packed module, busybox's modprobe leaves a line in the kernel's log.
unxz "$kernel"/modules/*.xz
"$SCRIPTS/guest-tests.sh" debian
