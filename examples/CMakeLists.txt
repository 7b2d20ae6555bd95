if(MICROMACRO_BUILD_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
