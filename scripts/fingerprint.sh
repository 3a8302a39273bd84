#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# fingerprint.sh KDIR: prints a hash of the inputs of a module for the kernel in KDIR.
# Timestamps cannot tell whether to rebuild, since the files of a different kernel
# can be older than the module.

{
	for file in include/config/auto.conf include/config/kernel.release Module.symvers \
		rust/libkernel.rmeta; do
		cat "$1/$file" 2>/dev/null
	done
	cd "$(dirname "$0")/.." &&
		find Kbuild kernel-module -name tests -prune -o -type f -print | LC_ALL=C sort | xargs cat
} | sha256sum | cut -d ' ' -f 1
