include(FetchContent)
FetchContent_Declare(micromacro GIT_REPOSITORY ${url} GIT_TAG ${tag})
FetchContent_MakeAvailable(micromacro)

if(MICROMACRO_BUILD_TESTS OR MICROMACRO_BUILD_EXAMPLES OR CMAKE_BUILD_TYPE)
  message(FATAL_ERROR "As a subproject, micromacro must build nothing and set no build type")
endif()
