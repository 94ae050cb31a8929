betti_library(engine FOLDERS . model operators system results
              LINKS betti_fmm betti_krylov betti_line_integrals)
