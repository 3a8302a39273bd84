# SPDX-License-Identifier: GPL-2.0

"""Compares the decoder with the chip model, on a capture of the real module."""

from __future__ import annotations

import re
import tempfile
import unittest
from collections import Counter, defaultdict
from pathlib import Path

from programs import TOP, Rows, decode

from board import record

# The compatible of each chip that the binding knows.
BINDING = (TOP / "devicetree/bindings/auxdisplay/holtek,ht1621.yaml").read_text()
COMPATIBLES = {
    chip: vendor + chip
    for vendor, chip in re.findall(r"^ {10}- (\w+,)?(\w\w162\w+)$", BINDING, re.M)
}
WITHOUT_RD = {"bm1621", "tm1621d"}

# The names of the codes that the driver sends, without the figures that may follow them.
COMMANDS = {
    **dict(enumerate(["SYS DIS", "SYS EN", "LCD OFF", "LCD ON", "TIMER DIS", "WDT DIS"])),
    **{0x06: "TIMER EN", 0x08: "TONE OFF", 0x09: "TONE ON", 0x0D: "CLR TIMER", 0x0F: "CLR WDT"},
    **{0x18: "RC", 0x29: "BIAS 1/3, 4 COM", 0x60: "TONE 2K", 0x80: "IRQ DIS", 0x88: "IRQ EN"},
    **{0xA3: "F8", 0xE3: "NORMAL"},
}

# Each display is named after its chip. The others are of the type ht1621.
SCRIPT = """
# report DISPLAY: prints each line of the model's state, after the display's name.
report() {
	sed "s/^/$1 /" "$(model "$1")/state"
}

model() {
	echo "/sys/kernel/debug/ht162x-board/$(echo "$1" | sed 's/^left$/bus/; s|^right$|bus/1|')"
}

cd /sys/class/ht162x
for display in *; do
	size=$(($(wc -c <$display/ram) - 1))
	for digits in 0123456789abcdef c1e7a5d9b3f28460; do
		case $display in
		stalled) echo stall 40 >"$(model $display)/control" ;;
		lagging) echo lag 40 >"$(model $display)/control" ;;
		esac
		yes $digits | tr -d '\\n' | head -c $size >$display/ram
		report $display
	done
	echo $((size - 1)):9 >$display/ram
	[ ! -e $display/tone ] || { echo 2000 >$display/tone; echo 0 >$display/tone; }
	[ ! -e $display/timebase_hz ] || { echo 8 >$display/timebase_hz; echo 0 >$display/timebase_hz; }
	echo blank >$display/state
	report $display
	# After this the chip's answer differs from all that was written.
	echo flip 14 2 >"$(model $display)/control"
	[ ! -e $display/chip_ram ] || cat $display/chip_ram >/dev/null
	report $display
done
"""

GPIO_CONTROLLER = "gpio-controller; #gpio-cells = <2>;"


def model(name: str, parts: str = '"ht1621"', more: str = "") -> str:
    return f"""{name}: {name} {{
        compatible = "ht162x,board-chip"; part = {parts}; {GPIO_CONTROLLER} {more}
        interrupt-controller; #interrupt-cells = <2>; #address-cells = <0>;
    }};"""


def display(name: str, chip: str = "ht1621", more: str = "") -> str:
    return f"""{name}-display {{
        compatible = "{COMPATIBLES[chip]}"; label = "{name}"; {more}
        cs-gpios = <&{name} 0 1>; wr-gpios = <&{name} 1 1>; data-gpios = <&{name} 2 0>;
        {"" if chip in WITHOUT_RD else f"rd-gpios = <&{name} 4 1>;"}
    }};"""


def overlay() -> str:
    nodes = []
    for chip in COMPATIBLES:
        extras = f"holtek,buzzer; interrupts-extended = <&{chip} 5 2>;"
        nodes.append(model(chip, f'"{chip}"'))
        nodes.append(display(chip, chip, extras if chip in ("ht1621", "pc1623") else ""))
    nodes += [model("stalled"), display("stalled"), model("lagging"), display("lagging")]
    nodes += [model("posted", more="posted; behind-pci;"), display("posted")]
    nodes += [model("bus", '"ht1621", "ht1621"'), display("expander")]
    return f"""{"".join(nodes)}
    expander {{
        compatible = "ht162x,board-i2c"; part = "ht1621"; patient; clock-frequency = <1000000>;
        #address-cells = <1>; #size-cells = <0>;
        expander: gpio@20 {{ compatible = "nxp,pcf8574"; reg = <0x20>; {GPIO_CONTROLLER} }};
    }};
    displays {{
        compatible = "holtek,ht1621-bus"; cs-gpios = <&bus 0 1>, <&bus 6 1>;
        wr-gpios = <&bus 1 1>; data-gpios = <&bus 2 0>; rd-gpios = <&bus 4 1>;
        #address-cells = <1>; #size-cells = <0>;
        display@0 {{ reg = <0>; compatible = "holtek,ht1621"; label = "left"; }};
        display@1 {{ reg = <1>; compatible = "holtek,ht1621"; label = "right"; }};
    }};"""


class AgainstTheModel(unittest.TestCase):
    vcd: Path
    # For each display and each name in its model's state, the value in each report.
    reports: dict[str, dict[str, list[str]]]

    @classmethod
    def setUpClass(cls) -> None:
        directory = tempfile.TemporaryDirectory()
        cls.addClassCleanup(directory.cleanup)
        cls.vcd = Path(directory.name, "pins.vcd")
        cls.reports = defaultdict(lambda: defaultdict(list))
        for line in record(cls.vcd, SCRIPT, overlay()).splitlines():
            name, key, value = line.split(" ", 2)
            cls.reports[name][key].append(value)

    def compare(self, name: str, chip: str = "ht1621", node: str = "", cs: str = "CS") -> Rows:
        """Check a display's writes and reads against its model, and return its annotations."""
        pins = {"cs": cs, "wr": "WR", "data": "DATA", "rd": "RD"}
        channels = ":".join(f"{key}={node or name}_{pin}" for key, pin in pins.items())
        rows = decode(self.vcd, "vcd:compress=3000", f"{channels}:chip={chip}")
        *written, flipped = self.reports[name]["ram"]
        self.assertEqual([ram for ram in rows.ram if ram in written], written)
        self.assertEqual(rows.ram[-1], written[-1])
        reads = dict(re.findall(r"Read (\d+):(.)", " ".join(rows.frames)))
        expected = {str(address): nibble for address, nibble in enumerate(flipped)}
        self.assertEqual(reads, {} if chip in WITHOUT_RD else expected)
        self.assertEqual(self.count(name, "violations"), 0)
        return rows

    def count(self, name: str, key: str) -> int:
        return int(self.reports[name][key][-1])

    def check_faults(self, name: str, rows: Rows) -> None:
        """Check that the warnings are those of the frames that the model has seen interrupted."""
        faults = Counter(re.sub(r"WR \w+", "WR", text.split(":")[0]) for text in rows.warnings)
        stretched, cut_short = self.count(name, "stretched"), self.count(name, "cut_short")
        self.assertEqual(faults.pop("WR too long", 0), stretched)
        # The model does not count a frame as cut short if it has counted it as stretched.
        self.assertIn(faults.pop("Cut off", 0), range(cut_short, cut_short + stretched + 1))
        self.assertEqual(faults, {})

    def test_every_chip_of_the_binding(self) -> None:
        self.assertLess({"ht1621", "pc1623"}, set(COMPATIBLES))
        for chip in COMPATIBLES:
            with self.subTest(chip):
                rows = self.compare(chip, chip)
                self.check_faults(chip, rows)
                codes = self.reports[chip]["commands"][-1].split()
                others = re.compile("COMMAND|WRITE|READ|Address|Write|Read")
                names = {re.sub(r"^RC .*", "RC", it) for it in rows.frames if not others.match(it)}
                self.assertEqual(names, {COMMANDS[int(code, 16)] for code in codes})

    def test_a_frame_that_is_interrupted_between_edges_is_cut_off(self) -> None:
        self.assertGreater(self.count("stalled", "cut_short"), 0)
        self.check_faults("stalled", self.compare("stalled"))

    def test_an_edge_that_comes_late_ends_a_phase_that_is_too_long(self) -> None:
        self.assertGreater(self.count("lagging", "stretched"), 0)
        self.check_faults("lagging", self.compare("lagging"))

    def test_posted_writes_are_recorded_when_they_land(self) -> None:
        self.check_faults("posted", self.compare("posted"))

    def test_the_pins_of_an_expander_are_recorded(self) -> None:
        self.check_faults("expander", self.compare("expander"))

    def test_each_chip_of_a_bus_has_its_own_cs(self) -> None:
        for name, cs in ("left", "CS"), ("right", "CS1"):
            rows = self.compare(name, node="bus", cs=cs)
            self.check_faults(name, rows)
