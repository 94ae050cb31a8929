#include "engine/fields/integrals.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/fields/reactions.hpp"
#include "engine/loads/tractions.hpp"

namespace betti::engine {
namespace {

constexpr double large_imbalance = 0.02;

// Sums over one assembly, about the origin of its background.
struct Balance {
  Motion net = Motion::Zero();
  // The given tractions, the body forces, and the reactions of supports that move. Those of
  // supports at rest are left out: at a cantilever's root they would hide the error.
  double loads = 0;
  double all_forces = 0;
  double radius = 0;
  double stress_of_motion = 0;  // The greatest given displacement times mu.

  [[nodiscard]] Imbalance imbalance() const {
    // Supports that move the body rigidly leave only the solver's error.
    if (loads == 0 || all_forces < 1e-4 * stress_of_motion * radius) {
      return {};
    }
    return {net.head<3>().norm() / loads, net.tail<3>().norm() / (loads * radius)};
  }
};

std::vector<Balance> balances_of(const Solution& solution, const std::vector<Vec3>& supports) {
  const Model& model = solution.model;
  const geometry::Mesh& mesh = model.surface.mesh;
  std::vector<Balance> balances(model.bodies.size());
  std::vector<bool> counted(mesh.nodes.size());
  std::vector<std::uint8_t> held_axes(mesh.nodes.size());
  double rounding = 0;
  for (int t = 0; t < model.given_triangles; ++t) {
    for (const int node : mesh.nodes_of(t)) {
      held_axes[node] |= model.surface.held[t];
      rounding = std::max(rounding, 1e-12 * norm(solution.remainder.displacement[node]));
    }
  }
  for (int body = 0; body < model.body_count(); ++body) {
    Balance& balance = balances[model.bodies[body].assembly];
    balance.net += solution.background.bulk(body).load;
    balance.loads += solution.background.bulk(body).load_size;
    balance.all_forces += solution.background.bulk(body).load_size;
  }
  for (int t = 0; t < model.shown_triangles; ++t) {
    Balance& balance = balances[model.bodies[model.body_of(t)].assembly];
    const Vec3& origin = solution.background.origin(model.body_of(t));
    const Motion load = resultant_on(mesh, solution.applied, std::array{t}, origin);
    balance.net += model.on_crack(t) ? Motion::Zero() : load;
    balance.loads += load.head<3>().norm();
    balance.all_forces += load.head<3>().norm();
    for (const int node : mesh.nodes_of(t)) {
      balance.radius = std::max(balance.radius, norm(mesh.nodes[node] - origin));
      if (!counted[node] && !model.on_crack(t)) {
        counted[node] = true;
        const Vec3& force = supports[node];
        const Vec3& motion = solution.total.displacement[node];
        balance.net += resultant_of(force, mesh.nodes[node] - origin);
        balance.all_forces += norm(force);
        balance.loads += model.is_contact_face(t) ? norm(force) : 0;
        for (int axis = 0; axis < 3; ++axis) {
          if ((held_axes[node] >> axis & 1) != 0 && std::abs(motion[axis]) > rounding) {
            balance.loads += std::abs(force[axis]);
            balance.stress_of_motion = std::max(
                balance.stress_of_motion, model.surface.material_of(t).mu * std::abs(motion[axis]));
          }
        }
      }
    }
  }
  return balances;
}

// With the remainder r and the background b, twice the energy is the work of r's forces on
// u_r + 2 u_b, plus twice the energy of b. On a crack, u_r is minus the jump and u_b none.
double remainder_work(const Solution& solution, const std::vector<Vec3>& supports,
                      bool with_background) {
  const Model& model = solution.model;
  const geometry::Mesh& mesh = model.surface.mesh;
  const int count = model.surface.tractions_each();
  const auto beside = [&](int t, const Vec3& x) {
    return with_background && !model.on_crack(t)
               ? 2 * solution.background.elastic_displacement(model.body_of(t), x)
               : Vec3{};
  };
  std::vector<bool> counted(mesh.nodes.size());
  const std::span rule = quadrature::triangle_rule(2 * mesh.order());
  double work = 0;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    for (const int node : mesh.nodes_of(t)) {
      if (!counted[node] && supports[node] != Vec3{}) {
        work += dot(supports[node],
                    solution.remainder.displacement[node] + beside(t, mesh.nodes[node]));
      }
      counted[node] = true;
    }
    const geometry::CurvedTriangle shape = mesh.shape(t);
    for (int k = 0; k < count; ++k) {
      const int number = count * t + k;
      const Vec3 load = solution.applied[number] -
                        (solution.total.traction[number] - solution.remainder.traction[number]);
      const double area = load == Vec3{} ? 0 : geometry::area(shape);
      for (const auto& [s, r, weight] : area > 0 ? rule : rule.first(0)) {
        work += area * weight * elements::traction_shapes(mesh.order(), {s, r})[k] *
                dot(load, interpolated(mesh, solution.remainder.displacement, t, {s, r}) +
                              beside(t, shape.point({s, r})));
      }
    }
  }
  return work;
}

// What a corrected solution's further functions add to that work.
double excess_work(const Solution& solution) {
  double work = 0;
  for (int t = 0; t < std::ssize(solution.excess); ++t) {
    const elements::ElementField whole = solution.remainder_on(t);
    const elements::Cubic<Vec3>& added = solution.excess[t].displacement;
    const elements::Cubic<Vec3> forces = elements::moments_of(whole.force);
    const elements::Cubic<Vec3> loads = elements::moments_of(solution.load_excess[t]);
    for (int p = 0; p < elements::cubic_count; ++p) {
      work += dot(forces[p], added[p]) + dot(loads[p], whole.displacement[p] - added[p]);
    }
  }
  return work;
}

}  // namespace

double integrate_loads(const Solution& solution, Results& results) {
  const Model& model = solution.model;
  const std::vector<Vec3> supports = support_forces(solution);
  sum_condition_forces(solution, supports, results);
  const std::vector<Balance> balances = balances_of(solution, supports);
  const bool interior = model.surface.domain == Domain::interior;
  double volume = 0;
  double energy =
      0.5 * (remainder_work(solution, supports, interior && solution.loading.has_field_loads()) +
             excess_work(solution));
  Imbalance worst;
  for (int body = 0; body < model.body_count(); ++body) {
    if (model.is_bounded(body)) {
      const Imbalance imbalance = balances[model.bodies[body].assembly].imbalance();
      results.imbalance = worst = {std::max(worst.force, imbalance.force),
                                   std::max(worst.moment, imbalance.moment)};
      volume += solution.background.bulk(body).volume;
      energy += solution.background.bulk(body).energy;
    }
  }
  if (interior) {
    results.volume = volume;
    // That of uneven heat would need an integral over the volume, and that of a fault is infinite.
    if (solution.temperatures == nullptr && !solution.loading.faults) {
      results.strain_energy = energy;
    }
  }
  if (std::max(worst.force, worst.moment) > large_imbalance) {
    results.warnings.push_back(
        fmt::format("The imbalance of forces is {:.1f}% of the loads, and that of moments {:.1f}%: "
                    "support forces are off by about that much. {}",
                    100 * worst.force, 100 * worst.moment,
                    solution.problem.solver.method == Method::collocation
                        ? "Collocation takes them from the tractions; the Galerkin method balances "
                          "them on any mesh."
                        : "Lower solver.tolerance."));
  }
  return energy;
}

}  // namespace betti::engine
