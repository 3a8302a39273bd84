#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# `make test-debian`: installs the packages in a new Debian 13, and then runs the
# guest tests on Debian's own arm64 kernel, with the module that DKMS built.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

[ "$(dpkg --print-architecture)" = amd64 ] || die "this test needs an amd64 machine"
"$SCRIPTS/setup.sh" checkers mmdebstrap
packages=$(DEB_ARCH='' "$SCRIPTS/deb.sh")
scratch
mkdir "$tmp/test"
(cd "$TOP" && xargs cp -rt "$tmp/test" board <<<"$packages")

say "Installing the packages in Debian 13 (about 12 min)"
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
