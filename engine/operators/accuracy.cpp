#include "engine/operators/accuracy.hpp"

#include <algorithm>
#include <cmath>

namespace betti::engine {
namespace {

// The guess is fitted to bricks, beams and plates; see docs/theory.md.
constexpr double brick_thinness = 8;
constexpr double brick_coupling = 2e-3;
constexpr int usual_order = 8;
constexpr double error_at_usual_order = 7e-6;
constexpr double gain_per_order = 5.5;
constexpr int lowest_chosen_order = 7;
constexpr int highest_chosen_order = 10;
// Below this, cubic functions cost more time than the iterations that they save.
constexpr double sheet_thinness = 85;
// The guess fits a strip of this thinness. Wider parts of quadratic elements stay far below it.
constexpr double strip_thinness = 29;
// The same for the far field of given tractions, on bricks in deep trees.
constexpr double load_error_at_usual_order = 8e-6;
constexpr double load_gain_per_order = 2.3;
constexpr int highest_load_order = 11;
constexpr double small_error = 1e-5;
constexpr double largest_error = 3e-4;
// Of the accuracy that a job asks for, the operator may take this share.
constexpr double share_of_accuracy = 0.1;

struct Spacing {
  int separation;
  double gain;
};
constexpr std::array<Spacing, 3> spacings{{{4, 1}, {9, 50}, {16, 1500}}};

double over_brick(const Walls& walls) { return std::max(1.0, walls.thinness / brick_thinness); }

// A guess at the mesh's own error.
double mesh_error(const Discretisation& grid, const Walls& walls) {
  return (grid.mesh().order() == 1 ? 5.7 : 0.5) * std::pow(over_brick(walls), 1.6) /
         grid.mesh().triangle_count();
}

// The error that the operator should stay below.
double wanted_error(const SolverOptions& options, double of_mesh) {
  // On very fine meshes a higher order is dear, so only the loads get it.
  const double below_mesh = std::max(of_mesh / 5, std::min(of_mesh, small_error));
  return options.accuracy > 0 ? share_of_accuracy * options.accuracy
                              : std::min(largest_error, below_mesh);
}

// The error of the usual FMM in the solution.
double usual_error(const Discretisation& grid, const SolverOptions& options, double thin) {
  // A fin's conductance falls with its thickness, where a beam's stiffness falls with the cube.
  if (grid.surface.conducts()) {
    return error_at_usual_order * std::pow(thin, 3);
  }
  const bool linear = grid.mesh().order() == 1;
  // `fmm_lines` is not symmetric, so its forces cannot be corrected to balance.
  const double power = options.operator_kind == OperatorKind::fmm_lines ? 7 : 5;
  // Quadratic elements do not lock, so they bend more.
  const double sensitivity =
      options.method == Method::collocation ? 3 : (linear ? 1 : std::min(std::pow(thin, 5), 4.0));
  const bool is_checked = !linear && options.operator_kind != OperatorKind::fmm_lines;
  const double beyond_strip =
      is_checked ? std::max(thin * brick_thinness / strip_thinness, 1.0) : 1;
  return sensitivity * error_at_usual_order * std::pow(thin, power) / std::pow(beyond_strip, 3.5);
}

}  // namespace

Accuracy::Accuracy(const Discretisation& grid, const Walls& walls, const SolverOptions& options,
                   double strictness)
    : aspect(walls.aspect), gap_aspect(walls.gap_aspect), has_slit(walls.has_slit()) {
  const double thin = over_brick(walls);
  const double of_mesh = mesh_error(grid, walls);
  const double wanted = wanted_error(options, of_mesh);
  const double allowed = std::max(wanted, options.tolerance) / strictness;
  is_sheet = walls.thinness > sheet_thinness && options.method == Method::galerkin;
  // Fitted to beams: with coarser couplings than this, GMRES stalls on bending.
  coupling_ = brick_coupling / std::pow(thin, 8);
  choose_far_field(grid, options, usual_error(grid, options, thin) / allowed, strictness);
  choose_load_order(std::max(options.accuracy > 0 ? wanted : of_mesh / 10, options.tolerance));
  choose_quadrature(options, thin, options.accuracy > 0 ? wanted : 0, strictness);
}

void Accuracy::choose_far_field(const Discretisation& grid, const SolverOptions& options,
                                double shortfall, double strictness) {
  const bool linear = grid.mesh().order() == 1;
  // A wider separation nearly triples the near field, so on a large mesh it comes second.
  const double patience =
      grid.mesh().triangle_count() > (linear ? 5000 : 1250) ? gain_per_order : 1;
  is_thin = shortfall > patience;
  // The near field of quadratic elements is dearer still, so they go to the highest order first.
  const bool trades_order = !linear && !is_sheet && strictness == 1;
  const double reach =
      trades_order ? std::pow(gain_per_order, highest_chosen_order - usual_order) : patience;
  const Spacing* spacing = spacings.data();
  while (spacing != &spacings.back() && shortfall > reach * spacing->gain) {
    ++spacing;
  }
  separation = spacing->separation;
  sharpening_ = spacing->gain;
  const double order =
      std::ceil(usual_order + std::log(shortfall / spacing->gain) / std::log(gain_per_order));
  const double lowest = options.tolerance > 1e-3
                            ? min_fmm_order + 2
                            : lowest_chosen_order - (options.accuracy > 0 ? 1 : 0);
  sufficient_order = static_cast<int>(std::clamp<double>(order, lowest, highest_chosen_order));
  // A higher order makes M2L dearer. Larger leaves also keep the corners of quadratic elements with
  // their middles, in compact subdomains for the preconditioner.
  leaf_factor = trades_order ? std::pow(1.8, std::max(sufficient_order - usual_order, 0)) : 1;
  out_of_reach = order > highest_chosen_order + 1;
}

void Accuracy::choose_load_order(double allowed) {
  const double more_for_loads =
      std::log(load_error_at_usual_order / sharpening_ / allowed) / std::log(load_gain_per_order);
  load_order_ = more_for_loads > 0
                    ? std::clamp(usual_order + static_cast<int>(std::ceil(more_for_loads)),
                                 sufficient_order, highest_load_order)
                    : sufficient_order;
}

void Accuracy::choose_quadrature(const SolverOptions& options, double thin, double wanted,
                                 double strictness) {
  // `dense` is the reference for the others.
  const bool fine =
      options.operator_kind == OperatorKind::dense || separation > spacings[0].separation;
  has_fine_rules = fine;
  distances = fine ? kernels::RuleDistances{2.5, 16} : kernels::RuleDistances{1.8, 5};
  close_tolerance = (fine ? 1e-4 : 5e-4) / std::min(strictness, 30.0);
  // A wall magnifies the error of quadrature by the square of its elements' size over its
  // thickness. A slender part does so too, however fine its mesh is.
  const double magnified = 8 * std::max({1.0, aspect * aspect, thin * thin / 8});
  curved_tolerance = std::clamp(
      std::clamp(wanted, largest_error / 4, 1e-3) / (strictness * magnified), 1e-7, 1e-3);
  // The samples alone err by about 0.003 / (1 + radii)^6.
  close_radii = std::pow(3e-3 / curved_tolerance, 1.0 / 6) - 1;
}

}  // namespace betti::engine
