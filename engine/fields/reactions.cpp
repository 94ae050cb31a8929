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
  int triangle, node;
  Eigen::Matrix3d directions;  // A projection.
  double area;
  Vec3 force;
};

// Each hold starts from its traction's integral. What those miss of the total goes by area.
void share_force(const Vec3& total, std::vector<Hold>& holds) {
  Eigen::Vector3d missing = to_eigen(total);
  Eigen::Matrix3d weights = Eigen::Matrix3d::Zero();
  for (Hold& hold : holds) {
    hold.force = from_eigen(hold.directions * to_eigen(hold.force));
    missing -= to_eigen(hold.force);
    weights += hold.area * hold.directions;
  }
  // Damped, so that nothing is put on a direction that no hold has.
  const Eigen::Matrix3d square =
      weights * weights + std::pow(1e-6 * weights.trace(), 2) * Eigen::Matrix3d::Identity();
  const Eigen::Vector3d per_area = square.ldlt().solve(weights * missing);
  for (Hold& hold : holds) {
    hold.force += from_eigen(hold.area * hold.directions * per_area);
  }
}

class ForceSharer {
 public:
  ForceSharer(const Solution& solution, std::vector<Vec3> supports, Results& results)
      : solution_(solution),
        model_(solution.model),
        mesh_(model_.surface.mesh),
        left_(std::move(supports)),
        results_(results) {}

  void take_springs() {
    for (const Spring& spring : model_.surface.springs) {
      Eigen::Matrix<double, 3 * elements::max_nodes, 1> motion = decltype(motion)::Zero();
      for (Eigen::Index place = 0; const int node : mesh_.nodes_of(spring.triangle)) {
        motion.segment<3>(3 * place++) = to_eigen(solution_.total.displacement[node]);
      }
      motion = (-stiffness_of(spring, mesh_) * motion).eval();
      for (Eigen::Index place = 0; const int node : mesh_.nodes_of(spring.triangle)) {
        give(spring.triangle, node, from_eigen(motion.segment<3>(3 * place++)));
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
        give(hold.triangle, hold.node, hold.force);
      }
    }
  }

  void take_joints() {
    std::map<int, std::vector<Hold>> holds;
    std::map<std::array<int, 2>, JointResult> joints;
    for (int t = 0; t < model_.shown_triangles; ++t) {
      for (int place = 0; model_.twin_of(t) >= 0 && place < elements::node_count(mesh_.order());
           ++place) {
        holds[mesh_.nodes_of(t)[place]].push_back(hold_of(t, place, Eigen::Matrix3d::Identity()));
      }
    }
    for (auto& [node, at_node] : holds) {
      share_force(left_[node], at_node);
      for (const Hold& hold : at_node) {
        const std::array parts{model_.bodies[model_.body_of(hold.triangle)].part,
                               model_.bodies[model_.body_of(model_.twin_of(hold.triangle))].part};
        if (parts[0] < parts[1]) {
          JointResult& joint = joints[parts];
          joint.parts = parts;
          joint.area += hold.area / elements::node_count(mesh_.order());
          joint.force += hold.force;
          joint.moment += cross(mesh_.nodes[node], hold.force);
        }
      }
    }
    for (const auto& [parts, joint] : joints) {
      results_.joints.push_back(joint);
    }
  }

 private:
  [[nodiscard]] Hold hold_of(int t, int place, const Eigen::Matrix3d& directions) const {
    return {t, mesh_.nodes_of(t)[place], directions, geometry::area(mesh_.shape(t)),
            traction_share(solution_, t, place)};
  }

  void give(int triangle, int node, const Vec3& force) {
    ConditionResult& result = results_.conditions[model_.condition_of_triangle[triangle]];
    result.force += force;
    result.moment += cross(mesh_.nodes[node], force);
    left_[node] -= force;
  }

  const Solution& solution_;
  const Model& model_;
  const geometry::Mesh& mesh_;
  std::vector<Vec3> left_;  // Per node: what has not been given to anything yet.
  Results& results_;
};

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
  ForceSharer sharer(solution, supports, results);
  sharer.take_springs();
  sharer.take_supports();
  sharer.take_joints();
  for (const std::vector<int>& face : solution.model.surface.rigid_faces) {
    add_rigid_motion(solution, face, results);
  }
}

}  // namespace betti::engine
