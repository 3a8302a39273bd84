################################################################################
#
# ht162xctl
#
################################################################################

# SPDX-License-Identifier: GPL-2.0

HT162XCTL_VERSION = $(HT162X_CHECKOUT_VERSION)
# The manifest of legal-info must name the archive that is saved beside it.
HT162XCTL_SOURCE = ht162xctl-$(HT162XCTL_VERSION).tar.gz
HT162XCTL_SITE = $(HT162X_CHECKOUT)
HT162XCTL_SITE_METHOD = local
HT162XCTL_OVERRIDE_SRCDIR_RSYNC_EXCLUSIONS = $(HT162X_CHECKOUT_EXCLUSIONS)
HT162XCTL_SUBDIR = userspace
HT162XCTL_LICENSE = GPL-2.0
HT162XCTL_LICENSE_FILES = LICENSE NOTICES

# Buildroot builds Cargo packages offline, and vendors their crates only when it
# downloads the source. This source is local, so its crates are fetched into the
# download directory here, and checked against Cargo.lock.
define HT162XCTL_FETCH_CRATES
	cd $(HT162XCTL_OVERRIDE_SRCDIR) && $(HOST_MAKE_ENV) $(PKG_COMMON_CARGO_ENV) \
		cargo fetch --locked
endef
HT162XCTL_PRE_BUILD_HOOKS += HT162XCTL_FETCH_CRATES

# The crates are part of the tool's source, but not of the checkout that
# legal-info archives.
define HT162XCTL_SAVE_CRATES
	cd $(HT162XCTL_DIR) && $(HOST_MAKE_ENV) $(PKG_COMMON_CARGO_ENV) \
		cargo vendor --quiet --locked --respect-source-config VENDOR
	. support/download/helpers && cd $(HT162XCTL_DIR) && TAR=$(TAR) mk_tar_gz \
		VENDOR $(HT162XCTL_BASENAME)/VENDOR @0 \
		$(HT162XCTL_REDIST_SOURCES_DIR)/$(HT162XCTL_BASENAME)-crates.tar.gz
	rm -rf $(HT162XCTL_DIR)/VENDOR
endef
HT162XCTL_POST_LEGAL_INFO_HOOKS += HT162XCTL_SAVE_CRATES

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

# A local package has no download step to hook into, so `make source` gets a
# rule here.
ht162xctl-source ht162xctl-notices: PKG = HT162XCTL
ht162xctl-source: | $(HT162XCTL_FINAL_DOWNLOAD_DEPENDENCIES)
	@$(call MESSAGE,"Fetching crates")
	$(call prepare-per-package-directory,$(HT162XCTL_FINAL_DOWNLOAD_DEPENDENCIES))
	$(HT162XCTL_FETCH_CRATES)

# The notices cannot be made by a hook, since the manifest's line is expanded
# before any hook of legal-info runs.
.PHONY: ht162xctl-notices
ht162xctl-notices: ht162xctl-source ht162xctl-rsync
	$(HOST_MAKE_ENV) $(PKG_COMMON_CARGO_ENV) \
		$(HT162XCTL_DIR)/scripts/notices.sh $(RUSTC_TARGET_NAME) >$(HT162XCTL_DIR)/NOTICES

ht162xctl-legal-info: ht162xctl-notices
ht162xctl-legal-info: HT162XCTL_LICENSE = GPL-2.0$(shell \
	sed -n 's/^License: \(.*\)/, \1 (crates)/p' $(HT162XCTL_DIR)/NOTICES | sort -u)
