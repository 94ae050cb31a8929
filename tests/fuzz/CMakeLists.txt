# One libFuzzer target for each parser. tests/fuzz/run builds and runs them.
option(BETTI_FUZZ "Build the libFuzzer targets (needs Clang)" OFF)

file(GLOB_RECURSE parser_sources ${PROJECT_SOURCE_DIR}/modules/geometry/*.cpp
     ${PROJECT_SOURCE_DIR}/modules/quadrature/*.cpp
     ${PROJECT_SOURCE_DIR}/io/mesh/*.cpp ${PROJECT_SOURCE_DIR}/io/job/*.cpp
     ${PROJECT_SOURCE_DIR}/modules/meshing/*.cpp)
list(APPEND parser_sources ${PROJECT_SOURCE_DIR}/engine/ground/extension.cpp)
list(FILTER parser_sources EXCLUDE REGEX "inspect|cluster_tree")

if(BETTI_FUZZ)
  find_package(nlohmann_json REQUIRED)
  find_package(muparser REQUIRED)
  find_package(pugixml REQUIRED)
  find_package(ZLIB REQUIRED)
  set(checks -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  add_library(betti_fuzzed STATIC ${parser_sources})
  target_compile_definitions(betti_fuzzed PUBLIC _GLIBCXX_ASSERTIONS)
  target_compile_options(betti_fuzzed PUBLIC -O1 -g1 -fsanitize=fuzzer-no-link ${checks})
  target_link_options(betti_fuzzed PUBLIC -fsanitize=fuzzer ${checks})
  target_link_libraries(betti_fuzzed PUBLIC betti_flags fmt::fmt TBB::tbb Eigen3::Eigen
                        nlohmann_json::nlohmann_json muparser::muparser pugixml::pugixml
                        md::md utf8proc::utf8proc ZLIB::ZLIB)
  set_target_properties(betti_fuzzed PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 16)
  add_library(fuzz_target OBJECT target.cpp)
  target_link_libraries(fuzz_target PRIVATE betti_fuzzed)
  foreach(format msh stl obj inp bdf unv mesh vtk vtu ply off dxf json)
    add_executable(fuzz_${format} $<TARGET_OBJECTS:fuzz_target>)
    target_link_libraries(fuzz_${format} PRIVATE betti_fuzzed)
  endforeach()
else()
  # The same entry points, on seeded mutations of the seeds.
  add_executable(test_fuzz mutations.cpp)
  target_link_libraries(test_fuzz PRIVATE betti_test_main betti_job_input)
  target_compile_definitions(test_fuzz PRIVATE BETTI_SEEDS="${CMAKE_CURRENT_SOURCE_DIR}/seeds")
  add_test(NAME test_fuzz COMMAND test_fuzz)
endif()
