#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# `make lint`: rustfmt, clippy, shellcheck, ruff and mypy, with warnings denied.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

"$SCRIPTS/setup.sh" checkers
cd "$TOP"
say "Linting (about 10 s; 1 min the first time)"
cargo fmt --all --check
rustfmt --check --edition 2021 kernel-module/ht162x.rs board/glue/model.rs fuzz/targets/*.rs
# Only the clippy of Rust 1.85 has format_collect on by default.
cargo clippy --quiet --locked --workspace --all-targets -- \
	--deny warnings --allow clippy::format_collect
shellcheck .ci/run board/*.sh board/*/*.sh devicetree/*/*.sh examples/*.sh scripts/*.sh \
	debian/*.{conf,postinst,postrm,prerm} buildroot/board/*/{*.sh,rootfs/etc/*/*}
"$PYTHON_LINT/bin/ruff" check --quiet
"$PYTHON_LINT/bin/ruff" format --quiet --diff
"$PYTHON_LINT/bin/mypy" --no-error-summary

# The minimal kernel leaves out every optional subsystem.
for flavour in standard minimal; do
	lint_module "$("$SCRIPTS/kernel.sh" $flavour)" "$TOP"
done
lint_module "$("$SCRIPTS/kernel.sh" standard)" "$TOP/board/glue"
