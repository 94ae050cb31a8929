find_package(doctest REQUIRED)

add_library(betti_test_main OBJECT main.cpp)
target_link_libraries(betti_test_main PUBLIC doctest::doctest betti_flags)
target_compile_definitions(betti_test_main PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS)

# betti_test(FOLDER LINKS...): one doctest program from the .cpp files of tests/FOLDER.
function(betti_test folder)
  file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/${folder}/*.cpp)
  if(NOT sources)
    return()
  endif()
  string(REPLACE "/" "_" name test_${folder})
  add_executable(${name} ${sources})
  target_link_libraries(${name} PRIVATE betti_test_main ${ARGN})
  target_compile_options(${name} PRIVATE -O1)
  betti_unite_folders(${name})
  add_test(NAME ${name} COMMAND ${name})
endfunction()

foreach(module geometry quadrature line_integrals fmm krylov)
  betti_test(${module} betti_${module})
endforeach()
betti_test(kernels betti_potentials)

# Each of these folders has tests of its own shape.
foreach(folder engine io capi corpus mpi fuzz benchmarks)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()
