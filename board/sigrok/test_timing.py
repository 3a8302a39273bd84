# SPDX-License-Identifier: GPL-2.0

"""Tests of the warnings about timing, and of sample rates."""

from __future__ import annotations

import unittest

from capture import MHZ, Capture, decode_samples

# For each supply: a time of the host, its limit in nanoseconds, and the warning beyond that limit.
LIMITS = {
    "3V": [
        ("wr_low", 3_340, "WR low too short"),
        ("wr_high", 3_340, "WR high too short"),
        ("wr_low", 125_000, "WR low too long"),
        ("wr_high", 125_000, "WR high too long"),
        ("rd_low", 6_670, "RD low too short"),
        ("rd_high", 6_670, "RD high too short"),
        ("cs_high", 4_000, "CS high too short"),
        ("cs_setup", 1_000, "CS set-up too short"),
        ("cs_hold", 1_000, "CS hold too short"),
        ("data_setup", 120, "DATA set-up too short"),
        ("data_hold", 500, "DATA hold too short"),
    ],
    "5V": [
        ("wr_high", 1_670, "WR high too short"),
        ("rd_low", 3_340, "RD low too short"),
    ],
}
FRAMES = ["READ", "Address 2", "Read 2:c", "WRITE", "Address 5", "Write 5:9", "Write 6:6"]


def traffic(**times: int) -> Capture:
    return Capture(**times).read(2, "c").write(5, "96")


class Limits(unittest.TestCase):
    def test_each_limit_must_be_broken_by_more_than_a_sample(self) -> None:
        for supply, limits in LIMITS.items():
            for time, limit, warning in limits:
                sample = 10 if warning.endswith("long") else -10
                for samples, expected in (1, set()), (2, {warning}):
                    with self.subTest(supply=supply, warning=warning, samples=samples):
                        capture = traffic(**{time: limit + samples * sample})
                        rows = capture.decode(f"rd=3:supply={supply}", 100 * MHZ)
                        self.assertEqual({text.split(":")[0] for text in rows.warnings}, expected)
                        self.assertEqual(rows.frames, FRAMES)

    def test_a_fault_is_reported_once_in_each_frame(self) -> None:
        warning = "WR low too long: 1.5 ms, should be at most 125 us"
        self.assertEqual(traffic(wr_low=1_500_000).decode(rate=2 * MHZ).warnings, [warning] * 2)

    def test_rd_and_the_pause_before_cs_rises_have_no_upper_limit(self) -> None:
        self.assertEqual(traffic(rd_low=200_000, cs_hold=200_000).decode().warnings, [])


class SampleRates(unittest.TestCase):
    def test_a_host_at_the_limits_gets_no_warning_from_2_mhz_on(self) -> None:
        capture = traffic(data_setup=120, data_hold=500)
        for rate in 2 * MHZ, 3 * MHZ, 8 * MHZ, 12 * MHZ, 24 * MHZ:
            for start in 0, 170:
                self.assertEqual(capture.decode(rate=rate, start=start)[:2], (FRAMES, []))

    def test_a_low_rate_that_loses_nothing_is_silent(self) -> None:
        for rate in 500_000, MHZ:
            self.assertEqual(traffic().decode(rate=rate)[:2], (FRAMES, []))
        slow = Capture(wr_low=50_000, wr_high=50_000, data_setup=50_000, cs_high=50_000)
        self.assertEqual(slow.write(0, "1").decode(rate=100_000).warnings, [])

    def test_a_rate_that_loses_edges_is_blamed_and_the_timing_is_not(self) -> None:
        for capture, rate in (traffic(), 200_000), (traffic(data_hold=500), MHZ):
            faults = {text.split(":")[0] for text in capture.decode(rate=rate).warnings}
            self.assertIn("Sample rate too low", faults)
            self.assertEqual([it for it in faults if it.endswith(("short", "long"))], [])

    def test_without_a_rate_frames_are_decoded_and_not_timed(self) -> None:
        samples = traffic(wr_low=200_000, wr_high=100).samples(10 * MHZ)
        self.assertEqual(decode_samples(samples, 0)[:2], (FRAMES, []))
