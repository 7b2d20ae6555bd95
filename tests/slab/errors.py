"""slab's automatic meshes, units and error bars."""
import codecs
import resource
import unittest

import numpy
from numpy.testing import assert_allclose

from harness import SlabTest

# The reflectance of a scatterer one mean free path thick, from the eigenvectors of tests/support.
ALBEDO = 0.446594006673

FLASH = """{units}
accuracy = 0.01
times = {{from = {first}, to = {last}, count = 3}}
[left]
current = 2.0
until = {until}
[[region]]
name = "Ångström ‘A’"
thickness = {length}
scattering = {scattering}
absorption = {absorption}
"""


def flash(cm=1.0, ns=1.0):
    return FLASH.format(units=f"speed = {30 * cm / ns}", first=0.05 * ns, last=0.15 * ns, until=0.04 * ns,
                        length=cm, scattering=2 / cm, absorption=0.5 / cm)


class Errors(SlabTest):
    usual_flags = []

    def test_no_mesh_is_needed_for_any_accuracy(self):
        for accuracy in [1e-2, 1e-4, 1e-8]:
            out = self.solve(f"--region thickness=1 scattering=1 --right current=3 --steady --accuracy {accuracy}")
            summary = self.summary()
            self.assertLess(abs(summary["reflectance"] - ALBEDO), summary["error"])
            self.assertLess(summary["error"], accuracy)
            self.assertAlmostEqual(summary["walls"][1]["incoming"], 3, delta=1e-13)
            self.assertRegex(out, r"Reflectance: +0.44\d+ \+- ")

    def test_given_cells_and_ordinates_get_their_error(self):
        self.solve("--region end=1 cells=2 scattering=1 --order 2 --ordinates 4 --left 1 --steady")
        summary = self.summary()
        assert_allclose(summary["error"], abs(summary["reflectance"] - ALBEDO), rtol=0.5)
        self.assertFalse(summary["accurate"])
        out = self.solve("--region end=1 scattering=1 --ordinates 4 --left 1 --steady")
        self.assertIn("leave out that of the 4 ordinates", out)

    def test_the_shield_keeps_the_digits_of_its_transmittance(self):
        self.copy_case("shield.toml")
        self.solve("shield.toml")
        summary = self.summary("shield")
        self.assertLess(summary["transmittance_error"], 1e-3 * summary["transmittance"])
        absorbed = sum(layer["absorbed"] for layer in summary["layers"])
        self.assertAlmostEqual(summary["reflectance"] + absorbed, 1, delta=1e-12)

    def test_a_source_that_switches_emits_for_just_that_time(self):
        for cells in ["", "cells=2"]:
            self.solve(f"--region thickness=2 absorption=0.5 source=3 from=1 until=2 {cells} --speed 4 "
                       "--left reflective --right reflective --times 0.5 1.5 2.5 --accuracy 1e-3")
            table = self.table("slab.csv")

            def charge(t):
                return 6 * (1 - numpy.exp(-2 * numpy.maximum(t, 0)))
            assert_allclose(table["density"], charge(table["time"] - 1) - charge(table["time"] - 2), atol=1e-3)
            self.assertAlmostEqual(self.summary()["emitted"], 6, delta=1e-12)
            self.assertNotIn("reflectance", self.summary())

    def test_the_error_in_time_is_controlled_unasked(self):
        for flags in ["--times 5", "--times 5 --strategy 3", "--times 5 1e300"]:
            self.solve("--region end=100 cells=10 scattering=0 absorption=1 initial=1 "
                       "--left reflective --right reflective --estimate false " + flags)
            self.assertAlmostEqual(self.table("slab.csv")["density"][0], numpy.exp(-5), delta=1e-5)

    def test_every_table_has_errors_that_hold(self):
        """In an absorber that is lit, and in one that holds particles of its own."""
        self.solve("--region thickness=3 scattering=0 absorption=1 --left 1 --steady --accuracy 1e-3")
        f = self.table("slab_f.csv")
        ahead = f[f["v"] > 0]
        self.assertTrue(all(abs(ahead["f"] - numpy.exp(-ahead["x"] / ahead["v"])) <= ahead["f_error"] + 1e-15))
        self.assertLess(numpy.median(ahead["f_error"]), 1e-3)
        light = self.table("slab_leaving.csv")
        self.assertTrue(all(abs(light["right"] - numpy.exp(-3 / light["cosine"])) <= 2 * light["right_error"]))
        self.assertEqual((light["right_noise"][0], light["right_noise"][-1]), (1, 0))
        self.solve("--region thickness=1 scattering=0 absorption=2 initial=1 --left reflective --right reflective "
                   "--times 1 5")
        rows = self.table("slab_errors.csv")
        numpy.testing.assert_array_equal(rows["density"], self.table("slab.csv")["density"])
        self.assertTrue(all(abs(rows["density"] - numpy.exp(-2 * rows["time"])) <= rows["density_error"]))
        self.assertFalse(any(rows["density_noise"]))
        summary = self.summary()
        self.assertLess(abs(summary["content"] - numpy.exp(-10)), summary["content_error"])

    def test_noise_is_marked_and_is_not_drawn(self):
        self.copy_case("pulse.toml")
        self.echo_gnuplot()
        self.assertIn("on the right is below its error", self.solve("pulse.toml"))
        walls = self.table("pulse_walls.csv")
        # Nothing can cross 15 mm in 50 ps.
        self.assertEqual((walls["right_outgoing_noise"][0], walls["right_outgoing_noise"][-1]), (1, 0))
        rows = self.table("pulse_errors.csv")
        self.assertTrue(all(rows["density_noise"][(rows["time"] == 50) & (rows["x"] > 10.7)]))
        first_curve = (self.folder / "pulse.png").read_text().split("\nplot")[1].split("\ne\n")[0]
        x, density = numpy.loadtxt(first_curve.splitlines()[1:]).T
        self.assertTrue(all(numpy.isnan(density[x > 10.7])) and all(density[x < 5] > 0))
        out = self.solve("--region thickness=300 scattering=0.1 absorption=1 --left 1 --steady")
        self.assertRegex(out, r"Transmittance: .* \(noise\)")
        self.assertEqual(self.summary()["noise"], ["transmittance"])

    def test_evenly_spaced_times_do_not_give_two_levels_one_error(self):
        """Long steps send a ripple ahead of the light, and no true current or density is negative."""
        self.copy_case("tissue.toml")
        self.solve("tissue.toml --times " + " ".join(map(str, range(50, 201, 10))))
        walls, rows = self.table("tissue_walls.csv"), self.table("tissue_errors.csv")
        self.assertTrue(all(walls["right_outgoing"] >= -walls["right_outgoing_error"]))
        self.assertTrue(all(rows["density"] >= -rows["density_error"]))
        self.assertEqual((walls["right_outgoing_noise"][0], walls["right_outgoing_noise"][2]), (1, 0))

    def test_a_lack_of_memory_leaves_the_last_level(self):
        for count, times, megabytes in [(3, "--steady", 150), (12, "--times 1e4 --effort 100", 70)]:
            layers = " ".join(f"--region thickness=1 scattering={1 + n % 3} anisotropy=0.9" for n in range(count))
            out = self.solve(f"{layers} --left current=1 --accuracy 1e-10 {times}",
                             preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (megabytes << 20,) * 2))
            self.assertIn("ran out of memory", out)
            summary = self.summary()
            self.assertFalse(summary["accurate"])
            self.assertEqual(len(self.table("slab.csv")), summary["cells"])
            last = f"{summary['cells']} cells" if summary["method"] == "mesh" else "exact layers"
            self.assertIn(f"that on {last} and {summary['ordinates']} ordinates", summary["warnings"][0])

    def results(self, text):
        self.write("a.toml", text)
        self.solve("a.toml")
        summary, walls = self.summary("a"), self.table("a_walls.csv")
        return numpy.array([summary["reflectance"], summary["transmittance"], *walls["left_outgoing"]])

    def test_all_units_give_one_answer(self):
        expected = self.results(flash())
        current = self.table("a.csv")["current"]
        assert_allclose(self.results(flash(0.01, 1e-9)), expected, rtol=1e-6)
        assert_allclose(self.table("a.csv")["current"], current, atol=1e-6)
        scaled = FLASH.format(units=f"epsilon = {1 / 30}", first=0.05, last=0.15, until=0.04,
                              length=1, scattering=2 / 30, absorption=15)
        assert_allclose(self.results(scaled), expected, rtol=1e-6)

    def test_the_new_keys_read_the_same_however_they_are_saved(self):
        text = flash().replace("accuracy = 0.01", "accuracy = 0.1")
        expected = self.results(text)
        for form in [text, text.upper(), text.title(), text.replace("\n", "\r\n").encode("utf-8-sig"),
                     text.replace("\n", "\r"), text.encode("utf-16"), text.encode("utf-32"),
                     codecs.BOM_UTF16_BE + text.replace(" =", "\u00a0＝").encode("utf-16-be"),
                     text.replace('"Å', "“Å").replace('’"', "’”").encode("cp1252")]:
            with self.subTest(form=form):
                numpy.testing.assert_array_equal(self.results(form), expected)
                self.assertEqual(self.summary("a")["layers"][0]["name"].lower(), "ångström ‘a’")
        self.assertEqual(self.summary("a")["layers"][0]["name"], "Ångström ‘A’")
        self.write("a.toml", text.replace("current = 2.0", "current = 2,0"))
        self.refused("a.toml", "line 5", "decimal comma")


unittest.main()
