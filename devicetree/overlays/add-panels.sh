#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# add-panels.sh PANEL... <ht162x-rpi.dtso.in: prints the Raspberry Pi overlay,
# with a fragment and a parameter for each of these files.

set -eu

fragment='\tfragment@%d {
		target = <&ht162x>;
		__dormant__ {
			/include/ "panels/%s.dtsi"
		};
	};\n\n'

while IFS= read -r line; do
	number=10
	case $line in
	@*@)
		for file; do
			name=$(basename "$file" .dtsi)
			# shellcheck disable=SC2059
			case $line in
			@FRAGMENTS@) printf "$fragment" $number "$name" ;;
			@PARAMETERS@) printf '\t\t%s = <0>, "=%d";\n' "$name" $number ;;
			esac
			number=$((number + 1))
		done
		;;
	*) printf '%s\n' "$line" ;;
	esac
done
