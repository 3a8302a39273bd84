################################################################################
#
# ht162xctl
#
################################################################################

# SPDX-License-Identifier: GPL-2.0

HT162XCTL_VERSION = $(HT162X_CHECKOUT_VERSION)
HT162XCTL_SITE = $(HT162X_CHECKOUT)
HT162XCTL_SITE_METHOD = local
HT162XCTL_OVERRIDE_SRCDIR_RSYNC_EXCLUSIONS = $(HT162X_CHECKOUT_EXCLUSIONS)
HT162XCTL_SUBDIR = userspace
HT162XCTL_LICENSE = GPL-2.0
HT162XCTL_LICENSE_FILES = LICENSE

# Buildroot builds Cargo packages offline, and vendors their crates only when it
# downloads the source. This source is local, so its crates are fetched into the
# download directory here, and checked against Cargo.lock.
define HT162XCTL_FETCH_CRATES
	cd $(HT162XCTL_SRCDIR) && $(HOST_MAKE_ENV) CARGO_HOME=$(BR_CARGO_HOME) \
		cargo fetch --locked
endef
HT162XCTL_PRE_BUILD_HOOKS += HT162XCTL_FETCH_CRATES

# The tool's --direct and --gpio need the GPIO character device.
define HT162XCTL_LINUX_CONFIG_FIXUPS
	$(call KCONFIG_ENABLE_OPT,CONFIG_GPIOLIB)
	$(call KCONFIG_ENABLE_OPT,CONFIG_GPIO_CDEV)
endef

ifeq ($(BR2_PACKAGE_HAS_UDEV),y)
define HT162XCTL_USERS
	- - ht162x -1 * - - - Segment LCD users
endef

define HT162XCTL_INSTALL_UDEV_RULES
	$(INSTALL) -D -m 0644 $(HT162XCTL_SRCDIR)/60-ht162x.rules \
		$(TARGET_DIR)/usr/lib/udev/rules.d/60-ht162x.rules
endef
HT162XCTL_POST_INSTALL_TARGET_HOOKS += HT162XCTL_INSTALL_UDEV_RULES
endif

define HT162XCTL_INSTALL_INIT_SYSTEMD
	$(INSTALL) -D -m 0644 $(HT162XCTL_SRCDIR)/tmpfiles.conf \
		$(TARGET_DIR)/usr/lib/tmpfiles.d/ht162x.conf
endef

$(eval $(cargo-package))
