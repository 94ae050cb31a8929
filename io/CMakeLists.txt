betti_library(io FOLDERS job mesh results study LINKS betti_engine)
