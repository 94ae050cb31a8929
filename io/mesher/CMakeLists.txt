# The only program that links Gmsh. The library finds and starts it.
find_library(GMSH_LIBRARY gmsh REQUIRED)
find_path(GMSH_INCLUDE_DIR gmsh.h REQUIRED)

file(GLOB mesher_sources CONFIGURE_DEPENDS *.cpp)
add_executable(betti-mesh ${mesher_sources})
target_include_directories(betti-mesh SYSTEM PRIVATE ${GMSH_INCLUDE_DIR})
target_link_libraries(betti-mesh PRIVATE betti_mesh_input ${GMSH_LIBRARY} ${CMAKE_DL_LIBS})
