foreach(folder job mesh results report study)
  betti_test(io/${folder} betti_io)
endforeach()
target_compile_definitions(test_io_results PRIVATE BETTI_PYTHON="${BETTI_PYTHON}"
                           BETTI_TEST_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}/results")
target_compile_definitions(test_io_report PRIVATE
                           BETTI_TEST_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}/report")

foreach(name test_io_job test_io_mesh test_io_report)
  add_dependencies(${name} betti-mesh)
  target_compile_definitions(${name} PRIVATE BETTI_MESH_PROGRAM="$<TARGET_FILE:betti-mesh>"
                             BETTI_SEEDS="${PROJECT_SOURCE_DIR}/tests/fuzz/seeds")
endforeach()

add_executable(judge_jobs job/schema/judge_jobs.cpp)
target_link_libraries(judge_jobs PRIVATE betti_job_input)
add_test(NAME test_job_schema COMMAND ${BETTI_PYTHON} -B
         ${CMAKE_CURRENT_SOURCE_DIR}/job/schema/test_schema.py $<TARGET_FILE:judge_jobs>)
add_test(NAME test_mesh_writers COMMAND ${BETTI_PYTHON} -B
         ${CMAKE_CURRENT_SOURCE_DIR}/mesh/test_writers.py $<TARGET_FILE:betti_cli>)
