# SPDX-License-Identifier: GPL-2.0

SUMMARY = "Linux driver for segment LCDs on HT1621-family chips"
SECTION = "kernel/modules"

require ht162x.inc

# The class skips this recipe unless KERNEL_FEATURES has "rust".
inherit module-rust

MODULES_MODULE_SYMVERS_LOCATION = "build/module"

RPROVIDES:${PN} += "kernel-module-ht162x"
