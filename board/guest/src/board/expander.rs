// SPDX-License-Identifier: GPL-2.0

//! The imitated GPIO expanders, which the kernel's own drivers bind to.

use super::sh;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expander {
    Pca9554,
    Pcf8574,
    Mcp23008,
}

/// An I²C bus with one expander.
#[derive(Clone, Copy, Debug)]
pub struct I2cBus {
    pub expander: Expander,
    pub khz: u32,
}

impl I2cBus {
    /// How long the bus takes to change the expander's pins once.
    pub fn write_us(self) -> u32 {
        let bytes = if self.expander == Expander::Pcf8574 {
            2
        } else {
            3
        };
        (9 * bytes + 2) * 1000 / self.khz
    }

    /// The expander's `compatible`, and the module with its driver.
    fn names(self) -> (&'static str, &'static str) {
        match self.expander {
            Expander::Pca9554 => ("nxp,pca9554", "gpio-pca953x"),
            Expander::Pcf8574 => ("nxp,pcf8574", "gpio-pcf857x"),
            Expander::Mcp23008 => ("microchip,mcp23008", "pinctrl-mcp23s08_i2c"),
        }
    }

    /// Loads the expander's driver unless it is built in. The guest runs no udev that would.
    pub(super) fn load_driver(self) {
        let module = self.names().1;
        sh(&format!(
            "grep -q /{module}.ko /lib/modules/*/modules.builtin || modprobe {module}"
        ));
    }

    /// The node `<name>-chip`, with a model of `part` on the pins of its child `&<name>_chip`.
    pub(super) fn source(self, name: &str, part: &str, properties: &str) -> String {
        format!(
            "{name}-chip {{ compatible = \"ht162x,board-i2c\"; part = \"{part}\"; {properties}
                clock-frequency = <{}>; #address-cells = <1>; #size-cells = <0>;
                {name}_chip: gpio@20 {{
                    compatible = \"{}\"; reg = <0x20>; gpio-controller; #gpio-cells = <2>;
                }};
            }};",
            self.khz * 1000,
            self.names().0
        )
    }
}

/// The name of the GPIO chip of the expander in the node `<name>-chip`.
pub(super) fn gpiochip(name: &str) -> String {
    let path = format!("/sys/bus/platform/devices/{name}-chip/i2c-*/*-0020/gpiochip*");
    sh(&format!("test -e {path} && basename {path}"))
        .trim()
        .to_owned()
}
