#include "engine/contact/contact_fields.hpp"

#include <tbb/parallel_for.h>

#include <Eigen/SparseCholesky>
#include <map>

#include "engine/rigid_motion.hpp"

namespace betti::engine {
namespace {

// How much of each point's area is closed. The mesh smears the pressure beyond the edge of contact,
// where it rises as the root of the distance. A point that is wholly closed lies a quarter of an
// element within that edge, and so has this share of the pressure one element further in.
std::vector<double> closed_shares(const Mortar& mortar, const std::vector<Closure>& closures,
                                  const krylov::Vector& forces) {
  const double least_share = std::sqrt(0.25 / 1.25);
  const auto pressure = [&](int k) { return forces[Eigen::Index{3} * k] / mortar.points[k].area; };
  std::vector<double> highest(closures.size());
  std::vector<bool> is_at_edge(closures.size());
  for (const std::array<int, 6>& element : mortar.elements) {
    const bool is_crossed =
        std::ranges::any_of(element, [&](int k) { return closures[k] == Closure::open; });
    for (const int k : element) {
      highest[k] = std::max(highest[k], pressure(std::ranges::max(element, {}, pressure)));
      is_at_edge[k] = is_at_edge[k] || is_crossed;
    }
  }
  std::vector<double> shares(closures.size(), 1);
  for (int k = 0; k < std::ssize(shares); ++k) {
    if (is_at_edge[k] && closures[k] > Closure::open && highest[k] > 0) {
      shares[k] = std::clamp(pressure(k) / (least_share * highest[k]), 0.0, 1.0);
    }
  }
  return shares;
}

// In a triangle that an edge crosses, one node may be on its wrong side. Between stiff faces the
// pressure places the edge of contact within half of that. A crack's pressure is mostly that of its
// load, and places nothing, so there the nodes on both sides of the edge are in doubt. Where few
// triangles share the edge, their errors do not average out, so their root sum of squares is added.
void add_area_errors(const Model& model, ContactState& state) {
  for (ContactResult& result : state.contacts) {
    result.area_error = result.stuck_area_error = 0;
  }
  std::vector<double> squares(state.contacts.size());
  for (const ContactFace& face : model.contact_faces) {
    ContactResult& result = state.contacts[face.result];
    for (const int t : result.area > 0 ? std::span(face.slaves) : std::span<const int>()) {
      const double share =
          geometry::area(model.surface.mesh.shape(t)) / elements::max_nodes / result.area;
      const double placed = model.on_crack(t) ? 2 : (face.spring ? 1 : 0.5);
      if (state.is_partly(t, &ContactNode::is_closed)) {
        result.area_error += placed * share;
        squares[face.result] += share * share;
      }
      result.stuck_area_error += state.is_partly(t, &ContactNode::is_stuck) ? share : 0;
    }
  }
  for (std::size_t k = 0; k < squares.size(); ++k) {
    state.contacts[k].area_error += std::sqrt(squares[k]);
  }
}

class FaceFields {
 public:
  // The face has the points from `first` to `end`.
  FaceFields(const Model& model, const Mortar& mortar, int first, int end,
             std::vector<Closure> closures, const krylov::Vector& forces,
             const krylov::Vector& jumps)
      : mesh_(model.surface.mesh),
        points_(mortar.points),
        first_(first),
        end_(end),
        closures_(std::move(closures)),
        jumps_(jumps) {
    const auto rows =
        mortar.jumps.middleRows(Eigen::Index{3} * first, Eigen::Index{3} * (end - first));
    krylov::Vector own = forces.segment(Eigen::Index{3} * first, rows.rows());
    nodal_ = rows.transpose() * own;
    // A point that supports hold has no force of its own, and shows that of the nearest other one.
    for (int k = first; k < end; ++k) {
      if (const int other = closures_[k] == Closure::none ? nearest(points_[k].position) : -1;
          other >= 0) {
        shown_as_.emplace_back(k, other);
        for (int c = 0; c < 9; ++c) {
          own[3 * (k - first) + c / 3] +=
              points_[k].area / points_[other].area *
              dot(points_[k].frame[c / 3], points_[other].frame[c % 3]) * forces[3 * other + c % 3];
        }
      }
    }
    for (const auto& [k, other] : shown_as_) {
      closures_[k] = closures_[other];
    }
    filled_ = rows.transpose() * own;
  }

  // The continuous quadratic traction on one side that has its nodal forces.
  void add_side(const std::vector<int>& triangles, ContactState& state) const {
    std::map<int, int> numbers;
    std::vector<Eigen::Triplet<double>> entries;
    for (const int t : triangles) {
      std::array<int, elements::max_nodes> local{};
      for (int place = 0; const int node : mesh_.nodes_of(t)) {
        const auto [number, is_new] = numbers.try_emplace(node, std::ssize(numbers));
        state.nodes[t][place].force += is_new ? at(nodal_, node) : Vec3{};
        local[place++] = number->second;
      }
      for (const auto& [s, r, weight] : quadrature::triangle_rule(6)) {
        const elements::NodeValues shapes = elements::node_shapes(2, {s, r});
        const double area = weight * norm(mesh_.shape(t).area_vector({s, r}));
        for (int k = 0; k < 36; ++k) {
          entries.emplace_back(local[k / 6], local[k % 6], area * shapes[k / 6] * shapes[k % 6]);
        }
      }
    }
    Eigen::SparseMatrix<double> mass(std::ssize(numbers), std::ssize(numbers));
    mass.setFromTriplets(entries.begin(), entries.end());
    krylov::Matrix tractions(mass.rows(), 3);
    for (const auto& [node, number] : numbers) {
      tractions.row(number) = to_eigen(at(filled_, node));
    }
    tractions = Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>(mass).solve(tractions).eval();
    tbb::parallel_for(std::size_t{0}, triangles.size(), [&](std::size_t k) {
      for (int place = 0; const int node : mesh_.nodes_of(triangles[k])) {
        ContactNode& to = state.nodes[triangles[k]][place++];
        to.traction += from_eigen(tractions.row(numbers.at(node)));
        take_closure(mesh_.nodes[node], to);
      }
    });
  }

  // A crack's front has no force of its own, although the faces press on each other up to it.
  void add_sums(const ContactFace& face, bool is_crack, const std::vector<double>& closed_shares,
                ContactResult& result) const {
    for (int k = first_; k < end_; ++k) {
      const bool is_closed = closures_[k] > Closure::open;
      result.area += is_closed ? closed_shares[k] * points_[k].area : 0;
      result.stuck_area += closures_[k] == Closure::stuck ? closed_shares[k] * points_[k].area : 0;
      result.max_slip = std::max(result.max_slip, is_closed ? slip_at(k) : 0);
    }
    std::vector<bool> counted(mesh_.nodes.size());
    for (const int t : face.slaves) {
      for (const int node : mesh_.nodes_of(t)) {
        const Vec3 force = at(is_crack ? filled_ : nodal_, node);
        result.force += counted[node] ? Vec3{} : (face.is_on_first ? 1 : -1) * force;
        counted[node] = true;
      }
    }
  }

 private:
  static Vec3 at(const krylov::Vector& values, int index) {
    return from_eigen(values.segment<3>(Eigen::Index{3} * index));
  }
  [[nodiscard]] double slip_at(int point) const {
    return std::hypot(at(jumps_, point).y, at(jumps_, point).z);
  }

  // Among the points that have a closure; -1 if none has.
  [[nodiscard]] int nearest(const Vec3& position) const {
    int found = -1;
    double least = HUGE_VAL;
    for (int k = first_; k < end_; ++k) {
      const Vec3 apart = points_[k].position - position;
      if (closures_[k] != Closure::none && dot(apart, apart) < least) {
        least = dot(apart, apart);
        found = k;
      }
    }
    return found;
  }

  // A master may reach beyond the slaves.
  void take_closure(const Vec3& position, ContactNode& to) const {
    if (const int k = nearest(position); k >= 0 && closures_[k] >= to.closure) {
      const ContactPoint& point = points_[k];
      const bool is_near =
          norm(cross(position - point.position, point.frame[0])) < 2 * std::sqrt(point.area);
      to.closure = is_near ? closures_[k] : std::max(to.closure, Closure::open);
      to.gap = is_near ? std::max(at(jumps_, k).x, 0.0) : NAN;
      to.slip = is_near ? slip_at(k) : NAN;
    }
  }

  const geometry::Mesh& mesh_;
  const std::vector<ContactPoint>& points_;
  int first_, end_;
  std::vector<Closure> closures_;
  const krylov::Vector& jumps_;
  std::vector<std::pair<int, int>> shown_as_;
  krylov::Vector nodal_, filled_;  // The nodes' forces, and those with the held points' too.
};

}  // namespace

ContactState contact_fields(const Model& model, const Mortar& mortar,
                            const std::vector<Closure>& closures, const krylov::Vector& forces,
                            const krylov::Vector& jumps) {
  const std::vector<double> shares = closed_shares(mortar, closures, forces);
  ContactState state;
  state.nodes.resize(model.surface.mesh.triangles.size());
  for (const ContactName& name : model.contacts) {
    ContactResult& result = state.contacts.emplace_back();
    result.label = name.label;
    result.between = name.between;
  }
  for (int first = 0, end = 0; first < std::ssize(mortar.points); first = end) {
    const int index = mortar.points[first].face;
    while (end < std::ssize(mortar.points) && mortar.points[end].face == index) {
      ++end;
    }
    const ContactFace& face = model.contact_faces[index];
    const FaceFields fields(model, mortar, first, end, closures, forces, jumps);
    fields.add_side(face.slaves, state);
    if (!face.masters.empty()) {
      fields.add_side(face.masters, state);
    }
    fields.add_sums(face, model.on_crack(face.slaves[0]), shares, state.contacts[face.result]);
  }
  add_area_errors(model, state);
  return state;
}

}  // namespace betti::engine
