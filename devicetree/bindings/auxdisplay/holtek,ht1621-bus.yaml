# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
%YAML 1.2
---
$id: http://devicetree.org/schemas/auxdisplay/holtek,ht1621-bus.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Several HT1621 family controllers on shared lines

maintainers:
  - The ht162x developers <maintainers@ht162x.example>

description:
  Chips of this family ignore WR, RD and DATA while their CS is high, so several
  can share those lines. The chips and their clock rates may differ. No input
  may rise above a chip's VDD, so their supplies are switched together.

properties:
  compatible:
    const: holtek,ht1621-bus

  cs-gpios:
    description: The CS pin of each chip, which is active low.
    minItems: 1
    maxItems: 16

  wr-gpios:
    description: The WR pins, which are active low.
    maxItems: 1

  rd-gpios:
    description: The RD pins of the chips that have one, which are active low.
    maxItems: 1

  data-gpios:
    description: The DATA pins.
    maxItems: 1

  "#address-cells":
    const: 1

  "#size-cells":
    const: 0

patternProperties:
  "^display@[0-9a-f]$":
    type: object
    $ref: holtek,ht1621.yaml#
    unevaluatedProperties: false

    required:
      - reg

required:
  - compatible
  - cs-gpios
  - wr-gpios
  - data-gpios
  - "#address-cells"
  - "#size-cells"

additionalProperties: false

examples:
  - |
    #include <dt-bindings/gpio/gpio.h>

    lcd-bus {
        compatible = "holtek,ht1621-bus";
        cs-gpios = <&gpio0 0 GPIO_ACTIVE_LOW>, <&gpio0 6 GPIO_ACTIVE_LOW>;
        wr-gpios = <&gpio0 1 GPIO_ACTIVE_LOW>;
        data-gpios = <&gpio0 2 GPIO_ACTIVE_HIGH>;
        #address-cells = <1>;
        #size-cells = <0>;

        display@0 {
            compatible = "cs1621";
            reg = <0>;
            label = "left";
        };

        display@1 {
            compatible = "pc1623";
            reg = <1>;
            label = "right";
        };
    };
