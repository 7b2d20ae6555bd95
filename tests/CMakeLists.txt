find_package(Catch2 QUIET)
micromacro_report(Catch2_FOUND "Catch2" "the tests")
if(NOT Catch2_FOUND)
  return()
endif()
list(APPEND CMAKE_MODULE_PATH ${Catch2_DIR})
include(Catch)

# The reference uses long double, which no -march flag touches, but Eigen objects cross into it.
function(micromacro_add_tests name kernels prefix)
  add_executable(${name} ${ARGN})
  target_include_directories(${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${name} PRIVATE ${kernels} Catch2::Catch2WithMain)
  target_precompile_headers(${name} PRIVATE support/catch.hpp)
  foreach(label unit convergence ap)
    catch_discover_tests(${name} TEST_SPEC [${label}] TEST_PREFIX "${prefix}" PROPERTIES LABELS ${label})
  endforeach()
endfunction()

file(GLOB sources CONFIGURE_DEPENDS core/*.cpp space/*.cpp velocity/*.cpp time/*.cpp model/*.cpp
     strategy/*.cpp solver/*.cpp analysis/*.cpp io/*.cpp)
micromacro_add_tests(library_tests micromacro_kernels "" ${sources} support/sparse_reference.cpp)
