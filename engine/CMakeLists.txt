betti_library(engine FOLDERS . model spaces operators preconditioner system fields estimate fracture
                             analysis
              LINKS betti_fmm betti_krylov betti_line_integrals)
