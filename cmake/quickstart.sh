#!/bin/sh
# Installs what is missing, builds for this processor, and runs one of:
#   run        the two-material example
#   slab       the slab program; further arguments, such as a case file, go to it
#   suite      the paper's convergence and AP suite, on Eigen and Catch2 alone
#   test       all the tests
#   verify     the same in their long form, with a list of their counts
#              For these three, further arguments go to ctest.
#   paper      every table and figure of the paper
#   benchmark  the benchmarks
#   python     the Python package, in a virtual environment; further arguments go to its python
# The build goes to the folder that BUILD names, by default build/quickstart, or build/suite for the
# suite and build/python for Python. JOBS sets the number of compilers at a time.
set -eu
here=$PWD
cd "$(dirname "$0")/.."
jobs=${JOBS:-$(getconf _NPROCESSORS_ONLN)}
task=${1:-}
[ $# = 0 ] || shift

case "$task ${1:-} ${2:-}" in
  "test -L ap" | "test -L convergence") task=suite ;;  # it has all the tests of those labels
  verify*)
    export MICROMACRO_THOROUGH=1
    task=test
    set -- --timeout 3600 "$@"
    ;;
esac

build=${BUILD:-build/quickstart}
packages="g++ cmake make libeigen3-dev libcli11-dev gnuplot-nox fonts-dejavu-core"
tests=OFF suite=OFF benchmarks=OFF require_all=OFF
case $task in
  run | paper) ;;
  slab) packages="$packages pkg-config libtomlplusplus-dev libhdf5-dev libspectra-dev" ;;
  suite)
    packages="g++ cmake make libeigen3-dev catch2"
    build=${BUILD:-build/suite} tests=ON suite=ON
    ;;
  test)
    packages="$packages git pkg-config catch2 libtomlplusplus-dev libhdf5-dev libspectra-dev python3-h5py libopenmpi-dev openmpi-bin"
    tests=ON
    # With apt every package is there, so a part of the tests that is left out would be a fault.
    if command -v apt-get > /dev/null; then require_all=ON; fi
    ;;
  benchmark)
    packages="$packages libbenchmark-dev libspectra-dev pkg-config libhdf5-dev libsundials-dev libopenmpi-dev openmpi-bin"
    benchmarks=ON
    ;;
  python)
    sh cmake/install_packages.sh g++ cmake make pkg-config libeigen3-dev libspectra-dev libhdf5-dev \
      python3-dev python3-venv python3-setuptools python3-wheel python3-pybind11 pybind11-dev \
      python3-numpy python3-matplotlib
    build=${BUILD:-build/python}
    # Debian's packages serve only its own Python. Elsewhere pip fetches what is needed.
    python=python3 flags=
    if command -v apt-get > /dev/null; then python=/usr/bin/python3 flags="--no-index --no-build-isolation"; fi
    [ -x "$build/bin/pip" ] || $python -m venv --system-site-packages "$build"
    program=$(cd "$build/bin" && pwd)/python
    echo "Building the package, which takes about two minutes the first time"
    CMAKE_BUILD_PARALLEL_LEVEL=$jobs "$program" -m pip install --quiet $flags "./examples/python[plots]"
    cd "$here"
    [ $# = 0 ] || exec "$program" "$@"
    echo "micromacro is installed. Run $program, or activate it with: . ${program%/*}/activate"
    exit
    ;;
  *)
    echo "Usage: $0 run | slab CASE | suite | test | verify | paper | benchmark | python" >&2
    exit 2
    ;;
esac
sh cmake/install_packages.sh $packages
cmake -S . -B "$build" -DMICROMACRO_NATIVE=ON -DMICROMACRO_REQUIRE_ALL=$require_all \
  -DMICROMACRO_BUILD_TESTS=$tests -DMICROMACRO_PAPER_SUITE=$suite -DMICROMACRO_BUILD_BENCHMARKS=$benchmarks

case $task in
  run)
    cmake --build "$build" -j "$jobs" --target two_materials
    "$build/bin/two_materials" --output "$build/results" "$@"
    ;;
  slab)
    cmake --build "$build" -j "$jobs" --target slab
    program=$(cd "$build/bin" && pwd)/slab
    cd "$here"
    exec "$program" "$@"
    ;;
  suite | test)
    cmake --build "$build" -j "$jobs"
    ctest --test-dir "$build" -j "$jobs" --output-on-failure --no-tests=error "$@"
    if [ -n "${MICROMACRO_THOROUGH:-}" ]; then
      echo "The counts of docs/verification.md:"
      sed -n 's/^count: /  /p' "$build/Testing/Temporary/LastTest.log" | sort
    fi
    ;;
  *) cmake --build "$build" -j "$jobs" --target "$task" ;;
esac
