"""Fits to measurements."""
import math
import shutil
import unittest

import numpy

from harness import CASES, SlabTest

ABSORBER = "speed = 1\n[left]\nbeam = 1\n[[region]]\nthickness = 2\nabsorption = 1\nfit = 'absorption'\n"
QUARTER = "[[measurement]]\nof = 'transmittance'\nvalue = 0.25\nerror = 0.01\n"
CURVE = "[[measurement]]\nof = 'transmittance'\nfile = 'd.csv'\n"


class Fits(SlabTest):
    usual_flags = []

    def found(self, name):
        return [(one["value"], one["value_error"]) for one in self.summary(name)["parameters"]]

    def test_the_shipped_case_finds_what_monte_carlo_was_given(self):
        shutil.copytree(CASES / "measurements", self.folder / "measurements")
        self.copy_case("phantom.toml")
        out = self.solve("phantom.toml", draw=True)
        self.assertIn("phantom's reduced_scattering = 0.", out)
        self.assertEqual((self.summary("phantom")["converged"], self.summary("phantom")["warnings"]), (True, []))
        for (value, error), truth in zip(self.found("phantom"), [0.012, 0.9, 1e7, 12]):
            self.assertLess(abs(value - truth), 3 * error)
            self.assertLess(error, 0.05 * truth)
        rows = self.table("phantom_fit.csv")
        numpy.testing.assert_allclose(rows["residual"], (rows["value"] - rows["model"]) / rows["error"], atol=1e-9)
        self.assertAlmostEqual(sum(rows["residual"] ** 2), self.summary("phantom")["chi_squared"])
        self.assertEqual(self.files()["phantom.png"][1:4], b"PNG")

    def test_flags_fit_r_and_t_as_iad_does(self):
        slide = "--region thickness=1 index=1.5"
        self.solve(f"--speed 1 --left beam=1 {slide} --region thickness=1 index=1.33 anisotropy=0.75 absorption=1 "
                   f"scattering=1 fit=absorption reduced_scattering bounds.absorption=0 5 {slide} "
                   "--measurement of=reflectance value=0.2 error=0.002 "
                   "--measurement of=transmittance value=0.4 error=0.002", draw=True)
        numpy.testing.assert_allclose([value for value, _ in self.found("slab")], [0.200752, 0.915948], rtol=1e-3)

    def test_a_file_may_have_errors_and_be_by_frequency(self):
        lag = 2 * math.pi * 0.01 * 2.5
        self.write("d.csv", f"f;lag;error\n0,01;{lag};0.001\n0,02;{2 * lag};0.001\n".replace(".", ","))
        self.write("a.toml", ABSORBER.replace("'absorption'", "'thickness'") + "[[measurement]]\nfile = 'd.csv'\n"
                   "of = 'transmittance_lag'\nagainst = 'frequency'\n")
        self.solve("a.toml", draw=True)
        numpy.testing.assert_allclose(self.found("a"), [(2.5, 0.001 / (2 * math.pi * 0.01 * math.sqrt(5)))], rtol=1e-4)

    def test_warnings_name_the_regions(self):
        self.write("a.toml", ABSORBER.replace("'absorption'", "['absorption', 'thickness']\nname = 'ink'") + QUARTER)
        self.assertIn("cannot tell ink's absorption from ink's thickness", self.solve("a.toml"))
        self.assertIsNone(self.found("a")[0][1])
        self.write("a.toml", ABSORBER + "bounds = {absorption = [0.8, 2]}\n" + QUARTER)
        self.assertIn("region 1's absorption has stopped at its bound of 0.8", self.solve("a.toml"))

    def test_what_a_fit_cannot_honour_is_refused(self):
        self.write("d.csv", "1,2\n2,3\n")
        for text, words in [
                (ABSORBER.replace("[left]", "steady = true\n[left]"), "there is no [[measurement]]"),
                ("accuracy = 1e-6\n" + ABSORBER + QUARTER, "accuracy = 1e-6 is not allowed: it must be left out of"),
                (ABSORBER + "cells = 4\n" + QUARTER, "cells = 4 is not allowed"),
                (ABSORBER.replace("'absorption'", "'index'") + QUARTER, "one of absorption, scattering"),
                (ABSORBER + "bounds = {thickness = [1, 3]}\n" + QUARTER, "those that fit names"),
                (ABSORBER + "bounds = {absorption = [2, 3]}\n" + QUARTER, "region 1's absorption = 1 is not allowed"),
                (ABSORBER + QUARTER.replace("error = 0.01", ""), "needs 'error'"),
                (ABSORBER + QUARTER + "free_shift = true\n", "measurement 1: a shift is not allowed"),
                (ABSORBER + CURVE, "a column of errors unless error or counts is given"),
                (ABSORBER + CURVE + "counts = true\nresponse = 3\n", "it must be a table")]:
            with self.subTest(words):
                self.write("a.toml", text)
                self.refused("a.toml", words)
        self.write("a.toml", ABSORBER + CURVE + "counts = true\n")
        self.refused("a.toml --name d", "d.csv", "it is a library of the case, or a table")


if __name__ == "__main__":
    unittest.main()
