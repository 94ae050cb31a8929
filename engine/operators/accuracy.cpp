#include "engine/operators/accuracy.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "geometry/locator.hpp"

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

// What is bonded to an infinite solid does not bend freely, however thin it is.
bool is_layer(const Surface& surface, int triangle) {
  return surface.domain != Domain::interior && !surface.joints.empty() &&
         surface.kind_of(triangle) == ShellKind::outer;
}

// How far the solid reaches behind a triangle's centre.
double thickness_behind(const Surface& surface, const geometry::Locator& locator, int triangle) {
  const geometry::CurvedTriangle shape = surface.mesh.shape(triangle);
  const Vec3 inward = -shape.normal(geometry::centre_place);
  return locator.clearance(shape.point(geometry::centre_place), inward, HUGE_VAL, [&](int other) {
    return other != triangle && surface.shell_of(other).body == surface.shell_of(triangle).body &&
           dot(geometry::area_vector(surface.mesh.corners(other)), inward) > 0;
  });
}

// Sums of area / thickness^2, from a sample of the triangles.
struct Walls {
  explicit Walls(const Discretisation& grid) {
    const int count = grid.mesh().triangle_count();
    const geometry::Locator locator(grid.mesh());
    std::vector<double> shares(std::min(count, 96));
    tbb::parallel_for(std::size_t{0}, shares.size(), [&](std::size_t i) {
      const auto triangle = static_cast<int>(i * count / shares.size());
      shares[i] = is_layer(grid.surface, triangle)
                      ? 0
                      : grid.triangle_areas[triangle] /
                            std::pow(thickness_behind(grid.surface, locator, triangle), 2);
    });
    mean = std::accumulate(shares.begin(), shares.end(), 0.0) / static_cast<double>(shares.size());
    sum = mean * count;
  }

  double mean = 0, sum = 0;
};

double thinness_with(const Discretisation& grid, const Walls& walls) {
  const Surface& surface = grid.surface;
  std::map<int, std::array<double, 2>> area_and_volume;
  for (int triangle = 0; triangle < grid.mesh().triangle_count(); ++triangle) {
    const Shell& shell = surface.shells[surface.shell_of_triangle[triangle]];
    if ((shell.kind == ShellKind::outer || shell.kind == ShellKind::cavity) &&
        !is_layer(surface, triangle)) {
      area_and_volume[shell.body][0] += grid.triangle_areas[triangle];
      area_and_volume[shell.body][1] += geometry::cone_volume(grid.mesh().shape(triangle), {});
    }
  }
  double result = std::sqrt(walls.sum);
  for (const auto& [body, sums] : area_and_volume) {
    if (sums[1] > 0) {
      result = std::max(result, std::pow(sums[0], 1.5) / (2 * sums[1]));
    }
  }
  return result;
}

}  // namespace

double thinness(const Discretisation& grid) { return thinness_with(grid, Walls(grid)); }

Accuracy::Accuracy(const Discretisation& grid, const SolverOptions& options, double strictness) {
  const Walls walls(grid);
  const bool linear = grid.mesh().order() == 1;
  const double thin = std::max(1.0, thinness_with(grid, walls) / brick_thinness);
  const double mesh_error =
      (linear ? 5.7 : 0.5) * std::pow(thin, 1.6) / grid.mesh().triangle_count();
  // On very fine meshes a higher order is dear, so only the loads get it.
  const double below_mesh = std::max(mesh_error / 5, std::min(mesh_error, small_error));
  const double wanted = options.accuracy > 0 ? share_of_accuracy * options.accuracy
                                             : std::min(largest_error, below_mesh);
  const double allowed = std::max(wanted, options.tolerance) / strictness;
  // `fmm_lines` is not symmetric, so its forces cannot be corrected to balance.
  const double power = options.operator_kind == OperatorKind::fmm_lines ? 7 : 5;
  // Quadratic elements do not lock, so they bend more.
  const double sensitivity =
      options.method == Method::collocation ? 3 : (linear ? 1 : std::min(std::pow(thin, 5), 4.0));
  const bool is_checked = !linear && options.operator_kind != OperatorKind::fmm_lines;
  const double beyond_strip =
      is_checked ? std::max(thin * brick_thinness / strip_thinness, 1.0) : 1;
  const double shortfall = sensitivity * error_at_usual_order * std::pow(thin, power) /
                           (std::pow(beyond_strip, 3.5) * allowed);
  // A wider separation nearly triples the near field, so on a large mesh it comes second.
  const double patience =
      grid.mesh().triangle_count() > (linear ? 5000 : 1250) ? gain_per_order : 1;
  thinness = thin * brick_thinness;
  is_thin = shortfall > patience;
  is_sheet = thinness > sheet_thinness && options.method == Method::galerkin;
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
  // Fitted to beams: with coarser couplings than this, GMRES stalls on bending.
  coupling_ = brick_coupling / std::pow(thin, 8);
  const double order =
      std::ceil(usual_order + std::log(shortfall / spacing->gain) / std::log(gain_per_order));
  const double lowest = options.tolerance > 1e-3
                            ? min_fmm_order + 2
                            : lowest_chosen_order - (options.accuracy > 0 ? 1 : 0);
  sufficient_order = static_cast<int>(std::clamp<double>(order, lowest, highest_chosen_order));
  // A higher order makes M2L dearer. Larger leaves also keep the corners of quadratic elements with
  // their middles, in compact cells for the preconditioner.
  leaf_factor = trades_order ? std::pow(1.8, std::max(sufficient_order - usual_order, 0)) : 1;
  const double for_loads =
      std::max(options.accuracy > 0 ? wanted : mesh_error / 10, options.tolerance);
  const double more_for_loads = std::log(load_error_at_usual_order / spacing->gain / for_loads) /
                                std::log(load_gain_per_order);
  load_order_ = more_for_loads > 0
                    ? std::clamp(usual_order + static_cast<int>(std::ceil(more_for_loads)),
                                 sufficient_order, highest_load_order)
                    : sufficient_order;
  out_of_reach = order > highest_chosen_order + 1;
  // `dense` is the reference for the others.
  const bool fine = options.operator_kind == OperatorKind::dense || spacing != spacings.data();
  has_fine_rules = fine;
  distances = fine ? kernels::RuleDistances{2.5, 16} : kernels::RuleDistances{1.8, 5};
  close_tolerance = (fine ? 1e-4 : 5e-4) / std::min(strictness, 30.0);
  // A wall magnifies the error of quadrature by the square of its elements' size over its
  // thickness. A slender part does so too, however fine its mesh is.
  aspect = std::sqrt(3 * walls.mean);
  const double magnified = 8 * std::max({1.0, aspect * aspect, thin * thin / 8});
  curved_tolerance = std::clamp(
      std::max(options.accuracy > 0 ? wanted : 0, largest_error / 4) / (strictness * magnified),
      1e-7, 1e-3);
  // The samples alone err by about 0.003 / (1 + radii)^6.
  close_radii = std::pow(3e-3 / curved_tolerance, 1.0 / 6) - 1;
}

}  // namespace betti::engine
