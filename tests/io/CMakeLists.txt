foreach(folder job mesh results study)
  betti_test(io/${folder} betti_io)
endforeach()
