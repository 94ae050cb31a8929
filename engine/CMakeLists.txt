betti_library(engine FOLDERS . model setup ground loads constraints ranks spaces operators
                             preconditioner system fields residual estimate checks fracture contact
                             analysis
              LINKS betti_fmm betti_krylov betti_line_integrals betti_meshing betti_potentials)
