#include "engine/constraints/supports.hpp"

#include <fmt/format.h>

#include <Eigen/QR>
#include <algorithm>
#include <map>

#include "engine/constraints/face_normals.hpp"
#include "engine/model/conditions.hpp"
#include "engine/model/measures.hpp"
#include "engine/rigid_motion.hpp"
#include "engine/spaces/node_holds.hpp"
#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {
namespace {

// Of the largest given displacement.
constexpr double contradiction_share = 1e-3;

// The conditions that give a displacement at the Problem's nodes.
class NodeGivers {
 public:
  struct Giver {
    int condition = -1;
    int node = -1;  // The model's, which has the value.
  };

  explicit NodeGivers(const Model& model) : model_(model) {
    for (int t = 0; t < model.given_triangles; ++t) {
      for (int axis = 0; axis < 3; ++axis) {
        for (const int node : model.holds(t, axis) ? model.surface.mesh.nodes_of(t)
                                                   : geometry::TriangleNodes{{}, 0}) {
          givers_[model.problem_node[node]][axis] = {model.condition_of_triangle[t], node};
        }
      }
    }
  }

  [[nodiscard]] std::array<Giver, 3> at(int node) const {
    const auto found = givers_.find(model_.problem_node[node]);
    return found == givers_.end() ? std::array<Giver, 3>() : found->second;
  }

 private:
  const Model& model_;
  std::map<int, std::array<Giver, 3>> givers_;
};

[[noreturn]] void refuse_pair(const Problem& problem, std::array<int, 2> conditions,
                              const Vec3& point, const char* cause) {
  throw geometry::InputError(
      fmt::format("{} and {} contradict each other at {}: {}", label_of(problem, conditions[0]),
                  label_of(problem, conditions[1]), geometry::describe(point), cause),
      {{point}, {}, {}});
}

void refuse_touching_rigid_faces(const Problem& problem, const Model& model) {
  const geometry::Mesh& mesh = model.surface.mesh;
  const NodeGivers givers(model);
  std::map<int, int> rigid_at;
  for (const std::vector<int>& face : model.surface.rigid_faces) {
    const int condition = model.condition_of_triangle[face.front()];
    for (const int t : face) {
      for (const int node : mesh.triangles[t]) {
        if (const int other =
                rigid_at.try_emplace(model.problem_node[node], condition).first->second;
            other != condition) {
          refuse_pair(problem, {other, condition}, mesh.nodes[node],
                      "two rigid faces that touch cannot move apart. Put them into one condition.");
        }
        const auto holders = givers.at(node);
        if (std::ranges::all_of(
                holders,
                [&](const auto& giver) { return giver.condition == holders[0].condition; }) &&
            holders[0].condition >= 0 && holders[0].condition != condition) {
          refuse_pair(
              problem, {holders[0].condition, condition}, mesh.nodes[node],
              "a rigid face that touches a clamp is held by it. Leave a free face between them.");
        }
      }
    }
  }
}

void refuse_lifted_slides(const Problem& problem, const Model& model,
                          const std::vector<Vec3>& given, double tolerance) {
  const NodeGivers givers(model);
  const NodeHolds holds(model.surface);
  for (const SupportedTriangle& slide : model.surface.slides) {
    for (int place = 0; const int node : model.surface.mesh.nodes_of(slide.triangle)) {
      Vec3 free_part = slide.normals[place];
      double lift = 0;
      int other = -1;
      for (int axis = 0; const auto& [condition, valued] : givers.at(node)) {
        if (condition >= 0) {
          const double term = std::exchange(free_part[axis], 0) * given[valued][axis];
          other = term != 0 ? condition : other;
          lift += term;
        }
        ++axis;
      }
      const bool can_follow = holds.lift_along(node, slide.normals[place++]).has_value();
      if (!can_follow && norm(free_part) <= least_slant &&
          std::abs(lift) > tolerance + norm(free_part) * tolerance / contradiction_share) {
        refuse_pair(problem, {model.condition_of_triangle[slide.triangle], other},
                    model.surface.mesh.nodes[node],
                    "the given displacement leaves the sliding face.");
      }
    }
  }
}

void refuse_bent_face(const Problem& problem, const Model& model, const std::vector<int>& face,
                      const std::vector<Vec3>& given, double tolerance) {
  const geometry::Mesh& mesh = model.surface.mesh;
  const NodeGivers givers(model);
  const Vec3 centre = area_centre(mesh, face);
  const auto for_each_given = [&](const auto& visit) {
    for (const int t : face) {
      for (const int node : mesh.nodes_of(t)) {
        for (int axis = 0; const NodeGivers::Giver& giver : givers.at(node)) {
          if (giver.condition >= 0) {
            visit(giver, resultant_of(geometry::unit_vector(axis), mesh.nodes[node] - centre),
                  given[giver.node][axis]);
          }
          ++axis;
        }
      }
    }
  };
  MotionMatrix gram = MotionMatrix::Zero();
  Motion pull = Motion::Zero();
  for_each_given([&](const auto& /*giver*/, const Motion& row, double value) {
    gram += row * row.transpose();
    pull += value * row;
  });
  const Motion best = gram.colPivHouseholderQr().solve(pull);
  for_each_given([&](const auto& giver, const Motion& row, double value) {
    if (std::abs(row.dot(best) - value) > tolerance) {
      refuse_pair(problem, {model.condition_of_triangle[face.front()], giver.condition},
                  mesh.nodes[giver.node], "the given displacements would bend the rigid face.");
    }
  });
}

// Frees the rigid motions that all supports of an assembly nearly allow. Each face's normals were
// fitted alone, so two coaxial bores would otherwise resist turning by the errors of their axes.
void free_common_slips(int assembly, const std::vector<double>& uncertainties, Model& model) {
  Surface& surface = model.surface;
  const geometry::Box bounds = surface.mesh.bounds();
  const auto arm = [&](int node) {
    return (surface.mesh.nodes[node] - bounds.centre()) / bounds.diagonal();
  };
  const auto belongs = [&](int t) { return model.bodies[model.body_of(t)].assembly == assembly; };
  MotionMatrix held = MotionMatrix::Zero();
  const auto hold = [&](int t, int axes) {
    for (const int node : surface.mesh.triangles[t]) {
      add_gram(held, 1, arm(node), belongs(t) ? axes : 0);
    }
  };
  std::vector<UncertainNormal> normals;
  const auto add = [&](SupportedTriangle& supported) {
    for (int place = 0;
         belongs(supported.triangle) && place < elements::node_count(surface.mesh.order());
         ++place) {
      normals.push_back({arm(surface.mesh.nodes_of(supported.triangle)[place]),
                         &supported.normals[place],
                         uncertainties[model.condition_of_triangle[supported.triangle]]});
    }
  };
  for (int t = 0; t < model.given_triangles; ++t) {
    hold(t, surface.held[t]);
  }
  std::ranges::for_each(surface.slides, add);
  // However weak the springs are, the sliding faces must leave such a motion to them.
  if (!surface.springs.empty()) {
    free_slip_motions(unfelt_motions(held), normals);
  }
  for (Spring& spring : surface.springs) {
    spring.tangent > 0 ? hold(spring.triangle, 7) : add(spring);
  }
  free_slip_motions(unfelt_motions(held), normals);
}

}  // namespace

void add_supports(const Problem& problem, Model& model) {
  Surface& surface = model.surface;
  const auto kept = triangles_of_conditions(model.condition_of_triangle, problem.conditions.size());
  std::vector<double> uncertainties(kept.size());
  for (std::size_t c = 0; c < kept.size(); ++c) {
    const Condition& condition = problem.conditions[c];
    if (condition.rigid && !kept[c].empty()) {
      surface.rigid_faces.push_back(kept[c]);
    }
    if ((!condition.sliding && !condition.spring) || condition.compression_only) {
      continue;
    }
    const FaceNormals found = face_normals(model, kept[c]);
    uncertainties[c] = found.uncertainty;
    for (const SupportedTriangle& supported : found.triangles) {
      if (condition.sliding) {
        surface.slides.push_back(supported);
      }
      if (condition.spring) {
        surface.springs.push_back({supported, condition.spring->normal, condition.spring->tangent});
      }
    }
  }
  for (int body = 0;
       body < model.body_count() && !(surface.slides.empty() && surface.springs.empty()); ++body) {
    if (model.bodies[body].assembly == body && model.is_bounded(body)) {
      free_common_slips(body, uncertainties, model);
    }
  }
  if (!surface.rigid_faces.empty()) {
    refuse_touching_rigid_faces(problem, model);
  }
}

void refuse_contradictions(const Problem& problem, const Model& model,
                           const std::vector<Vec3>& given) {
  const double tolerance = contradiction_share *
                           norm(std::ranges::max(given, {}, [](const Vec3& v) { return norm(v); }));
  if (tolerance == 0) {
    return;
  }
  if (!model.surface.slides.empty()) {
    refuse_lifted_slides(problem, model, given, tolerance);
  }
  for (const std::vector<int>& face : model.surface.rigid_faces) {
    refuse_bent_face(problem, model, face, given, tolerance);
  }
}

}  // namespace betti::engine
