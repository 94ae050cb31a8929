foreach(folder model operators system fields solver)
  betti_test(engine/${folder} betti_engine)
endforeach()
