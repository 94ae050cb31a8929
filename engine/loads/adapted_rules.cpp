#include "engine/loads/adapted_rules.hpp"

#include <algorithm>
#include <numbers>

#include "elements/shapes.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {
namespace {

using geometry::Local;
using Weights = std::array<double, 3>;

/// Of the diagonal of a formula's triangles. The manual states it.
constexpr double narrowest_feature = 1.0 / 500;
/// It ends the work on a formula that is unbounded, or has very many steps.
constexpr int most_bisections = 50'000;

/// The formula's value at barycentric coordinates of a cell.
struct FormulaSample {
  Weights weights{};
  Vec3 value;
};

struct FormulaCell {
  int triangle = 0;
  std::array<Local, 3> corners{};  ///< In the triangle. The longest side is from 0 to 1.
  double share = 1;                ///< Of the reference triangle.
  /// Those of the search that lie in it. They show what its own points pass over.
  std::vector<FormulaSample> found{};
  double size = 0;    ///< The integral of the formula's magnitude.
  double misfit = 0;  ///< That of its distance from the quadratic interpolant; NaN without a value.

  [[nodiscard]] Local place(const Weights& w) const {
    return {w[0] * corners[0].s + w[1] * corners[1].s + w[2] * corners[2].s,
            w[0] * corners[0].t + w[1] * corners[1].t + w[2] * corners[2].t};
  }
};

class FormulaSampler {
 public:
  FormulaSampler(const geometry::Mesh& mesh, AdaptedRules::Rule rule,
                 const std::function<Vec3(const Site&)>& formula)
      : mesh_(mesh), rule_(rule), formula_(formula) {}

  /// A whole triangle, searched on rows of points that are at most `spacing` apart.
  [[nodiscard]] FormulaCell whole(int triangle, double spacing) const {
    FormulaCell cell{triangle, {{{0, 0}, {1, 0}, {0, 1}}}};
    const geometry::CurvedTriangle shape = mesh_.shape(triangle);
    turn_to_longest_side(shape, cell);
    const double length = longest_edge(shape.corners);
    const int rows = length > spacing
                         ? static_cast<int>(std::ceil(2 * area(shape.corners) / (length * spacing)))
                         : 0;
    for (int row = 0; row < rows; ++row) {
      const double up = (row + 0.5) / rows;
      const int count = static_cast<int>(std::ceil((1 - up) * length / spacing));
      for (int i = 0; i < count; ++i) {
        const double along = (1 - up) * (i + 0.5) / count;
        const Weights weights{1 - up - along, along, up};
        if (const Vec3 value = value_at(shape, cell, weights); std::isfinite(value.x)) {
          cell.found.push_back({weights, value});
        }
      }
    }
    measure(shape, cell);
    return cell;
  }

  [[nodiscard]] std::array<FormulaCell, 2> halves(const FormulaCell& cell) const {
    const auto [a, b, c] = cell.corners;
    const Local middle = cell.place({0.5, 0.5, 0});
    std::array both{FormulaCell{cell.triangle, {a, middle, c}, cell.share / 2},
                    FormulaCell{cell.triangle, {middle, b, c}, cell.share / 2}};
    for (const auto& [w, value] : cell.found) {
      if (w[0] >= w[1]) {
        both[0].found.push_back({{w[0] - w[1], 2 * w[1], w[2]}, value});
      } else {
        both[1].found.push_back({{2 * w[0], w[1] - w[0], w[2]}, value});
      }
    }
    const geometry::CurvedTriangle shape = mesh_.shape(cell.triangle);
    for (FormulaCell& half : both) {
      turn_to_longest_side(shape, half);
      measure(shape, half);
    }
    return both;
  }

 private:
  static void turn_to_longest_side(const geometry::CurvedTriangle& shape, FormulaCell& cell) {
    const int first = std::ranges::max(std::array{0, 1, 2}, {}, [&](int k) {
      return norm(shape.point(cell.corners[(k + 1) % 3]) - shape.point(cell.corners[k]));
    });
    std::rotate(cell.corners.begin(), cell.corners.begin() + first, cell.corners.end());
    for (FormulaSample& sample : cell.found) {
      std::rotate(sample.weights.begin(), sample.weights.begin() + first, sample.weights.end());
    }
  }

  /// NaN where the formula has no value, as sqrt(1 - r^2) just past the rim of a meshed circle.
  [[nodiscard]] Vec3 value_at(const geometry::CurvedTriangle& shape, const FormulaCell& cell,
                              const Weights& weights) const {
    try {
      return formula_({shape.point(cell.place(weights)), cell.triangle});
    } catch (const geometry::InputError&) {
      return {NAN, NAN, NAN};
    }
  }

  void measure(const geometry::CurvedTriangle& shape, FormulaCell& cell) const {
    // The nodes lie a little inside, so that a step along a side of the cell does not count.
    constexpr double inset = 1e-4;
    std::array<Vec3, elements::max_nodes> nodal;
    for (std::size_t k = 0; k < nodal.size(); ++k) {
      Weights weights = geometry::node_places[k].weights();
      for (double& weight : weights) {
        weight = inset + (1 - 3 * inset) * weight;
      }
      const Vec3 value = value_at(shape, cell, weights);
      nodal[k] =
          std::isfinite(value.x) ? value : value_at(shape, cell, geometry::centre_place.weights());
    }
    const auto misfit_of = [&](const FormulaSample& sample) {
      const elements::NodeValues shapes =
          elements::node_shapes(2, {(sample.weights[1] - inset) / (1 - 3 * inset),
                                    (sample.weights[2] - inset) / (1 - 3 * inset)});
      Vec3 rest = sample.value;
      for (std::size_t k = 0; k < nodal.size(); ++k) {
        rest -= shapes[k] * nodal[k];
      }
      return norm(rest);
    };
    const double cell_area = cell.share * area(shape.corners);
    for (const quadrature::TrianglePoint& q : rule_) {
      const Weights weights = Local{q.s, q.t}.weights();
      const Vec3 value = value_at(shape, cell, weights);
      cell.size += cell_area * q.weight * norm(value);
      cell.misfit += cell_area * q.weight * misfit_of({weights, value});
    }
    double size = 0;
    double misfit = 0;
    for (const FormulaSample& sample : cell.found) {
      size += norm(sample.value);
      misfit += misfit_of(sample);
    }
    const double area_each =
        cell_area / static_cast<double>(std::max<std::size_t>(cell.found.size(), 1));
    cell.size = std::max(cell.size, area_each * size);
    cell.misfit = std::max(cell.misfit, area_each * misfit);
    if (cell.misfit <= 1e-12 * cell.size) {
      cell.found = std::vector<FormulaSample>();
    }
  }

  const geometry::Mesh& mesh_;
  AdaptedRules::Rule rule_;
  const std::function<Vec3(const Site&)>& formula_;
};

double diagonal_of(const geometry::Mesh& mesh, std::span<const int> triangles) {
  geometry::Box box;
  for (const int t : triangles) {
    for (const int node : mesh.nodes_of(t)) {
      box.include(mesh.nodes[node]);
    }
  }
  return box.diagonal();
}

}  // namespace

AdaptedRules::AdaptedRules(const geometry::Mesh& mesh, std::span<const int> triangles, Rule plain,
                           const std::function<Vec3(const Site&)>& formula, double tolerance)
    : plain_(plain), narrowest_(narrowest_feature * diagonal_of(mesh, triangles)) {
  const FormulaSampler sampler(mesh, plain, formula);
  const double spacing = narrowest_ / std::numbers::sqrt2;
  std::vector<FormulaCell> heap;  // The worst cell is on top.
  double size = 0;
  double misfit = 0;
  const auto push = [&](FormulaCell cell) {
    size += cell.size;
    misfit += cell.misfit;
    heap.push_back(std::move(cell));
    std::ranges::push_heap(heap, {}, &FormulaCell::misfit);
  };
  for (const int t : triangles) {
    if (FormulaCell cell = sampler.whole(t, spacing); std::isfinite(cell.misfit)) {
      push(std::move(cell));
    }
  }
  for (int step = 0; step < most_bisections && misfit > tolerance * size && heap.front().misfit > 0;
       ++step) {
    std::ranges::pop_heap(heap, {}, &FormulaCell::misfit);
    FormulaCell worst = std::move(heap.back());
    heap.pop_back();
    size -= worst.size;
    misfit -= worst.misfit;
    if (std::array both = sampler.halves(worst); std::isfinite(both[0].misfit + both[1].misfit)) {
      push(std::move(both[0]));
      push(std::move(both[1]));
    } else {
      worst.misfit = 0;
      push(std::move(worst));
    }
  }
  for (const FormulaCell& cell : heap) {
    for (const quadrature::TrianglePoint& q : cell.share < 1 ? plain : Rule()) {
      const Local at = cell.place(Local{q.s, q.t}.weights());
      composite_[cell.triangle].push_back({at.s, at.t, cell.share * q.weight});
    }
  }
}

}  // namespace betti::engine
