#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# notices.sh [RUST_TARGET]: prints the licences of the crates that are linked into
# ht162xctl, by default on this machine. Crates that only run during the build or the
# tests are left out.
#
# The Apache licence is left out too. It cannot be used with GPL-2.0-only, so each crate
# is taken under its other licence, and the script fails on a crate that has no other.

set -eu
export LC_ALL=C
cd "$(dirname "$0")/.."

die() {
	echo "error: $*" >&2
	exit 1
}

# heading NAME LICENCE URL
heading() {
	printf '\n%s\n%s\nLicense: %s\n' "$(printf '%080d' 0 | tr 0 =)" "$1" "$2"
	[ -z "$3" ] || echo "Source: $3"
}

# mit HOLDERS: prints the MIT licence, for code that offers it but brings no copy of it.
mit() {
	cat <<EOF

Copyright (c) $1

Permission is hereby granted, free of charge, to any person obtaining a copy of
this software and associated documentation files (the "Software"), to deal in
the Software without restriction, including without limitation the rights to
use, copy, modify, merge, publish, distribute, sublicense, and/or sell copies of
the Software, and to permit persons to whom the Software is furnished to do so,
subject to the following conditions:

The above copyright notice and this permission notice shall be included in all
copies or substantial portions of the Software.

THE SOFTWARE IS PROVIDED "AS IS", WITHOUT WARRANTY OF ANY KIND, EXPRESS OR
IMPLIED, INCLUDING BUT NOT LIMITED TO THE WARRANTIES OF MERCHANTABILITY, FITNESS
FOR A PARTICULAR PURPOSE AND NONINFRINGEMENT. IN NO EVENT SHALL THE AUTHORS OR
COPYRIGHT HOLDERS BE LIABLE FOR ANY CLAIM, DAMAGES OR OTHER LIABILITY, WHETHER
IN AN ACTION OF CONTRACT, TORT OR OTHERWISE, ARISING FROM, OUT OF OR IN
CONNECTION WITH THE SOFTWARE OR THE USE OR OTHER DEALINGS IN THE SOFTWARE.
EOF
}

# authors MANIFEST: prints the crate's authors in one line.
authors() {
	awk '/^authors = /, /\]$/' "$1" | grep -o '"[^"]*"' | tr -d '"' | paste -sd , | sed 's/,/, /g'
}

# licence_files DIR: lists the crate's licence files. Those in subdirectories are for what the
# crate has taken from others, such as Unicode's tables.
licence_files() (
	cd "$1"
	find . -type f \( -iname '*licen[cs]e*' -o -iname 'copying*' -o -iname 'copyright*' \
		-o -iname 'notice*' \) ! -iname '*apache*' ! -name '*.rs' | cut -c 3- | sort
)

# crate NAME VERSION LICENCE URL: prints the crate's section.
crate() {
	# In a vendor directory, the version may be missing from a crate's path.
	manifest=$(echo "$manifests" | grep -Fm 1 -e "/$1-$2/Cargo.toml" -e "/$1/Cargo.toml") ||
		die "cargo knows no source of $1 $2"
	files=$(licence_files "${manifest%/*}")
	case $3 in
	'' | Apache-2.0 | *'AND Apache-2.0'* | *'Apache-2.0 AND'*)
		die "the licence of $1 (${3:-none}) cannot be used with GPL-2.0-only"
		;;
	esac

	heading "$1 $2" "$3" "$4"
	if ! echo "$files" | grep -qx '[^/][^/]*'; then
		case $3 in
		*MIT*) mit "$(authors "$manifest" | grep . || echo "the authors of $1")" ;;
		*) die "$1 brings no copy of its licence ($3)" ;;
		esac
	fi
	for file in $files; do
		printf '\n--- %s\n\n' "$file"
		cat "${manifest%/*}/$file"
	done
}

target=${1:-$(rustc -vV | sed -n 's/^host: //p')}
crates=$(cargo tree --locked --package ht162xctl --target "$target" --edges normal,no-proc-macro \
	--prefix none --no-dedupe --color never --format '{p}|{l}|{r}')
metadata=$(cargo metadata --locked --format-version 1 --filter-platform "$target")
manifests=$(printf %s "$metadata" | grep -o '"manifest_path":"[^"]*' | cut -d '"' -f 4 | sort)

echo "ht162xctl is free software under the GNU General Public License, version 2 only."
echo "For $target it is linked with the following code."

heading "The standard library of $(rustc --version | cut -d ' ' -f 1,2)" 'MIT OR Apache-2.0' \
	https://github.com/rust-lang/rust
echo "The notices of that library's own dependencies come with the Rust toolchain."
mit 'The Rust Project Contributors'

# The first line of the tree is the tool itself.
echo "$crates" | sed 1d | sort -u | while IFS='|' read -r package licence url; do
	version=${package#* v}
	crate "${package%% *}" "${version%% *}" "$licence" "$url"
done
