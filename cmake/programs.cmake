# How this project builds its own tests and examples. None of it reaches a user's targets.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-march=native MICROMACRO_HAS_NATIVE)
find_package(Threads REQUIRED)
find_package(OpenMP QUIET COMPONENTS CXX)
micromacro_report(OpenMP_CXX_FOUND "OpenMP" "threads within a solver")
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

# A library of the solver's kernels, so that they are compiled once and not in every program.
function(micromacro_add_kernels name native)
  set(folder ${PROJECT_SOURCE_DIR}/cmake/kernels)
  add_library(${name} STATIC EXCLUDE_FROM_ALL ${folder}/implicit.cpp ${folder}/imex.cpp
              ${folder}/time_loop.cpp)
  if(NOT MICROMACRO_PAPER_SUITE)
    target_sources(${name} PRIVATE ${folder}/thermal.cpp)
  endif()
  target_link_libraries(${name} PUBLIC micromacro::micromacro Threads::Threads
                        $<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_CXX>)
  if(has_groups)
    target_sources(${name} PRIVATE ${folder}/groups.cpp ${folder}/krylov.cpp)
    # g++ 12 warns inside Spectra, where Eigen resizes a vector.
    set_source_files_properties(${folder}/krylov.cpp PROPERTIES
      COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-Wno-use-after-free>)
    target_link_libraries(${name} PUBLIC micromacro::groups)
    target_compile_definitions(${name} INTERFACE MICROMACRO_HAS_GROUPS)
  endif()
  target_include_directories(${name} PUBLIC ${PROJECT_SOURCE_DIR}/examples)
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(${name} INTERFACE "SHELL:-include \"${folder}/kernels.hpp\"")
    # g++ 12 warns falsely inside Eigen and the AVX-512 intrinsics.
    target_compile_options(${name} PUBLIC -Wall -Wextra
      $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized -Wno-uninitialized>)
  endif()
  if(native AND MICROMACRO_HAS_NATIVE)
    target_compile_options(${name} PUBLIC -march=native)
  endif()
endfunction()

micromacro_add_kernels(micromacro_kernels ${MICROMACRO_NATIVE})
# For the benchmarks, which run both with and without -march=native.
if(MICROMACRO_NATIVE)
  set(other_build portable)
  micromacro_add_kernels(micromacro_other_kernels OFF)
else()
  set(other_build native)
  micromacro_add_kernels(micromacro_other_kernels ON)
endif()

# Lets a program that uses groups or thermal radiation take them from the kernels too.
function(micromacro_use_physics name)
  if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    return()
  endif()
  set(folder ${PROJECT_SOURCE_DIR}/cmake/kernels)
  target_compile_options(${name} PRIVATE "SHELL:-include \"${folder}/thermal.hpp\"")
  if(has_groups)
    target_compile_options(${name} PRIVATE "SHELL:-include \"${folder}/groups.hpp\"")
  endif()
endfunction()

# The linker keeps the first copy of an inline function that it meets, which should be the fast one.
function(micromacro_link_kernels_first name)
  if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
    target_link_options(${name} PRIVATE
      LINKER:--whole-archive,$<TARGET_FILE:micromacro_kernels>,--no-whole-archive)
  endif()
endfunction()

# For code that the tests build and that need not be fast, since it then compiles much sooner.
function(micromacro_compile_quickly name level)
  if(MICROMACRO_BUILD_TESTS AND CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(${name} PRIVATE $<$<CONFIG:Release>:-O${level}>)
  endif()
endfunction()

# The variables let Open MPI run in a container: as root, and with fewer cores than ranks.
set(mpi_environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
    OMPI_MCA_btl=self,vader OMPI_MCA_btl_vader_single_copy_mechanism=none)

function(micromacro_add_mpi_test name ranks)
  add_test(NAME ${name} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} ${ARGN})
  set_tests_properties(${name} PROPERTIES LABELS mpi PROCESSORS ${ranks} TIMEOUT 120
                       ENVIRONMENT "${mpi_environment}")
endfunction()
