# SPDX-License-Identifier: GPL-2.0
# Builds and installs the module.

.PHONY: modules modules_install

# ktree is the kernel's tree, by default the running kernel's. kbuilt is where it was built.
# KERNEL_SRC is Yocto's name for KDIR.
ktree = $(or $(KDIR),$(KERNEL_SRC),/lib/modules/$(shell uname -r)/build)
kbuilt = $(abspath $(or $(O),$(ktree)))
kernel = -C '$(ktree)' $(if $(O),O='$(kbuilt)')
module = M='$(CURDIR)' MO='$(CURDIR)/build/module'

fingerprint = scripts/fingerprint.sh '$(kbuilt)'
is_fresh = $(shell $(fingerprint) | cmp -s - build/module/fingerprint && echo yes)

check = RUSTC='$(RUSTC)' BINDGEN='$(BINDGEN)' KSRC='$(KSRC)' scripts/check-kernel.sh '$(kbuilt)'
found = $(patsubst $(1)=%,%,$(filter $(1)=%,$(verdict)))

# If the headers lack the Rust metadata, check-kernel.sh names the kernel's source in KSRC. The
# module is then built against a copy of the headers to which the metadata has been added.
headers = $(CURDIR)/build/headers
add_metadata = scripts/rust-metadata.sh '$(kbuilt)' '$(call found,KSRC)' '$(headers)' \
	$(addsuffix =$(call found,RUSTC),RUSTC HOSTRUSTC) BINDGEN=$(call found,BINDGEN)

modules:
	$(eval verdict := $(shell $(check)))
	$(if $(filter ok untried,$(firstword $(verdict))),,$(error $(verdict); see docs/kernel.md))
	+@$(if $(call found,KSRC),$(add_metadata))
	@$(if $(is_fresh),,rm -rf build/module &&) mkdir -p build/module
	$(MAKE) $(if $(call found,KSRC),-C '$(headers)' O='$(headers)',$(kernel)) $(module) \
		RUSTC=$(call found,RUSTC) modules
	@$(fingerprint) >build/module/fingerprint
	@ln -sf build/module/ht162x.ko ht162x.ko

# A distribution's headers have neither its signing key nor the System.map that Kbuild wants for
# depmod. Without the key the module is not signed, and without the map depmod is run directly.
install_flags = $(if $(DESTDIR),INSTALL_MOD_PATH='$(abspath $(DESTDIR))') \
	$(if $(wildcard $(kbuilt)/certs/signing_key.x509),,CONFIG_MODULE_SIG_ALL=) \
	$(if $(wildcard $(kbuilt)/System.map),,cmd_depmod='$(depmod)')
depmod = [ ! -e "$$(MODLIB)/modules.order" ] || \
	PATH=$$$$PATH:/sbin $(or $(DEPMOD),depmod) -b "$$(INSTALL_MOD_PATH)/" $$(KERNELRELEASE)

# Installing rebuilds the module only if it is stale, since root may lack the kernel's compiler.
modules_install: $(filter modules,$(MAKECMDGOALS))
	$(if $(is_fresh),,$(MAKE) -f scripts/module.mk modules)
	$(MAKE) $(kernel) $(module) $(strip $(install_flags)) modules_install
