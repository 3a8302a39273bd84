################################################################################
#
# ht162x-overlays
#
################################################################################

# SPDX-License-Identifier: GPL-2.0

HT162X_OVERLAYS_VERSION = $(HT162X_CHECKOUT_VERSION)
HT162X_OVERLAYS_SITE = $(HT162X_CHECKOUT)
HT162X_OVERLAYS_SITE_METHOD = local
HT162X_OVERLAYS_OVERRIDE_SRCDIR_RSYNC_EXCLUSIONS = $(HT162X_CHECKOUT_EXCLUSIONS)
HT162X_OVERLAYS_LICENSE = GPL-2.0
HT162X_OVERLAYS_LICENSE_FILES = LICENSE
HT162X_OVERLAYS_DEPENDENCIES = host-dtc rpi-firmware
HT162X_OVERLAYS_INSTALL_TARGET = NO
HT162X_OVERLAYS_INSTALL_IMAGES = YES

define HT162X_OVERLAYS_BUILD_CMDS
	$(HOST_MAKE_ENV) $(MAKE) -C $(@D) overlays
endef

# The boot partition takes overlays from this directory alone.
define HT162X_OVERLAYS_INSTALL_IMAGES_CMDS
	$(INSTALL) -D -m 0644 -t $(BINARIES_DIR)/rpi-firmware/overlays \
		$(@D)/build/overlays/*.dtbo
endef

$(eval $(generic-package))
