################################################################################
#
# Rust support for the kernel
#
################################################################################

# SPDX-License-Identifier: GPL-2.0

# This cannot be in external.mk: by the time that is read, the kernel's
# dependencies have already been turned into prerequisites.

ifeq ($(BR2_PACKAGE_HT162X),y)
# Kconfig offers CONFIG_RUST only if it finds rustc, bindgen and Rust's source.
# check-package TypoInPackageVariable
LINUX_KCONFIG_DEPENDENCIES += host-rustc host-rust-bindgen host-rust-src

# check-package TypoInPackageVariable
LINUX_MAKE_ENV += \
	LIBCLANG_PATH=$(HOST_DIR)/lib \
	RUST_LIB_SRC=$(HOST_DIR)/lib/rustlib/src/rust/library

# Buildroot puts its flags into HOSTCC, but the kernel hands HOSTCC to rustc as
# the name of the linker. The settings below come later on make's command line,
# and so override Buildroot's.
# check-package TypoInPackageVariable
LINUX_MAKE_FLAGS += \
	HOSTCC=$(HOSTCC_NOCCACHE) \
	HOSTCFLAGS="$(subst -I/,-isystem /,$(subst -I /,-isystem /,$(HOST_CFLAGS)))" \
	HOSTLDFLAGS="$(HOST_LDFLAGS)" \
	BINDGEN=$(HOST_DIR)/bin/bindgen \
	HOSTRUSTC=$(HOST_DIR)/bin/rustc \
	RUSTC=$(HOST_DIR)/bin/rustc

# olddefconfig silently drops CONFIG_RUST if its dependencies are not met.
define HT162X_CHECK_KERNEL_RUST
	$(Q)if ! grep -qx CONFIG_RUST=y $(@D)/.config; then \
		echo "ht162x needs CONFIG_RUST=y, which the kernel's configuration has dropped." >&2; \
		$(LINUX_MAKE_ENV) $(BR2_MAKE) -s $(LINUX_MAKE_FLAGS) -C $(@D) rustavailable >/dev/null || exit 1; \
		echo "The Rust tools are fine. CONFIG_RUST depends on:" >&2; \
		sed -n '/^config RUST$$/,/help/s/^\tdepends on /  /p' $(@D)/init/Kconfig >&2; \
		echo "Of the usual obstacles, this configuration has:" >&2; \
		grep -E '^CONFIG_(MODVERSIONS|(GCC_PLUGIN_)?RANDSTRUCT|DEBUG_INFO_BTF|LTO|CFI|KASAN)=y' \
			$(@D)/.config >&2; \
		exit 1; \
	fi
endef
# check-package TypoInPackageVariable
LINUX_PRE_BUILD_HOOKS += HT162X_CHECK_KERNEL_RUST
endif
