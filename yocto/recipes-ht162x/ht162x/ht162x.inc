# SPDX-License-Identifier: GPL-2.0
# The version, licence and source that the recipes share.

PV = "0.4.0"

LICENSE = "GPL-2.0-only"
LIC_FILES_CHKSUM = "file://LICENSE;md5=b234ee4d69f5fce4486a80fdaf4a4263"

# The source is the checkout that this layer is in. Its parts are listed so that BitBake neither
# copies nor hashes what was built there. cargo reads every member of the workspace, which
# includes the two in board/.
HT162X_CHECKOUT := "${@os.path.normpath('${THISDIR}/../../..')}"
FILESEXTRAPATHS:prepend := "${HT162X_CHECKOUT}:"
SRC_URI = "\
    file://Cargo.lock \
    file://Cargo.toml \
    file://Kbuild \
    file://LICENSE \
    file://Makefile \
    file://board/guest \
    file://board/model \
    file://devicetree \
    file://kernel-module \
    file://scripts \
    file://userspace \
"
S = "${UNPACKDIR}"
