"""Runs the program that the variable SLAB names, each test in a folder of its own."""
import json
import os
import pathlib
import shutil
import subprocess
import tempfile
import unittest

import numpy

SLAB = os.environ["SLAB"]
CASES = pathlib.Path(__file__).resolve().parents[2] / "examples" / "slab" / "cases"


class SlabTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = pathlib.Path(scratch.name)

    # Most tests are not about the errors, and finding those would take most of their time.
    usual_flags = ["--estimate=false"]

    def start(self, flags, draw=False, **options):
        """Unless `draw` is set, gnuplot is kept off the path, which saves most of the time."""
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        environment = {**os.environ, "HOME": str(self.folder)} if draw else {**os.environ, "PATH": str(self.folder)}
        process = subprocess.Popen([SLAB, *flags.split(), *self.usual_flags], cwd=self.folder, env=environment,
                                   text=True, errors="replace", **options)
        self.addCleanup(process.__exit__, None, None, None)  # closes the pipes, and waits
        self.addCleanup(process.kill)
        return process

    def solve(self, flags, **options):
        process = self.start(flags, **options)
        out, err = process.communicate(timeout=100)
        self.assertEqual((process.returncode, err), (0, ""))
        return out

    def refused(self, flags, *words, **options):
        process = self.start(flags, **options)
        _, err = process.communicate(timeout=100)
        self.assertEqual(process.returncode, 1, err)
        for word in words:
            self.assertIn(word, err)

    def write(self, name, content):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)

    def echo_gnuplot(self):
        """From now on, each picture holds what slab hands to gnuplot."""
        self.write("gnuplot", f"#!/bin/sh\nexec {shutil.which('cat')}\n")
        (self.folder / "gnuplot").chmod(0o755)

    def copy_case(self, name):
        self.write(name, (CASES / name).read_bytes())

    def summary(self, name="slab"):
        return json.loads((self.folder / (name + ".json")).read_text(encoding="utf-8"))

    def files(self):
        return {path.name: path.read_bytes() for path in self.folder.iterdir() if path.is_file()}

    def table(self, name):
        return numpy.genfromtxt(self.folder / name, delimiter=",", names=True)
