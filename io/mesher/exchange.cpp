// The part of kept_mesh.hpp that carries a mesh from Gmsh's model, and back.
#include <gmsh.h>

#include <numeric>

#include "io/mesher/kept_mesh.hpp"

namespace betti::mesher {
namespace {

using geometry::Vec3;
using meshing::ShapedMesh;
using meshing::ShapePoint;
using NodeTags = std::vector<std::size_t>;

/// Quadrangles are cut in two.
std::vector<std::array<std::size_t, 3>> corner_tags(int face) {
  std::vector<std::array<std::size_t, 3>> triangles;
  for (const std::size_t corners : {3, 4}) {
    NodeTags elements;
    NodeTags nodes;
    gmsh::model::mesh::getElementsByType(static_cast<int>(corners) - 1, elements, nodes, face);
    for (std::size_t first = 0; first < nodes.size(); first += corners) {
      for (std::size_t k = first + 2; k < first + corners; ++k) {
        triangles.push_back({nodes[first], nodes[k - 1], nodes[k]});
      }
    }
  }
  return triangles;
}

class MeshTaker {
 public:
  explicit MeshTaker(GmshShape& shape) : shape_(shape) {}

  void add_face(int face) {
    const std::size_t first = elements_.size();
    double facing = 0;
    for (const auto& tags : corner_tags(face)) {
      const geometry::Triangle corners{node_in(face, tags[0]), node_in(face, tags[1]),
                                       node_in(face, tags[2])};
      elements_.push_back({corners, face});
      const Vec3 area = geometry::area_vector(
          {nodes_[corners[0]].point, nodes_[corners[1]].point, nodes_[corners[2]].point});
      for (const int corner : corners) {
        facing += dot(area, nodes_[corner].foot(face).normal);
      }
    }
    if (facing < 0) {
      shape_.turn_over(face);
      std::set<int> corners;
      for (const ShapedMesh::Element& element : std::span(elements_).subspan(first)) {
        corners.insert(element.corners.begin(), element.corners.end());
      }
      for (const int corner : corners) {
        nodes_[corner].feet.back().normal = -nodes_[corner].feet.back().normal;
      }
    }
  }

  void fill(ShapedMesh& mesh) && {
    gmsh::vectorpair curves;
    gmsh::model::getEntities(curves, 1);
    for (const Entity& curve : curves) {
      add_curve(curve.second, mesh);
    }
    for (ShapePoint& node : nodes_) {
      mesh.add_node(std::move(node));
    }
    mesh.add_elements(elements_);
  }

 private:
  /// Extrusion leaves nodes without parameters.
  static double parameter_on(int curve, const Vec3& point, std::vector<double> guess) {
    if (guess.empty() ||
        norm(point_of({1, curve}, guess) - point) > 1e-6 * box_of({1, curve}).diagonal()) {
      gmsh::model::getParametrization(1, curve, {point.x, point.y, point.z}, guess);
    }
    return guess.at(0);
  }

  int node_in(int face, std::size_t tag) {
    const auto [entry, is_new] = numbers_.try_emplace(tag, nodes_.size());
    if (!is_new && nodes_[entry->second].feet.back().face == face) {
      return entry->second;
    }
    std::vector<double> xyz;
    std::vector<double> parameters;
    Entity home;
    gmsh::model::mesh::getNode(tag, xyz, parameters, home.first, home.second);
    const Vec3 point{xyz[0], xyz[1], xyz[2]};
    if (is_new) {
      nodes_.push_back(
          home.first == 1
              ? ShapePoint{point, home.second, parameter_on(home.second, point, parameters)}
              : ShapePoint{point, home.first == 2 ? ShapePoint::in_face : ShapePoint::fixed});
    }
    ShapePoint& node = nodes_[entry->second];
    if (home.first < 2) {
      gmsh::model::reparametrizeOnSurface(
          home.first, home.second, std::vector(home.first, node.parameter), face, parameters);
    }
    node.feet.push_back(shape_.foot_of(face, point, std::move(parameters)));
    return entry->second;
  }

  void add_curve(int curve, ShapedMesh& mesh) const {
    NodeTags elements;
    NodeTags tags;
    gmsh::model::mesh::getElementsByType(1, elements, tags, curve);
    std::vector<double> low;
    std::vector<double> high;
    if (!tags.empty()) {
      gmsh::model::getParametrizationBounds(1, curve, low, high);
    }
    const auto parameter = [&](const ShapePoint& node, const ShapePoint& other) {
      if (node.curve == curve) {
        return node.parameter;
      }
      const Vec3 start = point_of({1, curve}, low);
      const Vec3 end = point_of({1, curve}, high);
      const bool is_closed = norm(end - start) < 1e-3 * norm(other.point - node.point);
      const bool starts = is_closed ? other.parameter < std::midpoint(low[0], high[0])
                                    : norm(node.point - start) < norm(node.point - end);
      return starts ? low[0] : high[0];
    };
    for (std::size_t k = 0; k < tags.size(); k += 2) {
      if (tags[k] != tags[k + 1] && numbers_.contains(tags[k]) && numbers_.contains(tags[k + 1])) {
        const int a = numbers_.at(tags[k]);
        const int b = numbers_.at(tags[k + 1]);
        mesh.add_curve_edge(a, b, curve,
                            {parameter(nodes_[a], nodes_[b]), parameter(nodes_[b], nodes_[a])});
      }
    }
  }

  GmshShape& shape_;
  std::map<std::size_t, int> numbers_;
  std::vector<ShapePoint> nodes_;
  std::vector<ShapedMesh::Element> elements_;
};

}  // namespace

void take_from_gmsh(const std::vector<int>& faces, GmshShape& shape, ShapedMesh& mesh) {
  MeshTaker taker(shape);
  for (const int face : faces) {
    taker.add_face(face);
  }
  std::move(taker).fill(mesh);
}

void give_to_gmsh(const std::vector<int>& faces, const ShapedMesh& mesh) {
  constexpr int six_node_triangle = 9;
  std::map<const ShapePoint*, std::size_t> tags;
  std::vector<double> xyz;
  std::map<int, NodeTags> nodes_of_face;
  for (const ShapedMesh::Element& element : mesh.elements()) {
    for (int place = 0; place < 6 && !element.is_gone; ++place) {
      const ShapePoint& node =
          place < 3 ? mesh.node(element.corners[place]) : mesh.edge(element.side(place - 3)).middle;
      const auto [entry, is_new] = tags.try_emplace(&node, tags.size() + 1);
      if (is_new) {
        xyz.insert(xyz.end(), {node.point.x, node.point.y, node.point.z});
      }
      nodes_of_face[element.face].push_back(entry->second);
    }
  }
  NodeTags all(tags.size());
  std::iota(all.begin(), all.end(), 1);
  gmsh::model::mesh::clear();
  gmsh::model::mesh::addNodes(2, faces.front(), all, xyz);
  for (const auto& [face, nodes] : nodes_of_face) {
    gmsh::model::mesh::addElementsByType(face, six_node_triangle, {}, nodes);
  }
}

}  // namespace betti::mesher
