foreach(folder model operators system residual fields solver features)
  betti_test(engine/${folder} betti_engine)
endforeach()
