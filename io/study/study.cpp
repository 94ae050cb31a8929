#include "io/study/study.hpp"

#include <fmt/format.h>

#include <numeric>

#include "geometry/input_error.hpp"
#include "io/output/output_folder.hpp"
#include "io/results/encoding.hpp"
#include "io/study/studies.hpp"

namespace betti::io {
namespace {

struct KnownStudy {
  std::string_view name;
  int finest_level;
  StudyOutput (*run)(const StudyBench&);
  bool is_of_paper = true;
};

constexpr std::array<KnownStudy, 4> known_studies{{{"cuboid", 5, cuboid_study},
                                                   {"fichera", 4, fichera_study},
                                                   {"half-space", 1, half_space_study},
                                                   {"orders", 3, orders_study, false}}};

const KnownStudy& study_named(const std::string& name) {
  for (const KnownStudy& study : known_studies) {
    if (study.name == name) {
      return study;
    }
  }
  throw geometry::InputError(
      fmt::format("there is no study '{}'; the studies are cuboid, fichera, half-space and orders",
                  plain_text(name)));
}

}  // namespace

engine::Results StudyBench::solve(const engine::Problem& problem, const std::string& label) const {
  const engine::Stopwatch watch;
  engine::Results results = engine::Solver(threads).solve(problem, {{}, {}, control.cancelled});
  if (!results.solve.converged) {
    throw std::runtime_error(
        fmt::format("{} did not converge: the residual is {:.1e} after {} iterations", label,
                    results.solve.residual, results.solve.iterations));
  }
  control.say(fmt::format("{}: {} unknowns, {} iterations, {:.2f} s", label,
                          with_commas(results.solve.plan.unknowns), results.solve.iterations,
                          watch.seconds()));
  return results;
}

std::vector<int> triangles_at(const geometry::Mesh& mesh,
                              const std::function<bool(const geometry::Vec3&)>& test) {
  std::vector<int> triangles(mesh.triangles.size());
  std::iota(triangles.begin(), triangles.end(), 0);
  std::erase_if(triangles, [&](int t) { return !test(geometry::centroid(mesh.corners(t))); });
  return triangles;
}

std::string run_study(const StudyRequest& request, const engine::Control& control) {
  const KnownStudy& study = study_named(request.name);
  const int max_level = request.max_level.value_or(study.finest_level);
  if (max_level < 0 || max_level > study.finest_level) {
    throw geometry::InputError(fmt::format("the {} study has the levels 0 to {}, not {}",
                                           study.name, study.finest_level, max_level));
  }
  if (!request.folder.empty()) {
    check_output_folder(request.folder);
  }
  const StudyOutput output = study.run({max_level, request.threads, control});
  if (!request.folder.empty()) {
    FileSet files(request.folder, study.name);
    for (const StudyFile& file : output.files) {
      files.add(file.name, file.contents);
    }
    files.commit(control);
  }
  if (!study.is_of_paper) {
    return output.text;
  }
  return output.text +
         "\nThe paper: V. Lakshmi Keshava and M. Schanz, \"Partial integration based regularization"
         "\nin BEM for 3D elastostatic problems: The role of line integrals\".\n";
}

}  // namespace betti::io
