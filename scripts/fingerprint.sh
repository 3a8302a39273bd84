#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# fingerprint.sh KDIR: a hash of all that a module for that kernel is made from.
# Dates would not do: another kernel's files can be older than the module.

{
	for file in include/config/auto.conf include/config/kernel.release Module.symvers \
		rust/libkernel.rmeta; do
		cat "$1/$file" 2>/dev/null
	done
	cd "$(dirname "$0")/.." &&
		find Kbuild kernel-module -name tests -prune -o -type f -print | LC_ALL=C sort | xargs cat
} | sha256sum | cut -d ' ' -f 1
