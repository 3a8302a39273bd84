# SPDX-License-Identifier: GPL-2.0

# The packages build from the checkout that this tree is part of.
HT162X_CHECKOUT = $(abspath $(BR2_EXTERNAL_HT162X_PATH)/..)
HT162X_CHECKOUT_EXCLUSIONS = --exclude /build --exclude /ht162x.ko --exclude target --exclude /output
HT162X_CHECKOUT_VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' $(HT162X_CHECKOUT)/Cargo.toml)

# legal-info archives the checkout without regard to a package's exclusions, and
# so would take along all that has been built there.
ht162x-legal-info ht162x-overlays-legal-info ht162xctl-legal-info: \
	RSYNC_VCS_EXCLUSIONS += $(HT162X_CHECKOUT_EXCLUSIONS)

include $(sort $(wildcard $(BR2_EXTERNAL_HT162X_PATH)/package/*/*.mk))
