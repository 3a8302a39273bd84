# SPDX-License-Identifier: GPL-2.0

# The packages build from the checkout that this tree is part of.
HT162X_CHECKOUT = $(abspath $(BR2_EXTERNAL_HT162X_PATH)/..)
HT162X_CHECKOUT_EXCLUSIONS = --exclude /build --exclude /ht162x.ko --exclude target --exclude /output

include $(sort $(wildcard $(BR2_EXTERNAL_HT162X_PATH)/package/*/*.mk))
