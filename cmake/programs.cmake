# How this project builds its own tests and examples. None of it reaches a user's targets.
find_package(Threads REQUIRED)
find_package(OpenMP QUIET COMPONENTS CXX)
micromacro_report(OpenMP_CXX_FOUND "OpenMP" "threads within a solver")
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
# A static library of ours need not wait for one that it links.
set(CMAKE_OPTIMIZE_DEPENDENCIES ON)

# What all those programs share, beside the compiled library.
add_library(program_settings INTERFACE)
target_link_libraries(program_settings INTERFACE Threads::Threads $<TARGET_NAME_IF_EXISTS:micromacro::groups>)
target_include_directories(program_settings INTERFACE ${PROJECT_SOURCE_DIR}/examples)
target_compile_definitions(program_settings INTERFACE $<$<BOOL:${has_groups}>:MICROMACRO_HAS_GROUPS>)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  # g++ 12 warns falsely inside Eigen and the AVX-512 intrinsics.
  target_compile_options(program_settings INTERFACE -Wall -Wextra
    $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized -Wno-uninitialized>)
endif()

# For code that need not be fast in a build for the tests, or with ALWAYS in any, since it then
# compiles much sooner.
function(micromacro_compile_quickly name level)
  if((MICROMACRO_BUILD_TESTS OR ARGN STREQUAL ALWAYS) AND CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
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
