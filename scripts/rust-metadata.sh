#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# rust-metadata.sh HEADERS SOURCE OUTPUT [VARIABLE=VALUE...]: makes OUTPUT a copy
# of a distribution's kernel headers, with the Rust metadata that they lack.
#
# Kconfig is not run. It would drop each option that the build machine has no tool
# for, and the module would then disagree with the kernel about its structures.

set -eu

headers=$1 source=$2 output=$3
shift 3

key=$({
	echo "$source" "$output" "$@"
	cat "$0" "$headers/include/config/auto.conf" "$headers/Module.symvers"
} | sha256sum)
[ "$key" != "$(cat "$output/key" 2>/dev/null)" ] || exit 0

echo "Making the kernel's Rust metadata from $source; this takes minutes."
rm -rf "$output"
mkdir -p "$output"
cp -RL "$headers/." "$output"
if [ ! -d "$source" ]; then
	mkdir "$output/linux"
	# Only the parts that the build reads are unpacked. The Rust bindings and /dev/lcd
	# need headers from drivers/.
	tar -xf "$source" -C "$output/linux" --strip-components=1 --no-same-owner \
		--exclude='arch/*/boot' --wildcards --no-wildcards-match-slash \
		'*/Makefile' '*/arch' '*/include' '*/rust' '*/scripts' \
		'*/drivers/android' '*/drivers/auxdisplay' '*/drivers/base'
	source=$output/linux
fi

wanted=$(sed -En 's/^#define LINUX_VERSION_(MAJOR|PATCHLEVEL|SUBLEVEL) //p' \
	"$headers/include/generated/uapi/linux/version.h" | paste -sd .)
found=$(sed -En 's/^(VERSION|PATCHLEVEL|SUBLEVEL) = //p' "$source/Makefile" | paste -sd .)
if [ "$found" != "$wanted" ]; then
	echo "error: the source is Linux ${found:-of no version}, but the headers are $wanted" >&2
	exit 1
fi

cat >"$output/Makefile" <<EOF
KBUILD_OUTPUT = $output
include $source/Makefile

rust-metadata:
	+\$(Q)\$(CONFIG_SHELL) \$(srctree)/scripts/rust_is_available.sh
	\$(Q)\$(if \$(CONFIG_X86),\$(MAKE) \$(build)=scripts scripts/target.json)
	\$(Q)\$(MAKE) \$(build)=rust rust/kernel.o
EOF
make --no-print-directory -C "$output" may-sync-config= need-compiler=1 "$@" rust-metadata
echo "$key" >"$output/key"
