# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Without the module, the tool drives the pins itself.
[ -d /sys/class/ht162x ] || export HT162X_DIRECT=1
