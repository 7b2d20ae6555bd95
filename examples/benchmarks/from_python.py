"""Usage: from_python.py PROGRAM

Times the 50-layer atmosphere from Python, on one thread and on two, beside the same call in C++. PROGRAM is
build/quickstart/bin/atmosphere, which `cmake/quickstart.sh benchmark` builds. Then it times two fits.
"""
import concurrent.futures
import pathlib
import subprocess
import sys
import timeit

import numpy

import micromacro as mm


def atmosphere() -> mm.Stack:
    """That of examples/support/problems.hpp: air, haze, a cloud and a gas, in layers of 1 km from the top down."""
    degrees = numpy.arange(400)
    rayleigh = numpy.array([mm.rayleigh().moment(degree) for degree in degrees])
    layers = []
    for z in range(49, -1, -1):
        thin, low = (numpy.exp(-z / height) - numpy.exp(-(z + 1) / height) for height in [8, 2])
        air, haze, cloud = 0.1 * thin, 0.2 * low, 5 if 2 <= z < 4 else 0
        gas = 0.02 * low + 0.0024 * numpy.exp(-((z - 22) / 7) ** 2)
        moments = air * rayleigh + 0.92 * haze * 0.7 ** degrees + 0.9999 * cloud * 0.85 ** degrees
        layers.append(mm.Layer(1, moments[0], gas + 0.08 * haze + 1e-4 * cloud,
                               phase=mm.legendre_moments(moments / moments[0])))
    return mm.Stack(layers, left=mm.beam(1.0, 0.6), right=mm.surface(albedo=0.15))


def seconds_in_cpp(program: str) -> float:
    return float(subprocess.run([program], check=True, capture_output=True).stdout)


def time_atmosphere(program: str) -> None:
    stack, depths, calls = atmosphere(), numpy.arange(51.0), 500

    def solve_many(_: object = None) -> None:
        for _ in range(calls):
            mm.solve(stack, profiles=False, depths=depths).flows

    with concurrent.futures.ThreadPoolExecutor(2) as pool:
        rounds = [(seconds_in_cpp(program), timeit.timeit(solve_many, number=1) / calls,
                   timeit.timeit(lambda: list(pool.map(solve_many, range(2))), number=1) / calls / 2)
                  for _ in range(9)]
    cpp, one, two = numpy.median(rounds, axis=0)
    print(f"C++ {1e3 * cpp:.3f} ms, Python {1e3 * one:.3f} ms: Python / C++ = {one / cpp:.2f}")
    print(f"one thread / two = {one / two:.2f}")


def time_fit(name: str, layers: list[mm.Layer], measurements: list[mm.Measurement]) -> None:
    """The unknowns are those of the layer in the middle."""
    stack = mm.Stack(layers, left=mm.beam(1.0), speed=0.2998)
    unknowns = [mm.Unknown(len(layers) // 2, "absorption"), mm.Unknown(len(layers) // 2, "reduced_scattering")]
    seconds = numpy.median(timeit.repeat(lambda: mm.fit(stack, unknowns, measurements), number=1, repeat=9))
    print(f"{name}: {1e3 * seconds:.1f} ms, in {mm.fit(stack, unknowns, measurements).evaluations} evaluations")


def time_fits() -> None:
    """Those of docs/fitting.md."""
    folder = pathlib.Path(__file__).resolve().parents[1] / "slab/cases/measurements"
    times, counts = mm.read_columns(folder / "counts.csv", 2)
    time_fit("a curve of 200 channels", [mm.Layer(10, 1.5, 0.036, phase=mm.henyey_greenstein(0.8), index=1.4)],
             [mm.Measurement("transmittance", times=times, values=counts, are_counts=True,
                             response=mm.read_table(folder / "response.csv"), free_scale=True, free_shift=True)])
    slide = mm.Layer(1, index=1.5)
    time_fit("R and T between slides", [slide, mm.Layer(1, 1, 1, phase=mm.henyey_greenstein(0.75), index=1.33), slide],
             [mm.Measurement("reflectance", values=[0.2], errors=[0.002]),
              mm.Measurement("transmittance", values=[0.4], errors=[0.002])])


if __name__ == "__main__":
    time_atmosphere(sys.argv[1])
    time_fits()
