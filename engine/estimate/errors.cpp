#include "engine/estimate/errors.hpp"

#include "engine/fracture/cracks.hpp"
#include "engine/fracture/mixed_mode.hpp"
#include "engine/residual/slivers.hpp"

namespace betti::engine {
namespace {

constexpr double tiny = std::numeric_limits<double>::min();
// A crack that is hardly loaded counts against this share of the greatest K.
constexpr double least_share_of_intensity = 0.3;
// The change of K can pass through zero, so each point takes its root mean square over so many each
// way.
constexpr int front_reach = 4;

// Where a front meets the surface, the singularity is no square root, and K does not converge. An
// accuracy asks no more than `least_error` of such a boundary layer.
double weight_in_goal(const CrackResult& crack, const FrontPoint& point, double accuracy) {
  constexpr double least_error = 0.01;
  if (accuracy == 0 || crack.closed[point.front]) {
    return 1;
  }
  double length = 0;
  for (const FrontPoint& other : crack.front) {
    length = std::max(length, other.front == point.front ? other.arc_length : 0);
  }
  const bool in_layer =
      std::min(point.arc_length, length - point.arc_length) < boundary_layer_share * length;
  return in_layer ? std::min(accuracy / least_error, 1.0) : 1;
}

double change_near(const CrackResult& plain, const CrackResult& corrected, int index, int mode) {
  double squares = 0;
  int count = 0;
  for (int k = std::max(index - front_reach, 0);
       k <= index + front_reach && k < std::ssize(plain.front); ++k, ++count) {
    squares += std::pow(corrected.front[k].intensity[mode] - plain.front[k].intensity[mode], 2);
  }
  return std::sqrt(squares / count);
}

// A crack of radius a releases about J a^2. It feels the error of the triangles round it as a
// dipole does, and that of the whole mesh as everything does.
void add_crack_shares(const Changes& changes, const CrackResult& crack, double error,
                      std::vector<double>& shares) {
  const geometry::Mesh& mesh = changes.plain.solution.model.surface.mesh;
  geometry::Box box;
  double rate = tiny;
  for (const FrontPoint& point : crack.front) {
    box.include(point.point);
    rate = std::max(rate, point.release_rate);
  }
  const double radius = 0.4 * box.diagonal();
  std::vector<double> weights = changes.energy_shares();
  double sum = tiny;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const double radii = norm(geometry::centroid(mesh.corners(t)) - box.centre()) / radius;
    const double released = rate * radius * radius * std::pow(1 + radii * radii / 4, 2);
    sum += weights[t] *= 1 + std::abs(changes.plain.energy) /
                                 std::max(released, 1e-30 * std::abs(changes.plain.energy) + tiny);
  }
  for (std::size_t t = 0; t < shares.size(); ++t) {
    shares[t] = std::max(shares[t], error * weights[t] / sum);
  }
}

// Moments are taken about the mesh's centre, and count as forces at half its diagonal.
double size_of_load(const MeshFacts& facts, const Vec3& force, const Vec3& moment) {
  return std::max(norm(force), norm(moment - cross(facts.centre, force)) / (0.5 * facts.size));
}

// The correction keeps the edge of contact where it is. The force that this misplaces goes as the
// square of the area's error, and acts as on a punch of that area. Each crossed triangle gets the
// displacement that follows.
std::vector<double> displacement_from_contact_edges(const Solution& solution) {
  const Model& model = solution.model;
  std::vector<double> errors(model.surface.mesh.triangles.size());
  for (const ContactFace& face : model.contact_faces) {
    if (face.spring || solution.contact == nullptr) {
      continue;
    }
    const ContactResult& contact = solution.contact->contacts[face.result];
    double force = 0;
    for (const int t : face.slaves) {
      for (const ContactNode& node : solution.contact->nodes[t]) {
        force += norm(node.force);
      }
    }
    for (const int t : face.slaves) {
      if (contact.area > 0 && solution.contact->is_partly(t, &ContactNode::is_closed)) {
        errors[t] = std::pow(contact.area_error, 2) * force /
                    (model.surface.material_of(t).mu * std::sqrt(contact.area));
      }
    }
  }
  return errors;
}

}  // namespace

// The change counts wherever the greatest displacement may lie, and at the probes and lines.
Quantity displacement_error(const Changes& changes, const MeshFacts& facts,
                            const SingularZones& zones, Results& results) {
  const Solution& plain = changes.plain.solution;
  const Solution& corrected = changes.corrected.solution;
  const geometry::Mesh& mesh = plain.model.surface.mesh;
  const double greatest =
      std::max({results.max_displacement.value, changes.negligible_displacement(), tiny});
  Quantity quantity{Quantity::Kind::displacement, "the displacement", 0,
                    std::vector<double>(mesh.triangles.size())};
  double change = 0;
  double remote = 0;
  // What the added functions make of a change is local, and the rest comes from afar.
  const auto take = [&](int t, double own_change) {
    const double added = norm(std::ranges::max(corrected.excess[t].displacement, {},
                                               [](const Vec3& v) { return norm(v); }));
    const double local = zones.touches[t] == 0 ? std::min(added, own_change) : 0;
    quantity.local[t] = std::max(quantity.local[t], changes.error_of(local, 0) / greatest);
    remote = std::max(remote, own_change - 0.5 * local);
    change = std::max(change, own_change);
  };
  for (int t = 0; t < plain.model.shown_triangles; ++t) {
    double squares = 0;
    std::pair highest{0.0, 0.0};
    for (const geometry::Local at : elements::cubic_places) {
      const Vec3 displacement = corrected.displacement_at(t, at);
      const double gap = norm(displacement - plain.displacement_at(t, at));
      squares += gap * gap / elements::cubic_count;
      highest = std::max(highest, {norm(displacement), gap});
    }
    // Beside a singular edge the shape is never right, but that does not move its greatest value.
    const double own_change = zones.touches[t] == 0 ? std::sqrt(squares) : highest.second;
    if (highest.first + 2 * own_change >= 0.9 * greatest &&
        (!plain.model.on_crack(t) || has_only_cracks(plain.model))) {
      take(t, own_change);
    }
  }
  const auto take_points = [&](const std::vector<PointResult>& before,
                               const std::vector<PointResult>& after) {
    for (std::size_t k = 0; k < before.size(); ++k) {
      if (before[k].field && after[k].field) {
        take(facts.locator.closest(before[k].point).triangle,
             norm(after[k].field->displacement - before[k].field->displacement));
      }
    }
  };
  take_points(changes.plain.results.probes, changes.corrected.results.probes);
  for (std::size_t line = 0; line < changes.plain.line_samples.size(); ++line) {
    take_points(changes.plain.line_samples[line], changes.corrected.line_samples[line]);
  }
  // The plain peak is read at the nodes, and the true one may lie between them.
  if (&changes.shown() == &changes.plain) {
    change = std::max(change, displacement_peak(corrected).value - results.max_displacement.value);
  }
  const std::vector<double> from_edges = displacement_from_contact_edges(plain);
  for (std::size_t t = 0; t < from_edges.size(); ++t) {
    quantity.local[t] += from_edges[t] / greatest;
  }
  const double error = changes.overall_error(change / greatest) * greatest +
                       horizon_displacement(plain) + std::ranges::max(from_edges);
  results.estimate.displacement = quantity.error = error / std::max(greatest, 1e-6 * error);
  quantity.remote = changes.remote_shares(std::min(changes.overall_error(remote / greatest), 1.0));
  return quantity;
}

// Errors of displacement and of traction change the energy with opposite signs, so both are summed.
Quantity energy_error(const Changes& changes, Results& results) {
  const double energy = std::max(std::abs(changes.corrected.energy), changes.negligible_energy());
  const double change =
      std::min(std::abs(changes.corrected.energy - changes.plain.energy) / energy, 1.0);
  results.estimate.strain_energy = changes.overall_error(changes.energy_error() > 0 ? change : 0);
  return {Quantity::Kind::energy,
          "the strain energy",
          results.estimate.strain_energy,
          {},
          changes.remote_shares(results.estimate.strain_energy)};
}

double greatest_force(const Solution& solution, const MeshFacts& facts, const Results& results) {
  // Pressures and heat may leave no net force at all, so the force of the peak stress counts too.
  double greatest = tiny;
  const auto include = [&](const auto& items) {
    for (const auto& item : items) {
      greatest = std::max({greatest, size_of_load(facts, item.force, item.moment),
                           0.03 * item.area *
                               std::max(negligible_stress(solution, results),
                                        0.03 * results.max_von_mises_regular.value)});
    }
  };
  include(results.conditions);
  include(results.joints);
  return greatest;
}

Quantity force_errors(const Changes& changes, const MeshFacts& facts, Results& results) {
  const auto size_of = [&](const Vec3& force, const Vec3& moment) {
    return size_of_load(facts, force, moment);
  };
  const double greatest = greatest_force(changes.plain.solution, facts, results);
  Quantity quantity{Quantity::Kind::force, "the force of a support or joint"};
  const auto measure = [&](const auto& plain, const auto& corrected, auto& shown) {
    for (std::size_t k = 0; k < shown.size(); ++k) {
      const double change =
          size_of(corrected[k].force - plain[k].force, corrected[k].moment - plain[k].moment);
      // What statics alone decides has only the error of the balance.
      const double imbalance =
          results.imbalance ? std::max(results.imbalance->force, results.imbalance->moment) : 0;
      shown[k].error =
          changes.error_of(change, std::min(size_of(shown[k].force, shown[k].moment),
                                            change / std::max(changes.energy_error(), tiny))) /
          greatest;
      quantity.error = std::max(quantity.error, shown[k].error);
      shown[k].error += std::min(imbalance, 1.0);
    }
  };
  measure(changes.plain.results.conditions, changes.corrected.results.conditions,
          results.conditions);
  measure(changes.plain.results.joints, changes.corrected.results.joints, results.joints);
  quantity.remote = changes.remote_shares(quantity.error);
  return quantity;
}

// The fit behind the front has an error of its own, which only smaller triangles there reduce.
Quantity intensity_errors(const Changes& changes, const MeshFacts& facts, double accuracy,
                          Results& results) {
  const std::size_t count = changes.energy_shares().size();
  Quantity quantity{Quantity::Kind::intensity, "K", 0, std::vector<double>(count),
                    std::vector<double>(count)};
  double strongest = tiny;
  for (const CrackResult& crack : results.cracks) {
    strongest = std::max(strongest, greatest_intensity(crack));
  }
  for (std::size_t c = 0; c < results.cracks.size(); ++c) {
    CrackResult& crack = results.cracks[c];
    geometry::Box box;
    std::ranges::for_each(crack.front, [&](const FrontPoint& point) { box.include(point.point); });
    const double own = std::max({greatest_intensity(crack), tiny,
                                 changes.negligible_closed_stress() * std::sqrt(box.diagonal())});
    const double of_own = std::max(greatest_intensity(crack), tiny) / own;
    const double scale = std::max(own, least_share_of_intensity * strongest);
    double greatest_change = 0;
    for (int k = 0; FrontPoint & point : crack.front) {
      double& local = quantity.local[facts.locator.closest(point.point).triangle];
      const double weight = weight_in_goal(crack, point, accuracy) / scale;
      for (int mode = 0; mode < 3; ++mode) {
        const double change =
            changes.error_of(change_near(changes.plain.results.cracks[c],
                                         changes.corrected.results.cracks[c], k, mode),
                             own);
        point.error[mode] = std::hypot(of_own * point.error[mode], change / own);
        local = std::max(local, weight * point.error[mode] * own);
        greatest_change = std::max(greatest_change, weight * change);
        quantity.error = std::max(quantity.error, weight * point.error[mode] * own);
        results.estimate.intensity =
            std::max(results.estimate.intensity.value_or(0), point.error[mode] * own / scale);
      }
      ++k;
    }
    add_crack_shares(changes, crack, greatest_change, quantity.remote);
    results.estimate.intensity = results.estimate.intensity.value_or(0);
  }
  return quantity;
}

}  // namespace betti::engine
