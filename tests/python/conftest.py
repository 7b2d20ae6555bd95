"""The tests of the installed package. SLAB names the program whose digits Python must give."""
import json
import os
import pathlib
import subprocess

import matplotlib
import pytest

matplotlib.use("Agg")


@pytest.fixture
def cases():
    return pathlib.Path(__file__).resolve().parents[2] / "examples" / "slab" / "cases"


@pytest.fixture
def slab(tmp_path):
    """Runs the C++ program, and gives its summary."""
    if "SLAB" not in os.environ:
        pytest.skip("SLAB does not name the slab program")

    def run(*words):
        subprocess.run([os.environ["SLAB"], *map(str, words), "--output", tmp_path, "--name", "a", "--pictures=false"],
                       check=True, stdout=subprocess.DEVNULL)
        return json.loads((tmp_path / "a.json").read_text())
    return run
