"""Thermal radiation in slab."""
import math
import os
import unittest

import numpy
from numpy.testing import assert_allclose, assert_array_equal

from harness import CASES, SlabTest

HAS_HDF5 = os.environ["SLAB_HAS_HDF5"] == "1"
MARSHAK = f"{CASES / 'marshak.toml'} "
COARSE = MARSHAK + ("--ordinates 8 --tolerance 1e-2 --region thickness=0.2 cells=8 opacity=300 opacity_power=-3 "
                    "heat_capacity=0.3 temperature=0.001 ")


class Thermal(SlabTest):
    def test_the_marshak_case_has_its_wave(self):
        out = self.solve(MARSHAK, draw=True)
        summary, table = self.summary("marshak"), self.table("marshak.csv")
        self.assertTrue(summary["accurate"], out)
        assert_allclose(summary["content"], 0.03821, 1e-3)
        assert_allclose(summary["material_energy"] + summary["radiation_energy"], summary["content"], 1e-10)
        # A black body sends a c T^4 / 4, and the walls count energy too.
        left = summary["walls"][0]
        assert_allclose(left["incoming"], 0.01372 * 29.98 / 4 * 10, 1e-10)
        assert_allclose(summary["initial"] + left["incoming"] - left["outgoing"], summary["content"], 1e-8)
        last = table[table["time"] == 10]
        for column in "temperature", "radiation_temperature":
            assert_allclose(numpy.interp(0.08, last["x"], last[column]), 0.87592, 0, 3e-4)
        assert_allclose(last["material_energy"], 0.3 * last["temperature"], 1e-6, 1e-3)
        self.assertGreaterEqual(table["temperature"].min(), 0)
        self.assertEqual(self.files()["marshak_temperature.png"][:4], b"\x89PNG")

    def test_units_powers_and_switches_mean_what_they_say(self):
        # e = 2 a T^4, so rho - a T^4 decays at the rate 1.5 c opacity.
        self.solve("--speed 4 --radiation-constant 0.5 --left reflective --right reflective --times 0.1 --region "
                   "thickness=2 cells=1 opacity=3 heat_capacity=4 heat_capacity_power=3 temperature=2 "
                   "radiation_temperature=1")
        gap = 7.5 * math.exp(-1.8)
        row = self.table("slab.csv")
        assert_allclose([row["density"], 0.5 * row["temperature"] ** 4], [5.5 - 2 * gap / 3, 5.5 + gap / 3], 1e-4)
        assert_allclose(self.summary()["layers"][0]["material_energy"], 2 * row["material_energy"], 1e-12)
        out = self.solve("--speed 2 --right temperature=2 from=1 until=2 --times 3 --region thickness=1 cells=2")
        self.assertIn("no radiation_constant", out)
        assert_allclose(self.summary()["walls"][1]["incoming"], 2 * 16 / 4, 1e-10)

    def test_the_errors_of_given_cells_cover_the_energy(self):
        self.usual_flags = []
        self.solve(COARSE + "--times 10 --order 2")
        summary = self.summary("marshak")
        error = abs(summary["content"] - 0.03821)
        self.assertTrue(1e-5 < error < summary["walls"][0]["outgoing_error"] < 5 * error)

    def test_bad_keys_are_named(self):
        matter = "--region thickness=1 opacity=1 heat_capacity=1 "
        for flags, words in [(matter + "opacity_power=-3", "needs a 'temperature' above 0"),
                             (matter + "temperature=-1", "temperature = -1 is not allowed"),
                             (matter + "heat_capacity_power=-1", "above -1"),
                             (matter + "absorption=1", "give opacity"),
                             (matter + "initial=1", "give radiation_temperature"),
                             (matter + "anisotropy=0.5", "isotropically"),
                             (matter + "nu_fission=1", "with groups or fission"),
                             (matter + "--order 1", "from 2 to 5"),
                             (matter + "--strategy 3", "implicit with thermal radiation"),
                             (matter + "--epsilon 0.1", "epsilon = 0.1"),
                             (matter + "--left beam=1", "beam = 1 is not allowed"),
                             (matter + "--left temperature=1 inflow=1", "since temperature is given"),
                             ("--region thickness=1 opacity=1", "needs 'heat_capacity'"),
                             ("--region thickness=1 opacity=-1 heat_capacity=1", "opacity = -1"),
                             ("--region thickness=1 opacity=1 heat_capacity=0", "heat_capacity = 0"),
                             ("--region thickness=1 opacity_power=1", "needs 'opacity'")]:
            self.refused(flags + " --times 1", words)
        self.refused(matter + "--steady", "give times")

    @unittest.skipUnless(HAS_HDF5, "needs HDF5")
    def test_a_wave_resumes_bit_for_bit(self):
        self.solve(COARSE + "--name whole --times 1 2 3")
        self.solve(COARSE + "--times 1 2 --keep-checkpoint")
        self.solve(COARSE + "--times 1 2 3 --resume")
        assert_array_equal(self.table("marshak.csv"), self.table("whole.csv"))
        self.assertEqual(self.summary("marshak")["content"], self.summary("whole")["content"])


if __name__ == "__main__":
    unittest.main()
