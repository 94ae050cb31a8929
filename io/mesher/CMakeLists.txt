# The only program that links Gmsh. The library finds and starts it.
include(${PROJECT_SOURCE_DIR}/cmake/gmsh.cmake)

file(GLOB mesher_sources CONFIGURE_DEPENDS *.cpp)
add_executable(betti-mesh ${mesher_sources})
target_link_libraries(betti-mesh PRIVATE betti_mesh_input betti_gmsh seccomp::seccomp ${CMAKE_DL_LIBS})
betti_run_path(betti-mesh .)
