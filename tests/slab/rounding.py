"""Layers with no thickness, slivers, and numbers that rounding has put out of range."""
import math
import os
import unittest

from numpy.testing import assert_allclose

from harness import SlabTest


class Rounding(SlabTest):
    usual_flags = []

    def layers(self, key):
        return [layer[key] for layer in self.summary()["layers"]]

    def test_each_region_has_its_entry_on_any_mesh(self):
        self.echo_gnuplot()
        for cells in ["", " cells=10"]:
            self.solve("--speed 1 --steady --left beam=1 cosine=1.0000001 --region thickness=0 absorption=5 "
                       f"--region end=1 absorption=1 scattering=-2e-16{cells} --region end=1 source=1{cells} "
                       f"--region end=0.9999999999999999 --region thickness=50 absorption=0.02{cells} "
                       "--region thickness=1e-13 scattering=1")
            assert_allclose(self.layers("absorbed"), [0, 1 - math.exp(-1), 0, 0, math.exp(-1) - math.exp(-2), 0], 1e-9)
            assert_allclose(self.layers("to"), [0, 1, 1, 1, 51, 51], 1e-14)
            self.assertTrue(self.summary()["accurate"])

    def test_a_rounded_cloud_over_white_ground_sends_all_back(self):
        self.solve("--speed 1 --steady --left beam=1 --right albedo=1.0000001 "
                   "--region thickness=2 scattering=1 absorption=-2e-16 moments=0.9999999 0.5")
        self.assertAlmostEqual(self.summary()["reflectance"], 1, places=12)

    def test_more_than_rounding_is_refused(self):
        for region, *words in [("thickness=-1e-9", "number 2", "thickness = -1e-9", "at least 0"),
                               ("thickness=1 scattering=1 absorption=-1e-4", "absorption = -1e-4", "at least 0"),
                               ("thickness=1 opacity=-1e-9", "opacity = -1e-9", "at least 0"),
                               ("thickness=1e-15 absorption=1e15", "would lose it", "optical depth")]:
            self.refused("--speed 1 --steady --left 1 --region thickness=1 --region " + region, *words)
        self.refused("--speed 1 --steady --region thickness=0", "must have a thickness")

    def test_matter_with_no_thickness_has_no_temperature(self):
        self.echo_gnuplot()
        gas = "heat_capacity=1 temperature=2 opacity="
        self.solve(f"--times 1 --left reflective --right reflective --region thickness=0 {gas}1 "
                   f"--region thickness=1 {gas}1 scattering=-2e-16 --region thickness=1 {gas}-2e-16 scattering=1")
        self.assertIsNone(self.layers("temperature")[0])
        assert_allclose(self.layers("temperature")[1:], 2, 1e-9)

    @unittest.skipUnless(os.environ.get("SLAB_HAS_GROUPS") == "1", "needs groups")
    def test_a_library_with_no_thickness_has_no_flux(self):
        self.echo_gnuplot()
        self.write("a.xs", "NUM_GROUPS 2\nSIGMA_T_BEGIN\n0 2\n1 4\nSIGMA_T_END\n")
        self.solve("--steady --left reflective --right reflective --region thickness=0 library=a.xs "
                   "--region thickness=3 library=a.xs source=1 spectrum=0.9999999 -2e-16")
        spectrum = self.table("slab_spectrum.csv")
        assert_allclose([spectrum["flux_1"], spectrum["flux_2"]], [[0, 0], [1.5, 0]], atol=1e-9)
        self.assertNotIn(b"nan", self.files()["slab_groups.png"])


unittest.main()
