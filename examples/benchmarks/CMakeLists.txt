find_package(benchmark QUIET)
micromacro_report(benchmark_FOUND "Google Benchmark" "the benchmarks")
if(NOT benchmark_FOUND)
  return()
endif()
find_library(MICROMACRO_ARKODE sundials_arkode)
micromacro_report(MICROMACRO_ARKODE "SUNDIALS" "the comparison with ARKODE")

# They run both with and without -march=native.
micromacro_add_compiled(other_compiled OFF)
if(MICROMACRO_NATIVE)
  set(other_build portable)
else()
  set(other_build native)
  target_compile_options(other_compiled PUBLIC -march=native)
endif()

function(micromacro_add_benchmarks name library)
  add_executable(${name} main.cpp suite.cpp steps.cpp implicit.cpp layers.cpp light.cpp thermal.cpp memory.cpp
                 time_to_error.cpp transients.cpp ../support/figure.cpp)
  target_link_libraries(${name} PRIVATE ${library} program_settings benchmark::benchmark)
endfunction()
micromacro_add_benchmarks(benchmarks micromacro::compiled)
micromacro_add_benchmarks(benchmarks_${other_build} other_compiled)
if(has_groups)
  add_library(benchmark_groups OBJECT groups.cpp)
  target_link_libraries(benchmark_groups PUBLIC micromacro::compiled program_settings $<TARGET_NAME_IF_EXISTS:micromacro::hdf5>)
  target_compile_definitions(benchmark_groups PRIVATE $<$<BOOL:${has_hdf5}>:MICROMACRO_HAS_HDF5>
                             INTERFACE MICROMACRO_TIMES_GROUPS)
  target_link_libraries(benchmarks PRIVATE benchmark_groups)
endif()
if(MICROMACRO_ARKODE)
  target_sources(benchmarks PRIVATE arkode.cpp)
  target_link_libraries(benchmarks PRIVATE ${MICROMACRO_ARKODE})
  target_compile_definitions(benchmarks PRIVATE MICROMACRO_HAS_SUNDIALS)
endif()

add_executable(atmosphere atmosphere.cpp)
target_link_libraries(atmosphere PRIVATE micromacro::compiled program_settings)

set(script sh ${CMAKE_CURRENT_SOURCE_DIR}/processes.sh)
get_target_property(eigen Eigen3::Eigen INTERFACE_INCLUDE_DIRECTORIES)
if(TARGET ensemble)
  set(ranks COMMAND ${CMAKE_COMMAND} -E env ${mpi_environment}
      ${script} ranks ${MPIEXEC_EXECUTABLE} $<TARGET_FILE:ensemble>)
endif()
add_custom_target(benchmark
  COMMAND benchmarks
  COMMAND ${CMAKE_COMMAND} -E echo "==== the ${other_build} build"
  COMMAND benchmarks_${other_build} steps
  COMMAND ${script} compile ${CMAKE_CXX_COMPILER} ${PROJECT_SOURCE_DIR} ${eigen}
  ${ranks}
  WORKING_DIRECTORY ${PROJECT_BINARY_DIR} USES_TERMINAL VERBATIM)
add_dependencies(benchmark atmosphere)
