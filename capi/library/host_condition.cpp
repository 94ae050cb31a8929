#include "capi/library/host_condition.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <memory>

#include "capi/library/arrays.hpp"
#include "elements/shapes.hpp"
#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"

namespace betti::capi {

/// Values at some nodes or triangles.
struct HostCondition::Table {
  std::vector<int> indices;  ///< Ascending.
  std::vector<double> values;

  [[nodiscard]] double at(int index) const {
    const auto found = std::ranges::lower_bound(indices, index);
    if (found == indices.end() || *found != index) {
      throw std::logic_error("a condition was asked for a value where it does not hold");
    }
    return values[found - indices.begin()];
  }

  /// A middle node without a value takes the mean of its side's ends.
  void fill_middles(const geometry::Mesh& mesh, const std::vector<int>& triangles) {
    std::map<int, double> all;
    for (std::size_t i = 0; i < indices.size(); ++i) {
      all.emplace(indices[i], values[i]);
    }
    for (const int t : triangles) {
      const geometry::TriangleNodes nodes = mesh.nodes_of(t);
      for (int side = 0; side < nodes.count - 3; ++side) {
        all.emplace(nodes[3 + side], (at(nodes[side]) + at(nodes[(side + 1) % 3])) / 2);
      }
    }
    *this = {};
    for (const auto& [index, value] : all) {
      indices.push_back(index);
      values.push_back(value);
    }
  }
};

/// A value that depends on the numbers of one mesh.
struct HostCondition::Tabled {
  engine::Value value;

  double operator()(const engine::Site& site) const { return value(site); }
};

/// A load at the nodes of quadratic triangles.
struct HostCondition::Interpolated {
  std::shared_ptr<const geometry::Mesh> mesh;
  std::shared_ptr<const Table> at_nodes;

  double operator()(const engine::Site& site) const {
    // The point's coordinates are those of its projection on the plane of the corners.
    const auto [a, b, c] = mesh->corners(site.triangle);
    const Vec3 across = cross(b - a, c - a);
    const Vec3 dual = across / dot(across, across);
    const elements::NodeValues shapes = elements::node_shapes(
        2, {dot(cross(site.point - a, c - a), dual), dot(cross(b - a, site.point - a), dual)});
    double value = 0;
    for (int place = 0; const int node : mesh->nodes_of(site.triangle)) {
      value += shapes[place++] * at_nodes->at(node);
    }
    return value;
  }
};

HostCondition::HostCondition(std::string label, const geometry::Mesh& mesh,
                             std::vector<Place> places, bool on_nodes, int base)
    : places_(std::move(places)), on_nodes_(on_nodes), base_(base) {
  condition_.label = std::move(label);
  row_count_ = 1 + std::ranges::max(places_, {}, &Place::row).row;
  std::ranges::sort(places_);
  if (on_nodes) {
    select_by_nodes(mesh);
    return;
  }
  for (const Place& place : places_) {
    if (condition_.triangles.empty() || condition_.triangles.back() != place.index) {
      condition_.triangles.push_back(place.index);
    }
  }
}

void HostCondition::select_by_nodes(const geometry::Mesh& mesh) {
  std::vector<bool> listed(mesh.nodes.size());
  std::vector<bool> used(mesh.nodes.size());
  for (const Place& place : places_) {
    listed[place.index] = true;
  }
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const geometry::Triangle& corners = mesh.triangles[t];
    if (listed[corners[0]] && listed[corners[1]] && listed[corners[2]]) {
      condition_.triangles.push_back(t);
      for (const int node : mesh.nodes_of(t)) {
        used[node] = true;
      }
    }
  }
  for (const Place& place : places_) {
    if (!used[place.index]) {
      throw geometry::InputError(fmt::format(
          "{}: node {} at {} is not a corner of any triangle whose three nodes are listed. An "
          "elastic solid cannot be held or loaded at a point or along a line: list whole triangles",
          condition_.label, place.index + base_, geometry::describe(mesh.nodes[place.index])));
    }
  }
}

void HostCondition::set(const geometry::Mesh& mesh, betti_quantity quantity,
                        std::span<const double> values) {
  const auto scalar = [&](bool is_load) {
    check_count(values, 1, false);
    return component(mesh, values, 1, 0, is_load);
  };
  const auto vector = [&](bool is_load) {
    check_count(values, 3, false);
    std::array<engine::Value, 3> components;
    for (std::size_t c = 0; c < 3; ++c) {
      components[c] = component(mesh, values, 3, c, is_load);
    }
    return components;
  };
  switch (quantity) {
    case BETTI_DISPLACEMENT:
      condition_.displacement = vector(false);
      return;
    case BETTI_DISPLACEMENT_X:
    case BETTI_DISPLACEMENT_Y:
    case BETTI_DISPLACEMENT_Z:
      condition_.displacement[quantity - BETTI_DISPLACEMENT_X] = scalar(false);
      return;
    case BETTI_TRACTION:
      condition_.traction = vector(true);
      return;
    case BETTI_PRESSURE:
      condition_.pressure = scalar(true);
      return;
    default:
      set_single(quantity, values);
  }
}

void HostCondition::set_single(betti_quantity quantity, std::span<const double> values) {
  const auto is_given = [&](std::size_t width) {
    check_count(values, width, true);
    return !values.empty();
  };
  const std::map<betti_quantity, std::optional<Vec3>*> vectors{
      {BETTI_FORCE, &condition_.force},
      {BETTI_MOMENT, &condition_.moment},
      {BETTI_AT, &condition_.at},
      {BETTI_BEARING, &condition_.bearing}};
  const std::map<betti_quantity, bool*> flags{{BETTI_CRACK, &condition_.crack},
                                              {BETTI_SLIDING, &condition_.sliding},
                                              {BETTI_RIGID, &condition_.rigid}};
  if (vectors.contains(quantity)) {
    *vectors.at(quantity) =
        is_given(3) ? std::optional<Vec3>({values[0], values[1], values[2]}) : std::nullopt;
  } else if (flags.contains(quantity)) {
    *flags.at(quantity) = is_given(1) && values[0] != 0;
  } else if (quantity == BETTI_SPRING) {
    condition_.spring =
        is_given(2) ? std::optional<engine::Stiffness>({values[0], values[1]}) : std::nullopt;
  } else {
    throw Misuse(fmt::format("{} is not a betti_quantity", static_cast<int>(quantity)));
  }
}

io::AddedCondition HostCondition::added() const {
  const auto is_tabled = [](const engine::Value& value) {
    return value.target<Tabled>() != nullptr;
  };
  const bool varies = std::ranges::any_of(condition_.displacement, is_tabled) ||
                      std::ranges::any_of(condition_.traction, is_tabled) ||
                      is_tabled(condition_.pressure);
  return {condition_, varies ? "" : selector_};
}

void HostCondition::check_count(std::span<const double> values, std::size_t width,
                                bool is_single) const {
  const std::size_t for_each = is_single ? width : width * row_count_;
  if (!values.empty() && values.size() != width && values.size() != for_each) {
    const std::string other =
        for_each == width ? "" : fmt::format(", or {} with a row for each id", for_each);
    throw Misuse(fmt::format("{}: this quantity takes {} values{}, not {}", condition_.label, width,
                             other, values.size()));
  }
  check_finite(values, width, base_, condition_.label.c_str());
}

engine::Value HostCondition::component(const geometry::Mesh& mesh, std::span<const double> values,
                                       std::size_t width, std::size_t column, bool is_load) const {
  if (values.empty()) {
    return {};
  }
  if (values.size() == width) {
    return [value = values[column]](const engine::Site&) { return value; };
  }
  Table given = table(places_, values.subspan(column), width, on_nodes_ ? "node" : "triangle");
  if (on_nodes_ && mesh.order() == 2) {
    given.fill_middles(mesh, condition_.triangles);
    if (is_load) {
      return Tabled{Interpolated{std::make_shared<geometry::Mesh>(mesh),
                                 std::make_shared<Table>(std::move(given))}};
    }
  } else if (is_load && on_nodes_) {
    Table means{condition_.triangles, {}};
    for (const int t : condition_.triangles) {
      const geometry::Triangle& corners = mesh.triangles[t];
      means.values.push_back((given.at(corners[0]) + given.at(corners[1]) + given.at(corners[2])) /
                             3);
    }
    given = std::move(means);
  } else if (!is_load && !on_nodes_) {
    std::vector<Place> corners;
    for (const Place& place : places_) {
      for (const int node : mesh.nodes_of(place.index)) {
        corners.push_back({node, place.row});
      }
    }
    std::ranges::sort(corners);
    given = table(corners, values.subspan(column), width, "node");
  }
  const auto shared = std::make_shared<Table>(std::move(given));
  return Tabled{[shared, is_load](const engine::Site& site) {
    const int index = is_load ? site.triangle : site.node;
    return index < 0 ? NAN : shared->at(index);
  }};
}

HostCondition::Table HostCondition::table(const std::vector<Place>& places,
                                          std::span<const double> column, std::size_t stride,
                                          const char* kind) const {
  Table result;
  for (const Place& place : places) {
    const double value = column[stride * place.row];
    if (result.indices.empty() || result.indices.back() != place.index) {
      result.indices.push_back(place.index);
      result.values.push_back(value);
    } else if (result.values.back() != value) {
      throw geometry::InputError(fmt::format(
          "{}: {} {} gets two values, {} and {}. A displacement that varies is given at nodes, and "
          "each node or triangle is listed once",
          condition_.label, kind, place.index + base_, result.values.back(), value));
    }
  }
  return result;
}

}  // namespace betti::capi
