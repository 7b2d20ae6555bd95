"""What slab leaves on the disk, what it leaves alone, and its pictures."""
import re
import resource
import shutil
import unittest

import numpy

from harness import SlabTest

SMALL = "--region end=1 cells=10 scattering=1 "


class Files(SlabTest):
    def test_a_refused_run_destroys_nothing(self):
        self.solve(SMALL + "--left 1 --times 1")
        before = self.files()
        for flags, *words in [
            (SMALL + "--times 1 1e300 --strategy 3", "step_budget", "strategy = implicit"),
            (SMALL + "--times 1e300 --time-step 1", "step_budget", "leave time_step out"),
            ("--region end=1 --times 1 1e300 --strategy 1", "step_budget"),
            (SMALL + "--steady --left reflective --right reflective", "no unique"),
            (SMALL + "--times 1 --left 1 --wall close_loop --order 5 --strategy 3", "close_loop"),
        ]:
            self.refused(flags + " --fresh", *words)
            self.assertEqual(self.files(), before)

    def test_a_run_replaces_all_its_own_files_and_no_others(self):
        own = {"slab.gp": b"mine", "slab_f.gp": b"mine", "slab.probe": b"mine"}
        for name, content in own.items():
            self.write(name, content)
        self.solve(SMALL + "--left 1 --times 1 2", draw=True)
        before = self.files()
        self.solve(SMALL + "--left 2 --steady")  # with no gnuplot, so no picture may stay
        self.assertEqual({name: content for name, content in self.files().items() if content == before[name]}, own)
        self.write("case.json", "steady = true\n[[region]]\nend = 1\n")
        self.refused("case.json", "it is the case file")

    def test_two_runs_cannot_share_a_name(self):
        process = self.start("--region end=1 cells=200 --left 1 --strategy 3 --times 10000")
        self.assertIn("Warning", process.stdout.readline())
        self.refused(SMALL + "--steady", "another run is writing")
        self.solve(SMALL + "--steady --name other")
        process.kill()
        process.communicate()
        self.solve(SMALL + "--steady")

    def test_many_outputs_need_no_more_memory(self):
        # Held in memory, these profiles and their CSV would take twice the limit.
        def limit():
            resource.setrlimit(resource.RLIMIT_DATA, (110 << 20, 110 << 20))
        self.solve("--region end=2e4 cells=2e4 initial=1 --left reflective --right reflective --ordinates 2 "
                   "--strategy 3 --time-step 0.01 --times from=0 to=1 count=80", preexec_fn=limit)
        with open(self.folder / "slab.csv") as rows:
            self.assertEqual(sum(1 for _ in rows), 1 + 80 * 20000)

    def script(self, flags):
        """What slab hands to gnuplot for NAME.png, less the points."""
        self.echo_gnuplot()
        self.solve(flags)
        return [line for line in (self.folder / "slab.png").read_text().splitlines() if line[:1].isalpha()]

    def test_a_picture_fits_its_problem(self):

        def has(lines, words):
            return any(words in line for line in lines)
        shield = self.script("--region thickness=40 absorption=1 name=Lead --region thickness=9 name=Air "
                             "--left 1 --steady --speed 1")
        for words in ["; set logscale y", "'Lead'", "'Air'", "set object rect from 40"]:
            self.assertTrue(has(shield, words), words)
        pulse = self.script(SMALL + "--left current=1 until=1 --times 0.5 1 2")
        self.assertTrue(has(pulse, "Outgoing currents"))
        self.assertFalse(has(self.script(SMALL + "--left 1 --steady"), "; set logscale y"))

    def test_pictures_can_be_left_out(self):
        self.echo_gnuplot()
        self.write("a.toml", "pictures = false\n")
        heat = "--region thickness=1 cells=2 opacity=1 heat_capacity=1 temperature=1 --times 0.1 "
        for flags, count in [(heat, 3), (heat + "--pictures false", 0), ("a.toml --name slab --steady " + SMALL, 0),
                             ("a.toml --name slab --steady --pictures " + SMALL, 2)]:
            self.solve(flags)
            self.assertEqual(len(list(self.folder.glob("*.png"))), count, flags)

    def test_the_map_of_f_is_one_image_however_many_the_ordinates(self):
        self.echo_gnuplot()
        for ordinates in [2, 200]:
            self.solve(f"--speed 1 --steady --left 1 --region end=1 cells=20 absorption=0.5 --ordinates {ordinates}")
            head, pixels = self.files()["slab_f.png"].split(b"with image title '' noenhanced,\n")
            columns, rows = map(int, re.search(rb"array=\((\d+),(\d+)\)", head).groups())
            f = numpy.frombuffer(pixels, count=rows * columns).reshape(rows, columns)
            x = (numpy.arange(columns) + 0.5) / columns
            numpy.testing.assert_allclose(f[-1], numpy.exp(-0.5 * x / (0.5 if ordinates == 2 else 1)), 2e-3)
            self.assertLess(f[:rows // 2].max(), f[rows // 2:, 0].min() / 100)  # nothing comes back

    @unittest.skipUnless(shutil.which("gnuplot"), "needs gnuplot")
    def test_gnuplot_has_nothing_to_say_of_hard_pictures(self):
        small = SMALL + "--ordinates 2 "
        for flags in ["--left 1 --steady --view 0.1 1", "--left 1 --steady --view 0.11 0.12",
                      "--left 1200 --right 1200 --steady", "--times 0 1"]:
            self.solve(small + flags, draw=True)
        plain = self.files()["slab.png"]
        self.write(".gnuplot", 'set datafile separator ","\n')
        self.solve(small + "--times 0 1", draw=True)
        self.assertEqual(self.files()["slab.png"], plain)


unittest.main()
