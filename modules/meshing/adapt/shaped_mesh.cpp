#include "meshing/adapt/shaped_mesh.hpp"

#include <utility>

namespace betti::meshing {
namespace {

using geometry::Vec3;

/// The point of a line that is equally far from both ends. `at(share)` may run unevenly.
template <class At>
ShapePoint middle_of(const Vec3& from, const Vec3& to, const At& at) {
  constexpr int most_steps = 6;
  double share = 0.5;
  ShapePoint middle = at(share);
  for (int step = 0; step < most_steps; ++step) {
    const double before = norm(middle.point - from);
    const double after = norm(middle.point - to);
    if (!(std::abs(before - after) > 2e-3 * (before + after))) {
      break;
    }
    // Newton's step on the parabola through the three points.
    const double slope = (before / share * (1 - share) + after / (1 - share) * share);
    share = std::clamp(share + 0.5 * (after - before) / slope, 0.5 * share, 0.5 * (1 + share));
    middle = at(share);
  }
  return middle;
}

std::vector<int> faces_at(const ShapePoint& point) {
  std::vector<int> faces(point.feet.size());
  std::ranges::transform(point.feet, faces.begin(), &Foot::face);
  return faces;
}

int corner_facing(const ShapedMesh::Element& element, ShapedMesh::Ends ends) {
  const auto [a, b, c] = element.corners;
  return a + b + c - ends[0] - ends[1];
}

}  // namespace

int ShapedMesh::add_node(ShapePoint node) {
  nodes_.push_back(std::move(node));
  fans_.emplace_back();
  return node_count() - 1;
}

void ShapedMesh::add_curve_edge(int from, int to, int curve, std::array<double, 2> parameters) {
  edges_[ends_of(from, to)] = {{{}, curve},
                               from < to ? parameters : std::array{parameters[1], parameters[0]}};
}

void ShapedMesh::link(const Element& element) {
  for (const int corner : element.corners) {
    fans_[corner].push_back(static_cast<int>(elements_.size()));
  }
  elements_.push_back(element);
  ++triangle_count_;
}

void ShapedMesh::add_elements(std::span<const Element> elements) {
  for (const Element& element : elements) {
    link(element);
    for (int k = 0; k < 3; ++k) {
      edges_.try_emplace(element.side(k));
    }
  }
  std::erase_if(edges_, [&](const auto& entry) { return elements_at(entry.first).empty(); });
  for (auto& [ends, edge] : edges_) {
    const std::vector<int> users = elements_at(ends);
    std::vector<int> faces;
    for (const int t : users) {
      if (std::ranges::count(faces, elements_[t].face) == 0) {
        faces.push_back(elements_[t].face);
      }
    }
    if (edge.middle.curve != ShapePoint::in_face) {
      edge = curve_edge(ends, edge.middle.curve, edge.parameters, faces, {}).second;
      continue;
    }
    edge = face_edge(faces[0], nodes_[ends[0]], nodes_[ends[1]]);
    // An outline without a curve stays as it is.
    if (faces.size() > 1 || users.size() != 2) {
      edge.middle.curve = nodes_[ends[0]].curve = nodes_[ends[1]].curve = ShapePoint::fixed;
      for (const int face : std::span(faces).subspan(1)) {
        edge.middle.feet.push_back(
            face_edge(face, nodes_[ends[0]], nodes_[ends[1]]).middle.feet[0]);
      }
    }
  }
}

std::vector<int> ShapedMesh::elements_at(Ends ends) const {
  std::vector<int> found;
  std::ranges::copy_if(fans_[ends[0]], std::back_inserter(found), [&](int t) {
    return std::ranges::count(elements_[t].corners, ends[1]) > 0;
  });
  return found;
}

std::vector<int> ShapedMesh::neighbours_of(int node) const {
  std::vector<int> found;
  for (const int t : fans_[node]) {
    std::ranges::copy_if(elements_[t].corners, std::back_inserter(found), [&](int other) {
      return other != node && std::ranges::count(found, other) == 0;
    });
  }
  return found;
}

std::vector<int> ShapedMesh::neighbours_on_curve(int node) const {
  std::vector<int> found = neighbours_of(node);
  std::erase_if(found, [&](int other) {
    return edge(ends_of(node, other)).middle.curve == ShapePoint::in_face;
  });
  return found;
}

const ShapePoint& ShapedMesh::node(int index, const Change& change) const {
  return index < node_count() ? nodes_[index] : *change.node;
}

const ShapedMesh::Edge& ShapedMesh::edge(Ends ends, const Change& change) const {
  const auto found = std::ranges::find(change.edges, ends, &std::pair<Ends, Edge>::first);
  return found != change.edges.end() ? found->second : edges_.at(ends);
}

geometry::CurvedTriangle ShapedMesh::shape_of(const Element& element, const Change& change) const {
  geometry::Corners corners;
  geometry::Corners middles;
  for (int k = 0; k < 3; ++k) {
    corners[k] = node(element.corners[k], change).point;
    middles[k] = edge(element.side(k), change).middle.point;
  }
  return geometry::CurvedTriangle::through(corners, middles);
}

ShapedMesh::Edge ShapedMesh::face_edge(int face, const ShapePoint& a, const ShapePoint& b) const {
  return {middle_of(a.point, b.point, [&](double share) {
    return shape_.blend(face, std::array<Shape::Term, 2>{{{&a, 1 - share}, {&b, share}}});
  })};
}

std::pair<ShapedMesh::Ends, ShapedMesh::Edge> ShapedMesh::curve_edge(
    Ends nodes, int curve, std::array<double, 2> parameters, std::span<const int> faces,
    const Change& change) const {
  if (nodes[0] > nodes[1]) {
    return curve_edge({nodes[1], nodes[0]}, curve, {parameters[1], parameters[0]}, faces, change);
  }
  const ShapePoint middle =
      middle_of(node(nodes[0], change).point, node(nodes[1], change).point, [&](double share) {
        return shape_.on_curve(curve, std::lerp(parameters[0], parameters[1], share), {});
      });
  return {nodes, {shape_.on_curve(curve, middle.parameter, faces), parameters}};
}

// A closed curve has two parameters at its end, so the edge must be named.
double ShapedMesh::parameter_at(int node, int other) const {
  return edge(ends_of(node, other)).parameters[node < other ? 0 : 1];
}

// Every change joins one node to the outline of the elements that it removes.
template <class Vanishes>
std::optional<ShapedMesh::Change> ShapedMesh::fanned(Change change, int apex,
                                                     const Vanishes& vanishes) const {
  for (const int t : change.removed) {
    const Element& old = elements_[t];
    for (int k = 0; k < 3; ++k) {
      if (!vanishes(old.side(k)) && std::ranges::count(old.side(k), apex) == 0) {
        change.added.push_back({{old.corners[k], old.corners[(k + 1) % 3], apex}, old.face});
      }
    }
  }
  for (const Element& element : change.added) {
    const auto lies_in_face = [&](const ShapePoint& point) {
      return std::ranges::count(point.feet, element.face, &Foot::face) > 0;
    };
    if (!lies_in_face(node(apex, change))) {
      return std::nullopt;
    }
    for (const int k : {1, 2}) {
      const Ends ends = element.side(k);
      const bool is_made =
          std::ranges::count(change.edges, ends, &std::pair<Ends, Edge>::first) > 0;
      const auto is_removed = [&](int t) { return std::ranges::count(change.removed, t) > 0; };
      if (!is_made && !has_edge(ends)) {
        change.edges.emplace_back(
            ends, face_edge(element.face, node(ends[0], change), node(ends[1], change)));
      } else if ((!is_made && std::ranges::none_of(elements_at(ends), is_removed)) ||
                 !lies_in_face(edge(ends, change).middle)) {
        return std::nullopt;
      }
    }
  }
  return change;
}

std::optional<ShapedMesh::Change> ShapedMesh::split(Ends ends, bool inherits_bend) const {
  const Edge& whole = edge(ends);
  const ShapePoint& middle = whole.middle;
  if (middle.curve == ShapePoint::fixed) {
    return std::nullopt;
  }
  const int apex = node_count();
  Change change{elements_at(ends), {}, {}, middle};
  for (int k = 0; k < 2; ++k) {
    if (middle.curve != ShapePoint::in_face) {
      change.edges.push_back(curve_edge({ends[k], apex}, middle.curve,
                                        {whole.parameters[k], middle.parameter}, faces_at(middle),
                                        change));
    } else if (inherits_bend) {
      const std::array<Shape::Term, 3> terms{
          {{&middle, 0.75}, {&nodes_[ends[k]], 0.375}, {&nodes_[ends[1 - k]], -0.125}}};
      change.edges.push_back({{ends[k], apex}, {shape_.blend(middle.feet[0].face, terms)}});
    }
  }
  for (const int t : inherits_bend ? change.removed : std::vector<int>()) {
    const int far = corner_facing(elements_[t], ends);
    const std::array<Shape::Term, 5> terms{{{&middle, 0.25},
                                            {&edge(ends_of(far, ends[0])).middle, 0.5},
                                            {&edge(ends_of(far, ends[1])).middle, 0.5},
                                            {&nodes_[ends[0]], -0.125},
                                            {&nodes_[ends[1]], -0.125}}};
    change.edges.push_back({{far, apex}, {shape_.blend(elements_[t].face, terms)}});
  }
  return fanned(std::move(change), apex, [&](Ends side) { return side == ends; });
}

std::optional<ShapedMesh::Change> ShapedMesh::wide_split(Ends ends,
                                                         std::span<const Ends> crossed) const {
  std::optional<Change> change = split(ends, false);
  for (const Ends side : change ? crossed : crossed.first(0)) {
    if (edge(side).middle.curve != ShapePoint::in_face) {
      return std::nullopt;
    }
    const std::vector<int> pair = elements_at(side);
    const int beyond = std::ranges::count(change->removed, pair[0]) > 0 ? pair[1] : pair[0];
    // A corner that it has already would end up inside.
    if (std::ranges::find_first_of(fans_[corner_facing(elements_[beyond], side)],
                                   change->removed) !=
        fans_[corner_facing(elements_[beyond], side)].end()) {
      return std::nullopt;
    }
    change->removed.push_back(beyond);
  }
  if (!change) {
    return std::nullopt;
  }
  change->added.clear();
  return fanned(std::move(*change), node_count(),
                [&](Ends side) { return side == ends || std::ranges::count(crossed, side) > 0; });
}

std::optional<ShapedMesh::Change> ShapedMesh::flip(Ends ends) const {
  if (edge(ends).middle.curve != ShapePoint::in_face) {
    return std::nullopt;
  }
  const std::vector<int> pair = elements_at(ends);
  const int apex = corner_facing(elements_[pair[0]], ends);
  const int other = corner_facing(elements_[pair[1]], ends);
  if (apex == other || has_edge(ends_of(apex, other))) {
    return std::nullopt;
  }
  return fanned({pair, {}, {}, {}}, apex, [&](Ends side) { return side == ends; });
}

std::optional<ShapedMesh::Change> ShapedMesh::collapse(int from, int to) const {
  const int curve = nodes_[from].curve;
  const ShapePoint& middle = edge(ends_of(from, to)).middle;
  if (curve == ShapePoint::fixed || curve != middle.curve) {
    return std::nullopt;
  }
  // The two may share no neighbour but those of their common elements.
  const std::vector<int> around = neighbours_of(to);
  if (std::ranges::count_if(neighbours_of(from), [&](int other) {
        return std::ranges::count(around, other) > 0;
      }) != std::ssize(elements_at(ends_of(from, to)))) {
    return std::nullopt;
  }
  Change change{fans_[from], {}, {}, {}};
  if (curve != ShapePoint::in_face) {
    const std::vector<int> pair = neighbours_on_curve(from);
    const int other = pair.front() + pair.back() - to;
    if (pair.size() != 2 || has_edge(ends_of(to, other))) {
      return std::nullopt;
    }
    change.edges.push_back(curve_edge({to, other}, curve,
                                      {parameter_at(to, from), parameter_at(other, from)},
                                      faces_at(middle), change));
  }
  return fanned(std::move(change), to,
                [&](Ends side) { return std::ranges::count(side, from) > 0; });
}

std::optional<ShapedMesh::Change> ShapedMesh::move(
    int from, std::span<const std::pair<int, double>> pulls) const {
  const ShapePoint& old = nodes_[from];
  if (old.curve == ShapePoint::fixed) {
    return std::nullopt;
  }
  Change change{fans_[from], {}, {}, {}};
  if (old.curve == ShapePoint::in_face) {
    std::vector<Shape::Term> terms{{&old, 1}};
    for (const auto& [other, share] : pulls) {
      terms.push_back({&nodes_[other], share});
      terms[0].weight -= share;
    }
    change.node = shape_.blend(old.feet[0].face, terms);
  } else {
    const std::vector<int> pair = neighbours_on_curve(from);
    if (pair.size() != 2) {
      return std::nullopt;
    }
    const Vec3 chord = nodes_[pair[1]].point - nodes_[pair[0]].point;
    double step = 0;
    for (const auto& [other, share] : pulls) {
      step += share * dot(nodes_[other].point - old.point, chord) / dot(chord, chord);
    }
    const double low = parameter_at(pair[0], from);
    const double high = parameter_at(pair[1], from);
    const double parameter =
        std::lerp(low, high, std::clamp((old.parameter - low) / (high - low) + step, 0.1, 0.9));
    const std::vector<int> faces = faces_at(old);
    change.node = shape_.on_curve(old.curve, parameter, faces);
    for (const int other : pair) {
      change.edges.push_back(curve_edge({other, node_count()}, old.curve,
                                        {parameter_at(other, from), parameter}, faces, change));
    }
  }
  return fanned(std::move(change), node_count(),
                [&](Ends side) { return std::ranges::count(side, from) > 0; });
}

std::optional<ShapedMesh::Change> ShapedMesh::bend(Ends ends, Ends like, double share) const {
  if (edge(ends).middle.curve != ShapePoint::in_face) {
    return std::nullopt;
  }
  const std::array<Shape::Term, 5> terms{{{&nodes_[ends[0]], 0.5},
                                          {&nodes_[ends[1]], 0.5},
                                          {&edge(like).middle, share},
                                          {&nodes_[like[0]], -0.5 * share},
                                          {&nodes_[like[1]], -0.5 * share}}};
  Change change{elements_at(ends), {}, {}, {}};
  change.added = {elements_[change.removed[0]], elements_[change.removed[1]]};
  change.edges.push_back({ends, {shape_.blend(change.added[0].face, terms)}});
  return change;
}

void ShapedMesh::apply(Change change) {
  if (change.node) {
    add_node(std::move(*change.node));
  }
  for (const int t : change.removed) {
    elements_[t].is_gone = true;
    --triangle_count_;
    for (const int corner : elements_[t].corners) {
      std::erase(fans_[corner], t);
    }
  }
  std::ranges::for_each(change.added, [&](const Element& element) { link(element); });
  for (auto& [ends, made] : change.edges) {
    edges_[ends] = std::move(made);
  }
  for (const int t : change.removed) {
    for (int k = 0; k < 3; ++k) {
      if (elements_at(elements_[t].side(k)).empty()) {
        edges_.erase(elements_[t].side(k));
      }
    }
  }
}

}  // namespace betti::meshing
