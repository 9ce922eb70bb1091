include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_DATADIR}/cmake/heatlightning)
install(DIRECTORY include/heatlightning TYPE INCLUDE)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/heatlightning)
install(TARGETS heatlightning EXPORT heatlightningTargets)
install(EXPORT heatlightningTargets NAMESPACE heatlightning:: DESTINATION ${package_dir})
# A program written for one release works with every later one.
write_basic_package_version_file(heatlightningConfigVersion.cmake COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(FILES cmake/heatlightningConfig.cmake cmake/dependencies.cmake cmake/optional.cmake cmake/compiled.cmake
              cmake/compiled.cpp cmake/compiled_io.cpp cmake/mumps.cmake
              ${PROJECT_BINARY_DIR}/heatlightningConfigVersion.cmake DESTINATION ${package_dir})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_FILE_NAME heatlightning-${PROJECT_VERSION})
  include(CPack)
endif()
