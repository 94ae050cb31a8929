#pragma once

#include <map>

#include "meshing/adapt/shape.hpp"

namespace betti::mesher {

/// The faces and curves of Gmsh's model.
class GmshShape final : public meshing::Shape {
 public:
  explicit GmshShape(const std::vector<int>& faces);

  [[nodiscard]] meshing::ShapePoint blend(int face, std::span<const Term> terms) const override;
  [[nodiscard]] meshing::ShapePoint on_curve(int curve, double parameter,
                                             std::span<const int> faces) const override;

  /// Of a point of the face. The `guess` at its parameters may be wrong, or empty.
  [[nodiscard]] meshing::Foot foot_of(int face, const geometry::Vec3& point,
                                      std::vector<double> guess) const;
  /// From now on the normals of that face point the other way.
  void turn_over(int face) { charts_.at(face).facing *= -1; }

 private:
  using Place = std::array<double, 2>;

  /// Where all values of one parameter give the same point, as at the tip of a cone.
  struct Pole {
    int angle = 0;       ///< That parameter.
    double height = 0;   ///< The other one's value.
    double radians = 1;  ///< Per unit of the angle.
  };
  struct Chart {
    Place centre{}, period{};  ///< The period is zero if a parameter does not repeat.
    std::vector<Pole> poles{};
    double facing = 1;
    double tolerance = 0;
    /// The points of a plane or a sphere need no parameters. The normal at x is then
    /// `normal` + `curvature` (x - `origin`).
    bool is_round = false;
    geometry::Vec3 origin{}, normal{};
    double curvature = 0;

    [[nodiscard]] geometry::Vec3 normal_of_round(const geometry::Vec3& point) const {
      return normal + curvature * (point - origin);
    }
  };

  static Chart chart_of(int face);
  static Place mean_place(const Chart& chart, int face, std::span<const Term> terms);

  std::map<int, Chart> charts_;
};

}  // namespace betti::mesher
