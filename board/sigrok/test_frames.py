# SPDX-License-Identifier: GPL-2.0

"""Tests of what the decoder makes of sound and of broken frames."""

from __future__ import annotations

import random
import unittest

from capture import CS, MHZ, RD, WR, Capture, decode_samples, nibbles
from programs import run


def image(start: str, addresses: int = 32) -> str:
    return start.ljust(addresses, "0")


class SoundFrames(unittest.TestCase):
    def test_a_write_goes_address_msb_first_and_data_d0_first(self) -> None:
        rows = Capture().frame("101 000011 1000 0101").write(4, "7").decode()
        self.assertEqual(rows.frames[:4], ["WRITE", "Address 3", "Write 3:1", "Write 4:a"])
        self.assertEqual(rows.ram, [image("0001a"), image("00017")])
        self.assertEqual(rows.warnings, [])

    def test_commands_are_named_whatever_their_dont_care_bits(self) -> None:
        names = {
            0x01: "SYS EN",
            0x03: "LCD ON",
            0x0C: "CLR TIMER",
            0x0E: "CLR WDT",
            0x17: "XTAL 32K",
            0x1A: "RC 256K",
            0x1D: "EXT 256K",
            0x22: "BIAS 1/2, 2 COM",
            0x25: "BIAS 1/3, 3 COM",
            0x29: "BIAS 1/3, 4 COM",
            0x5F: "TONE 4K",
            0x70: "TONE 2K",
            0x97: "IRQ DIS",
            0x98: "IRQ EN",
            0xA0: "F1",
            0xBF: "F128",
            0xE0: "TEST",
        }
        self.assertEqual(
            Capture().commands(*names).decode(), (["COMMAND", *names.values()], [], [])
        )

    def test_a_read_is_taken_late_enough_for_either_edge_of_rd(self) -> None:
        for chip, bits, delay in ("ht1621", 6, 2_000), ("pc1623", 7, 6_670 + 500):
            rows = Capture(output_delay=delay).read(30, "c5", bits).decode(f"rd=3:chip={chip}")
            self.assertEqual(rows, (["READ", "Address 30", "Read 30:c", "Read 31:5"], [], []))

    def test_read_modify_write_steps_the_address_once(self) -> None:
        capture = Capture().select().send("101 000001")
        capture.receive("3").send(nibbles("b")).receive("4").send(nibbles("c")).deselect()
        rows = capture.decode()
        self.assertEqual(rows.frames[2:], ["Read 1:3", "Write 1:b", "Read 2:4", "Write 2:c"])
        self.assertEqual((rows.warnings, rows.ram), ([], [image("0bc")]))

    def test_without_rd_a_read_has_no_nibbles_and_no_warning(self) -> None:
        rows = Capture().read(2, "c5").write(0, "9").decode("")
        self.assertEqual(rows.frames, ["READ", "Address 2", "WRITE", "Address 0", "Write 0:9"])
        self.assertEqual(rows.warnings, [])

    def test_the_frames_of_other_chips_on_the_bus_are_ignored(self) -> None:
        capture = Capture(wr_low=200, data_setup=10).send("101 000000 1111").receive("5")
        self.assertEqual(capture.select().deselect().decode(), ([], [], []))


class Chips(unittest.TestCase):
    def test_each_size_of_ram_ends_at_its_last_address(self) -> None:
        sizes = ("tm1621d", 23, 6), ("ht1621", 32, 6), ("ht1622", 64, 6), ("ht1623", 96, 7)
        for chip, size, bits in sizes:
            rows = Capture().write(size - 1, "abc", bits).decode(f"chip={chip}")
            self.assertEqual(rows.ram, ["a".rjust(size, "0")])
            self.assertEqual(rows.warnings, [f"Unknown address: the {chip} has no address {size}"])

    def test_what_a_chip_lacks_is_a_warning(self) -> None:
        capture = Capture().commands(0x18).commands(0x2C).read(0, "f").write(13, "123")
        rows = capture.decode("rd=3:chip=BM1621")
        self.assertEqual(rows.frames[:4], ["COMMAND", "RC 256K", "COMMAND", "Command 2C"])
        self.assertEqual(
            rows.warnings,
            [
                "Unknown command: the bm1621 has no command 18",
                "Unknown command: the bm1621 has no command 2C",
                "Unknown ID: the bm1621 has no ID 110",
                "Unknown address: the bm1621 has no address 13",
            ],
        )
        self.assertEqual(rows.ram, [image("0" * 14 + "23")])

    def test_an_unknown_chip_is_refused_with_the_known_ones(self) -> None:
        with self.assertRaisesRegex(AssertionError, "chip=ht1632 is none of ht1621, ht1622, "):
            Capture().decode("chip=ht1632")

    def test_sigrok_lists_the_decoder_without_complaint(self) -> None:
        self.assertRegex(run("sigrok-cli", "--list-supported"), r"\n  ht162x +Holtek HT1621 family")


class BrokenFrames(unittest.TestCase):
    def test_a_cut_off_frame_keeps_what_was_complete(self) -> None:
        capture = Capture()
        for bits in "10", "101", "101 0000", "100 000000010 00000011", "101 000000 1111 11":
            capture.frame(bits)
        rows = capture.decode()
        self.assertEqual(
            rows.warnings,
            [
                "Cut off: after 2 of 3 bits of the ID",
                "Cut off: after 0 of 6 bits of the address",
                "Cut off: after 4 of 6 bits of the address",
                "Cut off: after 8 of 9 bits of a command",
                "Cut off: after 2 of 4 bits of a nibble",
            ],
        )
        self.assertEqual(rows.frames[2:5], ["COMMAND", "SYS EN", "WRITE"])
        self.assertEqual(rows.ram, [image("f")])

    def test_a_capture_that_begins_in_mid_frame_skips_that_frame(self) -> None:
        # Begun at the right bit, the rest of this frame would look like another WRITE.
        capture = Capture().frame("101 000000 1010 0000 0111 1111")
        end = capture.now
        capture.write(1, "5")
        for start in range(15_000, end - 2_000, 13_370):
            rows = capture.decode(start=start)
            self.assertEqual(rows.warnings, ["Not decoded: the capture begins with CS low"])
            self.assertEqual(rows.ram, [image("05")])

    def test_a_capture_that_ends_in_mid_frame_has_no_warning(self) -> None:
        rows = Capture().select().send("101 000000 1111 11").decode()
        self.assertEqual(rows, (["WRITE", "Address 0", "Write 0:f"], [], []))

    def test_a_glitch_is_a_warning_and_spares_the_next_frame(self) -> None:
        for pin, level, warning in (
            (WR, 0, "WR low too short: 100 ns, should be at least 3.34 us"),
            (CS, 1, "CS high too short: 100 ns, should be at least 4 us"),
            (RD, 0, "Stray RD clock: in the address"),
        ):
            capture = Capture().select().send("101 00")
            capture.pulse(capture.now + 1_500, 100, pin, level)
            rows = capture.send("0000 0000").deselect().write(8, "6").decode()
            self.assertIn(warning, rows.warnings)
            self.assertEqual(rows.frames[-3:], ["WRITE", "Address 8", "Write 8:6"])

    def test_a_read_frame_writes_nothing(self) -> None:
        rows = Capture().frame("110 000000 1111").decode()
        self.assertEqual(rows, (["READ", "Address 0"], ["Stray WR clock: in a nibble"], []))

    def test_noise_is_survived(self) -> None:
        generator = random.Random(1621)
        samples, levels = bytearray(), 0
        for _ in range(10_000):
            for pin, chance in enumerate([0.02, 0.6, 0.4, 0.1]):
                levels ^= (generator.random() < chance) << pin
            samples.append(levels)
        for chip, rate in ("ht1621", 0), ("bm1621", 1_000), ("pc1623", 100 * MHZ):
            sound = Capture().write(0, "5", 7 if chip == "pc1623" else 6).samples(MHZ)
            rows = decode_samples(bytes(samples) + sound, rate, f"rd=3:chip={chip}")
            self.assertTrue(rows.warnings)
            self.assertEqual(rows.frames[-3:], ["WRITE", "Address 0", "Write 0:5"])
