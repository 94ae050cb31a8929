#include "engine/loads/tractions.hpp"

#include <Eigen/QR>

#include "engine/model/measures.hpp"

namespace betti::engine {
namespace {

// Calls visit(number of the coefficient, the area that it acts on, the point where it acts).
template <class Visit>
void for_each_coefficient(const geometry::Mesh& mesh, std::span<const int> triangles,
                          const Visit& visit) {
  const int count = elements::traction_count(mesh.order());
  for (const int t : triangles) {
    const geometry::CurvedTriangle shape = mesh.shape(t);
    const double area = geometry::area(shape) / count;
    for (int k = 0; k < count; ++k) {
      visit(count * t + k, area, elements::traction_point(shape, mesh.order(), k));
    }
  }
}

}  // namespace

Vec3 traction_at(const geometry::Mesh& mesh, const std::vector<Vec3>& coefficients, int triangle,
                 geometry::Local at) {
  const std::size_t count = elements::traction_count(mesh.order());
  return traction_at(mesh.shape(triangle), std::span(coefficients).subspan(count * triangle, count),
                     at);
}

Vec3 traction_at(const geometry::CurvedTriangle& shape, std::span<const Vec3> coefficients,
                 geometry::Local at) {
  const int order = coefficients.size() == 1 ? 1 : 2;
  Vec3 sum;
  for (std::size_t k = 0; k < coefficients.size(); ++k) {
    sum += elements::traction_shapes(order, at)[k] * coefficients[k];
  }
  return shape.is_flat() || sum == Vec3{}
             ? sum
             : geometry::area(shape) / norm(shape.area_vector(at)) * sum;
}

elements::Cubic<Vec3> force_of(const geometry::CurvedTriangle& shape,
                               std::span<const Vec3> coefficients) {
  elements::Cubic<Vec3> force{};
  if (std::ranges::any_of(coefficients, [](const Vec3& t) { return t != Vec3{}; })) {
    const auto& shapes = elements::hierarchy_of(coefficients.size() == 1 ? 1 : 2).tractions;
    const double area = geometry::area(shape);
    for (std::size_t k = 0; k < coefficients.size(); ++k) {
      elements::accumulate(force, shapes[k], area * coefficients[k]);
    }
  }
  return force;
}

elements::Cubic<Vec3> excess_force(const geometry::Mesh& mesh, int triangle,
                                   std::span<const quadrature::TrianglePoint> rule,
                                   const TractionField& traction,
                                   const TractionCoefficients& coefficients) {
  const geometry::CurvedTriangle shape = mesh.shape(triangle);
  const elements::Cubic<Vec3> own =
      force_of(shape, std::span(coefficients).first(elements::traction_count(mesh.order())));
  const auto rest = [&](geometry::Local at) {
    const Vec3 area_vector = shape.area_vector(at);
    return norm(area_vector) * traction(shape.point(at), normalized(area_vector)) -
           elements::value_of(own, at);
  };
  return elements::best_fit(elements::moments_by(rule, rest), mesh.order() + 1);
}

Motion resultant_on(const geometry::Mesh& mesh, const std::vector<Vec3>& coefficients,
                    std::span<const int> triangles, const Vec3& point) {
  Motion sum = Motion::Zero();
  for_each_coefficient(mesh, triangles, [&](int number, double area, const Vec3& place) {
    sum += resultant_of(area * coefficients[number], place - point);
  });
  return sum;
}

TractionField add_resultant(const geometry::Mesh& mesh, std::span<const int> triangles,
                            const Motion& resultant, const Vec3& point,
                            std::vector<Vec3>& coefficients) {
  const Vec3 centre = area_centre(mesh, triangles);
  const int count = elements::traction_count(mesh.order());
  // The coefficients of an even traction: they differ from one where a curved triangle is
  // stretched.
  std::vector<double> even;
  double size = 0;
  for (const int t : triangles) {
    const auto unit =
        project_traction(mesh, t, quadrature::triangle_rule(6), [](const Vec3&, const Vec3&) {
          return Vec3{1, 0, 0};
        });
    std::transform(unit.begin(), unit.begin() + count, std::back_inserter(even),
                   [](const Vec3& v) { return v.x; });
    size = std::max(size, norm(mesh.corners(t)[0] - centre));
  }
  MotionMatrix gram = MotionMatrix::Zero();
  auto next = even.begin();
  for_each_coefficient(mesh, triangles, [&](int /*number*/, double area, const Vec3& place) {
    add_gram(gram, area * *next++, (place - centre) / size);
  });
  Motion wanted = resultant_of(from_eigen(resultant.head<3>()), (point - centre) / size);
  wanted.tail<3>() += resultant.tail<3>() / size;
  Eigen::ColPivHouseholderQR<MotionMatrix> solver(gram);
  const Motion field = solver.setThreshold(1e-12).solve(wanted);
  next = even.begin();
  for_each_coefficient(mesh, triangles, [&](int number, double /*area*/, const Vec3& place) {
    coefficients[number] += *next++ * displacement_of(field, (place - centre) / size);
  });
  if (!((gram * field - wanted).norm() <= 1e-8 * wanted.norm())) {
    return {};
  }
  return [=](const Vec3& x, const Vec3& /*normal*/) {
    return displacement_of(field, (x - centre) / size);
  };
}

}  // namespace betti::engine
