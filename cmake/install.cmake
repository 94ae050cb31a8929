# What `cmake --install`, the .deb and the wheel hold. Nothing installed records its prefix.

include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/betti)

install(TARGETS betti_cli RUNTIME COMPONENT runtime)
install(TARGETS betti-mesh RUNTIME DESTINATION ${CMAKE_INSTALL_LIBEXECDIR}/betti COMPONENT runtime)
install(TARGETS betti EXPORT betti LIBRARY COMPONENT runtime NAMELINK_COMPONENT development)
install(FILES capi/include/betti.h capi/fortran/betti.f90 TYPE INCLUDE COMPONENT development)

# A wheel brings the small libraries along, with their notices.
function(betti_bundle target debian_package)
  install(FILES $<TARGET_FILE:${target}> TYPE LIB RENAME $<TARGET_SONAME_FILE_NAME:${target}>
          COMPONENT runtime)
  install(FILES /usr/share/doc/${debian_package}/copyright DESTINATION notices
          RENAME ${debian_package} COMPONENT runtime OPTIONAL)
endfunction()
if(SKBUILD)
  find_package(muparser REQUIRED)
  find_package(pugixml REQUIRED)
  betti_bundle(pugixml::shared libpugixml-dev)
  betti_bundle(TBB::tbb libtbb-dev)
  betti_bundle(fmt::fmt libfmt-dev)
  betti_bundle(hwy::hwy libhwy-dev)
  betti_bundle(md::md libmd-dev)
  betti_bundle(muparser::muparser libmuparser-dev)
  betti_bundle(seccomp::seccomp libseccomp-dev)
  betti_bundle(utf8proc::utf8proc libutf8proc-dev)
  betti_run_path(betti .)
  betti_run_path(betti-mesh ../../lib)
endif()

install(EXPORT betti NAMESPACE betti:: FILE betti-targets.cmake DESTINATION ${package_folder}
        COMPONENT development)
configure_package_config_file(cmake/betti-config.cmake.in betti-config.cmake
                              INSTALL_DESTINATION ${package_folder}
                              PATH_VARS CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(betti-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/betti-config.cmake
              ${PROJECT_BINARY_DIR}/betti-config-version.cmake
        DESTINATION ${package_folder} COMPONENT development)

file(RELATIVE_PATH include_from_library ${CMAKE_INSTALL_FULL_LIBDIR}
     ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/betti.pc.in betti.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/betti.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig
        COMPONENT development)

install(FILES docs/job.schema.json DESTINATION ${CMAKE_INSTALL_DATADIR}/betti COMPONENT runtime)
install(DIRECTORY docs examples TYPE DOC COMPONENT documentation OPTIONAL
        PATTERN __pycache__ EXCLUDE PATTERN *-results EXCLUDE)
install(FILES README.md TYPE DOC COMPONENT documentation OPTIONAL)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Betti project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
include(CPack)
