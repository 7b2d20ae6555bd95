# Eigen is the one package that the library needs. A version in find_package would shut out Eigen 5.
if(NOT TARGET Eigen3::Eigen)
  find_package(Eigen3 REQUIRED NO_MODULE)
  if(Eigen3_VERSION VERSION_LESS 3.4)
    message(FATAL_ERROR "micromacro needs Eigen 3.4 or later, but found ${Eigen3_VERSION}")
  endif()
endif()

# Says what is left out if the variable `found` is false.
function(micromacro_report found package consequence)
  if(${found})
    return()
  elseif(MICROMACRO_REQUIRE_ALL)
    message(FATAL_ERROR "micromacro: ${package} was not found; it is needed for ${consequence}")
  endif()
  message(STATUS "micromacro: ${package} was not found; leaving out ${consequence}")
endfunction()
