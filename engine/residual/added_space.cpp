#include "engine/residual/added_space.hpp"

#include <tbb/parallel_for.h>

#include <Eigen/Dense>
#include <map>

namespace betti::engine {
namespace {

using elements::Cubic;
using geometry::Side;

// The same function on the other side of an interface, where s and t change places.
Cubic<double> mirrored(const Cubic<double>& shape, double factor) {
  Cubic<double> result{};
  std::ranges::transform(elements::cubic_places, result.begin(), [&](geometry::Local at) {
    return factor * elements::value_of(shape, {at.t, at.s});
  });
  return result;
}

template <class Face>
Eigen::Vector3d normal_of(const Face& face, int order, geometry::Local at) {
  Vec3 sum;
  for (int a = 0; a < elements::node_count(order); ++a) {
    sum += elements::node_shapes(order, at)[a] * face.normals[a];
  }
  return to_eigen(normalized(sum));
}

// Where a function is greatest, on average: the middle of its side or of its triangle.
geometry::Local middle_of(const Cubic<double>& shape) {
  for (int k = 0; k < 3; ++k) {
    if (shape[3 + 2 * k] != 0) {
      return geometry::node_places[3 + k];
    }
  }
  return geometry::centre_place;
}

// A function's amplitude in a field, where it is the only one: on its side, or at the centre.
Vec3 amplitude_in(const Cubic<Vec3>& field, Cubic<double> shape) {
  shape.back() = middle_of(shape) == geometry::centre_place ? shape.back() : 0;
  return elements::combined(shape, field) / elements::combined(shape, shape);
}

}  // namespace

Eigen::Matrix3d spring_density(const Spring& spring, const geometry::Mesh& mesh,
                               geometry::Local at) {
  const Eigen::Vector3d normal = normal_of(spring, mesh.order(), at);
  return norm(mesh.shape(spring.triangle).area_vector(at)) *
         (spring.tangent * Eigen::Matrix3d::Identity() +
          (spring.normal - spring.tangent) * normal * normal.transpose());
}

AddedSpace::AddedSpace(const Model& model, const UnknownMap& map, const CubicOperator& layers,
                       const ContactState* contact)
    : model_(model), contact_(contact) {
  add_sides(map.holds());
  add_inner_functions(map.traction_axes());
  apply_supports();
  find_couplings();
  invert_blocks(layers, true);
  invert_blocks(layers, false);
}

// Sides that joints bond share a function. A crack's side on a mouth has that of the lip behind it,
// less that of the lip ahead. Fronts and rims have none.
void AddedSpace::add_sides(const NodeHolds& holds) {
  const geometry::Mesh& mesh = model_.surface.mesh;
  std::map<std::array<int, 3>, std::size_t> numbers;
  const auto add = [&](const Side& side, const auto& node_of, double factor, bool may_be_new) {
    const int from = holds.leader_of(node_of(side.from(mesh)));
    const int to = holds.leader_of(node_of(side.to(mesh)));
    const int middle =
        mesh.order() == 1 ? -1 : holds.leader_of(node_of(mesh.middles[side.triangle][side.k]));
    const std::array key{std::min(from, to), std::max(from, to), middle};
    if (!may_be_new && !numbers.contains(key)) {
      return;
    }
    const std::size_t number = numbers.try_emplace(key, functions_.size()).first->second;
    functions_.resize(std::max(functions_.size(), number + 1));
    Cubic<double> shape = elements::hierarchy_of(mesh.order()).sides[side.k];
    for (double& value : shape) {
      value *= mesh.order() == 2 && from > to ? -factor : factor;
    }
    functions_[number].parts.push_back({side.triangle, shape});
  };
  std::map<int, MouthNode> mouths;
  for (const MouthNode& mouth : model_.surface.mouths) {
    mouths[mouth.crack] = mouth;
  }
  for (const Side& side : model_.mouth_sides) {
    add(
        side, [&](int node) { return mouths.at(node).behind; }, 1, true);
    add(
        side, [&](int node) { return mouths.at(node).ahead; }, -1, true);
  }
  for (int k = 0; k < 3 * mesh.triangle_count(); ++k) {
    add({k / 3, k % 3}, std::identity(), 1, model_.topology.neighbours[k / 3][k % 3] >= 0);
  }
}

void AddedSpace::add_inner_functions(const std::vector<std::uint8_t>& traction_axes) {
  const int order = model_.surface.mesh.order();
  const elements::Hierarchy& hierarchy = elements::hierarchy_of(order);
  for (int t = 0; t < model_.surface.mesh.triangle_count(); ++t) {
    const int twin = model_.twin_of(t);
    const auto add = [&](const Cubic<double>& shape, bool is_traction) -> Function& {
      Function& function = functions_.emplace_back(Function{{{t, shape}}, is_traction});
      if (twin >= 0) {
        function.parts.push_back({twin, mirrored(shape, is_traction ? -1 : 1)});
      }
      return function;
    };
    if (twin < t && order == 2) {
      add(hierarchy.bubble, false).parts.back().shape = hierarchy.bubble;
    }
    for (int k = 0; k <= order && twin < t && traction_axes[t] != 0; ++k) {
      add(hierarchy.added_tractions[k], true).free.diagonal() << (traction_axes[t] & 1),
          (traction_axes[t] >> 1 & 1), (traction_axes[t] >> 2 & 1);
    }
  }
}

// A displacement is free in the directions that none of its triangles holds. A traction is unknown
// in the others alone, but on springs and interfaces.
void AddedSpace::apply_supports() {
  // Two faces hold two directions if they are more than a degree apart.
  constexpr double least_hold = 1e-4;
  const Surface& surface = model_.surface;
  std::vector<std::uint8_t> axes = surface.held;
  std::ranges::for_each(axes, [&](std::uint8_t& held) { held |= 7 - surface.components(); });
  for (const std::vector<int>& face : surface.rigid_faces) {
    std::ranges::for_each(face, [&](int t) { axes[t] = 7; });
  }
  std::vector<int> slide_of(axes.size(), -1);
  for (int k = 0; k < std::ssize(surface.slides); ++k) {
    slide_of[surface.slides[k].triangle] = k;
  }
  std::vector<bool> is_sprung(axes.size());
  for (const Spring& spring : surface.springs) {
    is_sprung[spring.triangle] = true;
  }
  const Cubic<double>& bubble = elements::hierarchy_of(2).bubble;
  for (Function& function : functions_) {
    const int first = function.parts[0].triangle;
    if (function.is_traction && (function.parts.size() > 1 || is_sprung[first] ||
                                 closure_of({first, bubble}) == Closure::sprung)) {
      continue;
    }
    Eigen::Matrix3d held = Eigen::Matrix3d::Zero();
    for (const auto& [t, own_shape] : function.parts) {
      const Cubic<double>& shape = function.is_traction ? bubble : own_shape;
      held.diagonal() += Eigen::Vector3d(axes[t] & 1, axes[t] >> 1 & 1, axes[t] >> 2 & 1);
      if (slide_of[t] >= 0) {
        const Eigen::Vector3d normal =
            normal_of(surface.slides[slide_of[t]], surface.mesh.order(), middle_of(shape));
        held += normal * normal.transpose();
      }
      if (const Closure closure = closure_of({t, shape}); closure == Closure::stuck) {
        held += Eigen::Matrix3d::Identity();
      } else if (closure == Closure::slipping) {
        const Eigen::Vector3d normal = to_eigen(surface.mesh.shape(t).normal(middle_of(shape)));
        held += normal * normal.transpose();
      }
    }
    if (function.is_traction || !held.isZero(0)) {
      const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> ways(held);
      const Eigen::Vector3d is_free = (ways.eigenvalues().array() < least_hold).cast<double>();
      const Eigen::Matrix3d free =
          ways.eigenvectors() * is_free.asDiagonal() * ways.eigenvectors().transpose();
      function.free =
          function.is_traction ? Eigen::Matrix3d(function.free - function.free * free) : free;
    }
  }
}

// That of the middle node of its side. Inside a triangle, the loosest of the three.
Closure AddedSpace::closure_of(const CubicOperator::Part& part) const {
  Closure closure = contact_ != nullptr ? Closure::sprung : Closure::none;
  const geometry::Local middle = middle_of(part.shape);
  for (int place = 3; place < elements::max_nodes && contact_ != nullptr; ++place) {
    if (middle == geometry::centre_place || middle == geometry::node_places[place]) {
      closure = std::min(closure, contact_->nodes[part.triangle][place].closure);
    }
  }
  return closure;
}

// On an interface, the two sides cancel.
void AddedSpace::find_couplings() {
  std::multimap<int, std::pair<std::size_t, Cubic<double>>> tractions_on;
  for (std::size_t k = 0; k < functions_.size(); ++k) {
    if (const Function& function = functions_[k];
        function.is_traction && function.parts.size() == 1) {
      tractions_on.emplace(function.parts[0].triangle, std::pair(k, function.parts[0].shape));
    }
  }
  couplings_.resize(functions_.size());
  for (std::size_t k = 0; k < functions_.size(); ++k) {
    for (const auto& [t, shape] :
         functions_[k].is_traction ? std::span<CubicOperator::Part>() : functions_[k].parts) {
      for (auto [entry, end] = tractions_on.equal_range(t); entry != end; ++entry) {
        double mass = 0;
        for (const auto& [s, r, weight] : quadrature::triangle_rule(6)) {
          mass += weight * elements::value_of(shape, {s, r}) *
                  elements::value_of(entry->second.second, {s, r});
        }
        couplings_[k].push_back({entry->second.first, 0.5 * mass});
      }
    }
  }
}

void AddedSpace::invert_blocks(const CubicOperator& layers, bool of_tractions) {
  const Surface& surface = model_.surface;
  std::vector<const Spring*> springs(surface.held.size());
  for (const Spring& spring : surface.springs) {
    springs[spring.triangle] = &spring;
  }
  tbb::parallel_for(std::size_t{0}, functions_.size(), [&](std::size_t k) {
    auto& [parts, is_traction, free, inverse] = functions_[k];
    if (free.isZero() || is_traction != of_tractions) {
      return;
    }
    Eigen::Matrix3d block = Eigen::Matrix3d::Zero();
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const int t = parts[i].triangle;
      block += is_traction ? Eigen::Matrix3d(-layers.compliance(parts[i]))
                           : layers.stiffness(parts[i], parts[i]);
      for (std::size_t j = 0; j < i && !is_traction; ++j) {
        if (surface.shell_of(t).region == surface.shell_of(parts[j].triangle).region) {
          const Eigen::Matrix3d between = layers.stiffness(parts[i], parts[j]);
          block += between + between.transpose();
        }
      }
      for (const auto& [s, r, weight] :
           quadrature::triangle_rule(6).first(springs[t] != nullptr && !is_traction ? 12 : 0)) {
        block += weight * std::pow(elements::value_of(parts[i].shape, {s, r}), 2) *
                 spring_density(*springs[t], surface.mesh, {s, r});
      }
    }
    for (const auto& [traction, mass] : couplings_[k]) {
      block -= mass * mass * functions_[traction].inverse;
    }
    const double size = block.trace();
    inverse = free * (free * block * free / size + Eigen::Matrix3d::Identity() - free).inverse() *
              free / size;
  });
}

void AddedSpace::add_fields(const AddedValues& values, ElementFields& fields) const {
  for (std::size_t k = 0; k < functions_.size(); ++k) {
    for (const auto& [t, shape] : functions_[k].parts) {
      elements::accumulate(functions_[k].is_traction ? fields[t].force : fields[t].displacement,
                           shape, values[k]);
    }
  }
}

AddedValues AddedSpace::tested(const ElementFields& rows) const {
  AddedValues values(functions_.size());
  for (std::size_t k = 0; k < functions_.size(); ++k) {
    for (const auto& [t, shape] : functions_[k].parts) {
      values[k] += elements::combined(
          shape, functions_[k].is_traction ? rows[t].force : rows[t].displacement);
    }
    values[k] = from_eigen(functions_[k].free * to_eigen(values[k]));
  }
  return values;
}

// On springs, and beside the edge of a support, a displacement and a traction are both
// free, and the mass matrix ties them as strongly as either resists. Relaxed apart they would
// diverge, so the tractions are eliminated first.
AddedValues AddedSpace::relaxed(const AddedValues& residual) const {
  const auto response = [&](std::size_t k, const Vec3& load) {
    return from_eigen(-functions_[k].inverse * to_eigen(load));
  };
  AddedValues values(functions_.size());
  for (std::size_t k = 0; k < functions_.size(); ++k) {
    Vec3 load = residual[k];
    for (const auto& [traction, mass] : couplings_[k]) {
      load += mass * response(traction, residual[traction]);
    }
    values[k] += response(k, load);
    for (const auto& [traction, mass] : couplings_[k]) {
      values[traction] += response(traction, mass * values[k]);
    }
  }
  return values;
}

AddedValues AddedSpace::held_values(const ElementFields& excess) const {
  AddedValues values(functions_.size());
  for (std::size_t k = 0; k < functions_.size(); ++k) {
    for (const auto& [t, shape] :
         functions_[k].is_traction ? std::span<const CubicOperator::Part>() : functions_[k].parts) {
      const Vec3 value = amplitude_in(excess[t].displacement, shape);
      for (int axis = 0; axis < 3; ++axis) {
        values[k][axis] = model_.holds(t, axis) ? value[axis] : values[k][axis];
      }
    }
  }
  return values;
}

void AddedSpace::add_misfits(const ElementFields& backgrounds, ElementFields& fields) const {
  for (const auto& [parts, is_traction, free, inverse] : functions_) {
    for (std::size_t k = 1; k < parts.size() && !is_traction; ++k) {
      const auto& [t, shape] = parts[k];
      if (model_.body_of(t) != model_.body_of(parts[0].triangle)) {
        // A body's background is known on the function's side from its joints.
        const auto amplitude = [&, &parts = parts](int body) {
          const auto joint = std::ranges::find_if(parts, [&](const CubicOperator::Part& part) {
            return model_.body_of(part.triangle) == body && model_.twin_of(part.triangle) >= 0;
          });
          return joint == parts.end()
                     ? Vec3{}
                     : amplitude_in(backgrounds[joint->triangle].displacement, joint->shape);
        };
        const Vec3 misfit =
            amplitude(model_.body_of(parts[0].triangle)) - amplitude(model_.body_of(t));
        elements::accumulate(fields[t].displacement, shape, from_eigen(free * to_eigen(misfit)));
      }
    }
  }
}

AddedValues AddedSpace::stuck_values(const ElementFields& earlier) const {
  AddedValues values(functions_.size());
  for (std::size_t k = 0; k < functions_.size(); ++k) {
    for (const CubicOperator::Part& part : functions_[k].parts) {
      if (!functions_[k].is_traction && closure_of(part) == Closure::stuck) {
        const Vec3 normal = model_.surface.mesh.shape(part.triangle).normal(middle_of(part.shape));
        const Vec3 value = amplitude_in(earlier[part.triangle].displacement, part.shape);
        values[k] = value - dot(value, normal) * normal;
      }
    }
  }
  return values;
}

}  // namespace betti::engine
