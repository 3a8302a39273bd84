# SPDX-License-Identifier: GPL-2.0

"""
The serial bus of the HT1621 family of segment LCD controllers.

CS selects the chip, WR clocks DATA into it, and the optional RD clocks DATA out of it. The chip
option sets the width of an address, the size of the RAM and the table of commands. The supply
option sets the least widths of the clock pulses. Sample at 2 MHz or more.

The RAM row has one hex digit for each address, with D0 as bit 0. It shows 0 for an address that
the capture has not written.
"""

from .pd import Decoder

__all__ = ["Decoder"]
