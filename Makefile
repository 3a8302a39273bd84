# SPDX-License-Identifier: GPL-2.0

PREFIX ?= /usr/local
CARGO ?= cargo

scripts := board/scripts

# These variables reach the scripts through the environment, not on a command line, so a
# path in them needs no quoting.
export OVERLAY SCRIPT PANEL SHIFT COUNTER_HZ KERNEL_ARGS VCD LINUX_SRC DEB_ARCH MINUTES SEED

.PHONY: all help tool overlays install
.PHONY: run test lint soak bench test-debug test-lts test-7 test-rt test-armv7 test-debian dist deb clean

all: $(if $(KDIR)$(KERNEL_SRC),modules,help)

help:
	@echo 'make run [PANEL=name] [OVERLAY=f.dtso] [SCRIPT=f.sh]   boot the virtual board'
	@echo '         [SHIFT=0..6] [KERNEL_ARGS=...]                on a slower CPU, with arguments'
	@echo '         [COUNTER_HZ=3000000]                          with a counter of that rate'
	@echo '         [VCD=f.vcd]                                   recording the pins, for sigrok'
	@echo 'make test                 lint, host tests and guest tests'
	@echo 'make soak [MINUTES=1]     the simulation of the engine, with fresh seeds'
	@echo 'make bench                the benchmark'
	@echo 'make test-debug           every test of the driver on the kernel with checkers'
	@echo 'make test-lts             the guest tests on Linux 6.18'
	@echo 'make test-7               the guest tests on Linux 7.1 and 7.2'
	@echo 'make test-rt              the guest tests on PREEMPT_RT'
	@echo 'make test-armv7           the guest tests on 32-bit ARM'
	@echo 'make test-debian          the packages on Debian 13, and the guest tests on its kernel'
	@echo 'make deb [DEB_ARCH=arm64] the Debian packages'
	@echo 'make dist                 static binaries of the tool, for boards without the module'
	@echo 'make modules|modules_install [KDIR=... O=... ARCH=... LLVM=...]   only the module'
	@echo 'make install [PREFIX=... DESTDIR=...]   the tool, its data, the udev rule and the decoder'

host = $(scripts)/host.sh $@

run test lint bench test-debian dist deb:
	@$(host)
	@$(scripts)/$@.sh

soak:
	@$(scripts)/$@.sh

test-debug test-lts test-7 test-rt test-armv7:
	@$(host)
	@$(scripts)/test-kernel.sh $(@:test-%=%)

include scripts/module.mk

tool := build/tool/release/ht162xctl

# make itself checks the dates, so that `sudo make install` needs no cargo.
$(tool): Cargo.toml Cargo.lock userspace/Cargo.toml userspace/build.rs \
		$(shell find -L userspace/src userspace/panels -type f)
	$(CARGO) build --release --locked --package ht162xctl --target-dir build/tool
	@touch $@

tool: $(tool)

overlays: build/overlays/ht162x.dtbo build/overlays/ht162x-rp1.dtbo

panels := $(sort $(wildcard devicetree/panels/*.dtsi))

build/overlays/ht162x-rpi.dtso: devicetree/overlays/ht162x-rpi.dtso.in devicetree/panels $(panels)
	@mkdir -p $(@D)
	devicetree/overlays/add-panels.sh $(panels) <$< >$@

# Mainline's tree for the Pi 5 calls the header's GPIO controller rp1_gpio instead of gpio.
build/overlays/ht162x-rp1.dtso: build/overlays/ht162x-rpi.dtso
	sed 's/&gpio /\&rp1_gpio /; s/bcm2835/bcm2712/; s/ht162x\.dtbo/ht162x-rp1.dtbo/' $< >$@

build/overlays/ht162x.dtbo: build/overlays/ht162x-rpi.dtso
build/overlays/ht162x-rp1.dtbo: build/overlays/ht162x-rp1.dtso
build/overlays/ht162x.dtbo build/overlays/ht162x-rp1.dtbo:
	dtc -@ -W no-unit_address_vs_reg -W no-label_is_string -i devicetree -I dts -O dtb -o $@ $<

root := $(DESTDIR)$(PREFIX)

install: tool overlays $(if $(KDIR)$(KERNEL_SRC),modules_install)
	install -D -t '$(root)/bin' $(tool)
	install -D -m 644 -t '$(root)/lib/udev/rules.d' userspace/60-ht162x.rules
	install -D -m 644 userspace/tmpfiles.conf '$(root)/lib/tmpfiles.d/ht162x.conf'
	install -D -m 644 -t '$(root)/share/ht162x/panels' devicetree/panels/*
	install -D -m 644 -t '$(root)/share/ht162x/overlays' devicetree/overlays/*.dtso build/overlays/*
	install -D -t '$(root)/share/ht162x/examples' examples/*.sh examples/*.py
	install -m 644 -t '$(root)/share/ht162x/examples' examples/*.service
	sed -i 's|=/usr/local/|=$(PREFIX)/|' '$(root)'/share/ht162x/examples/*.service
	install -D -m 644 -t '$(root)/share/libsigrokdecode/decoders/ht162x' sigrok/ht162x/*.py
	$(tool) man | install -D -m 644 /dev/stdin '$(root)/share/man/man1/ht162xctl.1'
	$(tool) completions bash | \
		install -D -m 644 /dev/stdin '$(root)/share/bash-completion/completions/ht162xctl'
	$(tool) completions zsh | \
		install -D -m 644 /dev/stdin '$(root)/share/zsh/site-functions/_ht162xctl'
	$(tool) completions fish | \
		install -D -m 644 /dev/stdin '$(root)/share/fish/vendor_completions.d/ht162xctl.fish'

clean:
	rm -rf build target ht162x.ko
