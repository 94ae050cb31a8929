find_package(OpenMP REQUIRED COMPONENTS CXX)

betti_test(capi OpenMP::OpenMP_CXX)
target_sources(test_capi PRIVATE ${PROJECT_SOURCE_DIR}/capi/cli/progress_display.cpp)
if(BETTI_SANITIZE_CAPI)
  # Only the boundary and its tests are instrumented; leaks and bad frees are found everywhere.
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_link_libraries(test_capi PRIVATE betti_capi)
  target_compile_options(test_capi PRIVATE ${sanitizers} -O0)
  target_link_options(test_capi PRIVATE ${sanitizers})
  set_target_properties(test_capi PROPERTIES UNITY_BUILD_MODE BATCH)
else()
  target_link_libraries(test_capi PRIVATE betti)
endif()

# An installation in the layout of the wheel, which the tests of the hosts use.
set(stage ${PROJECT_BINARY_DIR}/stage)
add_custom_target(stage ALL
  COMMAND ${CMAKE_COMMAND} -DCMAKE_INSTALL_PREFIX=${stage}/betti
          -P ${PROJECT_BINARY_DIR}/cmake_install.cmake > /dev/null
  COMMAND ${CMAKE_COMMAND} -E copy_directory ${PROJECT_SOURCE_DIR}/capi/python/betti ${stage}/betti)
add_dependencies(stage betti_cli)

foreach(name abi command hosts python features checks contact heat ground)
  add_test(NAME test_capi_${name} COMMAND ${BETTI_PYTHON} -B -m unittest test_${name}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(test_capi_${name} PROPERTIES ENVIRONMENT PYTHONPATH=${stage})
endforeach()
