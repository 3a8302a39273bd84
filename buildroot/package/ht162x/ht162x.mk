################################################################################
#
# ht162x
#
################################################################################

# SPDX-License-Identifier: GPL-2.0

HT162X_VERSION = $(HT162X_CHECKOUT_VERSION)
HT162X_SITE = $(HT162X_CHECKOUT)
HT162X_SITE_METHOD = local
HT162X_OVERRIDE_SRCDIR_RSYNC_EXCLUSIONS = $(HT162X_CHECKOUT_EXCLUSIONS)
HT162X_LICENSE = GPL-2.0
HT162X_LICENSE_FILES = LICENSE

define HT162X_LINUX_CONFIG_FIXUPS
	$(call KCONFIG_ENABLE_OPT,CONFIG_RUST)
	$(call KCONFIG_ENABLE_OPT,CONFIG_GPIOLIB)
	$(call KCONFIG_ENABLE_OPT,CONFIG_OF)
	$(call KCONFIG_ENABLE_OPT,CONFIG_SYSFS)
endef

$(eval $(kernel-module))
$(eval $(generic-package))
