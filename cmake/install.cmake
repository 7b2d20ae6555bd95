include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_DATADIR}/cmake/micromacro)
configure_package_config_file(cmake/micromacro-config.cmake.in micromacro-config.cmake
                              INSTALL_DESTINATION ${package_dir})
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
