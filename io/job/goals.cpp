// The key "accuracy", which makes Betti mesh a job again and again.

#include "io/job/settings.hpp"

namespace betti::io {

std::optional<double> read_accuracy(const Entry& root) {
  const auto accuracy = root.find("accuracy");
  if (!accuracy) {
    return std::nullopt;
  }
  if (!(accuracy->number() >= 1e-4 && accuracy->number() < 1)) {
    accuracy->fail_expecting("at least 0.0001 and less than 1; 0.01 means 1%");
  }
  if (read_mesh_settings(root).order == 1) {
    throw Unfinished(accuracy->place() +
                     " needs quadratic elements, but mesh.order is 1. Drop one of the two.");
  }
  return accuracy->number();
}

bool needs_linear_triangles(const Entry& root) {
  Settings settings;
  read_solver(root, settings);
  const engine::SolverOptions& options = settings.problem.solver;
  return options.method == engine::Method::collocation ||
         options.operator_kind == engine::OperatorKind::fmm_lines ||
         options.operator_kind == engine::OperatorKind::fmm_regularized ||
         options.traction_sampling == engine::TractionSampling::centroid;
}

void read_goals(const Entry& root, Settings& settings) {
  settings.problem.accuracy = read_accuracy(root);
  read_growth(root, settings);
}

}  // namespace betti::io
