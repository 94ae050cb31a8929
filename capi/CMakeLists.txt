find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

file(RELATIVE_PATH mesher_from_library ${CMAKE_INSTALL_FULL_LIBDIR}
     ${CMAKE_INSTALL_FULL_LIBEXECDIR}/betti/betti-mesh)

# What it takes to compile betti.h's implementation. The sanitizer test compiles it a second time.
add_library(betti_capi INTERFACE)
file(GLOB library_sources CONFIGURE_DEPENDS library/*.cpp)
target_sources(betti_capi INTERFACE ${library_sources})
target_include_directories(betti_capi INTERFACE include)
target_compile_definitions(betti_capi INTERFACE BETTI_RELEASE="${PROJECT_VERSION}"
                           BETTI_MESHER_FROM_LIBRARY="${mesher_from_library}")
target_link_libraries(betti_capi INTERFACE betti_io nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})

function(betti_shared_library target version_script)
  # nodelete: oneTBB's threads may outlive a dlclose.
  target_link_options(${target} PRIVATE LINKER:--version-script=${version_script}
                      LINKER:--no-undefined LINKER:--as-needed LINKER:-z,nodelete)
  set_target_properties(${target} PROPERTIES SOVERSION 0 LINK_DEPENDS ${version_script})
  if(NOT SKBUILD) # A wheel holds no symbolic links.
    set_target_properties(${target} PROPERTIES VERSION ${PROJECT_VERSION})
  endif()
  add_dependencies(${target} betti-mesh)
endfunction()

add_library(betti SHARED)
add_library(betti::betti ALIAS betti)
target_link_libraries(betti PRIVATE betti_capi)
target_include_directories(betti INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set(version_script ${CMAKE_CURRENT_SOURCE_DIR}/library/betti.map)
betti_shared_library(betti ${version_script})
# abidiff reads the types of betti.h from the debugging information.
set_source_files_properties(library/boundary.cpp PROPERTIES COMPILE_OPTIONS -g
                            SKIP_UNITY_BUILD_INCLUSION ON)

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
list(FILTER cli_sources EXCLUDE REGEX "/main\\.cpp$")
add_library(betti_command OBJECT ${cli_sources})
target_link_libraries(betti_command PUBLIC betti_flags PRIVATE CLI11::CLI11)
target_include_directories(betti_command PUBLIC include)
target_compile_options(betti_command PRIVATE -O1)

add_executable(betti_cli cli/main.cpp)
target_link_libraries(betti_cli PRIVATE betti_command betti)
file(RELATIVE_PATH library_from_program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(betti_cli PROPERTIES OUTPUT_NAME betti)
betti_run_path(betti_cli ${library_from_program} ../lib)

add_custom_target(commands DEPENDS betti_cli)
if(BETTI_MPI AND NOT SKBUILD AND NOT CMAKE_CROSSCOMPILING)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI 3 COMPONENTS CXX)
  if(MPI_FOUND)
    add_subdirectory(mpi)
    add_dependencies(commands betti-mpi)
  endif()
endif()
