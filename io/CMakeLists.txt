find_package(nlohmann_json 3.11 REQUIRED)
find_package(muparser REQUIRED)

betti_library(io FOLDERS job mesh results study
              LINKS betti_engine fmt::fmt nlohmann_json::nlohmann_json muparser::muparser)

include(results/embed.cmake OPTIONAL)
