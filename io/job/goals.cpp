// The keys that make Betti mesh a job again and again: "accuracy" and "growth".

#include "io/job/settings.hpp"

namespace betti::io {
namespace {

std::optional<double> positive_at(const Entry& holder, const std::string& key) {
  const auto entry = holder.find(key);
  return entry ? std::optional(entry->positive()) : std::nullopt;
}

}  // namespace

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
  const auto entry = root.find("growth");
  if (!entry) {
    return;
  }
  entry->allow_keys({"paris", "ratio", "threshold", "toughness", "until"});
  engine::Growth& growth = settings.problem.growth.emplace();
  if (const auto ratio = entry->find("ratio")) {
    growth.ratio = ratio->number();
    if (!(growth.ratio < 1)) {
      ratio->fail_expecting("less than 1");
    }
  }
  growth.threshold = positive_at(*entry, "threshold");
  growth.toughness = positive_at(*entry, "toughness");
  if (const auto until = entry->find("until")) {
    until->allow_keys({"extension", "cycles"});
    growth.extension = positive_at(*until, "extension");
    growth.cycles = positive_at(*until, "cycles");
  }
  const Entry paris = entry->at("paris");
  paris.allow_keys({"C", "m"});
  growth.coefficient = paris.at("C").positive();
  growth.exponent = paris.at("m").positive();
}

}  // namespace betti::io
