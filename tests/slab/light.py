"""Beams, surfaces and phase functions in slab."""
import math
import shutil
import unittest

import numpy
from numpy.testing import assert_allclose

from harness import SlabTest

TISSUE = ("--speed 1 --left beam=1 index=1.4 --right index=1.4 "
          "--region thickness=1 scattering=100 absorption=0.1 anisotropy=0.9")


class Light(SlabTest):
    def test_the_slab_of_tissue_has_its_values_and_their_parts(self):
        out = self.solve(TISSUE + " --steady")
        summary = self.summary()
        self.assertLess(abs(summary["reflectance"] - 0.622706), summary["error"] + 1e-6)
        self.assertLess(abs(summary["transmittance"] - 0.099929), summary["error"] + 1e-6)
        self.assertLess(summary["error"], 1e-4)
        self.assertAlmostEqual(summary["walls"][0]["specular"], 1 / 36, places=14)
        self.assertIn("0.02777778 is specular", out)

    def test_given_cells_take_ordinates_that_are_split(self):
        self.solve(TISSUE + " cells=40 --steady")
        self.assertAlmostEqual(self.summary()["reflectance"], 0.622706, delta=1e-4)
        self.assertNotIn("ordinates", " ".join(self.summary()["warnings"]))

    def test_rayleigh_scattering_has_disorts_currents(self):
        self.solve("--speed 1 --steady --left beam=0.2527160 cosine=0.080442 --ordinates 16 --depths 0 5 "
                   "--region thickness=5 scattering=1 moments=1 0 0.1 --accuracy 1e-6")
        flows = self.table("slab_flows.csv")
        assert_allclose([flows["leftward_diffuse"][0], flows["rightward_diffuse"][1]],
                        [2.25915e-1, 2.68008e-2], rtol=5e-6)

    def test_the_cloud_sends_back_what_its_ground_gets(self):
        self.copy_case("cloud.toml")
        self.solve("cloud.toml --accuracy 1e-3", draw=True)
        ground = self.table("cloud_flows.csv")[-1]
        self.assertAlmostEqual(ground["rightward_direct"], math.exp(-2 * 9.898), delta=1e-18)
        down = ground["rightward_direct"] + ground["rightward_diffuse"]
        self.assertAlmostEqual(ground["leftward_diffuse"], 0.3 * down, places=12)
        self.assertAlmostEqual(self.summary("cloud")["transmittance"], 0.7 * down, places=12)
        assert_allclose(self.table("cloud_leaving.csv")["cosine"], [0.2, 0.5, 0.8, 1])
        self.assertLess(self.summary("cloud")["leaving_error"], 4e-3)
        if shutil.which("gnuplot"):
            self.assertEqual((self.folder / "cloud.png").read_bytes()[1:4], b"PNG")

    def test_the_sky_is_seen_from_just_above_the_ground(self):
        self.echo_gnuplot()
        self.solve("--speed 1 --steady --cosines 0.8 --left beam=1 cosine=0.5 --right albedo=0.8 "
                   "--region thickness=1 scattering=1 anisotropy=0.7")
        walls = self.table("slab_leaving.csv")
        assert_allclose([walls["right_reaching"], walls["right"] / 0.2], 2.39315, atol=3e-4)
        self.assertEqual(walls["left_reaching"], walls["left"])
        script = self.files()["slab.png"].decode()
        self.assertIn("reaching the right wall", script)
        curve = numpy.loadtxt(script.split("\ne\n")[-2].splitlines())
        assert_allclose(curve[79], [0.8, 2.39315], atol=3e-4)

    def test_what_reaches_a_wall_is_known_even_if_none_leaves(self):
        # Nothing scatters, so the light that comes to a wall is that of the glowing gas in front of it.
        for surface, index in [("albedo=1", 1), ("albedo=0.3 specular=0.5 index=1.5", 1.5)]:
            self.solve(f"--speed 1 --steady --cosines 0.3 1 --left {surface} "
                       "--region thickness=0.5 absorption=1 source=1")
            inner = numpy.sqrt(1 - (1 - numpy.array([0.3, 1]) ** 2) / index ** 2)
            assert_allclose(self.table("slab_leaving.csv")["left_reaching"], 1 - numpy.exp(-0.5 / inner), 1e-5)

    def test_a_pulse_into_layers_of_tissue_is_all_accounted_for(self):
        self.copy_case("tissue.toml")
        self.solve("tissue.toml --accuracy 0.1 --effort 1e-3 --times 0.5 200")
        summary = self.summary("tissue")
        absorbed = sum(layer["absorbed"] for layer in summary["layers"])
        assert_allclose(sum(wall["outgoing"] for wall in summary["walls"]) + absorbed + summary["content"],
                        1, rtol=1e-4)
        assert_allclose(self.table("tissue_walls.csv")["left_specular"], [1 / 36, 0])

    def test_a_plane_source_in_an_absorber_sends_out_half_of_e2(self):
        self.solve("--speed 3 --steady --plane position=1 strength=2 --region thickness=3 absorption=1")
        assert_allclose([wall["outgoing"] for wall in self.summary()["walls"]], [0.1484955, 0.0375343], atol=2e-5)

    def test_impossible_input_is_refused_by_name(self):
        region = " --steady --region thickness=1 scattering=1 "
        for flags, words in [
            (region + "anisotropy=1", "anisotropy"), (region + "moments=1 0.5 1.5", "moments[2] = 1.5"),
            (region + "moments=1 0.5 anisotropy=0.5", "left out"), ("--left beam=1 cosine=0" + region, "cosine"),
            ("--left cosine=0.5" + region, "needs 'beam'"),
            ("--right albedo=0.7 specular=0.4" + region, "more than it gets"),
            ("--right index=0" + region, "index"), ("--left index=1.4 until=1" + region, "to switch"),
            ("--plane position=1" + region, "neither wall"), ("--plane position=0.5 until=1" + region, "steady"),
            ("--cosines 0.5 2" + region, "cosines"), ("--depths 2" + region, "depths"),
            ("--left beam=1 --wall half_space" + region + "cells=2", "half_space"),
        ]:
            with self.subTest(flags=flags):
                self.refused(flags, words)


unittest.main()
