#include "io/mesh/formats/vtk_grid.hpp"

#include <fmt/format.h>

#include <map>

#include "io/mesh/formats/formats.hpp"
#include "io/mesh/formats/numbers.hpp"

namespace betti::io {
namespace {

constexpr Id vtk_strip = 6;
constexpr Id vtk_polygon = 7;
constexpr Id vtk_pixel = 8;
constexpr Id vtk_voxel = 11;

const ElementKind& vtk_element(Id type, const Scanner& at) {
  static const std::map<Id, ElementKind> kinds{
      {5, {Shape::polygon, 3, {}}},
      {vtk_pixel, {Shape::polygon, 4, {}}},
      {9, {Shape::polygon, 4, {}}},
      {10, {Shape::tetrahedron, 4, {}}},
      {vtk_voxel, {Shape::hexahedron, 8, {}}},
      {12, {Shape::hexahedron, 8, {}}},
      {13, {Shape::prism, 6, {}}},
      {14, {Shape::pyramid, 5, {}}},
      {22, {Shape::polygon, 3, "01 12 20"}},
      {23, {Shape::polygon, 4, "01 12 23 30"}},
      {24, {Shape::tetrahedron, 4, "01 12 20 03 13 23"}},
      {25, {Shape::hexahedron, 8, "01 12 23 30 45 56 67 74 04 15 26 37"}},
      {26, {Shape::prism, 6, "01 12 20 34 45 53 03 14 25"}},
      {27, {Shape::pyramid, 5, "01 12 23 30 04 14 24 34"}},
      {28, {Shape::polygon, 4, "01 12 23 30 02"}},
      // The last node is the centre of the body, and so of its diagonal.
      {29, {Shape::hexahedron, 8, "01 12 23 30 45 56 67 74 04 15 26 37 07 16 05 27 02 46 06"}},
      {32, {Shape::prism, 6, "01 12 20 34 45 53 03 14 25 04 15 23"}}};
  const auto found = kinds.find(type);
  if (found == kinds.end()) {
    at.fail(
        fmt::format("cells of the VTK type {} are not supported. Use linear or quadratic cells, or "
                    "extract the surface.",
                    type));
  }
  return found->second;
}

void add_cell(Id type, Id id, std::vector<Id>& nodes, RawMesh& raw, const Scanner& at) {
  if (type <= 4 || type == 21 || type == 35 || type == 68) {
    raw.passed_over.insert(type <= 2 ? "vertices" : "lines");
  } else if (type == vtk_polygon) {
    add_face(raw, id, nodes, at);
  } else if (type == vtk_strip) {
    for (std::size_t k = 2; k < nodes.size(); ++k) {
      add_face(raw, id, std::array{nodes[k - 2 + k % 2], nodes[k - 1 - k % 2], nodes[k]}, at);
    }
  } else {
    const ElementKind& kind = vtk_element(type, at);
    if (std::ssize(nodes) != kind.node_count()) {
      at.fail(fmt::format("cell {} has {} points, but its type {} has {}", id, nodes.size(), type,
                          kind.node_count()));
    }
    for (int k = 2; k < kind.corners && (type == vtk_pixel || type == vtk_voxel); k += 4) {
      std::swap(nodes[k], nodes[k + 1]);
    }
    raw.add(kind, id, nodes);
  }
}

}  // namespace

RawMesh mesh_of(const VtkGrid& grid, const Scanner& at) {
  RawMesh raw;
  for (std::size_t i = 0; i + 2 < grid.points.size(); i += 3) {
    raw.nodes.push_back({grid.points[i], grid.points[i + 1], grid.points[i + 2]});
  }
  const auto ghosts = std::ranges::find(grid.cell_data, "vtkGhostType", &Labels::name);
  const auto is_hidden = [&](Id index) {
    constexpr Id refined_or_hidden = 8 | 32;
    return ghosts != grid.cell_data.end() && index < std::ssize(ghosts->values) &&
           (as_index(ghosts->values[index], at) & refined_or_hidden) != 0;
  };
  Id hidden = 0;
  Id cell = 0;
  std::vector<Id> nodes;
  for (const VtkCells& block : grid.blocks) {
    if (block.ends.size() != block.types.size()) {
      at.fail(fmt::format("the file is truncated or damaged: it has {} cells, but {} types",
                          block.ends.size(), block.types.size()));
    }
    Id next = 0;
    for (std::size_t i = 0; i < block.ends.size(); ++i, ++cell) {
      const Id end = as_index(block.ends[i], at);
      if (end < next || end > std::ssize(block.connectivity)) {
        at.fail(fmt::format("the file is damaged: the offset of cell {} is out of range", cell));
      }
      for (nodes.clear(); next < end; ++next) {
        nodes.push_back(as_index(block.connectivity[next], at));
      }
      if (is_hidden(cell)) {
        ++hidden;
      } else {
        add_cell(as_index(block.types[i], at), cell, nodes, raw, at);
      }
    }
  }
  if (hidden > 0) {
    raw.repairs.push_back(fmt::format("Cells that vtkGhostType hides left out: {}.", hidden));
  }
  std::vector<Labels> of_elements;
  for (const Labels& data : grid.cell_data) {
    if (std::ssize(data.values) != cell) {
      at.fail(fmt::format("the file is damaged: it has {} cells, but cell data for {}", cell,
                          data.values.size()));
    }
    Labels& labels = of_elements.emplace_back(Labels{data.name, {}, data.may_be_colour});
    for (const Element& element : raw.elements) {
      labels.values.push_back(data.values[element.id]);
    }
  }
  add_label_groups(of_elements, raw);
  judge_coordinates(raw);
  return raw;
}

}  // namespace betti::io
