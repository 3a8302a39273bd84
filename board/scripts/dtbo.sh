#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# dtbo.sh SOURCE OUTPUT [CPP FLAG...]: compiles a devicetree source, which may
# include the kernel's dt-bindings and "panels/NAME.dtsi".

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

source=$1 output=$2
shift 2
linux=$("$SCRIPTS/linux-source.sh")
cpp -nostdinc -undef -D__DTS__ -x assembler-with-cpp -I "$TOP/devicetree" \
	-I "$TOP/devicetree/panels" -I "$linux/scripts/dtc/include-prefixes" "$@" "$source" |
	dtc -@ -i "$(dirname "$source")" -i "$TOP/devicetree" -i "$TOP/devicetree/panels" \
		-I dts -O dtb -o "$output" -
