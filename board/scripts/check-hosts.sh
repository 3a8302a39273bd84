#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Checks what the scripts would do on other hosts, with an apt that has
# repositories and a state of its own.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

scratch
unset DEBIAN_MIRROR
mkdir -p "$tmp"/root/{etc/apt/{apt.conf,preferences,sources.list}.d,var/{lib,cache}/apt}
export APT_CONFIG=$tmp/apt.conf
printf '%s "%s";\n' Dir "$tmp/root" Dir::State::status "$tmp/status" \
	APT::Sandbox::User "$(id -un)" >"$APT_CONFIG"

# package NAME FIELD...: prints the stanza of a package for apt's or dpkg's lists.
package() {
	printf '%s\n' "Package: $1" 'Version: 1' 'Architecture: all' "Filename: $1.deb" 'Size: 1' "${@:2}" ''
}

# repository ORIGIN: adds a repository for this release, with the packages on standard input.
repository() {
	local release dir index
	release=$(debian_release) index=main/binary-$(dpkg --print-architecture)/Packages
	dir=$tmp/$1/dists/$release
	install -D /dev/stdin "$dir/$index"
	printf '%s\n' "Origin: $1" "Codename: $release" "Date: $(date -Ru -d yesterday)" SHA256: \
		" $(sha256sum <"$dir/$index" | cut -c 1-64) $(wc -c <"$dir/$index") $index" >"$dir/Release"
	echo "deb [trusted=yes] file:$tmp/$1 $release main" >"$tmp/root/etc/apt/sources.list.d/$1.list"
}

package rustup 'Status: install ok installed' >"$tmp/status"
package tool | repository Acme
{ package rustc 'Conflicts: rustup' && package make; } | repository Debian
quietly "$tmp/log" apt-get update
[ "$(debian_mirror)" = "file:$tmp/Debian/" ] || die "$(debian_mirror) is taken for Debian's mirror"
refuse_removals make
said=$(refuse_removals make rustc 2>&1) && die "rustup is removed unasked"
[[ $said == *'would remove rustup,'* ]] || die "$said"

for host in ubuntu/noble debian/bullseye raspbian/trixie; do
	printf '%s\n' "ID=${host%/*}" "VERSION_CODENAME=${host#*/}" >"$tmp/os-release"
	for target in run test; do
		said=$(OS_RELEASE=$tmp/os-release HT162X_CACHE=$tmp/cache \
			make -C "$TOP" $target PANEL=none 2>&1) && die "make $target goes on, on $host"
		[[ $said == *"docker run "*"make $target"*' PANEL="none"'* && ! -e $tmp/cache ]] || die "$said"
	done
done
echo "hosts: each is served, or left as it is"
