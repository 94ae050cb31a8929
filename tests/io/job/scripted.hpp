#pragma once

#include "tests/io/job/jobs.hpp"

namespace betti::testing {

/// A job of steel on a script for OpenCASCADE, with more keys.
inline io::Job job_on_script(const Folder& folder, const std::string& script,
                             const std::string& keys) {
  folder.write("a.geo", R"(SetFactory("OpenCASCADE");)" + script + "\n");
  io::Job job =
      io::Job::from_text("{" + steel + R"(, "mesh": {"file": "a.geo"}})", folder.path(""));
  job.merge("{" + keys + "}");
  job.set_mesher({BETTI_MESH_PROGRAM, false});
  return job;
}

inline double area_of(const geometry::Mesh& mesh, const std::vector<int>& triangles) {
  double sum = 0;
  for (const int t : triangles) {
    sum += area(mesh.shape(t));
  }
  return sum;
}

}  // namespace betti::testing
