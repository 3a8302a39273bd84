#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Checks that scripts/notices.sh gives the licences of the tool's crates, and, in a
# workspace made for the purpose, which crates it leaves out and which it refuses.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

scratch
"$TOP/scripts/notices.sh" aarch64-unknown-linux-gnu >"$tmp/notices"

# has CRATE TEXT: checks that the crate's section of the notices has that text.
has() {
	sed -n "/^$1 [0-9.]*$/,/^=\{80\}$/p" "$tmp/notices" | grep -F "$2" >/dev/null ||
		die "the notices of $1 lack '$2'"
}

mit='Permission is hereby granted, free of charge, to any person obtaining'
has nix 'Copyright (c) 2015 Carl Lerche'
has ryu 'Boost Software License'
has encoding_rs 'WHATWG (Apple, Google, Mozilla, Microsoft)'
# The crate tree-sitter has no licence file of its own, but has one for the code from Unicode.
has tree-sitter 'Copyright (c) Max Brunsfeld'
has tree-sitter "$mit a copy of"
has tree-sitter 'Unicode, Inc.'

# crate NAME LICENCE LINE...: makes a crate in $tmp, with these further lines in its manifest.
crate() {
	install -D /dev/null "$tmp/$1/src/lib.rs"
	printf '%s\n' '[package]' "name = '$1'" "version = '1.0.0'" "edition = '2021'" \
		"license = '$2'" "${@:3}" >"$tmp/$1/Cargo.toml"
}

# notices_with LICENCE: makes the notices of a tool whose only linked crate has that licence.
notices_with() {
	crate linked "$1"
	(cd "$tmp/tool" && cargo generate-lockfile --quiet --offline)
	"$tmp/tool/scripts/notices.sh" aarch64-unknown-linux-gnu >"$tmp/notices" 2>&1
}

for name in builder tester foreign; do
	crate $name Apache-2.0
done
crate ht162xctl GPL-2.0-only '[dependencies]' "linked.path = '../linked'" \
	'[build-dependencies]' "builder.path = '../builder'" \
	'[dev-dependencies]' "tester.path = '../tester'" \
	"[target.'cfg(windows)'.dependencies]" "foreign.path = '../foreign'"
mv "$tmp/ht162xctl" "$tmp/tool"
cp -r "$TOP/scripts" "$tmp/tool"

notices_with 'MIT OR Apache-2.0' || die "$(cat "$tmp/notices")"
has linked "$mit"
for licence in Apache-2.0 'MIT AND Apache-2.0'; do
	! notices_with "$licence" || die "a crate under $licence is accepted"
	grep -q 'cannot be used with GPL-2.0-only' "$tmp/notices" || die "$(cat "$tmp/notices")"
done
! notices_with Zlib || die "a crate is accepted without the text of its licence"
grep -q 'brings no copy of its licence' "$tmp/notices" || die "$(cat "$tmp/notices")"
echo "notices: each crate that is linked in has its licence"
