# Adds a library of all that the headers would otherwise compile in each program. The source tree
# and an installed package both use this, with `has_groups` set if Spectra is there.
function(micromacro_add_compiled name has_groups)
  set(folder ${CMAKE_CURRENT_FUNCTION_LIST_DIR})
  # The longest comes first, so that two cores finish together.
  add_library(${name} STATIC EXCLUDE_FROM_ALL ${folder}/solvers.cpp ${folder}/implicit.cpp
    ${folder}/automatic.cpp)
  target_link_libraries(${name} PUBLIC micromacro::micromacro)
  target_compile_definitions(${name} PUBLIC MICROMACRO_COMPILED)
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON VISIBILITY_INLINES_HIDDEN ON UNITY_BUILD OFF)
  if(has_groups)
    target_sources(${name} PRIVATE ${folder}/groups.cpp)
    target_link_libraries(${name} PRIVATE $<BUILD_INTERFACE:micromacro::groups>)
  endif()
  find_package(OpenMP QUIET COMPONENTS CXX)
  if(OpenMP_CXX_FOUND)
    target_link_libraries(${name} PUBLIC OpenMP::OpenMP_CXX)
  endif()
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    # A program that is being debugged should still solve at full speed.
    if(NOT DEFINED MICROMACRO_OPTIMISE_COMPILED OR MICROMACRO_OPTIMISE_COMPILED)
      target_compile_options(${name} PRIVATE -O2)
      target_compile_definitions(${name} PRIVATE NDEBUG)
    endif()
    # g++ 12 warns falsely inside Eigen, Spectra and the AVX-512 intrinsics.
    target_compile_options(${name} PRIVATE -fno-semantic-interposition
      $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized -Wno-uninitialized -Wno-use-after-free>)
  endif()
endfunction()

# A program compiles inline functions that the library has too, and the linker keeps the first copy
# that it meets. That should be the library's, which is fast and rounds alike in every program.
function(micromacro_link_compiled_first name)
  if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
    target_link_options(${name} PRIVATE
      LINKER:--whole-archive,$<TARGET_FILE:micromacro_compiled>,--no-whole-archive)
  endif()
endfunction()

# Sets `result` to what a library and a program must share: the width of the vector registers and
# Eigen's storage order, under the project's flags and any further ones. See core/build_check.hpp.
function(micromacro_find_layout result)
  include(CheckCXXSourceCompiles)
  set(CMAKE_REQUIRED_QUIET ON)
  set(CMAKE_REQUIRED_FLAGS "${ARGN}")
  set(CMAKE_TRY_COMPILE_CONFIGURATION ${CMAKE_BUILD_TYPE})
  set(layout ${CMAKE_CXX_COMPILER_ID})
  foreach(macro __AVX__ __AVX512F__ EIGEN_DEFAULT_TO_ROW_MAJOR)
    unset(micromacro_defines CACHE)
    check_cxx_source_compiles("#ifndef ${macro}\n#error\n#endif\nint main() {}" micromacro_defines)
    if(micromacro_defines)
      string(APPEND layout " ${macro}")
    endif()
  endforeach()
  set(${result} ${layout} PARENT_SCOPE)
endfunction()
