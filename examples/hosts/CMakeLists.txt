# Builds the C and Fortran examples against an installed Betti:
#   cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
cmake_minimum_required(VERSION 3.18)
project(betti_hosts LANGUAGES C Fortran)

find_package(betti 0.1 REQUIRED)

add_executable(bar_c bar.c)
target_link_libraries(bar_c PRIVATE betti::betti)

add_executable(bar_fortran bar.f90)
target_link_libraries(bar_fortran PRIVATE betti::fortran)
