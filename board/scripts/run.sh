#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# `make run`: takes OVERLAY, SCRIPT and PANEL from the environment.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

panel=${PANEL:-pdc-6x1}
panel_file=$TOP/devicetree/panels/$panel.dtsi
[ -f "$panel_file" ] ||
	die "no panel '$panel'; there is: $(basename -s .dtsi "$TOP"/devicetree/panels/*.dtsi | xargs)"
for file in "${OVERLAY:-}" "${SCRIPT:-}"; do
	[ -z "$file" ] || [ -r "$file" ] || die "cannot read $file"
done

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

options=(-o "$tmp/overlay.dtbo")
if [ -z "${SCRIPT:-}" ] && [ -t 0 ] && [ -t 1 ]; then
	options+=(-i)
fi
"$SCRIPTS/boot.sh" "${options[@]}" "$kernel" "$rootfs" "${SCRIPT:-$TOP/board/demo.sh}"
