find_package(nlohmann_json 3.11 REQUIRED)
find_package(muparser REQUIRED)
find_package(pugixml REQUIRED)
find_package(ZLIB REQUIRED)

betti_library(mesh_input FOLDERS mesh mesh/formats mesh/repair
              LINKS betti_meshing pugixml::pugixml utf8proc::utf8proc ZLIB::ZLIB)
betti_library(job_input FOLDERS job
              LINKS betti_mesh_input betti_engine nlohmann_json::nlohmann_json muparser::muparser
                    md::md)
betti_library(io FOLDERS results report output study LINKS betti_job_input)

add_subdirectory(mesher)
include(report/embed.cmake)
