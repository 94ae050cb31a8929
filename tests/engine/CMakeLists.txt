foreach(folder model operators system fields solver features)
  betti_test(engine/${folder} betti_engine)
endforeach()
