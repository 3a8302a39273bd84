#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Runs in a new Debian 13 that has the packages and a copy of board/ in /test, and an earlier
# release's packages in /test/earlier. The script installs, upgrades and removes packages as a
# user would, prints a verdict for each step, and leaves Debian's arm64 kernel with the module in
# /test/kernel.

set -euo pipefail
cd /test
# dkms brings sudo along, and root has no password here.
export SUDO_FORCE_REMOVE=yes

arch=$(dpkg --print-architecture)
dkms=$(echo ./ht162x-dkms_*.deb)
tool=$(echo ./ht162xctl_*.deb)
version=$(dpkg-deb --field "$tool" Version)

# check NAME COMMAND...: runs the command and prints a verdict. The script goes on after a failure.
check() {
	if "${@:2}" >check.log 2>&1; then
		echo "ok     debian: $1"
	else
		tail -n 20 apt.log check.log
		echo "FAILED debian: $1"
	fi
}

# apt ARGS...: runs apt-get, which must succeed, and keeps its output in apt.log.
apt() {
	apt-get --yes -o Dpkg::Use-Pty=0 "$@" >apt.log 2>&1 || { tail -n 40 apt.log && false; }
}

# says TEXT: whether the package printed exactly one line during the last apt, ending in TEXT.
says() {
	[[ $(grep '^ht162x: ' apt.log | sort -u) == *$1 ]] && [ "$(grep -c -- "$1" apt.log)" = 1 ]
}

# do_as_told [OPTION...]: runs the apt command that the package suggested during the last apt.
do_as_told() {
	# shellcheck disable=SC2046
	apt "$@" $(sed -n 's/^ht162x: .*: apt //p' apt.log | sort -u)
}

names_no_kernel() {
	! dpkg-deb --field "$dkms" Depends Recommends Suggests | grep -E 'linux-[a-z]+-[0-9]'
}

# newest PATTERN: prints the newest kernel release that apt knows and that matches PATTERN.
newest() {
	apt-cache pkgnames linux-image- | sed 's/^linux-image-//' | grep -x "$1+deb13-$arch" |
		sort -V | tail -n 1
}

version_of() {
	dpkg-query --show --showformat '${Version}' "$1"
}

has_module() {
	[[ $(modinfo -k "$1" -F vermagic ht162x) == "$1 "* ]]
}

# is_current RELEASE: whether the tool, DKMS and that kernel's module have the packages' version,
# and no other version is left.
is_current() {
	dkms status ht162x | tee status.log &&
		[ "$(ht162xctl --version)" = "ht162xctl $version" ] &&
		[ "$(modinfo -k "$1" -F version ht162x)" = "$version" ] &&
		[ "$(cat status.log)" = "ht162x/$version, $1, $(uname -m): installed" ] &&
		[ "$(echo /usr/src/ht162x-*)" = "/usr/src/ht162x-$version" ] &&
		[ "$(echo /var/lib/dkms/ht162x/[0-9]*)" = "/var/lib/dkms/ht162x/$version" ]
}

is_member() {
	id -nG "$1" | grep -w ht162x
}

all_is_in_place() {
	getent group ht162x &&
		ls /usr/lib/udev/rules.d/60-ht162x.rules /usr/share/man/man1/ht162xctl.1.gz \
			/usr/lib/tmpfiles.d/ht162x.conf /usr/share/libsigrokdecode/decoders/ht162x/pd.py \
			/usr/share/ht162x/{examples/panel.py,panels/pdc-6x1.dtsi,overlays/ht162x{,-rp1}.dtbo} &&
		zgrep '^gpiocdev [0-9]' /usr/share/doc/ht162xctl/NOTICES.gz &&
		sed -n 's/^ExecStart=\([^ ]*\).*/\1/p' /usr/share/ht162x/examples/*.service | xargs ls &&
		ht162xctl preview --panel /usr/share/ht162x/panels/pdc-6x1.dtsi 2.5 | grep -F '|_ .'
}

nothing_is_left() {
	! find / -xdev -path /test -prune -o -name '*ht162x*' -print | grep . &&
		! grep -rs ht162x /etc/{group,gshadow} /lib/modules/*/modules.{dep,alias}
}

dpkg --add-architecture arm64
apt update
apt install lintian tiny-initramfs
check 'lintian finds nothing' lintian --allow-root --fail-on error,warning "$dkms" "$tool"
check 'no kernel version is named, which would go stale' names_no_kernel

apt install linux-{image,headers}-"$arch"
apt install "$dkms" "$tool"
check 'a kernel without Rust gets one line' says '--direct needs no module'
check 'the group and the files are in place' all_is_in_place

old=$(newest '7\.2\.[0-9]*') new=$(newest '7\.3\.[0-9]*')
apt install "linux-image-$old/trixie-backports"
check 'missing headers are named' says "apt install linux-headers-$old linux-source-7.2=7.2.*"
apt install "linux-headers-$old"
check 'a missing source is named' says 'apt install linux-source-7.2=7.2.*'
do_as_told
check "with that, it is built for $old" has_module "$old"
check "the tool, DKMS and the module are $version" is_current "$old"

apt purge ht162x-dkms ht162xctl
apt install ./earlier/*.deb
usermod --append --groups ht162x nobody
check "the earlier release is built for $old" has_module "$old"
apt install "$dkms" "$tool"
check "it is upgraded to $version" is_current "$old"
check 'the upgrade has no complaint' bash -c "! grep -iE '(error|warning)[:!]|no module' apt.log"
check 'the upgrade leaves the files in place' all_is_in_place
check 'the upgrade keeps the members of the group' is_member nobody

apt install linux-{{image,headers}-"$arch",source}/trixie-backports
# After each upload to Debian, the source is newer than the kernel until the kernel has been signed.
[ "$(version_of linux-source)" = "$(version_of "linux-image-$new")" ] || do_as_told --allow-downgrades
check "an upgrade of the kernel builds it for $new" has_module "$new"

apt purge ht162x-dkms ht162xctl
check 'removal leaves nothing' nothing_is_left

apt purge --auto-remove '~i~n^linux-headers' '~i~n^linux-source'
# Installing recommended packages is apt's default, but not under mmdebstrap.
apt install --install-recommends "$dkms" "$tool"
do_as_told --install-recommends
check 'with only the kernel there, one more line is all' has_module "$new"

# The board's module needs the Rust metadata, which DKMS does not keep.
guest=${new%-*}-arm64
cat >/etc/dkms/ht162x.conf <<EOF
MAKE[0]+=" && make -C build/headers M=/test/board/glue && make -f scripts/module.mk \
	KDIR=/lib/modules/$guest/build DESTDIR=/test/root modules_install >/test/install.log 2>&1"
EOF
apt install linux-{headers,binary,modules}-"$guest":arm64
check "DKMS builds it for $guest" has_module "$guest"
check 'modules_install takes the headers without a complaint' \
	bash -c "ls root/lib/modules/$guest/updates/ht162x.ko.xz && ! grep -iE 'error|warning' install.log"

mkdir -p kernel/{include/config,modules}
cp "/lib/modules/$guest/build/.config" kernel
echo "$guest" >kernel/include/config/kernel.release
cp "$(dpkg --listfiles "linux-binary-$guest:arm64" | grep -m 1 vmlinuz)" kernel/image
cp "/lib/modules/$guest"/modules.{order,builtin,builtin.modinfo} kernel
cp "/lib/modules/$guest/dtb/broadcom/bcm2837-rpi-3-b.dtb" kernel
cp board/glue/ht162x_board.ko kernel/modules
# The guest's init loads these modules, which the board's own kernels have built in.
printf '%s\n' configfs evdev fixed gpio-shared-proxy gpio-sim ledtrig-timer >kernel/preload
depmod "$guest"
# The board's module needs the I2C core. The tests leave out an expander whose driver Debian lacks.
i2c=()
for module in i2c-core gpio-pca953x gpio-pcf857x pinctrl-mcp23s08_i2c; do
	! modinfo -k "$guest" "$module" &>/dev/null || i2c+=("$module")
done
xargs modprobe --all --show-depends --set-version "$guest" ht162x "${i2c[@]}" <kernel/preload |
	sed -n 's/^insmod \([^ ]*\).*/\1/p' | sort -u | xargs cp -t kernel/modules
