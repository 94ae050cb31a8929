cmake_minimum_required(VERSION 3.25)
project(betti VERSION 0.3.0 LANGUAGES C CXX
        DESCRIPTION "Boundary element engine for 3D linear elastostatics")

option(BETTI_TESTS "Build the tests and benchmarks" ON)
option(BETTI_MPI "Build betti-mpi and libbetti_mpi as well, if MPI is found" ON)
option(BETTI_WERROR "Treat compiler warnings as errors" OFF)
option(BETTI_SANITIZE_CAPI "Run the C API's tests under sanitizers" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/targets.cmake)

add_subdirectory(modules)
add_subdirectory(engine)
add_subdirectory(io)
add_subdirectory(capi)
include(cmake/install.cmake)

if(BETTI_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
