foreach(folder job mesh results study)
  betti_test(io/${folder} betti_io)
endforeach()
target_compile_definitions(test_io_results PRIVATE BETTI_PYTHON="${BETTI_PYTHON}"
                           BETTI_TEST_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}/results")
