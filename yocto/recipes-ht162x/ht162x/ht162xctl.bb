# SPDX-License-Identifier: GPL-2.0

SUMMARY = "Controls segment LCDs on HT1621 chips, through the ht162x driver or directly"
SECTION = "console/utils"

require ht162x.inc
require ht162xctl-crates.inc

inherit cargo useradd

def ht162x_crate_registry(d):
    """Returns the registry that Cargo.lock's crates come from, which it names by its index."""
    import re
    with open(d.expand("${HT162X_CHECKOUT}/Cargo.lock")) as lock:
        return re.search(r'^source = "registry\+.*/(.+)-index"$', lock.read(), re.M).group(1)

HT162X_CRATE_REGISTRY := "${@ht162x_crate_registry(d)}"

CARGO_BUILD_FLAGS += "--package ht162xctl"

# The workspace's release profile strips the program, but packaging does that here, and keeps the
# symbols for the -dbg package.
export CARGO_PROFILE_RELEASE_STRIP = "false"

# The udev rule gives the displays to this group.
USERADD_PACKAGES = "${PN}"
GROUPADD_PARAM:${PN} = "--system ht162x"

do_install:append() {
	install -D -m 0644 -t ${D}${nonarch_base_libdir}/udev/rules.d ${S}/userspace/60-ht162x.rules
	if ${@bb.utils.contains('DISTRO_FEATURES', 'systemd', 'true', 'false', d)}; then
		install -D -m 0644 ${S}/userspace/tmpfiles.conf \
			${D}${nonarch_libdir}/tmpfiles.d/ht162x.conf
	fi
}

FILES:${PN} += "${nonarch_libdir}/tmpfiles.d"
