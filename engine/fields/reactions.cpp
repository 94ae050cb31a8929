#include "engine/fields/reactions.hpp"

#include <Eigen/Cholesky>
#include <map>

#include "engine/model/measures.hpp"
#include "engine/spaces/springs.hpp"

namespace betti::engine {
namespace {

// The integral of a node's shape function times the traction that is not a load, on one triangle.
Vec3 traction_share(const Solution& solution, int triangle, int place) {
  const Surface& surface = solution.model.surface;
  Vec3 sum;
  for (int k = 0; k < surface.tractions_each(); ++k) {
    const int number = surface.tractions_each() * triangle + k;
    sum += elements::mass_shares(surface.mesh.order())[k][place] *
           (solution.total.traction[number] - solution.applied[number]);
  }
  return geometry::area(surface.mesh.shape(triangle)) * sum;
}

// One triangle's hold on one node.
struct Hold {
  Reaction reaction;
  Eigen::Matrix3d directions;  // A projection.
  double area;
};

// Each hold starts from its traction's integral. What those miss of the total goes by area.
void share_force(const Vec3& total, std::vector<Hold>& holds) {
  Eigen::Vector3d missing = to_eigen(total);
  Eigen::Matrix3d weights = Eigen::Matrix3d::Zero();
  for (Hold& hold : holds) {
    hold.reaction.force = from_eigen(hold.directions * to_eigen(hold.reaction.force));
    missing -= to_eigen(hold.reaction.force);
    weights += hold.area * hold.directions;
  }
  // Damped, so that nothing is put on a direction that no hold has.
  const Eigen::Matrix3d square =
      weights * weights + std::pow(1e-6 * weights.trace(), 2) * Eigen::Matrix3d::Identity();
  const Eigen::Vector3d per_area = square.ldlt().solve(weights * missing);
  for (Hold& hold : holds) {
    hold.reaction.force += from_eigen(hold.area * hold.directions * per_area);
  }
}

class ForceSharer {
 public:
  ForceSharer(const Solution& solution, std::vector<Vec3> supports)
      : solution_(solution),
        model_(solution.model),
        mesh_(model_.surface.mesh),
        left_(std::move(supports)) {}

  std::vector<Reaction> reactions() && {
    take_contacts();
    take_springs();
    take_supports();
    take_joints();
    return std::move(reactions_);
  }

 private:
  // The two faces of a crack cancel.
  void take_contacts() {
    for (const int t : solution_.contact != nullptr ? std::span(model_.surface.contact_faces)
                                                    : std::span<const int>()) {
      for (int place = 0; place < elements::max_nodes && !model_.on_crack(t); ++place) {
        give({t, place, solution_.contact->nodes[t][place].force, true});
      }
    }
  }

  void take_springs() {
    for (const Spring& spring : model_.surface.springs) {
      Eigen::Matrix<double, 3 * elements::max_nodes, 1> motion = decltype(motion)::Zero();
      for (Eigen::Index place = 0; const int node : mesh_.nodes_of(spring.triangle)) {
        motion.segment<3>(3 * place++) = to_eigen(solution_.total.displacement[node]);
      }
      motion = (-stiffness_of(spring, mesh_) * motion).eval();
      for (int place = 0; place < elements::node_count(mesh_.order()); ++place) {
        give({spring.triangle, place, from_eigen(motion.segment<3>(Eigen::Index{3} * place))});
      }
    }
  }

  // The copies of a node share one force: their joints' parts cancel in the sum.
  void take_supports() {
    std::map<int, std::vector<Hold>> holds;
    const auto add = [&](int t, const auto& directions) {
      for (int place = 0; const int node : mesh_.nodes_of(t)) {
        holds[model_.problem_node[node]].push_back(hold_of(t, place, directions(place)));
        ++place;
      }
    };
    for (int t = 0; t < model_.given_triangles; ++t) {
      if (model_.surface.held[t] != 0) {
        add(t, [&](int /*place*/) -> Eigen::Matrix3d {
          return Eigen::Vector3d(model_.holds(t, 0) ? 1 : 0, model_.holds(t, 1) ? 1 : 0,
                                 model_.holds(t, 2) ? 1 : 0)
              .asDiagonal();
        });
      }
    }
    for (const SupportedTriangle& slide : model_.surface.slides) {
      add(slide.triangle, [&](int place) { return sprung_directions({slide, 1, 0}, place); });
    }
    for (const std::vector<int>& face : model_.surface.rigid_faces) {
      for (const int t : face) {
        add(t, [](int /*place*/) { return Eigen::Matrix3d::Identity(); });
      }
    }
    std::map<int, Vec3> totals;
    for (int node = 0; node < mesh_.node_count(); ++node) {
      if (left_[node] != Vec3{}) {
        totals[model_.problem_node[node]] += left_[node];
      }
    }
    for (auto& [node, at_node] : holds) {
      share_force(totals[node], at_node);
      for (const Hold& hold : at_node) {
        give(hold.reaction);
      }
    }
  }

  void take_joints() {
    std::map<int, std::vector<Hold>> holds;
    for (int t = 0; t < model_.shown_triangles; ++t) {
      for (int place = 0; model_.twin_of(t) >= 0 && place < elements::node_count(mesh_.order());
           ++place) {
        holds[mesh_.nodes_of(t)[place]].push_back(hold_of(t, place, Eigen::Matrix3d::Identity()));
      }
    }
    for (auto& [node, at_node] : holds) {
      share_force(left_[node], at_node);
      for (const Hold& hold : at_node) {
        give(hold.reaction);
      }
    }
  }

  [[nodiscard]] Hold hold_of(int t, int place, const Eigen::Matrix3d& directions) const {
    return {{t, place, traction_share(solution_, t, place)},
            directions,
            geometry::area(mesh_.shape(t))};
  }

  void give(const Reaction& reaction) {
    reactions_.push_back(reaction);
    left_[mesh_.nodes_of(reaction.triangle)[reaction.place]] -= reaction.force;
  }

  const Solution& solution_;
  const Model& model_;
  const geometry::Mesh& mesh_;
  std::vector<Vec3> left_;  // Per node: what has not been given to anything yet.
  std::vector<Reaction> reactions_;
};

void sum_reactions(const Solution& solution, const std::vector<Reaction>& reactions,
                   Results& results) {
  const Model& model = solution.model;
  const geometry::Mesh& mesh = model.surface.mesh;
  std::map<std::array<int, 2>, JointResult> joints;
  for (const Reaction& reaction : reactions) {
    const int t = reaction.triangle;
    const auto add_to = [&](auto& sum) {
      sum.force += reaction.force;
      sum.moment += cross(mesh.nodes[mesh.nodes_of(t)[reaction.place]], reaction.force);
    };
    if (model.twin_of(t) < 0) {
      if (const int condition = model.condition_of_triangle[t];
          !reaction.is_contact ||
          (condition >= 0 && solution.problem.conditions[condition].compression_only)) {
        add_to(results.conditions[condition]);
      }
      continue;
    }
    const std::array parts{model.bodies[model.body_of(t)].part,
                           model.bodies[model.body_of(model.twin_of(t))].part};
    if (parts[0] < parts[1]) {
      JointResult& joint = joints[parts];
      joint.parts = parts;
      joint.area += geometry::area(mesh.shape(t)) / elements::node_count(mesh.order());
      add_to(joint);
    }
  }
  for (const auto& [parts, joint] : joints) {
    results.joints.push_back(joint);
  }
}

void add_rigid_motion(const Solution& solution, const std::vector<int>& face, Results& results) {
  const geometry::Mesh& mesh = solution.model.surface.mesh;
  const int condition = solution.model.condition_of_triangle[face.front()];
  const Vec3 centre = area_centre(mesh, face);
  MotionMatrix gram = MotionMatrix::Zero();
  Motion pull = Motion::Zero();
  for (const int t : face) {
    for (const int node : mesh.triangles[t]) {
      add_gram(gram, 1, mesh.nodes[node] - centre);
      pull += resultant_of(solution.total.displacement[node], mesh.nodes[node] - centre);
    }
  }
  const Motion motion = gram.ldlt().solve(pull);
  const Vec3 at = solution.problem.conditions[condition].at.value_or(centre);
  results.conditions[condition].translation = displacement_of(motion, at - centre);
  results.conditions[condition].rotation = from_eigen(motion.tail<3>());
}

}  // namespace

std::vector<Vec3> support_forces(const Solution& solution) {
  const Surface& surface = solution.model.surface;
  if (!solution.remainder.reaction.empty()) {
    return solution.remainder.reaction;
  }
  std::vector<Vec3> forces(surface.mesh.nodes.size());
  for (int t = 0; t < solution.model.given_triangles; ++t) {
    for (int place = 0; surface.held[t] != 0 && place < elements::node_count(surface.mesh.order());
         ++place) {
      forces[surface.mesh.nodes_of(t)[place]] += traction_share(solution, t, place);
    }
  }
  return forces;
}

std::vector<Reaction> reactions_of(const Solution& solution) {
  const geometry::Mesh& mesh = solution.model.surface.mesh;
  std::vector<Reaction> reactions = ForceSharer(solution, support_forces(solution)).reactions();
  if (!solution.is_corrected()) {
    return reactions;
  }
  for (const Spring& spring : solution.model.surface.springs) {
    const geometry::CurvedTriangle shape = mesh.shape(spring.triangle);
    std::array<Vec3, elements::max_nodes> forces{};
    for (const auto& [s, t, weight] : quadrature::triangle_rule(6)) {
      const Vec3 u = elements::value_of(solution.excess[spring.triangle].displacement, {s, t});
      const Vec3 along = dot(u, shape.normal({s, t})) * shape.normal({s, t});
      const Vec3 force = -weight * norm(shape.area_vector({s, t})) *
                         (spring.normal * along + spring.tangent * (u - along));
      for (int place = 0; const double value : elements::node_shapes(mesh.order(), {s, t})) {
        forces[place++] += value * force;
      }
    }
    for (int place = 0; place < elements::node_count(mesh.order()); ++place) {
      reactions.push_back({spring.triangle, place, forces[place]});
    }
  }
  return reactions;
}

void sum_condition_forces(const Solution& solution, const std::vector<Vec3>& supports,
                          Results& results) {
  for (std::size_t c = 0; const Motion& loads : solution.load_resultants) {
    ConditionResult& result = results.conditions.emplace_back();
    result.force = from_eigen(loads.head<3>());
    result.moment = from_eigen(loads.tail<3>());
    for (const int t : solution.loading.triangles[c++]) {
      result.area += geometry::area(solution.model.surface.mesh.shape(t));
    }
  }
  // What the springs feel between the nodes is in `load_resultants` already.
  sum_reactions(solution, ForceSharer(solution, supports).reactions(), results);
  for (const std::vector<int>& face : solution.model.surface.rigid_faces) {
    add_rigid_motion(solution, face, results);
  }
}

}  // namespace betti::engine
