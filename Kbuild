# SPDX-License-Identifier: GPL-2.0

ifdef KBUILD_EXTMOD
CONFIG_HT162X := m
endif

obj-$(CONFIG_HT162X) += ht162x.o

helpers := kernel-module/abstractions/helpers

ht162x-y := kernel-module/ht162x.o $(helpers)/base.o $(helpers)/hotplug.o $(helpers)/thread.o
ht162x-$(subst m,y,$(CONFIG_LEDS_CLASS)) += $(helpers)/led.o
ht162x-$(subst m,y,$(CONFIG_INPUT)) += $(helpers)/input.o
ht162x-$(subst m,y,$(CONFIG_WATCHDOG_CORE)) += $(helpers)/watchdog.o

# The C helpers give Rust access to macros, inline functions and structs. They have no C prototypes,
# since the Rust code declares them itself.
ccflags-remove-y += -Wmissing-prototypes -Wmissing-declarations

# No other crate uses this crate's generics. Sharing them would keep a copy of each instance in the
# module, even of one that is always inlined.
rustflags-y += -Zshare-generics=n

# charlcd.h is private to its directory, so a headers-only KDIR lacks it.
ifneq ($(and $(CONFIG_CHARLCD),$(wildcard $(srctree)/drivers/auxdisplay/charlcd.h)),)
ht162x-y += $(helpers)/charlcd.o
ccflags-y += -I$(srctree)/drivers/auxdisplay
rustflags-y += --cfg ht162x_charlcd
endif

include $(src)/kernel-module/abstractions/compat.mk
