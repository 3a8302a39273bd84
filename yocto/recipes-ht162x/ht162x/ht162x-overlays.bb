# SPDX-License-Identifier: GPL-2.0

SUMMARY = "Devicetree overlays and panel descriptions for the ht162x driver"
SECTION = "bsp"

require ht162x.inc

inherit deploy

INHIBIT_DEFAULT_DEPS = "1"
DEPENDS = "dtc-native"

# What is deployed belongs to one machine.
PACKAGE_ARCH = "${MACHINE_ARCH}"

do_compile() {
	oe_runmake overlays
}

# The panels also reach the sysroot, where another recipe's devicetree can include them.
do_install() {
	install -D -m 0644 -t ${D}${datadir}/ht162x/overlays ${B}/build/overlays/*.dtbo
	install -D -m 0644 -t ${D}${datadir}/ht162x/panels ${S}/devicetree/panels/*.dtsi
}

FILES:${PN} = "${datadir}/ht162x"

do_deploy() {
	install -m 0644 -t ${DEPLOYDIR} ${B}/build/overlays/*.dtbo
}
addtask deploy after do_compile before do_build
