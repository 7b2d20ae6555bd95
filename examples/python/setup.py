"""Builds the extension with CMake, so that it links the same micromacro::compiled as a C++ program does."""
import os
import pathlib
import re
import shlex
import shutil
import subprocess
import sys

import setuptools
from setuptools.command import build_ext, sdist

HERE = pathlib.Path(__file__).resolve().parent
# A source archive carries its own copy of the library.
LIBRARY = HERE / "library" if (HERE / "library").is_dir() else HERE.parents[1]


class BuildWithCMake(build_ext.build_ext):  # type: ignore[misc]
    def build_extension(self, extension: setuptools.Extension) -> None:
        import pybind11
        if shutil.which("cmake") is None:
            raise SystemExit("micromacro needs CMake, a C++20 compiler, Eigen and Spectra to build")
        folder = pathlib.Path(self.build_temp).resolve()
        module = pathlib.Path(self.get_ext_fullpath(extension.name))
        subprocess.run(["cmake", "-S", str(HERE), "-B", str(folder), f"-DMICROMACRO_SOURCE_DIR={LIBRARY}",
                        f"-DPython_EXECUTABLE={sys.executable}", f"-Dpybind11_DIR={pybind11.get_cmake_dir()}",
                        "-DMICROMACRO_NATIVE=ON", *shlex.split(os.environ.get("CMAKE_ARGS", ""))], check=True)
        # Each compiler takes about 2 GB, and there are only five files.
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(min(os.cpu_count() or 1, 4)))
        subprocess.run(["cmake", "--build", str(folder), "--parallel", jobs], check=True)
        module.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(folder / module.name, module)


class ArchiveWithLibrary(sdist.sdist):  # type: ignore[misc]
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        target = pathlib.Path(base_dir)
        for folder in ["include", "cmake"]:
            shutil.copytree(LIBRARY / folder, target / "library" / folder, dirs_exist_ok=True)
        shutil.copytree(HERE / "bindings", target / "bindings", dirs_exist_ok=True)
        shutil.copy(HERE / "CMakeLists.txt", target)
        shutil.copy(LIBRARY / "CMakeLists.txt", target / "library")


setuptools.setup(
    version=re.findall(r'VERSION_STRING "(.*)"', (LIBRARY / "include/micromacro/version.hpp").read_text())[0],
    ext_modules=[setuptools.Extension("micromacro._core", sources=[])],
    cmdclass={"build_ext": BuildWithCMake, "sdist": ArchiveWithLibrary})
