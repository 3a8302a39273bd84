################################################################################
#
# rust-src
#
################################################################################

# SPDX-License-Identifier: GPL-2.0

# The kernel compiles Rust's core library itself. Its source is in the tarball
# of Buildroot's own rust package, whose version and hash are used here.
RUST_SRC_VERSION = $(RUST_VERSION)
RUST_SRC_SOURCE = $(RUST_SOURCE)
RUST_SRC_SITE = $(RUST_SITE)
RUST_SRC_DL_SUBDIR = rust
RUST_SRC_LICENSE = $(RUST_LICENSE)
RUST_SRC_LICENSE_FILES = $(RUST_LICENSE_FILES)

# The compiler must be installed first, since its installer replaces what is in
# lib/rustlib.
HOST_RUST_SRC_DEPENDENCIES = host-rustc

# Only the library is extracted, since the rest of the tarball is gigabytes of
# compiler.
define HOST_RUST_SRC_EXTRACT_CMDS
	$(call suitable-extractor,$(RUST_SRC_SOURCE)) \
		$(HOST_RUST_SRC_DL_DIR)/$(RUST_SRC_SOURCE) | \
		$(TAR) --strip-components=1 -C $(@D) $(TAR_OPTIONS) - \
		$(addprefix rustc-$(RUST_SRC_VERSION)-src/,library $(RUST_SRC_LICENSE_FILES))
endef

define HOST_RUST_SRC_INSTALL_CMDS
	mkdir -p $(HOST_DIR)/lib/rustlib/src/rust
	cp -a $(@D)/library $(HOST_DIR)/lib/rustlib/src/rust
endef

$(eval $(host-generic-package))

HOST_RUST_SRC_HASH_FILES = $(HOST_RUST_HASH_FILES)
