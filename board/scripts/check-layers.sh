#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Checks that imports between the layers of kernel-module/logic go one way, and
# that kernel-module/abstractions knows nothing of the logic.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

LAYERS=(chip wire glass description engine)
# The layers that each module may use. `time` and `decimal` are no layers: all may use them.
declare -A MAY_USE=(
	[time]=''
	[decimal]=''
	[chip]=''
	[wire]='chip'
	[glass]='chip'
	[description]='chip wire glass'
	[engine]='chip wire glass description'
)

# path_words FILE: prints the words of every path that can lead to another layer.
# A path includes its `use` tree, which may be nested and span lines. Comments do not count.
path_words() {
	local roots
	roots=$(IFS='|' && echo "crate|super|logic|${LAYERS[*]}")
	sed -E 's,(^|\s)//.*,,' "$1" | tr '\n' ' ' |
		grep -oP "\b(?:$roots)(?:\s*::\s*(?:\w+|(\{(?:[^{}]++|(?1))*\})))+" |
		grep -oE '\w+' || [ $? = 1 ]
}

cd "$TOP/kernel-module"
faults=()
while read -r file; do
	module=${file#logic/}
	module=${module%%[/.]*}
	case $module in lib | mod) continue ;; esac
	[[ -v MAY_USE[$module] ]] || die "${0##*/} has no rule for $file"
	words=$(path_words "$file")
	for layer in "${LAYERS[@]}"; do
		if [[ " $module ${MAY_USE[$module]} " != *" $layer "* ]] && grep -qx "$layer" <<<"$words"; then
			faults+=("kernel-module/$file uses $layer, which $module may not")
		fi
	done
done < <(find logic -name '*.rs')

# Here too comments do not count, since one of them states this rule.
while read -r file; do
	faults+=("kernel-module/$file mentions the logic")
done < <(grep -rlP '^(?:(?!//).)*\blogic\b' abstractions)

[ ${#faults[@]} = 0 ] || die "the layers are broken:$(printf '\n  %s' "${faults[@]}")"
echo "layers: imports go one way"
