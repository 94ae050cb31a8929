#include "engine/loads/background.hpp"

#include <algorithm>

#include "engine/loads/tractions.hpp"
#include "engine/model/measures.hpp"
#include "engine/spaces/sprung_motions.hpp"

namespace betti::engine {
namespace {

using kernels::Gradient;

Gradient outer_product(const Vec3& a, const Vec3& b) { return {a.x * b, a.y * b, a.z * b}; }

Gradient plus_scaled(Gradient sum, double factor, const Gradient& term) {
  for (int i = 0; i < 3; ++i) {
    sum[i] += factor * term[i];
  }
  return sum;
}

Vec3 applied(const Gradient& g, const Vec3& x) {
  return {dot(g[0], x), dot(g[1], x), dot(g[2], x)};
}

constexpr Gradient identity{Vec3{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};

double confined_modulus(const kernels::Material& material) {
  return material.lambda + 2 * material.mu;
}

}  // namespace

Background::Background(const Problem& problem, const Model& model, const Loading& loading)
    : model_(&model), loading_(&loading), up_(normalized(problem.outward)) {
  const std::vector<std::vector<int>> triangles = triangles_of_bodies(model);
  std::vector<std::vector<int>> assemblies(triangles.size());
  for (int body = 0; body < model.body_count(); ++body) {
    std::ranges::copy(triangles[body], std::back_inserter(assemblies[model.bodies[body].assembly]));
  }
  for (int body = 0; body < model.body_count(); ++body) {
    const int first = model.bodies[body].assembly;
    Field& field = fields_.emplace_back();
    field.substance = problem.materials[model.bodies[body].material];
    field.origin =
        first == body ? area_centre(model.surface.mesh, assemblies[body]) : origin(first);
    field.weight = field.substance.density.value_or(0) * loading.gravity;
    const double stress = -loading.ambient_pressure;
    field.strain = field.substance.elastic.strain({stress, stress, stress, 0, 0, 0});
  }
  if (problem.domain == Domain::exterior) {
    fields_[0].strain = fields_[0].substance.elastic.strain(loading.remote_stress);
    fields_[0].origin = problem.fixed_point.value_or(fields_[0].origin);
  }
  for (const Shell& shell : model.surface.shells) {
    fields_[shell.body].region = shell.region;
  }
  for (int body = 0; body < model.body_count(); ++body) {
    // A fill comes later, and what stands on the ground is no part of it.
    const bool is_rock = model.bodies[body].is_ground ||
                         (!model.is_bounded(body) && fields_[body].substance.placed_in < 0 &&
                          (!problem.in_situ || area_centre(model.surface.mesh, triangles[body]).z <
                                                   problem.in_situ->ground));
    if (is_rock && problem.domain == Domain::half_space) {
      rest_in_ground(problem, body);
    }
    if (is_rock && problem.in_situ) {
      add_in_situ(*problem.in_situ, body);
    }
    bulks_.push_back(model.is_bounded(body) ? integrate(body, triangles[body]) : Bulk());
  }
}

// That stress already carries the body's weight.
void Background::add_in_situ(const InSitu& in_situ, int body) {
  Field& field = fields_[body];
  field.weight = {};
  for (std::size_t k = 0; k < field.ground_stress.size(); ++k) {
    field.ground_stress[k] +=
        in_situ.at_ground[k] + (in_situ.ground - field.origin.z) * in_situ.per_depth[k];
    field.ground_slope[k] += in_situ.per_depth[k];
  }
}

// The ground is strained along the vertical by its overburden, and in its plane as the base is by
// the remote stress. An inclusion shares the strain of the ground round it.
void Background::rest_in_ground(const Problem& problem, int body) {
  Field& field = fields_[body];
  const bool is_ground = model_->bodies[body].is_ground;
  field.origin = is_ground ? model_->ground_level - model_->bodies[body].top * up_
                           : area_centre(model_->surface.mesh, triangles_of_bodies(*model_)[body]);
  const double depth =
      is_ground ? model_->bodies[body].top : dot(model_->ground_level - field.origin, up_);
  const double gravity = problem.in_situ ? 0 : -dot(loading_->gravity, up_);
  const Substance* host = problem.materials.data();
  double overburden = 0;
  double top = 0;
  for (const Layer& layer : problem.layers) {
    if (depth < top + layer.thickness) {
      host = &problem.materials[layer.material];
      break;
    }
    overburden += layer.thickness * problem.materials[layer.material].density.value_or(0) * gravity;
    top += layer.thickness;
  }
  const double weight = host->density.value_or(0) * gravity;
  const double modulus = confined_modulus(host->elastic);
  const Gradient vertical = outer_product(up_, up_);
  const Gradient level = plus_scaled(identity, -1, vertical);
  const Gradient remote = problem.materials[0].elastic.strain(loading_->remote_stress);
  Gradient strain;
  for (int i = 0; i < 3; ++i) {
    strain[i] = applied(level, applied(remote, level[i]));
  }
  const double spread = strain[0].x + strain[1].y + strain[2].z;
  const double sinking =
      (host->elastic.lambda * spread + overburden + weight * (depth - top)) / modulus;
  field.ground_stress = field.substance.elastic.stress(plus_scaled(strain, -sinking, vertical));
  field.ground_slope = field.substance.elastic.stress(plus_scaled({}, -weight / modulus, vertical));
  field.weight =
      is_ground ? Vec3{}
                : field.weight + confined_modulus(field.substance.elastic) / modulus * weight * up_;
}

Vec3 Background::body_force(int body, const Vec3& point) const {
  const Field& field = fields_[body];
  return field.weight + field.substance.density.value_or(0) * loading_->centrifugal(point);
}

// Sums over the cones from the origin to each triangle.
Background::Bulk Background::integrate(int body, const std::vector<int>& triangles) const {
  const geometry::Mesh& mesh = model_->surface.mesh;
  const bool loaded =
      loading_->gravity != Vec3{} || !loading_->spins.empty() || loading_->ambient_pressure != 0;
  const int degree = (loading_->spins.empty() ? 2 : 4) + 4 * (mesh.order() - 1);
  const std::vector<quadrature::LinePoint> rays =
      quadrature::gauss_legendre(loading_->spins.empty() ? 3 : 4);
  Bulk bulk;
  for (const int t : triangles) {
    if (model_->on_crack(t)) {
      continue;
    }
    const geometry::CurvedTriangle shape = mesh.shape(t);
    bulk.volume += geometry::cone_volume(shape, origin(body));
    for (const auto& [s, r, weight] : loaded ? quadrature::triangle_rule(degree)
                                             : std::span<const quadrature::TrianglePoint>()) {
      const Vec3 end = shape.point({s, r}) - origin(body);
      for (const auto& [share, ray_weight] : rays) {
        const double volume =
            weight * ray_weight * share * share * dot(end, shape.area_vector({s, r}));
        const Vec3 point = origin(body) + share * end;
        bulk.load += volume * resultant_of(body_force(body, point), share * end);
        bulk.load_size += volume * norm(body_force(body, point));
        bulk.energy += volume * fields_[body].substance.elastic.energy_density(
                                    elastic_part(body, point).stress);
      }
    }
  }
  return bulk;
}

void Background::follow_supports(const BoundaryValues& given) {
  const geometry::Mesh& mesh = model_->surface.mesh;
  // Per assembly and axis, sums over the held surface and then over all of it.
  struct Sums {
    Vec3 given, own, area;
  };
  std::vector<std::array<Sums, 2>> sums(fields_.size());
  for (int t = 0; t < model_->shown_triangles; ++t) {
    const int body = model_->body_of(t);
    if (model_->on_crack(t) || !model_->is_bounded(body) ||
        (model_->surface.held[t] == 0 && !loading_->has_field_loads())) {
      continue;
    }
    const double share = geometry::area(mesh.shape(t)) / 3;
    // The last three nodes integrate a function of the mesh's order.
    const geometry::TriangleNodes nodes = mesh.nodes_of(t);
    for (const int node : std::span(nodes.end() - 3, 3)) {
      const Vec3 own = at(body, mesh.nodes[node]).displacement;
      for (int axis = 0; axis < 3; ++axis) {
        for (int all = model_->holds(t, axis) ? 0 : 1; all < 2; ++all) {
          Sums& to = sums[model_->bodies[body].assembly][all];
          to.given[axis] += all == 1 ? 0 : share * given.displacement[node][axis];
          to.own[axis] += share * own[axis];
          to.area[axis] += share;
        }
      }
    }
  }
  for (int body = 0; body < model_->body_count(); ++body) {
    for (int axis = 0; axis < 3; ++axis) {
      const auto& [held, all] = sums[model_->bodies[body].assembly];
      if (const Sums& chosen = held.area[axis] > 0 ? held : all; chosen.area[axis] > 0) {
        fields_[body].support_shift[axis] = chosen.given[axis] / chosen.area[axis];
        fields_[body].displacement[axis] =
            (chosen.given[axis] - chosen.own[axis]) / chosen.area[axis];
      }
    }
  }
  if (!model_->surface.springs.empty()) {
    follow_springs(given);
  }
}

void Background::follow_springs(const BoundaryValues& given) {
  const Surface& surface = model_->surface;
  const NodeHolds holds(surface);
  std::vector<std::vector<int>> skins(fields_.size());
  std::vector<int> body_of_node(surface.mesh.nodes.size());
  for (int t = 0; t < model_->shown_triangles; ++t) {
    if (const int body = model_->body_of(t); !model_->on_crack(t) && model_->is_bounded(body)) {
      skins[model_->bodies[body].assembly].push_back(t);
      for (const int node : surface.mesh.nodes_of(t)) {
        body_of_node[node] = body;
      }
    }
  }
  // Per assembly. Its bodies share their origin.
  std::vector<Motion> loads(fields_.size(), Motion::Zero());
  std::vector<Motion> motions = loads;
  for (int body = 0; body < model_->body_count(); ++body) {
    loads[model_->bodies[body].assembly] +=
        bulk(body).load + resultant_on(surface.mesh, given.traction, skins[body], origin(body));
  }
  const double size = surface.mesh.bounds().diagonal();
  for (int first = 0; first < model_->body_count(); ++first) {
    if (skins[first].empty()) {
      continue;
    }
    for (SprungMotion& sprung : sprung_motions(surface, holds, skins[first], origin(first), size)) {
      sprung.motion.tail<3>() /= size;
      double amplitude = sprung.motion.dot(loads[first]) / sprung.stiffness;
      for (const auto& [node, force] : sprung.forces) {
        amplitude -= dot(force, at(body_of_node[node], surface.mesh.nodes[node]).displacement);
      }
      motions[first] += amplitude * sprung.motion;
    }
  }
  for (int body = 0; body < model_->body_count(); ++body) {
    fields_[body].on_springs = motions[model_->bodies[body].assembly];
  }
}

// With the confined modulus m: u = -b s^2 / (2 m), where s is the distance along the weight b, and
// u = -rho omega^2 |r|^2 r / (8 m), where r is the offset from the axis of spin.
FieldValue Background::elastic_part(int body, const Vec3& point) const {
  const Field& field = fields_[body];
  const double modulus = confined_modulus(field.substance.elastic);
  const Vec3 x = point - field.origin;
  Vec3 displacement = applied(field.strain, x);
  Gradient gradient = field.strain;
  if (field.weight != Vec3{}) {
    const Vec3 down = normalized(field.weight);
    const Vec3 slope = -dot(x, down) / modulus * field.weight;
    displacement += 0.5 * dot(x, down) * slope;
    gradient = plus_scaled(gradient, 1, outer_product(slope, down));
  }
  for (const Spinning& spin : loading_->spins) {
    const Vec3 r = spin.radial_offset(point);
    const double factor = -field.substance.density.value_or(0) * spin.squared_rate / (8 * modulus);
    const Gradient across = plus_scaled(identity, -1, outer_product(spin.axis, spin.axis));
    displacement += factor * dot(r, r) * r;
    gradient = plus_scaled(plus_scaled(gradient, factor * dot(r, r), across), 2 * factor,
                           outer_product(r, r));
  }
  return {displacement, field.substance.elastic.stress(gradient)};
}

FieldValue Background::at(int body, const Vec3& point) const {
  const Field& field = fields_[body];
  const Vec3 x = point - field.origin;
  const Vec3 rigid = field.displacement + displacement_of(field.on_springs, x);
  if (!loading_->has_field_loads()) {
    return {rigid, {}};
  }
  FieldValue value = elastic_part(body, point);
  const Vec3 heated =
      loading_->temperature_change * x +
      (loading_->linear_heat.empty() ? Vec3{} : loading_->linear_heat[body].displacement(point));
  accumulate(value, 1, {rigid + field.substance.expansion * heated, undisturbed(body, point)});
  if (loading_->faults) {
    accumulate(value, 1, loading_->faults->at(field.region, point));
  }
  return value;
}

FieldValue Background::on(int triangle, const Vec3& point) const {
  const Shell& shell = model_->surface.shell_of(triangle);
  if (triangle < model_->loaded_triangles) {
    return at(shell.body, point);
  }
  return loading_->faults ? loading_->faults->at(shell.region, point) : FieldValue{};
}

Symmetric Background::undisturbed(int body, const Vec3& point) const {
  const Field& field = fields_[body];
  FieldValue value{{}, field.ground_stress};
  accumulate(value, -dot(point - field.origin, up_), {{}, field.ground_slope});
  return value.stress;
}

Vec3 Background::elastic_displacement(int body, const Vec3& point) const {
  return elastic_part(body, point).displacement + fields_[body].displacement -
         fields_[body].support_shift;
}

elements::ElementField Background::excess_on(int triangle) const {
  if (!loading_->has_field_loads() || (triangle >= model_->loaded_triangles && !loading_->faults)) {
    return {};
  }
  const geometry::Mesh& mesh = model_->surface.mesh;
  const auto traction = [&](const Vec3& x, const Vec3& n) {
    return kernels::times(on(triangle, x).stress, n);
  };
  const auto rule = quadrature::triangle_rule(4 + 2 * mesh.order());
  elements::ElementField excess{{},
                                excess_force(mesh, triangle, rule, traction,
                                             project_traction(mesh, triangle, rule, traction))};
  if (!model_->on_crack(triangle)) {
    const geometry::CurvedTriangle shape = mesh.shape(triangle);
    std::ranges::transform(
        elements::cubic_places, excess.displacement.begin(),
        [&](geometry::Local place) { return on(triangle, shape.point(place)).displacement; });
    for (int place = 0; const int node : mesh.nodes_of(triangle)) {
      elements::accumulate(excess.displacement, elements::hierarchy_of(mesh.order()).nodes[place++],
                           -on(triangle, mesh.nodes[node]).displacement);
    }
  }
  return excess;
}

BoundaryValues Background::on_surface() const {
  if (!loading_->has_field_loads() && std::ranges::all_of(fields_, [](const Field& f) {
        return f.displacement == Vec3{} && f.on_springs.isZero(0);
      })) {
    return {};
  }
  const geometry::Mesh& mesh = model_->surface.mesh;
  const int count = model_->surface.tractions_each();
  BoundaryValues values{std::vector<Vec3>(mesh.nodes.size()),
                        std::vector<Vec3>(count * mesh.triangles.size())};
  std::vector<std::vector<int>> skins(fields_.size());
  const auto rule =
      quadrature::triangle_rule(mesh.order() == 2 ? 6 : (loading_->spins.empty() ? 1 : 2));
  const int loaded = loading_->faults ? mesh.triangle_count() : model_->loaded_triangles;
  for (int t = 0; t < loaded; ++t) {
    const TractionCoefficients own = project_traction(
        mesh, t, rule,
        [&](const Vec3& x, const Vec3& n) { return kernels::times(on(t, x).stress, n); });
    std::copy_n(own.begin(), count, values.traction.begin() + std::ptrdiff_t{count} * t);
    if (!model_->on_crack(t)) {
      skins[model_->body_of(t)].push_back(t);
      for (const int node : mesh.nodes_of(t)) {
        values.displacement[node] = on(t, mesh.nodes[node]).displacement;
      }
    }
  }
  // The projection misses a little of the body force's moment.
  for (int body = 0; body < model_->body_count(); ++body) {
    if (bulk(body).load_size > 0) {
      const Motion miss =
          bulk(body).load + resultant_on(mesh, values.traction, skins[body], origin(body));
      add_resultant(mesh, skins[body], -miss, origin(body), values.traction);
    }
  }
  return values;
}

}  // namespace betti::engine
