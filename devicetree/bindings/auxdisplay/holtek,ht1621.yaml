# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
%YAML 1.2
---
$id: http://devicetree.org/schemas/auxdisplay/holtek,ht1621.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Holtek HT1621 family segment LCD controllers

maintainers:
  - The ht162x developers <maintainers@ht162x.example>

description:
  These chips light an LCD's segments from a RAM of nibbles, which is
  written over three GPIO lines and can be read over a fourth. Some also have a
  tone generator, and a counter that serves as time base or as watchdog.

  An element is one bit of the RAM, given as <address bit>; bit 0 is D0. Each
  element belongs to one digit or icon, and lies on a common (COM) line that
  the duty drives.

properties:
  compatible:
    oneOf:
      - enum:
          - bm1621
          - cs1621
          - cs1621b
          - holtek,ht1621
          - holtek,ht1622
          - holtek,ht1623
          - pc1623
          - titanmec,tm1621
          - titanmec,tm1621d
          - yz1621b
      - description: A clone, and the chip that it behaves like.
        items:
          - {}
          - enum:
              - bm1621
              - cs1621
              - cs1621b
              - holtek,ht1621
              - holtek,ht1622
              - holtek,ht1623
              - pc1623
              - titanmec,tm1621
              - titanmec,tm1621d
              - yz1621b

  reg:
    description:
      The index of the chip's CS line in the parent's cs-gpios. It is allowed
      only below a holtek,ht1621-bus node, which then has all the lines.
    items:
      - maximum: 15

  label:
    description: The display's name. The default is the name of the node.
    pattern: "^[^/]{1,63}$"

  cs-gpios:
    description: The CS pin, which is active low.
    maxItems: 1

  wr-gpios:
    description: The WR pin, which is active low.
    maxItems: 1

  rd-gpios:
    description: The RD pin, which is active low.
    maxItems: 1

  data-gpios:
    description: The DATA pin.
    maxItems: 1

  interrupts:
    description: The IRQ pin, which is open drain and needs a pull-up.
    maxItems: 1

  vdd-supply: true

  clock-frequency:
    description:
      The rate of the WR clock; RD runs at half that rate. Above 150 kHz the
      chip needs a 5 V supply.
    minimum: 5000
    maximum: 300000
    default: 150000

  timeout-sec:
    description: The watchdog's time-out.
    minimum: 1
    maximum: 4294967
    default: 30

  holtek,bias:
    $ref: /schemas/types.yaml#/definitions/uint32
    description:
      The denominator of the LCD bias. It is 3 by default, and always 4 on the
      chips with eight COM lines.
    enum: [2, 3, 4]

  holtek,duty:
    $ref: /schemas/types.yaml#/definitions/uint32
    description:
      The number of COM lines in use. By default, the chip uses all of them.
    enum: [2, 3, 4, 8]

  holtek,clock-source:
    $ref: /schemas/types.yaml#/definitions/string
    description: The source of the chip's system clock.
    enum: [rc, crystal, external]
    default: rc

  holtek,buzzer:
    type: boolean
    description: A buzzer is fitted to the BZ pins.

  holtek,irq-resets-system:
    type: boolean
    description:
      The IRQ pin is wired to the board's reset. The pin then serves the
      watchdog alone, and any interrupt is left unused.

  default-message:
    $ref: /schemas/types.yaml#/definitions/string
    description: The text that is shown at first, a line for each field.

  rotation:
    $ref: /schemas/types.yaml#/definitions/uint32
    description:
      The angle in degrees by which the glass is turned as it is mounted. The
      digits node describes the glass upright in either case.
    enum: [0, 180]
    default: 0

  digits:
    type: object
    additionalProperties: false

    properties:
      "#address-cells":
        const: 1

      "#size-cells":
        const: 0

    patternProperties:
      "^digit@[0-9a-f]{1,2}$":
        type: object
        additionalProperties: false

        properties:
          reg:
            description:
              The digit's position, counted from 0 without gaps, from left to
              right and then row by row from the top.
            items:
              - maximum: 53

          row:
            $ref: /schemas/types.yaml#/definitions/uint32
            description: The row, counted from 0 at the top without gaps.
            maximum: 53
            default: 0

          field:
            $ref: /schemas/types.yaml#/definitions/string
            description:
              The name of the digit's field, a group of digits that shows one
              reading. The digits of a field are neighbours in one row. The
              default is "row" followed by the row's number.
            pattern: "^[^/]{1,63}$"

          segments:
            $ref: /schemas/types.yaml#/definitions/uint32-matrix
            description: |
              The digit's elements. Without segment-names, there is one element
              for each segment, in one of these orders.
                7:  a b c d e f g
                14: a b c d e f g1 g2 h i j k l m
                16: a1 a2 b c d1 d2 e f g1 g2 h i j k l m

                 ---a---     ---a---     -a1--a2-
                |       |   |\  |  /|   |\  |  /|
                f       b   f h i j b   f h i j b
                 ---g---     -g1-g2-     -g1--g2-
                e       c   e k l m c   e k l m c
                |       |   |/  |  \|   |/  |  \|
                 ---d---     ---d---     -d1--d2-
            minItems: 1
            maxItems: 24
            items:
              items:
                - description: address
                  maximum: 95
                - description: bit
                  maximum: 3

          segment-names:
            description:
              The segments that each element lights, such as "g" for a minus
              sign or "b+c" for a half digit. A segment that is wired to several
              elements is named for each of them. The digit is of the simplest
              kind (7, 14 or 16 segments) that has all the names.
            minItems: 1
            maxItems: 24
            items:
              pattern: "^([a-m]|[adg][12])(\\+([a-m]|[adg][12]))*$"

          dot:
            $ref: /schemas/types.yaml#/definitions/uint32-matrix
            description: The decimal point to the right of the digit.
            maxItems: 1
            items:
              items:
                - description: address
                  maximum: 95
                - description: bit
                  maximum: 3

          colon:
            $ref: /schemas/types.yaml#/definitions/uint32-matrix
            description:
              The colon to the right of the digit. One of its elements may also
              be the digit's dot.
            minItems: 1
            maxItems: 2
            items:
              items:
                - description: address
                  maximum: 95
                - description: bit
                  maximum: 3

        required:
          - reg
          - segments

        if:
          not:
            required:
              - segment-names
        then:
          properties:
            segments:
              oneOf:
                - minItems: 7
                  maxItems: 7
                - minItems: 14
                  maxItems: 14
                - minItems: 16
                  maxItems: 16

    required:
      - "#address-cells"
      - "#size-cells"

  leds:
    type: object
    description: The icons of the display, each of which is an LED.
    additionalProperties: false

    properties:
      "#address-cells":
        const: 2

      "#size-cells":
        const: 0

    patternProperties:
      "^led@[0-9a-f]{1,2},[0-3]$":
        type: object
        $ref: /schemas/leds/common.yaml#
        additionalProperties: false

        properties:
          reg:
            description:
              The icon's element, or the steps of a bar graph from the first on.
              An element may also be a digit's dot or colon.
            minItems: 1
            maxItems: 32
            items:
              items:
                - description: address
                  maximum: 95
                - description: bit
                  maximum: 3

          default-state: true
          function: true
          linux,default-trigger: true

        required:
          - reg
          - function

    required:
      - "#address-cells"
      - "#size-cells"

required:
  - compatible

dependencies:
  default-message: [digits]

allOf:
  - if:
      required:
        - reg
    then:
      properties:
        cs-gpios: false
        wr-gpios: false
        rd-gpios: false
        data-gpios: false
    else:
      required:
        - cs-gpios
        - wr-gpios
        - data-gpios

  - if:
      properties:
        compatible:
          contains:
            enum:
              - holtek,ht1622
              - holtek,ht1623
              - pc1623
    then:
      properties:
        holtek,bias:
          const: 4
        holtek,duty:
          const: 8
    else:
      properties:
        holtek,bias:
          maximum: 3
        holtek,duty:
          maximum: 4

  - if:
      properties:
        compatible:
          contains:
            enum:
              - bm1621
              - cs1621
              - cs1621b
              - titanmec,tm1621d
    then:
      properties:
        holtek,clock-source:
          const: rc

  - if:
      properties:
        compatible:
          contains:
            const: holtek,ht1622
    then:
      properties:
        holtek,clock-source:
          enum: [rc, external]

  - if:
      properties:
        compatible:
          contains:
            enum:
              - bm1621
              - cs1621b
              - titanmec,tm1621d
    then:
      properties:
        interrupts: false
        interrupts-extended: false
        holtek,irq-resets-system: false

  - if:
      properties:
        compatible:
          contains:
            enum:
              - bm1621
              - cs1621
              - titanmec,tm1621d
    then:
      properties:
        holtek,buzzer: false

  - if:
      properties:
        compatible:
          contains:
            enum:
              - bm1621
              - titanmec,tm1621d
    then:
      properties:
        rd-gpios: false

  - if:
      required:
        - timeout-sec
    then:
      anyOf:
        - required: [interrupts]
        - required: [interrupts-extended]
        - required: ["holtek,irq-resets-system"]

additionalProperties: false

examples:
  - |
    #include <dt-bindings/gpio/gpio.h>
    #include <dt-bindings/interrupt-controller/irq.h>

    display {
        compatible = "holtek,ht1621";
        label = "front";
        cs-gpios = <&gpio0 0 GPIO_ACTIVE_LOW>;
        wr-gpios = <&gpio0 1 GPIO_ACTIVE_LOW>;
        data-gpios = <&gpio0 2 GPIO_ACTIVE_HIGH>;
        rd-gpios = <&gpio0 4 GPIO_ACTIVE_LOW>;
        interrupts-extended = <&gpio0 5 IRQ_TYPE_EDGE_FALLING>;
        holtek,bias = <3>;
        holtek,duty = <4>;
        default-message = "--";

        digits {
            #address-cells = <1>;
            #size-cells = <0>;

            digit@0 {
                reg = <0>;
                field = "temp";
                segments = <9 0>, <9 1>;
                segment-names = "g", "b+c";
            };

            digit@1 {
                reg = <1>;
                field = "temp";
                segments = <10 3>, <10 2>, <10 1>, <11 0>,
                           <11 1>, <11 3>, <11 2>;
                dot = <4 0>;
                colon = <6 0>;
            };
        };

        leds {
            #address-cells = <2>;
            #size-cells = <0>;

            led@8,0 {
                reg = <8 0>, <8 1>, <8 2>;
                function = "battery";
                default-state = "on";
            };
        };
    };
