#include "engine/contact/mortar.hpp"

#include <tbb/parallel_for.h>

#include <Eigen/Dense>
#include <map>
#include <numbers>

#include "engine/contact/projection.hpp"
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
    const int first = static_cast<int>(mortar.points.size());
    const std::vector<int> point_of = add_points(mortar.points);
    for (std::size_t k = 0; k < samples_.size() && !face_.spring; ++k) {
      std::copy_n(&point_of[6 * k], 6, mortar.elements.emplace_back().begin());
    }
    const std::span points = std::span(mortar.points).subspan(first);
    const Projection projection = projection_on(points, point_of, first);
    std::array<SparseMatrix, 4> jumps;
    tbb::parallel_for(0, 4,
                      [&](int field) { jumps[field] = projection.of(jumps_at_samples(field)); });
    for (int k = 0; k < std::ssize(points); ++k) {
      const auto add_row = [&](int c, const Eigen::SparseVector<double>& row) {
        for (Eigen::SparseVector<double>::InnerIterator entry(row); entry; ++entry) {
          if (std::abs(entry.value()) > 1e-10) {
            entries.emplace_back(3 * (first + k) + c, entry.index(), entry.value());
          }
        }
      };
      add_row(0, jumps[3].row(k).transpose());
      for (int c = 1; c < 3; ++c) {
        const auto& [x, y, z] = points[k].frame[c];
        add_row(c, (x * jumps[0].row(k) + y * jumps[1].row(k) + z * jumps[2].row(k)).transpose());
      }
    }
    const krylov::Matrix own_gaps = projection.of(gaps_at_samples());
    for (int k = 0; k < own_gaps.rows(); ++k) {
      gaps.push_back({own_gaps(k, 0), own_gaps(k, 1)});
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

  [[nodiscard]] Projection projection_on(std::span<const ContactPoint> points,
                                         std::span<const int> point_of, int first) const {
    std::vector<Projection::Element> elements(samples_.size());
    bool is_cut = false;
    for (std::size_t k = 0; k < samples_.size(); ++k) {
      Projection::Element& element = elements[k];
      std::ranges::transform(point_of.subspan(6 * k, 6), element.points.begin(),
                             [&](int point) { return point - first; });
      element.shapes.resize(6, std::ssize(samples_[k]));
      element.areas.resize(element.shapes.cols());
      for (Eigen::Index q = 0; const Sample& sample : samples_[k]) {
        element.shapes.col(q) = face_.spring ? Six(Six::Unit(q)) : bernstein_shapes(sample.at);
        element.areas[q++] = sample.area;
        is_cut = is_cut || sample.foot.triangle != samples_[k][0].foot.triangle;
      }
    }
    return {elements, static_cast<int>(points.size()), is_cut};
  }

  // The master's displacement less the slave's, from the nodes to the samples. The fields 0 to 2
  // are the components of its tangential part, and 3 is its normal one.
  [[nodiscard]] SparseMatrix jumps_at_samples(int field) const {
    std::vector<Eigen::Triplet<double>> entries;
    int row = 0;
    const auto add = [&](int t, geometry::Local at, const Vec3& along) {
      const elements::NodeValues shapes = elements::node_shapes(2, at);
      for (int k = 0; k < 18; ++k) {
        if (along[k % 3] != 0) {
          entries.emplace_back(row, 3 * mesh_.nodes_of(t)[k / 3] + k % 3,
                               shapes[k / 3] * along[k % 3]);
        }
      }
    };
    for (std::size_t k = 0; k < samples_.size(); ++k) {
      for (const Sample& sample : samples_[k]) {
        const Vec3& normal = sample.normal;
        const Vec3 along =
            field == 3 ? normal : geometry::unit_vector(field) - normal[field] * normal;
        add(face_.slaves[k], sample.at, -along);
        if (sample.foot.triangle >= 0) {
          add(sample.foot.triangle, sample.foot.place(), along);
        }
        ++row;
      }
    }
    SparseMatrix jumps(row, Eigen::Index{3} * mesh_.node_count());
    jumps.setFromTriplets(entries.begin(), entries.end());
    return jumps;
  }

  // Two columns, as Mortar has them.
  [[nodiscard]] SparseMatrix gaps_at_samples() const {
    std::vector<Eigen::Triplet<double>> entries;
    int row = 0;
    for (const std::vector<Sample>& samples : samples_) {
      for (const Sample& sample : samples) {
        entries.emplace_back(row, 0, sample.gap - face_.interference);
        entries.emplace_back(row++, 1, sample.shape_gap);
      }
    }
    SparseMatrix gaps(row, 2);
    gaps.setFromTriplets(entries.begin(), entries.end());
    return gaps;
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
