if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  return()
endif()

# Builds the program as a user would, from the headers alone, and runs it.
function(micromacro_test_flags name)
  cmake_parse_arguments(PARSE_ARGV 1 test "ONE_GROUP_ONLY;TRAPS" "" FLAGS)
  set(program flags_${name})
  add_executable(${program} main.cpp one_group.cpp)
  target_link_libraries(${program} PRIVATE micromacro::micromacro)
  target_compile_options(${program} PRIVATE ${test_FLAGS})
  target_link_options(${program} PRIVATE $<FILTER:${test_FLAGS},INCLUDE,^-ffast-math$>)
  set_target_properties(${program} PROPERTIES UNITY_BUILD ON)
  if(test_ONE_GROUP_ONLY)
    target_compile_definitions(${program} PRIVATE ONE_GROUP_ONLY)
  else()
    target_sources(${program} PRIVATE fits.cpp groups_and_heat.cpp)
    target_include_directories(${program} PRIVATE ${PROJECT_SOURCE_DIR}/examples)
    target_link_libraries(${program} PRIVATE $<TARGET_NAME_IF_EXISTS:micromacro::groups>
                          $<TARGET_NAME_IF_EXISTS:micromacro::hdf5>)
    target_compile_definitions(${program} PRIVATE $<$<BOOL:${has_groups}>:MICROMACRO_HAS_GROUPS>
      $<$<BOOL:${has_hdf5}>:MICROMACRO_HAS_HDF5> MICROMACRO_TEST_DATA="${PROJECT_SOURCE_DIR}/tests/io/data")
  endif()
  add_test(NAME flags/${name} COMMAND ${program})
  set_tests_properties(flags/${name} PROPERTIES LABELS flags)
  if(test_TRAPS)
    add_test(NAME flags/${name}_with_traps COMMAND ${program} traps)
    set_tests_properties(flags/${name}_with_traps PROPERTIES LABELS flags SKIP_RETURN_CODE 77)
  endif()
endfunction()

# Clang takes it that nothing traps, unless it is told.
set(may_trap $<$<CXX_COMPILER_ID:Clang,AppleClang>:-ffp-exception-behavior=maytrap>)
set(foreign "SHELL:-include \"${CMAKE_CURRENT_SOURCE_DIR}/foreign_macros.hpp\"")

micromacro_test_flags(fast_math ONE_GROUP_ONLY FLAGS -O2 -ffast-math)
micromacro_test_flags(row_major_macros_shadow TRAPS
                      FLAGS -O0 -DEIGEN_DEFAULT_TO_ROW_MAJOR ${foreign} -Wshadow -Werror ${may_trap})
if(DEFINED ENV{MICROMACRO_THOROUGH})
  micromacro_test_flags(optimised TRAPS FLAGS -O2 -march=native ${may_trap})
  micromacro_test_flags(native_fast_math FLAGS -O3 -march=native -ffast-math)
  micromacro_test_flags(associative_math FLAGS -O2 -fassociative-math -fno-signed-zeros -fno-trapping-math)
endif()

if(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  add_test(NAME flags/mixed COMMAND sh ${CMAKE_CURRENT_SOURCE_DIR}/mixed.sh ${bare_compiler} COMMAND_EXPAND_LISTS)
  set_tests_properties(flags/mixed PROPERTIES LABELS flags COST 50)
endif()
