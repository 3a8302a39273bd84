#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Checks that the module and every package have the version that cargo gives the tool.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

cd "$TOP"
version=$(cargo pkgid --locked --package ht162xctl | sed 's/.*[#@]//')

# agrees WHERE VERSION
agrees() {
	[ "$2" = "$version" ] || die "$1 has the version '$2', but Cargo.toml has $version"
}

# states FILE BEFORE AFTER: checks the first version in FILE that stands between these patterns.
states() {
	agrees "$1" "$(grep -oPm 1 "^$2\K.*?(?=$3)" "$1")"
}

states kernel-module/abstractions/helpers/base.c 'MODULE_VERSION\("' '"'
states debian/changelog 'ht162x \(' '\)'
states yocto/recipes-ht162x/ht162x/ht162x.inc 'PV = "' '"'
# debian/rules puts the changelog's version in place of #VERSION#.
agrees debian/dkms.conf "$(sed -n "s/#VERSION#/$version/; s/^PACKAGE_VERSION=\"\(.*\)\"/\1/p" debian/dkms.conf)"
for package in HT162X HT162X_OVERLAYS HT162XCTL; do
	agrees "Buildroot's $package" "$(make --silent --file buildroot/external.mk \
		BR2_EXTERNAL_HT162X_PATH="$TOP/buildroot" --eval "version:; echo \$(${package}_VERSION)" version)"
done
echo "version: $version in the tool, the module and the packages"
