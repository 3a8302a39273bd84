# SPDX-License-Identifier: GPL-2.0
# Sets a cfg option for each change to the `kernel` crate that this Linux has.
# compat.rs has the code that depends on those options.

ht162x_linux := $(shell echo $$(($(VERSION) * 100 + $(PATCHLEVEL))))
ht162x_since = $(if $(call test-ge,$(ht162x_linux),$(1)),--cfg ht162x_$(2))

rustflags-y += $(call ht162x_since,619,probe_returns_initializer)
rustflags-y += $(call ht162x_since,702,driver_data_borrows)
rustflags-y += $(call ht162x_since,703,id_table_has_one_name)
rustflags-y += $(call ht162x_since,703,irq_registration_borrows)

# The driver needs Rust 1.85. Kernels before 7.1 accept older compilers, and
# their clippy would complain of every newer function.
rustflags-y += $(if $(call test-ge,$(ht162x_linux),701),,-Aclippy::incompatible_msrv)
