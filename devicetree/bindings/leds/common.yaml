# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
%YAML 1.2
---
$id: http://devicetree.org/schemas/leds/common.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Stand-in for the kernel's common LED properties

maintainers:
  - The ht162x developers <maintainers@ht162x.example>

description:
  This file defines the three properties that icons use, so that the bindings
  can be used with no kernel source at hand. Do not copy it into a kernel's
  tree.

properties:
  default-state:
    $ref: /schemas/types.yaml#/definitions/string
    description: Whether the LED is lit from probe on.

  function:
    $ref: /schemas/types.yaml#/definitions/string
    description: The last part of the LED's name.

  linux,default-trigger:
    $ref: /schemas/types.yaml#/definitions/string
    description: The trigger that the LED starts with.

additionalProperties: true
