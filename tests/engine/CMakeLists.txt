foreach(folder model operators system results solver)
  betti_test(engine/${folder} betti_engine)
endforeach()
