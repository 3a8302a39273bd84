#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# check-devicetree.sh [LOG]: checks the bindings, and against them the shipped
# overlays and panels. With LOG, it checks instead each .dtsi that
# `ht162xctl map` or `import` made during the guest tests.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

scratch
PATH=$DTSCHEMA/bin:$PATH
bindings=("$TOP"/devicetree/bindings/auxdisplay/*.yaml)
linux=$("$SCRIPTS/linux-source.sh")

# Put the bindings where they would be in the kernel, beside the schemas that they refer to.
mkdir -p "$tmp"/{schemas/{auxdisplay,leds},good,bad}
cp "${bindings[@]}" "$tmp/schemas/auxdisplay"
cp "$linux"/Documentation/devicetree/bindings/leds/{common,trigger-source}.yaml "$tmp/schemas/leds"
dt-mk-schema --json "$tmp/schemas" >"$tmp/schema.json"

# tree OUTPUT: compiles a tree with a GPIO controller and the nodes on standard input.
tree() {
	cat >"$tmp/tree.dts" <<-EOF
		/dts-v1/;
		/ {
			#address-cells = <1>; #size-cells = <1>;
			gpio0: gpio {
				gpio-controller; #gpio-cells = <2>;
				interrupt-controller; #interrupt-cells = <2>; #address-cells = <0>;
			};
			$(cat)
		};
	EOF
	"$SCRIPTS/dtbo.sh" "$tmp/tree.dts" "$1"
}

# display OUTPUT LINE...: compiles a tree with a display that has three pins and these
# lines of source.
display() {
	printf '%s\n' 'display { cs-gpios = <&gpio0 0 1>; wr-gpios = <&gpio0 1 1>;' \
		'data-gpios = <&gpio0 2 0>;' "${@:2}" '};' | tree "$1"
}

# complaints DTB...: prints what is wrong with the trees. dt-validate succeeds even then, but
# fails on a tree that it cannot decode, such as one with a string that is not ASCII.
complaints() {
	dt-validate --schema "$tmp/schema.json" --limit holtek,ht1621 "$@" 2>&1 ||
		echo "dt-validate failed"
}

finish() {
	local found
	found=$(complaints "$tmp"/good/*)
	[ -z "$found" ] || die "$found"
	echo "devicetree: $(find "$tmp/good" -type f | wc -l) trees are valid${1:-}"
}

if [ $# = 1 ]; then
	grep '^dtsi ' "$1" | cut -d ' ' -f 2,3 | uniq >"$tmp/names" || die "the tests made no .dtsi"
	while read -r name chip; do
		display "$tmp/good/$name.dtb" "$(sed -n "s/^dtsi $name $chip |//p" "$1")"
	done <"$tmp/names"
	finish
	exit
fi

found=$(dt-doc-validate "$TOP/devicetree/bindings" "$tmp/schemas/auxdisplay" 2>&1 || echo failed)
[ -z "$found" ] || die "$found"
for binding in "${bindings[@]}"; do
	! grep -n '.\{81\}' "$binding" || die "$binding has lines over 80 columns"
	sed '1,/^  - |$/d; s/^    //' "$binding" | tree "$tmp/good/${binding##*/}.dtb"
done
for panel in "$TOP"/devicetree/panels/*.dtsi; do
	display "$tmp/good/${panel##*/}.dtb" "#include \"$panel\""
done
display "$tmp/good/clone.dtb" 'compatible = "acme,lcd1621", "holtek,ht1621";'
tree "$tmp/empty.dtb" </dev/null
"$SCRIPTS/dtbo.sh" "$TOP/devicetree/overlays/ht162x.dtso" "$tmp/generic.dtbo"
fdtoverlay -i "$tmp/empty.dtb" -o "$tmp/good/generic.dtb" "$tmp/generic.dtbo"
for model in 3 4 5; do
	PI=$model "$SCRIPTS/pi-tree.sh" "$tmp/good/pi-$model.dtb"
done

ht1621='compatible = "holtek,ht1621";'
digit="$ht1621 digits { #address-cells = <1>; #size-cells = <0>; digit@0 { reg = <0>;"
bus='compatible = "holtek,ht1621-bus"; #address-cells = <1>; #size-cells = <0>;'
six='segments = <0 0>, <0 1>, <0 2>, <0 3>, <1 0>, <1 1>'
wrong=(
	"$ht1621 /delete-property/ cs-gpios;"
	"$ht1621 holtek,bias = <4>;"
	"$ht1621 holtek,colour = <1>;"
	"$ht1621 clock-frequency = <300001>;"
	"$ht1621 timeout-sec = <4>;"
	'compatible = "pc1623"; holtek,duty = <4>;'
	'compatible = "acme,lcd1623", "pc1623"; holtek,duty = <4>;'
	'compatible = "holtek,ht1621", "acme,lcd1621";'
	'compatible = "bm1621"; rd-gpios = <&gpio0 4 1>;'
	'compatible = "cs1621"; holtek,buzzer;'
	'compatible = "cs1621"; holtek,clock-source = "crystal";'
	'compatible = "cs1621b"; interrupts-extended = <&gpio0 5 2>;'
	"$bus /delete-property/ wr-gpios;"
	"$bus display@0 { $ht1621 reg = <0>; wr-gpios = <&gpio0 3 1>; };"
	"$bus display@0 { $ht1621 reg = <0>; holtek,bias = <4>; };"
	"$bus display@10 { $ht1621 reg = <16>; };"
	"$digit $six; }; };"
	"$digit $six, <1 2>, <1 3>; }; };"
	"$digit $six, <1 4>; }; };"
	"$digit segments = <0 0>; segment-names = \"b+z\"; }; };"
	"$digit $six, <1 2>; field = \"km/h\"; }; };"
	"$ht1621 default-message = \"boot\";"
	"$digit $six, <96 0>; }; };"
	"$digit $six, <1 2>; dot = <2 0>, <2 1>; }; };"
	"$ht1621 leds { #address-cells = <2>; #size-cells = <0>; led@0,0 { reg = <0 0>; }; };"
)
for index in "${!wrong[@]}"; do
	# The mistake goes into a second block, because only there can it delete a property.
	display "$tmp/bad/$index.dtb" "}; }; / { display { ${wrong[index]}"
done
found=$(complaints "$tmp"/bad/*)
for index in "${!wrong[@]}"; do
	grep -q "/$index.dtb: display" <<<"$found" || die "the binding accepts: ${wrong[index]}"
done
finish ", and ${#wrong[@]} wrong ones are refused"
