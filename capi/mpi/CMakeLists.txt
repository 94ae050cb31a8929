# libbetti_mpi is libbetti with betti_mpi.h added, and betti-mpi is the command on top of it.

file(READ ${version_script} base_versions)
file(READ betti_mpi.map mpi_versions)
set(mpi_version_script ${CMAKE_CURRENT_BINARY_DIR}/whole.map)
file(CONFIGURE OUTPUT ${mpi_version_script} CONTENT "${base_versions}${mpi_versions}")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${version_script} betti_mpi.map)

add_library(betti_mpi SHARED boundary.cpp mpi_transport.cpp $<TARGET_OBJECTS:betti>)
target_link_libraries(betti_mpi PUBLIC MPI::MPI_CXX
                      PRIVATE betti_io nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
target_include_directories(betti_mpi PUBLIC ../include)
betti_shared_library(betti_mpi ${mpi_version_script})

add_executable(betti-mpi main.cpp)
target_link_libraries(betti-mpi PRIVATE betti_command betti_mpi)
betti_run_path(betti-mpi ${library_from_program} ../lib)

# Only `cmake --install --component mpi` installs them, so that no package depends on MPI.
install(TARGETS betti_mpi betti-mpi COMPONENT mpi EXCLUDE_FROM_ALL)
install(FILES ../include/betti_mpi.h ../fortran/betti_mpi.f90 TYPE INCLUDE COMPONENT mpi
        EXCLUDE_FROM_ALL)
