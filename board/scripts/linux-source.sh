#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Prints the path of a Linux source tree, unpacking it into the cache if need be.
#
# LINUX_SRC is a tree, a tarball, or for Debian's copies `lts` (6.18), `7.1` or
# `7.2`. Without it, the source is Debian's 7.3.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

# download WORK ARGS...: runs apt-get on the kernel's suite.
download() {
	local work=$1 mirror
	shift
	mirror=$(debian_mirror)
	{
		apt_source deb "$mirror" "$KERNEL_SUITE"
		apt_source deb-src "$mirror" "$KERNEL_SUITE"
	} >"$work/sources.list"
	if ! { private_apt "$work" amd64 update && private_apt "$work" amd64 "$@"; } \
		>"$work/log" 2>&1; then
		tail -n 5 "$work/log" >&2
		die "cannot get ${*: -1} from Debian's $KERNEL_SUITE;" \
			"set LINUX_SRC= to a Linux tree or tarball"
	fi
}

source=${LINUX_SRC:-}
if [ -d "$source" ]; then
	[ -d "$source/rust/kernel" ] || die "LINUX_SRC=$source is not a Linux tree with Rust"
	realpath "$source"
	exit
fi

# Debian has a package of the newer versions. Of the older ones, only the upstream tarball is left.
package='' version=''
case $source in
'' | 7.2) package=linux-source-${source:-7.3} ;;
7.1) version=7.1.13-1~bpo13+1 ;;
lts) version=6.18.15-1~bpo13+1 ;;
esac

case $package$version in
linux-*) tree=$CACHE/$package ;;
?*) tree=$CACHE/linux-source-${version%%-*} ;;
*)
	[ -f "$source" ] || die "LINUX_SRC=$source: no such tree or tarball"
	tree=$CACHE/linux-source-$(digest <"$source")
	;;
esac

lock "$tree"
if [ ! -d "$tree" ]; then
	say "Getting the Linux source (about 30 s)"
	work=$tree.partial
	rm -rf "$work"
	mkdir -p "$work/tree"
	if [ -n "$package" ]; then
		download "$work" download "$package"
		dpkg -x "$work/$package"_*.deb "$work/package"
		source=$work/package/usr/src/$package.tar.xz
	elif [ -n "$version" ]; then
		download "$work" source --download-only --tar-only "linux=$version"
		source=$(echo "$work"/linux_*.orig.tar.xz)
	fi
	tar -xf "$source" -C "$work/tree" --strip-components=1 --no-same-owner
	mv "$work/tree" "$tree"
	rm -rf "$work"
fi
echo "$tree"
