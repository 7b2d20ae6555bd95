cmake_minimum_required(VERSION 3.21)

file(STRINGS include/micromacro/version.hpp version_line REGEX "VERSION_STRING")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(micromacro VERSION ${version} LANGUAGES CXX
        DESCRIPTION "Asymptotic-preserving kinetic transport in a slab")

option(MICROMACRO_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(MICROMACRO_BUILD_EXAMPLES "Build the examples and the slab program" ${PROJECT_IS_TOP_LEVEL})
option(MICROMACRO_BUILD_BENCHMARKS "Build the benchmarks, with the examples" OFF)
option(MICROMACRO_INSTALL "Add install rules" ${PROJECT_IS_TOP_LEVEL})
option(MICROMACRO_NATIVE "Build this project's own programs for this processor" OFF)
option(MICROMACRO_REQUIRE_ALL "Fail, instead of leaving out what lacks a package" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/dependencies.cmake)

add_library(micromacro INTERFACE)
add_library(micromacro::micromacro ALIAS micromacro)
target_include_directories(micromacro INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(micromacro INTERFACE cxx_std_20)
target_link_libraries(micromacro INTERFACE Eigen3::Eigen)

include(cmake/components.cmake)
micromacro_add_component(hdf5 has_hdf5 QUIET)
micromacro_report(has_hdf5 "HDF5" "micromacro::hdf5, and checkpoints in slab")
micromacro_add_component(mpi has_mpi QUIET)
micromacro_report(has_mpi "MPI" "micromacro::mpi and the ensemble example")

if(MICROMACRO_BUILD_TESTS OR MICROMACRO_BUILD_EXAMPLES)
  include(cmake/programs.cmake)
endif()
if(MICROMACRO_BUILD_TESTS)
  enable_testing()
endif()
if(MICROMACRO_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()
if(MICROMACRO_BUILD_TESTS)
  add_subdirectory(tests)
endif()
if(MICROMACRO_INSTALL)
  include(cmake/install.cmake)
endif()
