#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# `make run`: takes OVERLAY, SCRIPT, PANEL, SHIFT, COUNTER_HZ, KERNEL_ARGS and VCD from the
# environment.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

panel=${PANEL:-pdc-6x1}
panel_file=$TOP/devicetree/panels/$panel.dtsi
[ -f "$panel_file" ] ||
	die "no panel '$panel'; there is: $(basename -s .dtsi "$TOP"/devicetree/panels/*.dtsi | xargs)"
for file in "${OVERLAY:-}" "${SCRIPT:-}"; do
	[ -z "$file" ] || [ -r "$file" ] || die "cannot read $file"
done
[[ ${SHIFT:-0} =~ ^[0-6]$ ]] || die "SHIFT takes 0 to 6; each step halves the CPU's speed"
# The kernel warns of a counter below 1 MHz, and QEMU has no period below 1 ns.
[[ ${COUNTER_HZ:-1000000} =~ ^([1-9][0-9]{6,8}|1000000000)$ ]] ||
	die "COUNTER_HZ takes 1000000 to 1000000000, such as 19200000"
# The file is emptied now, so that a run which fails cannot leave the pins of an earlier one.
[ -z "${VCD:-}" ] || { true >"$VCD"; } 2>/dev/null || die "cannot write $VCD"

"$SCRIPTS/setup.sh"
kernel=$("$SCRIPTS/kernel.sh" standard)
scratch
case ${OVERLAY:-} in
'')
	part=$(sed -n 's/^compatible = "\(.*,\)\?\(.*\)";/\2/p' "$panel_file")
	"$SCRIPTS/dtbo.sh" "$TOP/board/demo.dtso" "$tmp/overlay.dtbo" \
		-DPANEL="\"$panel_file\"" -DPART="\"$part\""
	;;
*.dtbo) cp "$OVERLAY" "$tmp/overlay.dtbo" ;;
*) "$SCRIPTS/dtbo.sh" "$OVERLAY" "$tmp/overlay.dtbo" || die "$OVERLAY does not compile" ;;
esac
rootfs=$("$SCRIPTS/rootfs.sh" "$kernel")

options=(-o "$tmp/overlay.dtbo" -s "${SHIFT:-0}" -a "${KERNEL_ARGS:-}")
[ -z "${COUNTER_HZ:-}" ] || options+=(-f "$COUNTER_HZ")
[ -z "${VCD:-}" ] || options+=(-v "$VCD")
if [ -z "${SCRIPT:-}" ] && [ -t 0 ] && [ -t 1 ]; then
	options+=(-i)
fi
"$SCRIPTS/boot.sh" "${options[@]}" "$kernel" "$rootfs" "${SCRIPT:-$TOP/board/demo.sh}"
