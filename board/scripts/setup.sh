#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# setup.sh [checkers|with|rust [PACKAGE...]]: installs the missing tools for building and
# booting the virtual board, and these packages. `checkers` adds the tools that only the
# tests use, `rust` leaves out those that only the virtual board uses, and `with` changes
# nothing.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

rust=(rustc cargo rust-src rust-clippy rustfmt)
if [ "$(debian_release)" = bookworm ]; then
	rust=(rustc-web cargo-web rust-web-src rust-web-clippy rustfmt-web)
fi
packages=(
	"${rust[@]}" ca-certificates debian-archive-keyring device-tree-compiler gcc libc6-dev make
	"${@:2}"
)
if [ "${1:-}" != rust ]; then
	use_arch arm64
	packages+=(
		{clang,lld,llvm}-"$LLVM_VERSION" "libclang-$LLVM_VERSION-dev"
		bc bison cpio flex kmod libelf-dev libssl-dev perl python3 xz-utils
		"${CROSS_PACKAGES[@]}"
	)
fi
if [ "${1:-}" = checkers ]; then
	packages+=(git jq python3-dev python3-venv shellcheck sigrok-cli swig systemd)
fi

lock "$CACHE/setup"
installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' | sed -n 's/^installed //p')
mapfile -t missing < <(printf '%s\n' "${packages[@]}" | grep -vxFf <(echo "$installed"))
if [ ${#missing[@]} -gt 0 ] || [ ! -d "$CACHE/bin" ]; then
	say "Installing ${missing[*]:-nothing new} with apt (up to 2 min)"
	quietly "$CACHE/apt.log" as_root apt-get update
	refuse_removals "${missing[@]}"
	quietly "$CACHE/apt.log" as_root env DEBIAN_FRONTEND=noninteractive \
		apt-get install --yes --no-remove --no-install-recommends "${missing[@]}"
fi

mkdir -p "$CACHE/bin"
for tool in cargo cargo-clippy cargo-fmt clippy-driver rustc rustdoc rustfmt; do
	[ -e "$CACHE/bin/$tool" ] || ln -sf "/usr/bin/$tool" "$CACHE/bin"
done
[ "${1:-}" = rust ] || "$SCRIPTS/qemu.sh"

if [ "${1:-}" != rust ] && [ ! -x "$CACHE/bindgen-$BINDGEN_VERSION/bin/bindgen" ]; then
	say "Building bindgen (about 2 min)"
	quietly "$CACHE/bindgen.log" cargo install --locked bindgen-cli \
		--version "$BINDGEN_VERSION" --root "$CACHE/bindgen-$BINDGEN_VERSION"
fi

# python_tools DIRECTORY PROGRAM PACKAGE...: installs the packages into a virtual environment,
# unless it already has the program.
python_tools() {
	[ ! -x "$1/bin/$2" ] || return 0
	say "Installing ${*:3} (about 30 s)"
	quietly "$1.log" /usr/bin/python3 -m venv "$1"
	quietly "$1.log" "$1/bin/pip" install "${@:3}"
}

if [ "${1:-}" = checkers ]; then
	python_tools "$DTSCHEMA" dt-validate "dtschema==$DTSCHEMA_VERSION"
	python_tools "$PYTHON_LINT" mypy "ruff==$RUFF_VERSION" "mypy==$MYPY_VERSION"
fi
