include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_DATADIR}/cmake/micromacro)
# The compiled library is installed if it has been built, and its sources always are.
set(compiled_library ${CMAKE_INSTALL_LIBDIR}/${CMAKE_STATIC_LIBRARY_PREFIX}micromacro_compiled${CMAKE_STATIC_LIBRARY_SUFFIX})
if(MICROMACRO_INSTALL_COMPILED)
  set_target_properties(micromacro_compiled PROPERTIES EXCLUDE_FROM_ALL OFF)
endif()
install(FILES $<TARGET_FILE:micromacro_compiled> TYPE LIB OPTIONAL)
install(DIRECTORY cmake/compiled DESTINATION ${package_dir})
micromacro_find_layout(layout ${native_flag})
get_target_property(has_openmp micromacro_compiled INTERFACE_LINK_LIBRARIES)
string(REGEX MATCH OpenMP has_openmp "${has_openmp}")

configure_package_config_file(cmake/micromacro-config.cmake.in micromacro-config.cmake
                              INSTALL_DESTINATION ${package_dir} PATH_VARS compiled_library)
# Programs written against one release keep working with every later one.
write_basic_package_version_file(micromacro-config-version.cmake
                                 COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
file(RELATIVE_PATH pkgconfig_to_include
     ${CMAKE_INSTALL_FULL_DATADIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/micromacro.pc.in micromacro.pc @ONLY)

install(TARGETS micromacro EXPORT micromacro-targets)
install(EXPORT micromacro-targets NAMESPACE micromacro:: DESTINATION ${package_dir})
install(DIRECTORY include/micromacro TYPE INCLUDE)
install(FILES ${PROJECT_BINARY_DIR}/micromacro-config.cmake
              ${PROJECT_BINARY_DIR}/micromacro-config-version.cmake cmake/components.cmake
        DESTINATION ${package_dir})
install(FILES ${PROJECT_BINARY_DIR}/micromacro.pc DESTINATION ${CMAKE_INSTALL_DATADIR}/pkgconfig)
install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY docs TYPE DOC)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_FILE_NAME micromacro-${PROJECT_VERSION})
  set(CPACK_SOURCE_GENERATOR TGZ)
  set(CPACK_SOURCE_IGNORE_FILES "/\\\\.git/" "^${PROJECT_SOURCE_DIR}/build")
  include(CPack)
endif()
