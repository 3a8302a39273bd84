# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Functions that get packages from Debian, for lib.sh to source.

debian_release() {
	sed -n 's/^VERSION_CODENAME=//p' /etc/os-release
}

# apt_uri RELEASE: prints where this machine's apt gets Debian's own RELEASE from. The
# origin is checked, because other vendors use Debian's release names too.
apt_uri() {
	# shellcheck disable=SC2016
	apt-get indextargets --format '$(ORIGIN)|$(REPO_URI)' "Codename: $1" "Created-By: Packages" |
		sed -n 's/^Debian\( Backports\)\?|//p' | sed -n 1p
}

debian_mirror() {
	local mirror=${DEBIAN_MIRROR:-$(apt_uri "$(debian_release)")}
	[ -n "$mirror" ] || die "apt knows no Debian mirror; run apt-get update, or set DEBIAN_MIRROR="
	echo "$mirror"
}

# refuse_removals PACKAGE...: dies if installing these would remove another.
refuse_removals() {
	local plan lost
	plan=$(apt-get install --simulate --no-install-recommends "$@" 2>&1) ||
		die "apt cannot install what is needed:"$'\n'"$plan"
	lost=$(sed -n 's/^Remv \([^ ]*\).*/\1/p' <<<"$plan" | xargs)
	[ -z "$lost" ] || die "installing would remove $lost, so nothing is installed. If you can" \
		"do without, run: sudo apt install --no-install-recommends $*"
}

# private_apt DIR ARCH ARGS...: apt-get on the sources in DIR/sources.list,
# with a state of its own, so that the system's is never touched.
private_apt() {
	local dir=$1 arch=$2
	shift 2
	mkdir -p "$dir/lists/partial" "$dir/archives/partial"
	touch "$dir/status"
	(cd "$dir" && apt-get -o "Dir::Etc::sourcelist=$dir/sources.list" \
		-o Dir::Etc::sourceparts=- -o "Dir::State::lists=$dir/lists" \
		-o "Dir::State::status=$dir/status" -o "Dir::Cache=$dir" \
		-o "Dir::Cache::archives=$dir/archives" -o Debug::NoLocking=1 \
		-o "APT::Architecture=$arch" -o "APT::Architectures=$arch" "$@")
}

# apt_source TYPE URI SUITE: prints a line for sources.list.
apt_source() {
	echo "$1 [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $2 $3 main"
}

# unpack_debs DIR ARCH PACKAGE...: unpacks packages of this machine's Debian
# release into DIR, once, without installing them.
unpack_debs() (
	local dir=$1 arch=$2 work=$1.partial release suite uri deb
	shift 2
	lock "$dir"
	[ ! -d "$dir" ] || exit 0
	say "Getting $* for $arch (about 20 s)"
	rm -rf "$work"
	mkdir -p "$work/root"
	release=$(debian_release)
	{
		apt_source deb "$(debian_mirror)" "$release"
		for suite in "$release"-{security,backports}; do
			uri=$(apt_uri "$suite")
			[ -z "$uri" ] || apt_source deb "$uri" "$suite"
		done
	} >"$work/sources.list"
	quietly "$work/log" private_apt "$work" "$arch" update
	quietly "$work/log" private_apt "$work" "$arch" install --yes --download-only \
		--no-install-recommends "$@"
	for deb in "$work"/archives/*.deb; do
		dpkg -x "$deb" "$work/root"
	done
	mv "$work/root" "$dir"
	rm -rf "$work"
)
