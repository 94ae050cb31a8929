# The only program that links Gmsh. The library finds and starts it.
find_library(GMSH_LIBRARY gmsh REQUIRED)
find_path(GMSH_INCLUDE_DIR gmsh.h REQUIRED)

add_executable(betti-mesh confine.cpp generate.cpp load.cpp main.cpp script_files.cpp write.cpp)
target_include_directories(betti-mesh SYSTEM PRIVATE ${GMSH_INCLUDE_DIR})
target_link_libraries(betti-mesh PRIVATE betti_mesh_input ${GMSH_LIBRARY} ${CMAKE_DL_LIBS})
