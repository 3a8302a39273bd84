#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# yocto-crates.sh [FILE]: writes the crates of Cargo.lock and their licences for the Yocto recipe
# of ht162xctl, by default into the layer.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

# sources: prints the address and the checksum of every crate in Cargo.lock.
sources() {
	awk -F '"' '
		/^name = / { name = $2 }
		/^version = / { version = $2 }
		/^checksum = / {
			printf "SRC_URI += \"crate://${HT162X_CRATE_REGISTRY}/%s/%s\"\n", name, version
			printf "SRC_URI[%s-%s.sha256sum] = \"%s\"\n", name, version, $2
		}
	' "$TOP/Cargo.lock"
}

# licences <NOTICES: prints each licence expression once, in BitBake's syntax.
licences() {
	sed -En '/^={80}$/ { n; n; s/^License: //p }' |
		sed -E 's, OR |/, | ,g; s/ AND / \& /g; s/ WITH /-with-/g; s/.*/LICENSE += "\& (&)"/' |
		LC_ALL=C sort -u
}

# licence_files <NOTICES: prints the path and the checksum of each licence file.
licence_files() {
	local path copies sum
	awk '/^=+$/ && length == 80 { getline; crate = $1 "-" $2 } /^--- / { print crate "/" $2 }' |
		while read -r path; do
			copies=("${CARGO_HOME:-$HOME/.cargo}"/registry/src/*/"$path")
			sum=$(md5sum <"${copies[0]}")
			echo "LIC_FILES_CHKSUM += \"file://cargo_home/bitbake/$path;md5=${sum%% *}\""
		done
}

use_arch arm64
notices=$("$TOP/scripts/notices.sh" "$GUEST_TARGET")
text=$(
	echo '# SPDX-License-Identifier: GPL-2.0'
	echo '# This file is made from Cargo.lock by board/scripts/yocto-crates.sh.'
	printf '\n# cargo resolves the whole workspace, so it needs even crates that the tool lacks.\n'
	sources
	printf '\n# These licences are those of the code that is linked into the tool.\n'
	licences <<<"$notices"
	echo
	licence_files <<<"$notices"
)
echo "$text" >"${1:-$TOP/yocto/recipes-ht162x/ht162x/ht162xctl-crates.inc}"
