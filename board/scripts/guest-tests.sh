#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# guest-tests.sh FLAVOUR...: runs the guest tests that belong to these kernels, with one
# boot at a time on each core, and ends with the line `N passed, N failed`.

# shellcheck source=board/scripts/lib.sh
. "$(dirname "$0")/lib.sh"

logs=$BUILD/logs
mkdir -p "$logs"
for flavour in "$@"; do
	rm -f "$logs/$flavour"-*
done
scratch
# Background jobs ignore Ctrl-C.
trap 'kill 0' INT

# The job of the churn boot, which binds and loads the driver over and over in real time.
# Its two CPUs are idle half the time, but spin for each other if they have to wait for a
# core. So that boot does not count as taking a core, and the boots beside it run at idle
# priority.
churn=none

# boot NAME COMMAND [BOOT OPTION...]: starts a boot as soon as a core is free.
boot() {
	local name=$flavour-$1 command=$2 policy=--other
	shift 2
	while [ "$(jobs -rp | grep -cvx "$churn")" -ge "$(nproc)" ]; do
		wait -n || true
	done
	[ ! -e "/proc/$churn" ] || policy=--idle
	echo "$command" >"$tmp/$name"
	(
		status=0 start=$SECONDS
		chrt $policy 0 timeout --foreground 1200 \
			"$SCRIPTS/boot.sh" "$@" "$kernel" "$rootfs" "$tmp/$name" 2>&1 |
			tr -d '\r' >"$tmp/$name.log" || status=$?
		judge "$name" $status <"$tmp/$name.log" >"$logs/$name"
		echo "--- $name ($((SECONDS - start)) s)"$'\n'"$(grep -v '^dtsi ' "$logs/$name")"
	) &
}

# judge NAME STATUS: passes a boot's output on, and adds a verdict if the guest gave none.
# A guest that prints `ending` must stop, and must have shown the TEXT of each `expect:
# TEXT`.
judge() {
	local output unmet
	output=$(grep -v '^[0-9]* passed, ' || true)
	if ! grep -qx ending <<<"$output"; then
		echo "$output"
		{ [ "$2" = 0 ] && grep -q '^ok ' <<<"$output"; } || grep -q '^FAILED ' <<<"$output" ||
			echo "FAILED $1: exit status $2"
		return
	fi
	unmet=$(sed -n 's/^expect: //p' <<<"$output" |
		grep -vxFf <(grep -v '^expect: ' <<<"$output" | sed 's/^\[.*\] \(.* lcd: \)\?//') || true)
	if [ "$2" = 125 ] && [ -z "$unmet" ] &&
		{ ! grep -q 'Kernel panic' <<<"$output" || grep -q '^expect: Kernel panic' <<<"$output"; }; then
		echo "ok     $1"
	else
		printf '%s\n' "$output" "FAILED $1: exit status $2; missing: $unmet"
	fi
}

declare -A kernels builds
for flavour in "$@"; do
	kernels[$flavour]=$("$SCRIPTS/kernel.sh" "$flavour")
	"$SCRIPTS/rootfs.sh" "${kernels[$flavour]}" >"$tmp/$flavour" &
	builds[$flavour]=$!
done
for build in "${builds[@]}"; do
	wait "$build"
done

say "Running the guest tests (up to 10 min)"
for flavour in "$@"; do
	kernel=${kernels[$flavour]} rootfs=$(<"$tmp/$flavour")
	case $flavour in
	debug)
		boot churn 'ht162x-guest test churn leaks' -c 2 -r
		churn=$!
		# The debug kernel leaves out the tests of the tool alone, those that need a fast
		# CPU, and the one in which the watchdog core leaks its own data.
		left_out='-udev -tool -doctor -overlay -map -readings -direct -sharing -manual -clocks
			-all_ways -lamp_test -timing::posting -busy::parking -watchdog::unbinding_lets_go
			-expanders::pcf8574 -expanders::mcp23008 -expanders::pca9554::tool
			-expanders::pca9554::module_at_400 -expanders::pca9554::module_at_1000'
		# Unless WHOLE is set, it also leaves out the tests of the engine's decisions,
		# which `cargo test` checks without a kernel.
		[ -n "${WHOLE:-}" ] || left_out+=' -text -timing -healing -line_display -probe::every_chip
			-ram::every -fields::half -fields::the_driver -busy::every -devicetree::wrong_glass
			-shared_bus::kinds -shared_bus::a_slow -power::every_chip -faults::power_cycles
			-fields::two_writers -fields::a_reading -fields::what_cannot -watchdog::lost_feeds'
		boot suite "ht162x-guest test -churn $(xargs <<<"$left_out")"
		;;
	minimal)
		"$SCRIPTS/dtbo.sh" "$TOP/devicetree/overlays/ht162x.dtso" "$tmp/generic.dtbo"
		boot suite 'ht162x-guest minimal' -o "$tmp/generic.dtbo"
		;;
	*)
		plain=$flavour lacking=
		[ ! -e "$kernel/verdicts" ] || cp "$kernel/verdicts" "$logs/$flavour-installation"
		has_option "$kernel" AUXDISPLAY || lacking='-charlcd -line_display -random::writes'
		has_option "$kernel" UEVENT_HELPER || lacking+=' -probe::attributes_precede'
		boot suite "ht162x-guest test -churn -faults::each_allocation -leaks -expanders $lacking"
		# A distribution's kernel may lack the driver of an expander.
		expanders=
		for pair in pca9554:GPIO_PCA953X pcf8574:GPIO_PCF857X mcp23008:PINCTRL_MCP23S08; do
			! grep -qx "CONFIG_${pair#*:}=[ym]" "$kernel/.config" || expanders+=" expanders::${pair%:*}"
		done
		[ -z "$expanders" ] || boot expanders "ht162x-guest test$expanders"
		boot neighbours 'ht162x-guest neighbours' -s 3
		# Before Linux 7.3, only a boot console shows what is logged just before a restart.
		console=
		[ "$flavour" != standard ] || console='earlycon keep_bootcon'
		for name in {interrupt,pin}-{cs1621-68,yz1621b-100,ht1622-150} lost-power \
			nowayout-unbind {nowayout,watchdog,unbind}-reboot reboot poweroff \
			scrolling-{poweroff,reboot}; do
			boot "$name" "ht162x-guest finale $name" -a "init_on_free=1 $console"
		done
		# An ARMv7 CPU that spins never yields, so with -icount a second one hardly gets a turn.
		slow=(-s 5) quick=(-s 0)
		! has_option "$kernel" ARM || slow=(-r) quick=(-r)
		for seconds in 0 1000000; do
			boot panic-$seconds 'ht162x-guest finale panic' -c 2 "${slow[@]}" -a "panic=$seconds $console"
		done
		boot lock-up 'ht162x-guest finale lock-up' -c 2 "${slow[@]}" -a "$console"
		if has_option "$kernel" CPU_ISOLATION && has_option "$kernel" HOTPLUG_CPU; then
			boot hotplug 'ht162x-guest finale hotplug' -c 3 "${slow[@]}" -a "isolcpus=2 $console"
		fi
		# The ARMv7 kernel does not take its own image back: ENODATA. Linux 6.18.15 on arm64
		# hangs as it copies one back, since it leaves its own text read-only.
		image=restored
		if has_option "$kernel" ARM || grep -q '^# Linux/arm64 6\.18\.' "$kernel/.config"; then
			image=discarded
		fi
		boot hibernation "ht162x-guest hibernation hibernation::with_a_$image" -c 2 "${quick[@]}"
		boot jiffies 'ht162x-guest jiffies' -s 4 -a clocksource=jiffies
		if has_option "$kernel" PCI; then
			for speed in 1 2 3 4; do
				boot posting-$speed 'ht162x-guest posting' -s $speed
			done
		fi
		# Each pair is the rate of a real board's counter, and a speed of the CPU.
		for pair in 1000000:{0,2,3} 3000000:{0,1,3} 19200000:{0,2} 24000000:{1,3} 54000000:{0,2}; do
			hz=${pair%:*} speed=${pair#*:}
			boot "counter-$hz-$speed" "ht162x-guest counter $hz" -f "$hz" -s "$speed"
		done
		"$SCRIPTS/dtbo.sh" "$TOP/board/shared-lines.dtso" "$tmp/shared-lines.dtbo"
		boot shared-lines 'ht162x-guest shared-lines' -o "$tmp/shared-lines.dtbo"
		if has_option "$kernel" AUXDISPLAY; then
			for release in release-{1,2,3}; do
				"$SCRIPTS/dtbo.sh" "$TOP/board/$release/board.dtso" "$tmp/$release.dtbo"
				boot "$release" "ht162x-guest $release" -o "$tmp/$release.dtbo"
			done
		fi
		[ "$flavour" != standard ] || boot abuse 'ht162x-guest neighbours neighbours::no_abuse' -s 4
		has_option "$kernel" ARCH_BCM2835 || continue
		DTBS=$kernel "$SCRIPTS/pi-tree.sh" "$tmp/pi.dtb"
		boot raspberry-pi 'ht162x-guest raspberry-pi' -p "$tmp/pi.dtb"
		[ "$flavour" = standard ] || continue
		"$SCRIPTS/pi-tree.sh" "$tmp/pi-1.dtb" "$TOP/board/release-1/ht162x-rpi.dtso"
		boot raspberry-pi-release-1 'ht162x-guest raspberry-pi' -p "$tmp/pi-1.dtb"
		sed '/data-gpios = /a rd-gpios = <&gpio 1 1>; interrupts-extended = <&gpio 0 2>;' \
			"$BUILD/overlays/ht162x-rpi.dtso" >"$tmp/bare.dtso"
		"$SCRIPTS/pi-tree.sh" "$tmp/pi-bare.dtb" "$tmp/bare.dtso"
		boot eeprom-pins 'ht162x-guest eeprom-pins' -p "$tmp/pi-bare.dtb"
		;;
	esac
done
wait

if [ -z "${plain:-}" ]; then
	true
elif "$SCRIPTS/check-devicetree.sh" "$logs/$plain-suite"; then
	echo 'ok     what map wrote is valid'
else
	echo 'FAILED what map wrote is valid'
fi | tee "$logs/${plain:-$1}-validation"
own=()
for flavour in "$@"; do
	own+=("$logs/$flavour"-*)
done
failed=$(cat "${own[@]}" | grep -c '^FAILED ' || true)
grep '^FAILED ' "${own[@]}" || true
echo "$(cat "${own[@]}" | grep -c '^ok ' || true) passed, $failed failed"
[ "$failed" = 0 ]
