#pragma once

#include <array>
#include <span>
#include <vector>

#include "dense/lane_arrays.hpp"
#include "elements/cubics.hpp"
#include "flat/cell_rule.hpp"

namespace betti::kernels {

/// One point of a rule for Somigliana's identity, for mu = 1, with its weight in every density but
/// the displacement. With the curl W and m = S phi x u,
///   u(x) = int U (t - 2 m) + G m - u dG/dn,
/// and the gradient of the last term is the curl of the integral of G W. So no kernel is stronger
/// than 1 / r^2, and a translation causes no stress.
struct SourcePoint {
  double weight = 0;
  Vec3 position, displacement, area_vector;
  std::array<Vec3, 3> curls;  ///< Of each component of u: W_ki = curls[i][k].
  Vec3 guenter;               ///< m
  Vec3 force;                 ///< t - 2 m
};

/// A place of the reference triangle, with its weight and the cubic shapes there.
struct CubicPlace {
  CubicPlace(geometry::Local place, double of_weight)
      : at(place),
        weight(of_weight),
        shapes(elements::cubic_shapes(at)),
        slopes(elements::cubic_slopes(at)) {}

  geometry::Local at;
  double weight;
  elements::Cubic<double> shapes;
  std::array<elements::Cubic<double>, 2> slopes;
};

/// A flat cell's share of the identity. Its densities are even, but for the displacement.
struct LayerSource {
  /// How many points of its rule share their densities.
  static constexpr int points_alike = fine_points;

  LayerSource(const Cell& carrier, const Vec3& traction, const std::array<Vec3, 3>& at_corners);

  Cell cell;
  std::array<Vec3, 3> displacements;
  std::array<Vec3, 3> curls;
  Vec3 guenter, force;

  [[nodiscard]] SourcePoint point(int index) const;
  [[nodiscard]] geometry::Box bounds() const {
    return geometry::CurvedTriangle{cell.corners}.bounds();
  }
  [[nodiscard]] Vec3 centre() const { return cell.centre; }
  [[nodiscard]] double radius() const { return cell.radius; }
  /// The distance from its centre within which the rule fails.
  [[nodiscard]] double close_distance() const {
    return cell.kind == CellKind::triangle ? 4.5 * cell.radius : 0;
  }
};

/// The same for cubic fields on a curved triangle, or for the line integrals along one of its
/// sides.
struct CurvedSource {
  static constexpr int points_alike = 1;

  geometry::CurvedTriangle shape;
  int side = -1;
  elements::ElementField field;
  /// Each component is harmonic, and its force is its normal derivative. It takes a conductor.
  bool is_harmonic = false;

  [[nodiscard]] SourcePoint point(int index) const;
  [[nodiscard]] SourcePoint point_at(const CubicPlace& place) const;
  [[nodiscard]] geometry::Box bounds() const { return shape.bounds(); }
  [[nodiscard]] Vec3 centre() const { return geometry::centroid(shape.corners); }
  [[nodiscard]] double radius() const {
    return 0.6 * geometry::longest_edge(shape.corners) + shape.sag();
  }
  [[nodiscard]] double close_distance() const { return side < 0 ? 5 * radius() : 0; }
};

struct LayerField {
  Vec3 displacement;
  Gradient gradient;

  void add(const LayerField& other) {
    displacement += other.displacement;
    for (int i = 0; i < 3; ++i) {
      gradient[i] += other.gradient[i];
    }
  }
};

/// In closed form, for a triangle: the plain twin of LayerSources.
LayerField exact_field(const Material& material, const LayerSource& source, const Vec3& x);
/// The same by rules that are graded towards x, also for a side.
LayerField exact_field(const Material& material, const CurvedSource& source, const Vec3& x);

/// Points that share their densities, for a vector of sources.
template <int Points>
struct alignas(64) FieldLanes {
  LaneVector centre, normal, guenter, force;
  std::array<LaneVector, 3> curls;
  LaneArray close2;  ///< The squared distance within which the rule fails.
  std::array<LaneVector, Points> position, displacement;
  std::array<LaneArray, Points> weight;
};

/// Sources that lie together, laid out for vector code.
template <class Source>
class LayerSources {
 public:
  LayerSources(const Material& material, std::span<const Source> sources);

  /// By a Gauss rule, and by `exact_field` for the triangles close to x.
  [[nodiscard]] LayerField field_at(const Vec3& x) const;

 private:
  Material material_;
  std::span<const Source> sources_;
  std::vector<FieldLanes<Source::points_alike>> lanes_;  ///< Relative to the first source's centre.
};

}  // namespace betti::kernels
