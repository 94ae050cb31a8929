if(NOT TARGET betti_mpi)
  return()
endif()

# A host, which test_hosts.py starts on three ranks.
add_executable(mpi_host host.cpp)
target_link_libraries(mpi_host PRIVATE betti_test_main betti_mpi)
target_compile_options(mpi_host PRIVATE -O1)

foreach(name answers faults hosts)
  add_test(NAME test_mpi_${name} COMMAND ${BETTI_PYTHON} -B -m unittest test_${name}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(test_mpi_${name} PROPERTIES ENVIRONMENT
                       "BETTI_BUILD=${PROJECT_BINARY_DIR};PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/benchmarks")
endforeach()
