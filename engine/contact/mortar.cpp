#include "engine/contact/mortar.hpp"

#include <tbb/parallel_for.h>

#include <Eigen/Dense>
#include <map>
#include <numbers>

#include "engine/contact/quadrics.hpp"
#include "engine/contact/segments.hpp"
#include "engine/residual/slivers.hpp"
#include "engine/rigid_motion.hpp"
#include "geometry/locator.hpp"
#include "meshing/tagged_mesh.hpp"

namespace betti::engine {
namespace {

using Six = Eigen::Matrix<double, 6, 1>;

Six bernstein_shapes(geometry::Local at) {
  const auto [a, b, c] = at.weights();
  return {a * a, b * b, c * c, 2 * a * b, 2 * b * c, 2 * c * a};
}

// A Gauss point of a slave, and the place across from it.
struct Sample {
  geometry::Local at;
  double area = 0;
  Vec3 normal;
  geometry::ClosestPoint foot{};
  double gap = 0, shape_gap = 0;
};

std::array<Vec3, 3> frame_of(const Vec3& normal) {
  const Vec3 first =
      normalized(cross(normal, geometry::unit_vector(std::abs(normal.x) < 0.7 ? 0 : 1)));
  return {normal, first, cross(normal, first)};
}

class FaceMortar {
 public:
  FaceMortar(const Model& model, const ShapeError& shape_error, int index)
      : model_(model),
        mesh_(model.surface.mesh),
        face_(model.contact_faces[index]),
        index_(index),
        masters_(meshing::part_of(mesh_, face_.masters)),
        samples_(face_.slaves.size()) {
    const std::optional<geometry::Locator> locator =
        face_.masters.empty() ? std::nullopt
                              : std::optional<geometry::Locator>(std::in_place, masters_);
    tbb::parallel_for(std::size_t{0}, samples_.size(), [&](std::size_t k) {
      add_samples(face_.slaves[k], locator, samples_[k]);
      if (locator) {
        add_true_shape(face_.slaves[k], shape_error, samples_[k]);
      }
    });
  }

  void add_to(Mortar& mortar, std::vector<Eigen::Triplet<double>>& entries,
              std::vector<std::array<double, 2>>& gaps) const {
    const std::vector<int> point_of = add_points(mortar.points);
    gaps.resize(mortar.points.size());
    for (std::size_t k = 0; k < samples_.size(); ++k) {
      const Eigen::MatrixXd weights = weights_on(k);
      if (!face_.spring) {
        std::copy_n(&point_of[6 * k], 6, mortar.elements.emplace_back().begin());
      }
      for (int own = 0; own < 6; ++own) {
        const int index = point_of[6 * k + own];
        const ContactPoint& point = mortar.points[index];
        std::map<int, Eigen::Matrix3d> rows;
        for (Eigen::Index q = 0; const Sample& sample : samples_[k]) {
          const double share = weights(own, q++) / point.area;
          gaps[index][0] += share * (sample.gap - face_.interference);
          gaps[index][1] += share * sample.shape_gap;
          const Eigen::Matrix3d frame = share * turned(point.frame, sample.normal);
          add_nodes(face_.slaves[k], sample.at, -frame, rows);
          if (sample.foot.triangle >= 0) {
            add_nodes(sample.foot.triangle, sample.foot.place(), frame, rows);
          }
        }
        for (const auto& [node, block] : rows) {
          for (int c = 0; c < 9; ++c) {
            if (std::abs(block(c / 3, c % 3)) > 1e-10) {
              entries.emplace_back(3 * index + c / 3, 3 * node + c % 3, block(c / 3, c % 3));
            }
          }
        }
      }
    }
  }

 private:
  void add_samples(int t, const std::optional<geometry::Locator>& locator,
                   std::vector<Sample>& samples) const {
    const geometry::CurvedTriangle shape = mesh_.shape(t);
    const std::span whole = quadrature::triangle_rule(face_.spring ? 4 : 6);
    for (const auto& [s, r, weight] : locator ? rule_on_segments(shape, masters_, *locator)
                                              : std::vector(whole.begin(), whole.end())) {
      const geometry::Local at{s, r};
      Sample& sample =
          samples.emplace_back(Sample{at, weight * norm(shape.area_vector(at)), shape.normal(at)});
      if (locator) {
        sample.foot = locator->closest(shape.point(at));
        sample.foot.triangle = face_.masters[sample.foot.triangle];
        sample.normal = normalized(sample.normal -
                                   mesh_.shape(sample.foot.triangle).normal(sample.foot.place()));
        sample.gap = dot(sample.foot.point - shape.point(at), sample.normal);
      }
    }
  }

  // Where both sides are quadrics, their gap is exact. Elsewhere the correction takes a smooth
  // shape, so that its share shows in the error.
  void add_true_shape(int slave, const ShapeError& shape_error,
                      std::vector<Sample>& samples) const {
    std::map<int, std::optional<Quadric>> quadrics;
    const auto height = [&](int t, geometry::Local at) -> double {
      const std::optional<Quadric>& quadric =
          quadrics.contains(t) ? quadrics[t] : quadrics[t] = Quadric::through(model_, t);
      return quadric ? quadric->height_over(mesh_.shape(t).point(at), mesh_.shape(t).normal(at))
                     : NAN;
    };
    for (Sample& sample : samples) {
      const geometry::ClosestPoint& foot = sample.foot;
      if (const double both = height(slave, sample.at) + height(foot.triangle, foot.place());
          !std::isnan(both)) {
        sample.gap -= both;
      } else {
        sample.shape_gap =
            -shape_error.at(slave, sample.at) - shape_error.at(foot.triangle, foot.place());
      }
    }
  }

  // Returns the point of each of the slaves' six nodes or Gauss points.
  std::vector<int> add_points(std::vector<ContactPoint>& points) const {
    const std::size_t first = points.size();
    std::vector<int> point_of;
    std::map<int, int> of_node;
    for (std::size_t k = 0; k < samples_.size(); ++k) {
      const int t = face_.slaves[k];
      for (int own = 0; own < 6; ++own) {
        const int node = mesh_.nodes_of(t)[own];
        const int fresh = static_cast<int>(points.size());
        const int index = face_.spring ? fresh : of_node.try_emplace(node, fresh).first->second;
        if (index == fresh) {
          points.push_back(
              {face_.spring ? mesh_.shape(t).point(samples_[k][own].at) : mesh_.nodes[node],
               {},
               0,
               index_,
               softness()});
        }
        point_of.push_back(index);
        for (const Sample& sample :
             face_.spring ? std::span(samples_[k]).subspan(own, 1) : samples_[k]) {
          const double area = sample.area * (face_.spring ? 1 : bernstein_shapes(sample.at)[own]);
          points[index].area += area;
          points[index].frame[0] += area * sample.normal;
        }
      }
    }
    for (ContactPoint& point : std::span(points).subspan(first)) {
      point.frame = frame_of(normalized(point.frame[0]));
    }
    return point_of;
  }

  // By Boussinesq. A crack has both sides in one material.
  [[nodiscard]] double softness() const {
    const auto of = [&](int t) {
      const kernels::Material& material = model_.surface.material_of(t);
      return (1 - material.poisson()) / (2 * std::numbers::pi * material.mu);
    };
    return (model_.on_crack(face_.slaves[0]) ? 2 : 1) * of(face_.slaves[0]) +
           (face_.masters.empty() ? 0 : of(face_.masters[0]));
  }

  // Per point of a slave and sample: its dual function there, times the sample's area.
  [[nodiscard]] Eigen::MatrixXd weights_on(std::size_t k) const {
    Eigen::MatrixXd shapes(6, samples_[k].size());
    Eigen::VectorXd areas(shapes.cols());
    for (Eigen::Index q = 0; const Sample& sample : samples_[k]) {
      shapes.col(q) = bernstein_shapes(sample.at);
      areas[q++] = sample.area;
    }
    if (face_.spring) {
      return areas.asDiagonal();
    }
    const Eigen::MatrixXd weighted = shapes * areas.asDiagonal();
    return (shapes * areas).asDiagonal() * (weighted * shapes.transpose()).llt().solve(weighted);
  }

  // A point's frame, tilted to the normal of a sample.
  static Eigen::Matrix3d turned(const std::array<Vec3, 3>& frame, const Vec3& normal) {
    Eigen::Matrix3d rows;
    rows.row(0) = to_eigen(normal);
    for (int k = 1; k < 3; ++k) {
      rows.row(k) = to_eigen(frame[k] - dot(frame[k], normal) * normal);
    }
    return rows;
  }

  void add_nodes(int t, geometry::Local at, const Eigen::Matrix3d& frame,
                 std::map<int, Eigen::Matrix3d>& rows) const {
    const elements::NodeValues shapes = elements::node_shapes(2, at);
    for (int place = 0; const int node : mesh_.nodes_of(t)) {
      rows.try_emplace(node, Eigen::Matrix3d::Zero()).first->second += shapes[place++] * frame;
    }
  }

  const Model& model_;
  const geometry::Mesh& mesh_;
  const ContactFace& face_;
  int index_;
  geometry::Mesh masters_;
  std::vector<std::vector<Sample>> samples_;  // Per slave.
};

}  // namespace

Mortar::Mortar(const Model& model, const Patches& patches) {
  const ShapeError shape_error(model.surface.mesh, patches);
  std::vector<Eigen::Triplet<double>> entries;
  std::vector<std::array<double, 2>> of_points;
  for (int index = 0; index < std::ssize(model.contact_faces); ++index) {
    FaceMortar(model, shape_error, index).add_to(*this, entries, of_points);
  }
  jumps.resize(3 * std::ssize(points), Eigen::Index{3} * model.surface.mesh.node_count());
  jumps.setFromTriplets(entries.begin(), entries.end());
  gaps = shape_gaps = krylov::Vector::Zero(jumps.rows());
  // Faces that are drawn to touch must not seem apart by rounding.
  const double rounding = 1e-10 * model.surface.mesh.bounds().diagonal();
  for (Eigen::Index k = 0; const auto& [gap, of_shape] : of_points) {
    gaps[3 * k] = std::abs(gap) < rounding ? 0 : gap;
    shape_gaps[3 * k++] = of_shape;
  }
}

}  // namespace betti::engine
