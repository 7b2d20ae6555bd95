"""Exact layers in slab: an index for each region, frequencies, and runs with no profiles."""
import math
import os
import unittest

import numpy
from numpy.testing import assert_allclose

from harness import SlabTest

PULSE = ("--speed 0.214 --left beam=1 index=1.4 until=1 --right index=1.4 "
         "--region thickness=10 scattering=10 absorption=0.01 anisotropy=0.9")


class Layers(SlabTest):
    def test_a_slab_between_slides_has_the_values_of_iad(self):
        slide = " --region thickness=1 index=1.5"
        self.solve("--speed 1 --steady --left beam=1" + slide
                   + " --region thickness=1 scattering=1.8 absorption=0.2 anisotropy=0.75 index=1.33" + slide)
        summary = self.summary()
        assert_allclose([summary["reflectance"], summary["transmittance"]], [0.1351555, 0.5267263], atol=1e-5)
        self.assertEqual((summary["method"], summary["accurate"]), ("exact layers", True))

    def test_an_interface_between_two_media_reflects_by_fresnels_law(self):
        self.solve("--speed 1 --steady --left beam=1 outside_index=1.2 --right outside_index=1.5 "
                   "--region thickness=1 index=1.5")
        self.assertAlmostEqual(self.summary()["reflectance"], (0.3 / 2.7) ** 2, places=14)

    def test_the_skin_absorbs_what_its_profile_says(self):
        self.copy_case("skin_between_slides.toml")
        self.echo_gnuplot()
        self.solve("skin_between_slides.toml --name skin")
        self.assertIn("epidermis", self.files()["skin.png"].decode())
        profile = self.table("skin.csv")
        dermis = (profile["x"] > 0.6) & (profile["x"] < 1.8)
        mean = numpy.interp(numpy.linspace(0.6, 1.8, 2001), profile["x"][dermis], profile["density"][dermis]).mean()
        assert_allclose(0.03 * 1.2 * mean, self.summary("skin")["layers"][2]["absorbed"], rtol=1e-3)

    def test_a_pulse_with_no_profiles_keeps_its_tail_and_writes_only_what_leaves(self):
        self.echo_gnuplot()
        self.write("slab.csv", "of an earlier run")
        out = self.solve(PULSE + " --times 200 2000 --accuracy 1e-3 --relative --profiles=false --depths 5")
        assert_allclose(self.table("slab_walls.csv")["left_outgoing"], [5.3128e-4, 9.314e-9], rtol=1e-3)
        self.assertEqual(set(self.files()) - {"gnuplot"},
                         {"slab.json", "slab.png", "slab_walls.csv", "slab_flows.csv", "slab_leaving.csv"})
        self.assertEqual(self.table("slab_flows.csv")["x"], 5)
        self.assertEqual((self.summary()["steps"], self.summary()["density_error"]), (0, None))
        self.assertNotIn("density", out)

    def test_no_profiles_are_written_from_a_mesh_either(self):
        self.echo_gnuplot()
        self.solve("--speed 1 --steady --profiles=false --left current=1 --region thickness=1 absorption=1 cells=8")
        self.assertAlmostEqual(self.summary()["transmittance"], 0.2193839, delta=1e-4)
        self.assertEqual(self.summary()["method"], "mesh")
        self.assertFalse({"slab.csv", "slab_f.csv", "slab_f.png"} & set(self.files()))

    def test_an_inversion_stores_the_profile_of_each_time(self):
        self.solve("--speed 2 --times 5 10 --left reflective --right reflective "
                   "--region thickness=1 scattering=10 absorption=0.1 initial=3")
        self.assertEqual(self.summary()["method"], "exact layers")
        profile = self.table("slab.csv")
        assert_allclose(profile["density"], 3 * numpy.exp(-0.2 * profile["time"]), rtol=1e-5)
        if os.environ["SLAB_HAS_HDF5"] == "1":
            import h5py
            with h5py.File(self.folder / "slab.h5") as file:
                assert_allclose(file["density"][:, 0], [3 / math.e, 3 / math.e ** 2], rtol=1e-5)

    def test_frequencies_take_the_place_of_the_times_of_a_case(self):
        self.echo_gnuplot()
        self.write("case.toml", "times = [1, 2]\n")
        self.solve("case.toml " + PULSE + " --frequencies 0 1e-4")
        still, moving = self.table("case_frequencies.csv")
        self.assertEqual(still.dtype.names, ("frequency", "reflectance_real", "reflectance_imag",
                                             "transmittance_real", "transmittance_imag", "error"))
        assert_allclose(list(moving)[1:5], [0.61983, -0.03440, 0.09757, -0.01850], atol=2e-5)
        self.assertAlmostEqual(still["reflectance_real"], self.summary("case")["reflectance"], places=10)
        self.assertIn("Amplitude", self.files()["case.png"].decode())

    def test_a_modulated_beam_is_a_wave_in_an_absorber(self):
        self.solve("--speed 2 --frequencies 0.5 --left beam=3 --region thickness=1 absorption=1")
        waves = self.table("slab_harmonics.csv")
        assert_allclose(waves["density_real"] + 1j * waves["density_imag"],
                        numpy.exp(-(1 + 0.5j * math.pi) * waves["x"]), atol=1e-5)

    def test_what_cannot_take_them_refuses_them_by_name(self):
        lit = "--speed 1 --left current=1 "
        region = " --region thickness=1 scattering=1 "
        for flags, *words in [
            (lit + "--steady" + region + "index=1.4 cells=4", "index", "given cells"),
            (lit + "--frequencies 1" + region + "cells=4", "frequencies", "given cells"),
            (lit + "--frequencies 1 --times 1" + region, "frequencies"),
            (lit + "--frequencies 1 --steady" + region, "frequencies"),
            (lit + "--frequencies -1" + region, "frequencies"),
            (lit + "--frequencies 1 --order 2" + region, "frequencies", "scheme"),
            (lit + "index=1.4 outside_index=1.2 --steady" + region, "outside_index"),
            (lit + "index=1.4 --steady" + region + "index=1.4", "outside_index"),
            (lit + "--steady --ordinates 8" + region + "index=1.4" + region, "index", "velocities"),
            (lit + "--times 1" + region + "index=1.4 opacity=1 heat_capacity=1", "index", "thermal"),
            (lit + "--steady" + region + "index=0", "index"),
        ]:
            with self.subTest(flags=flags):
                self.refused(flags, *words)


unittest.main()
