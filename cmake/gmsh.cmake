# The target betti_gmsh: the makers' SDK if there is one, else the system's Gmsh.

set(BETTI_GMSH_SDK ${PROJECT_BINARY_DIR}/gmsh CACHE PATH
    "Gmsh's SDK, with include and lib. Without one, the system's Gmsh is used")
file(GLOB gmsh_sdk_library CONFIGURE_DEPENDS ${BETTI_GMSH_SDK}/lib/libgmsh.so.*)
list(FILTER gmsh_sdk_library INCLUDE REGEX "\\.so\\.[0-9]+\\.[0-9]+$")

add_library(betti_gmsh INTERFACE)
if(gmsh_sdk_library)
  # It stands beside betti-mesh, in the build and once installed.
  cmake_path(GET gmsh_sdk_library FILENAME soname)
  file(REAL_PATH ${gmsh_sdk_library} gmsh_sdk_library)
  file(MAKE_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
  file(CREATE_LINK ${gmsh_sdk_library} ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/${soname} SYMBOLIC)
  target_include_directories(betti_gmsh SYSTEM INTERFACE ${BETTI_GMSH_SDK}/include)
  target_link_libraries(betti_gmsh INTERFACE ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/${soname})
  install(FILES ${gmsh_sdk_library} DESTINATION ${CMAKE_INSTALL_LIBEXECDIR}/betti RENAME ${soname}
          COMPONENT runtime)
  install(FILES ${BETTI_GMSH_SDK}/share/doc/gmsh/LICENSE.txt ${BETTI_GMSH_SDK}/share/doc/gmsh/CREDITS.txt
          DESTINATION ${CMAKE_INSTALL_DATADIR}/betti/gmsh COMPONENT runtime OPTIONAL)
else()
  find_library(GMSH_LIBRARY gmsh REQUIRED)
  find_path(GMSH_INCLUDE_DIR gmsh.h REQUIRED)
  target_include_directories(betti_gmsh SYSTEM INTERFACE ${GMSH_INCLUDE_DIR})
  target_link_libraries(betti_gmsh INTERFACE ${GMSH_LIBRARY})
endif()
