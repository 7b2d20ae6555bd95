# The listings of the README and the manual are compiled and run, and their links are followed.
# The tests of slab have looked for a Python with h5py, which one listing needs.
get_directory_property(python DIRECTORY ../slab DEFINITION interpreter)
if(NOT python)
  find_package(Python3 QUIET COMPONENTS Interpreter)
  set(python ${Python3_EXECUTABLE})
endif()
micromacro_report(python "Python" "the tests of the manual")
if(NOT python)
  return()
endif()
set(run ${python} -B ${CMAKE_CURRENT_SOURCE_DIR})

set(packages)
foreach(package groups hdf5 mpi)
  if(has_${package})
    list(APPEND packages ${package})
  endif()
endforeach()

file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/docs/*.md)
add_custom_command(OUTPUT listings.cpp COMMAND ${run}/programs.py listings.cpp ${packages}
                   DEPENDS ${pages} programs.py pages.py COMMENT "Extracting the manual's listings" VERBATIM)
add_executable(listings ${CMAKE_CURRENT_BINARY_DIR}/listings.cpp)
list(TRANSFORM packages PREPEND micromacro:: OUTPUT_VARIABLE components)
target_link_libraries(listings PRIVATE micromacro::compiled program_settings ${components})
micromacro_compile_quickly(listings 0)
micromacro_link_compiled_first(listings)

add_test(NAME docs/links COMMAND ${run}/links.py)
add_test(NAME docs/programs COMMAND ${run}/listings.py programs $<TARGET_FILE:listings> --packages ${packages}
         --launcher "${MPIEXEC_EXECUTABLE}" "--ranks-flag=${MPIEXEC_NUMPROC_FLAG}")
set(tests docs/links docs/programs)
if(TARGET slab)
  add_test(NAME docs/slab COMMAND ${run}/listings.py slab $<TARGET_FILE:slab> --packages ${packages})
  list(APPEND tests docs/slab)
endif()
if(UNIX)
  add_test(NAME docs/cmake COMMAND ${run}/listings.py cmake ${CMAKE_COMMAND})
  list(APPEND tests docs/cmake)
endif()
set_tests_properties(${tests} PROPERTIES LABELS docs TIMEOUT 300
                     ENVIRONMENT "CXX=${CMAKE_CXX_COMPILER};OMP_NUM_THREADS=1;${mpi_environment}")
