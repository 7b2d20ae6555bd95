#!/bin/sh
# Usage: check.sh WAY SOURCE BUILD
# Builds the README's own program and CMake lines outside the checkout, getting the library in one
# of several ways, and compares what the program prints with what the README says.
set -eu
way=$1 source=$2 build=$3
here=$source/tests/package
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# The first block of that language in the README.
block() { awk -v open="\`\`\`$1" 'on && $0 == "```" {exit} on {print} $0 == open {on = 1}' "$source/README.md"; }

mkdir user
block cpp > user/main.cpp
block cmake > user/CMakeLists.txt
block text > expected
test "$(wc -l < user/main.cpp)" -le 30
test -s expected

# These ways differ from the prefix only in how the same headers are found, so a short program that
# needs none of the solver shows that.
case $way in
  archive | fetch | bare | pkg_config)
    cp "$here/short.cpp" user/main.cpp
    echo 0.25 > expected
    ;;
esac

install_from() {
  "$CMAKE" --install "$1" --prefix "$work/staging" > /dev/null
  mv staging prefix  # the package must not depend on where it was installed
}

link_compiled() {
  cp "$here/compiled.cpp" user
  printf '%s\n' 'target_sources(heat PRIVATE compiled.cpp)' \
    'target_link_libraries(heat PRIVATE micromacro::compiled)' >> user/CMakeLists.txt
}

build_user() {
  "$CMAKE" -S user -B out "$@"
  "$CMAKE" --build out
}

case $way in
  prefix)
    install_from "$build"
    cp "$here/second.cpp" user
    echo 'target_sources(heat PRIVATE second.cpp)' >> user/CMakeLists.txt
    build_user -DCMAKE_PREFIX_PATH="$work/prefix"
    if [ -x "$build/bin/slab" ]; then prefix/bin/slab prefix/share/micromacro/cases/reed.toml; fi
    ;;
  archive)
    "$CPACK" --config "$build/CPackConfig.cmake" -B "$work"
    mkdir unpacked
    tar -xzf micromacro-*.tar.gz -C unpacked --strip-components 1
    diff -r "$source/include" unpacked/include
    build_user -DCMAKE_PREFIX_PATH="$work/unpacked"
    ;;
  compiled)
    install_from "$build"
    link_compiled
    build_user -DCMAKE_PREFIX_PATH="$work/prefix" -DCMAKE_BUILD_TYPE=Debug -DCMAKE_CXX_FLAGS="$FLAGS"
    test ! -e out/libmicromacro_compiled.a
    # Under other flags the installed library does not fit, and the project has a target to build one.
    "$CMAKE" -S user -B other -DCMAKE_PREFIX_PATH="$work/prefix" -DCMAKE_CXX_FLAGS=-DEIGEN_DEFAULT_TO_ROW_MAJOR
    test -d other/CMakeFiles/micromacro_compiled.dir
    ;;
  compiled_from_prefix)
    "$CMAKE" -S "$source" -B library -DMICROMACRO_BUILD_TESTS=OFF -DMICROMACRO_BUILD_EXAMPLES=OFF
    install_from library
    link_compiled
    build_user -DCMAKE_PREFIX_PATH="$work/prefix" -DCMAKE_DISABLE_FIND_PACKAGE_Spectra=ON
    ;;
  compiled_subdirectory)
    link_compiled
    sed -i.old "s|^find_package(micromacro.*|add_subdirectory(\"$source\" micromacro)|" user/CMakeLists.txt
    build_user -DCMAKE_BUILD_TYPE=Debug -DCMAKE_DISABLE_FIND_PACKAGE_Spectra=ON
    ;;
  fetch | compiled_fetch)
    mkdir origin
    (cd "$source" && cp -R CMakeLists.txt cmake include "$work/origin")
    git -C origin init -q
    git -C origin add .
    git -C origin -c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false commit -qm copy
    block cmake | sed "s|^find_package(micromacro.*|include($here/fetch.cmake)|" > user/CMakeLists.txt
    if [ "$way" = compiled_fetch ]; then link_compiled; fi
    build_user -Durl="file://$work/origin" -Dtag="$(git -C origin rev-parse HEAD)"
    ;;
  pkg_config)
    install_from "$build"
    mkdir out
    flags=$(PKG_CONFIG_PATH="$work/prefix/share/pkgconfig:${PKG_CONFIG_PATH:-}" pkg-config --cflags micromacro)
    $CXX -std=c++20 $flags user/main.cpp -o out/heat
    ;;
  bare)
    for package in HDF5 MPI OpenMP CLI11 Catch2 Spectra; do
      without="${without:-} -DCMAKE_DISABLE_FIND_PACKAGE_$package=ON"
    done
    "$CMAKE" -S "$source" -B library $without -DMICROMACRO_GNUPLOT=OFF > said
    for package in HDF5 MPI OpenMP CLI11 Catch2 Spectra gnuplot; do grep "$package was not found; leaving out" said; done
    install_from library
    diff -r "$source/include" prefix/include
    build_user -DCMAKE_PREFIX_PATH="$work/prefix"
    ;;
  components)
    install_from "$build"
    cp "$here/components/"* user
    "$CMAKE" -S user -B lacking -DCMAKE_PREFIX_PATH="$work/prefix" -DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON > said 2>&1 && exit 1
    grep "The component 'mpi' is not available" said
    build_user -DCMAKE_PREFIX_PATH="$work/prefix"
    out/components
    exit
    ;;
esac
out/heat | diff expected -
