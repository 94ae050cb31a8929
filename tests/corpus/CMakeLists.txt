add_test(NAME test_corpus COMMAND ${BETTI_PYTHON} -B -m unittest test_corpus
         WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(test_corpus PROPERTIES ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/stage)
