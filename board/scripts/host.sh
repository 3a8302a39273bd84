#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# host.sh TARGET: fails on a machine that the scripts do not support, and suggests a
# container instead. This is plain sh, because such a machine may lack bash 4 too.

release=${OS_RELEASE:-/etc/os-release}
# shellcheck source=/dev/null
[ ! -r "$release" ] || . "$release"

case ${ID:-}/${VERSION_CODENAME:-}/$(dpkg --print-architecture 2>/dev/null)/$1 in
debian/bookworm/a??64/* | debian/trixie/a??64/*) exit ;;
*bian/bookworm/*/deb | *bian/trixie/*/deb) exit ;;
esac

# make has put the variables of its command line into the environment.
given=$(env | sed -nE 's/^(OVERLAY|SCRIPT|PANEL|SHIFT|KERNEL_ARGS|LINUX_SRC|DEB_ARCH)=(.+)/ \1="\2"/p' | tr -d '\n')
cat >&2 <<EOF
error: make $1 needs Debian 12 or 13 on amd64 or arm64, not ${PRETTY_NAME:-$(uname -s)} on $(uname -m).
Nothing has been changed. This does it in a container (untried):

docker run --rm -it -v "\$PWD":/src -v ht162x-cache:/root/.cache -w /src debian:12 sh -c 'apt-get update && apt-get install --yes make && make $1$given'
EOF
exit 1
