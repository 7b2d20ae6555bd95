"""slab's answers, against exact and published ones."""
import codecs
import os
import pty
import re
import shutil
import unittest

import numpy
from numpy.testing import assert_allclose

from harness import SlabTest


class Answers(SlabTest):
    def test_reed_has_warsas_values(self):
        self.copy_case("reed.toml")
        out = self.solve("reed.toml", draw=True)
        table = self.table("reed.csv")
        # Cubic interpolation between the four nearest cell centres.
        for x, value in [(2.5, 0.0300272227), (4.0, 1.1051091081), (5.6, 1.9607398388), (7.0, 0.7047676723)]:
            near = table[numpy.argsort(abs(table["x"] - x))[:4]]
            self.assertAlmostEqual(numpy.polyfit(near["x"] - x, near["density"], 3)[-1], value, delta=1e-5)
        self.assertLess(abs(float(re.search(r"= (\S+), in unit time", out)[1])), 1e-10)
        for picture in ["reed.png", "reed_f.png"] if shutil.which("gnuplot") else []:
            self.assertEqual((self.folder / picture).read_bytes()[1:4], b"PNG")

    def test_two_materials_reports_its_step_and_balance(self):
        self.copy_case("two_materials.toml")
        out = self.solve("two_materials.toml")
        for words in ["BDF3-DG3-S3", "set by stability in cell 40", "Leakage", "Least density"]:
            self.assertIn(words, out)
        self.assertLess(float(re.search(r"residual (\S+)", out)[1]), 1e-11)
        self.assertEqual(sorted(set(self.table("two_materials.csv")["time"])), [0.5, 1, 1.5])

    def test_flags_pose_an_absorber_with_an_anisotropic_inflow(self):
        self.solve("--origin -1 --region end=0 cells=40 scattering=0 absorption=1 "
                   "--region end=1 cells=40 growth=2 scattering=0 absorption=3 "
                   "--epsilon 0.5 --right 1 2 --ordinates 4 --order 5 --steady")
        x, v, f = (self.table("slab_f.csv")[name] for name in "xvf")
        depth = 0.5 * numpy.where(x > 0, 3 * (1 - x), 3 - x)
        assert_allclose(f, (v < 0) * (1 + 2 * abs(v)) * numpy.exp(-depth / abs(v)), atol=1e-6)

    def test_flags_override_the_file_for_every_strategy(self):
        self.write("box.toml", 'steady = true\nleft = "periodic"\nright = "periodic"\n'
                   "[[region]]\nend = 1\ncells = 4\nabsorption = 2\nsource = 6\ninitial = 1\n")
        self.solve("box.toml")
        assert_allclose(self.table("box.csv")["density"], 3, atol=1e-13)
        for strategy in ["1", "2", "3", "implicit"]:
            self.solve(f"box.toml --strategy {strategy} --times 0 0.25 1 --tolerance 1e-7")
            table = self.table("box.csv")
            self.assertEqual(len(table), 12)
            assert_allclose(table["density"], 3 - 2 * numpy.exp(-2 * table["time"]), atol=3e-6)

    def test_files_as_people_save_them_give_the_same_result(self):
        text = ('# Ångström – ε\nleft = 2.5\nright = "reflective"\norigin = -1\nlimiter = true\n'
                "times = [0.1, 0.2]\n[[region]]\nend = 1\ncells = 4\n")
        self.write("a.toml", text)
        self.solve("a.toml")
        expected = (self.folder / "a.csv").read_bytes()
        typeset = text.replace('"reflective"', "“reflective”").replace("-1", "−1").replace(" =", "\u00a0＝")
        forms = [text.upper(), text.title(), text.replace("\n", "\r\n"), text.replace("\n", "\r"),
                 text.rstrip(), text + "\x1a", text.replace("2.5", '"2.5"'), typeset,
                 text.encode("cp1252", "replace"), codecs.BOM_UTF16_BE + typeset.encode("utf-16-be")]
        forms += [text.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]]
        for form in forms:
            with self.subTest(form=form):
                self.write("a.toml", form)
                self.solve("a.toml")
                self.assertEqual((self.folder / "a.csv").read_bytes(), expected)

    def test_a_terminal_shows_progress_and_time_left(self):
        screen, terminal = pty.openpty()
        process = self.start("--region end=1 cells=1000 --left 1 --strategy 3 --times 5000", stderr=terminal)
        os.close(terminal)
        shown = b""
        while b"left" not in shown:
            shown += os.read(screen, 1000)
        process.kill()
        process.communicate()
        os.close(screen)
        self.assertRegex(shown, rb"t = \S+, \d+%, about \S+ (s|min|h) left")


unittest.main()
