# SPDX-License-Identifier: GPL-2.0
# Builds and installs the module.

.PHONY: modules modules_install

# The kernel's tree, by default the running kernel's, and where it was built.
ktree = $(or $(KDIR),/lib/modules/$(shell uname -r)/build)
kbuilt = $(abspath $(or $(O),$(ktree)))
kbuild = -C '$(ktree)' $(if $(O),O='$(kbuilt)') M='$(CURDIR)' MO='$(CURDIR)/build/module'
fingerprint = scripts/fingerprint.sh '$(kbuilt)'
is_fresh = $(shell $(fingerprint) | cmp -s - build/module/fingerprint && echo yes)

modules:
	$(eval verdict := $(shell scripts/check-kernel.sh '$(kbuilt)' $(RUSTC)))
	$(if $(filter ok,$(firstword $(verdict))),,$(error $(verdict)))
	@$(if $(is_fresh),,rm -rf build/module &&) mkdir -p build/module
	$(MAKE) $(kbuild) RUSTC=$(lastword $(verdict)) modules
	@$(fingerprint) >build/module/fingerprint
	@ln -sf build/module/ht162x.ko ht162x.ko

# It builds only if it must: root may not have the kernel's compiler.
modules_install: $(filter modules,$(MAKECMDGOALS))
	$(if $(is_fresh),,$(MAKE) modules)
	$(MAKE) $(kbuild) $(if $(DESTDIR),INSTALL_MOD_PATH='$(abspath $(DESTDIR))') modules_install
