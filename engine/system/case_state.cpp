#include "engine/system/case_state.hpp"

namespace betti::engine {

CaseState::CaseState(const Layout& layout, const UnknownMap& map, const BoundaryValues& values)
    : x(layout.zeros()), layout_(layout), loads_(x) {
  const Discretisation& grid = layout.grid;
  const std::vector<Vec3> given = map.given_nodes(values);
  background_.resize(grid.surface.springs.empty() ? 0 : x.size());
  residual_.resize(values.residual.empty() ? 0 : x.size());
  for (int item = 0; item < layout.size(); ++item) {
    const auto& [function, is_node] = layout.items[item];
    if (has_residual()) {
      const double unit = is_node ? traction_unit(item) : 1 / layout.gain_of(item);
      add_at(residual_, item, values.residual[function] / (unit * grid.length * grid.length));
    }
    if (is_node) {
      add_at(x, item, given[function]);
      if (!background_.empty() && !values.background.empty()) {
        add_at(background_, item, layout.gain_of(item) * values.background[function]);
      }
      continue;
    }
    const Vec3 load = values.traction[function - grid.mesh().node_count()] / traction_unit(item);
    add_at(loads_, item, load);
    // A crack's faces carry opposite tractions, which together are no source.
    if (grid.surface.kind_of(layout.triangle_of(item)) != ShellKind::crack) {
      add_at(x, item, load);
    }
  }
}

ItemVector CaseState::step_to_guess(const BoundaryValues& values) const {
  ItemVector step = layout_.zeros();
  for (int item = 0; item < layout_.size(); ++item) {
    const auto& [function, is_node] = layout_.items[item];
    const double scale = is_node ? layout_.gain_of(item) : 1 / traction_unit(item);
    add_at(step, item, scale * values.guess[function] - value_at(x, item));
  }
  return step;
}

void CaseState::add_mass_terms(std::span<double> rows) const {
  add_mass_on_tractions(layout_, 0.5, x, rows);
  add_mass_on_nodes(layout_, 0.5, x, rows);
  add_mass_on_nodes(layout_, -1, loads_, rows);
}

void CaseState::add_residual(std::span<double> rows) const {
  std::transform(residual_.begin(), residual_.end(), rows.begin(), rows.begin(), std::plus());
}

void CaseState::add_spring_forces(std::span<double> rows) const {
  if (const auto size = std::ssize(background_); size > 0) {
    Eigen::VectorXd::Map(rows.data(), size) +=
        spring_matrix(layout_) *
        (Eigen::VectorXd::Map(x.data(), size) + Eigen::VectorXd::Map(background_.data(), size));
  }
}

ItemVector CaseState::springs_less_loads() const {
  ItemVector forces = layout_.zeros();
  add_spring_forces(forces);
  add_mass_on_nodes(layout_, -1, loads_, forces);
  return forces;
}

double CaseState::work(std::span<const double> rows) const {
  ItemVector forces = layout_.zeros();
  add_residual(forces);
  std::ranges::transform(forces, forces.begin(), std::negate());
  add_mass_on_nodes(layout_, 1, loads_, forces);
  double sum = 0;
  double greatest = 0;
  for (int item = 0; item < layout_.size(); ++item) {
    if (layout_.items[item].is_node) {
      sum +=
          dot(value_at(x, item), value_at(forces, item) +
                                     (layout_.reacting[item] != 0 ? value_at(rows, item) : Vec3{}));
      greatest = std::max(greatest, norm(value_at(x, item)));
    }
  }
  return std::max({std::abs(sum), 1e-11 * greatest * greatest, std::numeric_limits<double>::min()});
}

void CaseState::write(std::span<const double> rows, BoundaryValues& values) const {
  const Discretisation& grid = layout_.grid;
  values.displacement.assign(grid.mesh().nodes.size(), {});
  values.reaction.assign(rows.empty() ? 0 : grid.mesh().nodes.size(), {});
  for (int item = 0; item < layout_.size(); ++item) {
    const auto& [function, is_node] = layout_.items[item];
    if (is_node) {
      values.displacement[function] = value_at(x, item) / layout_.gain_of(item);
    } else if (layout_.active[item] != 0) {
      values.traction[function - grid.mesh().node_count()] +=
          traction_unit(item) * (value_at(x, item) - value_at(loads_, item));
    }
    if (layout_.reacting[item] != 0 && !rows.empty()) {
      values.reaction[function] =
          traction_unit(item) * grid.length * grid.length * value_at(rows, item);
    }
  }
  for (const auto& [crack, behind, ahead] :
       rows.empty() ? std::span<const MouthNode>() : grid.surface.mouths) {
    const Vec3 force = std::exchange(values.reaction[crack], {});
    values.reaction[behind] += force;
    values.reaction[ahead] -= force;
  }
}

}  // namespace betti::engine
