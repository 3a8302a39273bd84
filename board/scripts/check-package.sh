#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Checks that the crate which `cargo package` makes of ht162xctl builds without the
# rest of the tree. The links userspace/src/logic and userspace/panels exist for
# this purpose: cargo packs what they point to, but nothing else outside userspace/.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

scratch
# With a target directory of its own, this check does not wait for cargo's lock.
export CARGO_TARGET_DIR=$BUILD/package
lock "$CARGO_TARGET_DIR"
rm -rf "$CARGO_TARGET_DIR/package"

cd "$TOP"
quietly "$BUILD/package.log" cargo package --locked --allow-dirty --no-verify --package ht162xctl
# The crate's files have a fixed old date, with which cargo could take them to be built already.
tar -xf "$CARGO_TARGET_DIR"/package/ht162xctl-*.crate -C "$tmp" --strip-components=1 --touch
cd "$tmp"
quietly "$BUILD/package.log" cargo check --locked
# Only the dependencies are of use to the next run.
cargo clean --quiet --locked --package ht162xctl
echo "package: the crate of ht162xctl builds alone"
