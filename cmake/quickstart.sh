#!/bin/sh
# Installs what is missing, builds for this processor, and runs one of:
#   run        the two-material example
#   slab       the slab program; further arguments, such as a case file, go to it
#   test       all the tests; further arguments go to ctest
#   paper      every table and figure of the paper
#   benchmark  the benchmarks
# The build goes to the folder that BUILD names, by default build/quickstart. JOBS sets the number
# of compilers at a time.
set -eu
here=$PWD
cd "$(dirname "$0")/.."
build=${BUILD:-build/quickstart}
jobs=${JOBS:-$(getconf _NPROCESSORS_ONLN)}

packages="g++ cmake make libeigen3-dev libcli11-dev gnuplot-nox fonts-dejavu-core"
case ${1:-} in
  run | paper) ;;
  slab) packages="$packages pkg-config libtomlplusplus-dev libhdf5-dev libspectra-dev" ;;
  test) packages="$packages git pkg-config catch2 libtomlplusplus-dev libhdf5-dev libspectra-dev python3-h5py libopenmpi-dev openmpi-bin" ;;
  benchmark) packages="$packages libbenchmark-dev libspectra-dev pkg-config libhdf5-dev libsundials-dev libopenmpi-dev openmpi-bin" ;;
  *)
    echo "Usage: $0 run | slab CASE | test | paper | benchmark" >&2
    exit 2
    ;;
esac
task=$1
shift
sh cmake/install_packages.sh $packages

# With apt every package is there, so a part of the tests that is left out would be a fault.
require_all=OFF benchmarks=OFF
if [ "$task" = test ] && command -v apt-get > /dev/null; then require_all=ON; fi
if [ "$task" = benchmark ]; then benchmarks=ON; fi
cmake -S . -B "$build" -DMICROMACRO_NATIVE=ON -DMICROMACRO_REQUIRE_ALL=$require_all \
  -DMICROMACRO_BUILD_TESTS="$([ "$task" = test ] && echo ON || echo OFF)" \
  -DMICROMACRO_BUILD_BENCHMARKS=$benchmarks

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
  test)
    cmake --build "$build" -j "$jobs"
    ctest --test-dir "$build" -j "$jobs" --output-on-failure --no-tests=error "$@"
    ;;
  *) cmake --build "$build" -j "$jobs" --target "$task" ;;
esac
