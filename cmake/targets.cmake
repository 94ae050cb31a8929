# Flags and dependencies that every target shares.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(TBB REQUIRED)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)

# betti_find_library(NAME [HEADER]): the target NAME::NAME, for a shared library without a package
# for CMake.
function(betti_find_library name)
  find_library(${name}_LIBRARY ${name} REQUIRED)
  find_path(${name}_INCLUDE_DIR NAMES ${ARGN} ${name}.h REQUIRED)
  file(REAL_PATH ${${name}_LIBRARY} file)
  string(REGEX MATCH "lib${name}\\.so\\.[0-9]+" soname ${file})
  add_library(${name}::${name} SHARED IMPORTED)
  set_target_properties(${name}::${name} PROPERTIES IMPORTED_LOCATION ${file}
                        IMPORTED_SONAME "${soname}"
                        INTERFACE_INCLUDE_DIRECTORIES ${${name}_INCLUDE_DIR})
endfunction()
betti_find_library(md sha2.h)
betti_find_library(seccomp)
betti_find_library(utf8proc)

# No -march flag: vector code is chosen at run time, and Eigen needs the same flags everywhere.
add_library(betti_flags INTERFACE)
target_compile_definitions(betti_flags INTERFACE EIGEN_DONT_PARALLELIZE)
target_compile_options(betti_flags INTERFACE -Wall -Wextra -Wshadow -fno-math-errno -fopenmp-simd
                       $<$<BOOL:${BETTI_WERROR}>:-Werror>)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  # The kernels keep vectors in structs, which those of SVE cannot be in. NEON remains.
  target_compile_definitions(betti_flags INTERFACE
                             "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
  # Highway compiles NEON with +crypto, and GCC will not inline that into a std::array without it.
  # No code of Betti's leads to such an instruction.
  target_compile_options(betti_flags INTERFACE -march=armv8-a+crypto $<$<CXX_COMPILER_ID:GNU>:-Wno-psabi>)
endif()
if(CMAKE_UNITY_BUILD AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # GCC takes an included source file for a header. And with the inlining of a large unit, GCC 12
  # sees overlaps that are not there in the standard library's "literal" + std::string.
  target_compile_options(betti_flags INTERFACE -Wno-subobject-linkage -Wno-restrict)
endif()
target_include_directories(betti_flags INTERFACE ${PROJECT_SOURCE_DIR}/modules ${PROJECT_SOURCE_DIR})

# Under CMAKE_UNITY_BUILD, each folder of a target is one translation unit. A file that Highway
# includes again for each instruction set stays alone.
function(betti_unite_folders target)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    file(STRINGS ${source} dispatched REGEX "foreach_target\\.h")
    if(NOT dispatched)
      cmake_path(GET source PARENT_PATH folder)
      file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${folder})
      string(MAKE_C_IDENTIFIER ${folder} group)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
endfunction()

# betti_library(NAME FOLDERS ... LINKS ...): the static library betti_NAME, from the .cpp files of
# those folders.
function(betti_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "FOLDERS;LINKS")
  list(TRANSFORM arg_FOLDERS APPEND "/*.cpp")
  file(GLOB sources CONFIGURE_DEPENDS ${arg_FOLDERS})
  if(sources)
    add_library(betti_${name} STATIC ${sources})
    target_link_libraries(betti_${name} PUBLIC betti_flags ${arg_LINKS})
    betti_unite_folders(betti_${name})
  else()
    add_library(betti_${name} INTERFACE)
    target_link_libraries(betti_${name} INTERFACE betti_flags ${arg_LINKS})
  endif()
endfunction()

# betti_run_path(TARGET FOLDER...): where a program or library looks for libraries, relative to
# itself. The build gets the same path as the installation; CMake would otherwise pad it with empty
# entries, which stand for the current folder.
function(betti_run_path target)
  get_property(path TARGET ${target} PROPERTY INSTALL_RPATH)
  list(TRANSFORM ARGN PREPEND "$ORIGIN/")
  list(APPEND path ${ARGN})
  list(REMOVE_DUPLICATES path)
  set_target_properties(${target} PROPERTIES INSTALL_RPATH "${path}" BUILD_WITH_INSTALL_RPATH ON
                        INSTALL_RPATH_USE_LINK_PATH ON)
endfunction()

set(BETTI_PYTHON /usr/bin/python3 CACHE FILEPATH "The Python of the tests: with NumPy, SciPy and Gmsh")
