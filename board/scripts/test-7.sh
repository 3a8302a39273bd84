#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# `make test-7`: what `make test-lts` does, on Linux 7.1 and 7.2.

for version in 7.1 7.2; do
	LINUX_SRC=$version "$(dirname "$0")/test-lts.sh" || exit
done
