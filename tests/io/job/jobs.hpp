#pragma once

#include "engine/loads/given_values.hpp"
#include "engine/setup/build_model.hpp"
#include "io/job/job.hpp"
#include "tests/io/mesh/reading.hpp"
#include "tests/support/meshes.hpp"

namespace betti::testing {

inline const std::string steel = R"("material": {"young": 200, "poisson": 0.25})";

/// The box 2 x 1 x 1 in 32 triangles. Those at x = 0 have the tag 1, the others 2.
inline io::TaggedMesh tagged_box() {
  const geometry::Mesh mesh = support::box({2, 1, 1}, {2, 2, 1});
  std::vector<int> tags(mesh.triangles.size(), 2);
  for (const int t : support::triangles_in_plane(mesh, 0, 0)) {
    tags[t] = 1;
  }
  io::TaggedMesh tagged = meshing::mesh_from_arrays(mesh, tags);
  tagged.groups[0].name = "root";
  return tagged;
}

/// A job of steel on that box, with more keys.
inline io::Job job_with(const std::string& keys) {
  io::Job job = io::Job::from_text("{" + steel + ", " + keys + "}");
  job.set_mesh(tagged_box());
  return job;
}

inline double selected_area(io::Job& job, const std::string& selector) {
  double sum = 0;
  for (const int t : job.select(selector)) {
    sum += area(job.mesh().mesh.corners(t));
  }
  return sum;
}

/// The force and moment that a condition applies, without a solve.
inline engine::Motion resultant_of_load(io::Job& job, int condition) {
  const engine::Problem problem = job.problem();
  engine::Model model = engine::build_model(problem);
  const engine::Loading loading = loadings_of(problem, model, model.warnings).front();
  return given_values(problem, model, loading, model.warnings).resultants.at(condition);
}

inline void check_job_refusal(const std::string& keys, std::initializer_list<std::string> words) {
  check_refusal([&] { job_with(keys).problem(); }, words);
}

}  // namespace betti::testing
