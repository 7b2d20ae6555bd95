add_subdirectory(package)
add_subdirectory(slab)
add_test(NAME docs COMMAND ${CMAKE_COMMAND} -Droot=${PROJECT_SOURCE_DIR}
         -P ${CMAKE_CURRENT_SOURCE_DIR}/docs.cmake)
set_tests_properties(docs PROPERTIES LABELS package)

find_package(Catch2 QUIET)
micromacro_report(Catch2_FOUND "Catch2" "the library's tests")
if(NOT Catch2_FOUND)
  return()
endif()
list(APPEND CMAKE_MODULE_PATH ${Catch2_DIR})
include(Catch)

# Files are compiled in batches, since each would otherwise compile Eigen and Catch2 again.
function(micromacro_add_test_program name level)
  add_executable(${name} ${ARGN})
  target_include_directories(${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${name} PRIVATE micromacro_kernels Catch2::Catch2WithMain)
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 11)
  micromacro_compile_quickly(${name} ${level})
endfunction()

file(GLOB sources CONFIGURE_DEPENDS core/*.cpp space/*.cpp velocity/*.cpp time/*.cpp model/*.cpp
     discrete/*.cpp implicit/*.cpp analysis/*.cpp strategy/*.cpp solver/*.cpp io/*.cpp)
if(NOT has_hdf5)
  list(FILTER sources EXCLUDE REGEX "/io/(checkpoint|time_series|stored_files).cpp$")
endif()
set(counts_allocations FALSE)
if(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND CMAKE_SIZEOF_VOID_P EQUAL 8)
  set(counts_allocations TRUE)
else()
  list(FILTER sources EXCLUDE REGEX "/solver/resources.cpp$")
endif()

# The sanitizers run only one label, and need not compile the files that lack it.
set(MICROMACRO_TEST_LABELS unit convergence ap CACHE STRING "The labels of the library's tests")
list(JOIN MICROMACRO_TEST_LABELS | labels)
foreach(source IN LISTS sources)
  file(STRINGS ${source} found REGEX "\"\\[(${labels})\\]")
  if(NOT found)
    list(REMOVE_ITEM sources ${source})
  endif()
endforeach()

micromacro_add_test_program(library_tests 1 ${sources} support/sparse_reference.cpp)
# Under the sanitizers, optimising the tests takes far longer than running them. The reference is
# the exception.
option(MICROMACRO_OPTIMISE_TESTS "Optimise the tests' own code, as well as the kernels" ON)
if(NOT MICROMACRO_OPTIMISE_TESTS)
  target_compile_options(library_tests PRIVATE -O0)
  set_source_files_properties(support/sparse_reference.cpp PROPERTIES COMPILE_OPTIONS -O1)
endif()
target_link_libraries(library_tests PRIVATE $<TARGET_NAME_IF_EXISTS:micromacro::hdf5>)
target_compile_definitions(library_tests PRIVATE
                           MICROMACRO_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/io/data")
if(counts_allocations)
  target_link_options(library_tests PRIVATE
    LINKER:--wrap=malloc,--wrap=calloc,--wrap=_Znwm,--wrap=_ZnwmSt11align_val_t
    # The linker keeps the first copy of a template that it meets, which should be the fast one.
    LINKER:--whole-archive,$<TARGET_FILE:micromacro_kernels>,--no-whole-archive)
endif()
# Eigen's threads would spin on the core that another test is using.
foreach(label IN LISTS MICROMACRO_TEST_LABELS)
  catch_discover_tests(library_tests TEST_SPEC [${label}]
                       PROPERTIES LABELS ${label} ENVIRONMENT OMP_NUM_THREADS=1)
endforeach()

if(has_mpi)
  micromacro_add_test_program(mpi_tests 0 parallel/ensemble.cpp)
  target_link_libraries(mpi_tests PRIVATE micromacro::mpi)
  if(TARGET slab)
    add_dependencies(mpi_tests slab)  # so that it fills a core at the end of the build
  endif()
  foreach(ranks 1 2)
    micromacro_add_mpi_test(mpi/${ranks}_ranks ${ranks} $<TARGET_FILE:mpi_tests> --order decl)
  endforeach()
  micromacro_add_mpi_test(mpi/4_ranks_over_tcp 4 $<TARGET_FILE:mpi_tests> --order decl)
  list(FILTER mpi_environment EXCLUDE REGEX btl)
  list(APPEND mpi_environment OMPI_MCA_btl=self,tcp OMPI_MCA_btl_tcp_if_include=127.0.0.0/8 OMPI_MCA_osc=^sm)
  set_tests_properties(mpi/4_ranks_over_tcp PROPERTIES ENVIRONMENT "${mpi_environment}")
endif()
