"""Runs one kind of listing of the README and the manual, and compares what it prints with the text shown.

The listings of a page run in order, in a folder of their own. In a text block, "..." stands for anything.
"""
import argparse
import importlib.util
import os
import pathlib
import re
import shlex
import subprocess
import sys
import tempfile

from pages import PAGES, ROOT, listings_of
from programs import SEPARATOR, packages_of, parts_of

SLAB = re.compile(r"^(?:cmake/quickstart\.sh )?slab (.*)", re.MULTILINE)
# What shows that a command of slab needs an optional package.
SLAB_NEEDS = {"groups": r"core\.toml|neutron|--find|rod_drop|mixed\.toml", "hdf5": r"--resume|--keep-checkpoint"}


def run(listing, command, folder, **environment):
    result = subprocess.run(command, cwd=folder, env={**os.environ, **environment}, encoding="utf-8",
                            capture_output=True, check=False)
    if result.returncode != 0:
        raise SystemExit(f"{listing.place}: the exit status is {result.returncode}\n{result.stdout}{result.stderr}")
    return result.stdout


def run_programs(page, folder, given):
    for program in parts_of(page, given.packages)[1]:
        first = program[0]
        launcher = [given.launcher, given.ranks_flag, "2"] if "mpi" in packages_of(first) else []
        outputs = run(first, [*launcher, given.program, first.place], folder).split(SEPARATOR)
        if len(outputs) != len(program):
            raise SystemExit(f"{first.place}: the program ended before its last listing")
        yield from zip(program, outputs)


def run_slab(page, folder, given):
    """The first line of a case file names it. gnuplot is kept off the path, which saves most of the time."""
    listings = listings_of(page)
    for listing in listings:
        commands = SLAB.findall(listing.code) if listing.language == "sh" else []
        if listing.language == "toml":
            name = re.match(r"# (\w+\.toml)", listing.code)
            if not name or not any(f"slab {name[1]}" in other.code for other in listings):
                raise SystemExit(f"{listing.place}: begin with '# NAME.toml', and show 'slab NAME.toml'")
            (folder / name[1]).write_text(listing.code, encoding="utf-8")
        elif "import h5py" in listing.code and "hdf5" in given.packages and importlib.util.find_spec("h5py"):
            yield listing, run(listing, [sys.executable, "-c", listing.code], folder)
        elif commands and all(package in given.packages or not re.search(sign, listing.code)
                              for package, sign in SLAB_NEEDS.items()):
            output = "".join(run(listing, [given.program, *shlex.split(words, comments=True)], folder,
                                 PATH=str(folder)) for words in commands)
            yield listing, output if listing.output else ""


def run_python(page, folder, given):
    """The listings of a page that use the package are one program."""
    listings = [one for one in listings_of(page) if one.language == "python" and "import h5py" not in one.code]
    if listings:
        code = f"print(end={SEPARATOR!r})\n".join(one.code for one in listings)
        command = [os.path.abspath(given.program), "-W", "error::UserWarning:__main__", "-c", code]
        yield from zip(listings, run(listings[0], command, folder, MPLBACKEND="Agg").split(SEPARATOR))


def run_cmake(page, folder, given):
    """Installs the headers as the page says, and configures its projects. tests/package builds the README's."""
    environment = {"HOME": str(folder), "PATH": f"{pathlib.Path(given.program).parent}:{os.environ['PATH']}"}
    for listing in listings_of(page) if page != ROOT / "README.md" else []:
        if listing.language == "sh" and listing.code.startswith("cmake -S") and "--build" not in listing.code:
            run(listing, ["sh", "-ec", listing.code], folder, **environment)
        elif listing.language == "cmake":
            project = folder / f"project_{listing.line}"
            project.mkdir()
            (project / "CMakeLists.txt").write_text(listing.code, encoding="utf-8")
            (project / "main.cpp").touch()
            run(listing, [given.program, "-B", "out", f"-DCMAKE_PREFIX_PATH={folder}/.local"], project)
        else:
            continue
        yield listing, ""


def results(given):
    runner = {"programs": run_programs, "slab": run_slab, "cmake": run_cmake, "python": run_python}[given.kind]
    for page in PAGES:
        with tempfile.TemporaryDirectory() as name:
            folder = pathlib.Path(name).resolve()
            for entry in ["CMakeLists.txt", "LICENSE", "README.md", "cmake", "docs", "examples", "include"]:
                (folder / entry).symlink_to(ROOT / entry)
            yield from runner(page, folder, given)


def agrees(shown, printed):
    pattern = ".*".join(map(re.escape, re.split(r"(?m)^\.\.\.\n|\.\.\.", shown)))
    return re.fullmatch(pattern, printed, re.DOTALL) is not None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["programs", "slab", "cmake", "python"])
    parser.add_argument("program", help="the compiled listings, slab, cmake, or a python that has the package")
    parser.add_argument("--packages", nargs="*", default=[], help="which of groups, hdf5 and mpi are there")
    parser.add_argument("--launcher", default="mpiexec")
    parser.add_argument("--ranks-flag", default="-n")
    count = wrong = 0
    for listing, printed in results(parser.parse_args()):
        count += 1
        if not agrees(listing.output or "", printed):
            wrong += 1
            print(f"{listing.place}: the manual shows\n{listing.output or ''}but the listing prints\n{printed}")
    print(f"{count} listings ran, and {wrong} printed something else")
    return 1 if wrong or not count else 0


if __name__ == "__main__":
    sys.exit(main())
