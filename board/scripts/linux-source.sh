#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Prints the path of a Linux source tree, unpacking it into the cache if need be.
#
# LINUX_SRC is a tree, a tarball, or `lts` for Debian's copy of 6.18. Without
# it, the source is Debian's 7.3.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

PACKAGE=linux-source-7.3
LTS_VERSION=6.18.15-1~bpo13+1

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
			"set LINUX_SRC= to a Linux 7.3 or 6.18 tree or tarball"
	fi
}

source=${LINUX_SRC:-}
if [ -d "$source" ]; then
	[ -d "$source/rust/kernel" ] || die "LINUX_SRC=$source is not a Linux tree with Rust"
	realpath "$source"
	exit
fi

case $source in
'') tree=$CACHE/$PACKAGE ;;
lts) tree=$CACHE/linux-source-${LTS_VERSION%%-*} ;;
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
	case $source in
	'')
		download "$work" download "$PACKAGE"
		dpkg -x "$work/$PACKAGE"_*.deb "$work/package"
		source=$work/package/usr/src/$PACKAGE.tar.xz
		;;
	lts)
		download "$work" source --download-only --tar-only "linux=$LTS_VERSION"
		source=$(echo "$work"/linux_*.orig.tar.xz)
		;;
	esac
	tar -xf "$source" -C "$work/tree" --strip-components=1 --no-same-owner
	mv "$work/tree" "$tree"
	rm -rf "$work"
fi
echo "$tree"
