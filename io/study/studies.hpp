#pragma once

#include <functional>
#include <string>
#include <vector>

#include "engine/solver.hpp"

namespace betti::io {

struct StudyFile {
  std::string name;
  std::string contents;
};

struct StudyOutput {
  std::string text;
  std::vector<StudyFile> files;
};

/// What the studies share: the levels to run, and a way to solve.
struct StudyBench {
  int max_level = 0;
  int threads = 0;
  const engine::Control& control;

  /// With a new solver, so that each set-up is timed in full. Throws unless it converges.
  [[nodiscard]] engine::Results solve(const engine::Problem& problem,
                                      const std::string& label) const;
};

/// The triangles whose centroid passes `test`.
std::vector<int> triangles_at(const geometry::Mesh& mesh,
                              const std::function<bool(const geometry::Vec3&)>& test);

StudyOutput cuboid_study(const StudyBench& bench);
StudyOutput fichera_study(const StudyBench& bench);
StudyOutput half_space_study(const StudyBench& bench);
StudyOutput orders_study(const StudyBench& bench);

}  // namespace betti::io
