"""Usage: benchmark.py PROGRAM

Times the 50-layer atmosphere from Python, on one thread and on two, beside the same call in C++. PROGRAM is
build/quickstart/bin/atmosphere, which `cmake/quickstart.sh benchmark` builds.
"""
import concurrent.futures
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


def main() -> None:
    stack, depths, calls = atmosphere(), numpy.arange(51.0), 500

    def solve_many(_: object = None) -> None:
        for _ in range(calls):
            mm.solve(stack, profiles=False, depths=depths).flows

    with concurrent.futures.ThreadPoolExecutor(2) as pool:
        rounds = [(seconds_in_cpp(sys.argv[1]), timeit.timeit(solve_many, number=1) / calls,
                   timeit.timeit(lambda: list(pool.map(solve_many, range(2))), number=1) / calls / 2)
                  for _ in range(9)]
    cpp, one, two = numpy.median(rounds, axis=0)
    print(f"C++ {1e3 * cpp:.3f} ms, Python {1e3 * one:.3f} ms: Python / C++ = {one / cpp:.2f}")
    print(f"one thread / two = {one / two:.2f}")


if __name__ == "__main__":
    main()
