#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmsh.h>

#include <algorithm>
#include <iterator>
#include <span>

#include "io/mesher/model.hpp"

namespace betti::mesher {
namespace {

struct Section {
  std::size_t count = 0;
  std::string lines;

  template <class... Values>
  void add(fmt::format_string<Values...> format, Values&&... values) {
    ++count;
    fmt::format_to(std::back_inserter(lines), format, std::forward<Values>(values)...);
  }
  [[nodiscard]] std::string text(std::string_view name) const {
    return fmt::format("${0}\n{1}\n{2}$End{0}\n", name, count, lines);
  }
};

Section name_section() {
  gmsh::vectorpair groups;
  gmsh::model::getPhysicalGroups(groups);
  Section section;
  for (const auto& [dimension, tag] : groups) {
    std::string name;
    gmsh::model::getPhysicalName(dimension, tag, name);
    std::ranges::replace(name, '\n', ' ');
    section.add("{} {} \"{}\"\n", dimension, tag, name);
  }
  return section;
}

Section node_section() {
  const double scale = option("Mesh.ScalingFactor");
  std::vector<std::size_t> tags;
  std::vector<double> xyz;
  std::vector<double> unused;
  gmsh::model::mesh::getNodes(tags, xyz, unused, -1, -1, false, false);
  Section section;
  for (std::size_t i = 0; i < tags.size(); ++i) {
    section.add("{} {} {} {}\n", tags[i], scale * xyz[3 * i], scale * xyz[3 * i + 1],
                scale * xyz[3 * i + 2]);
  }
  return section;
}

void add_elements(int face, int number, Section& section) {
  std::vector<int> groups;
  gmsh::model::getPhysicalGroupsForEntity(2, face, groups);
  std::ranges::sort(groups);
  groups.erase(std::unique(groups.begin(), groups.end()), groups.end());
  groups.resize(std::max<std::size_t>(groups.size(), 1), 0);
  std::vector<int> types;
  std::vector<std::vector<std::size_t>> tags;
  std::vector<std::vector<std::size_t>> nodes;
  gmsh::model::mesh::getElements(types, tags, nodes, 2, face);
  for (std::size_t k = 0; k < types.size(); ++k) {
    for (std::size_t e = 0; e < tags[k].size(); ++e) {
      const std::size_t width = nodes[k].size() / tags[k].size();
      for (const int group : groups) {
        section.add("{} {} 2 {} {} {}\n", tags[k][e], types[k], group, number,
                    fmt::join(std::span(nodes[k]).subspan(e * width, width), " "));
      }
    }
  }
}

}  // namespace

std::string msh_of(const std::vector<int>& faces, const FaceNumbers& numbers) {
  Section elements;
  for (const int face : faces) {
    add_elements(face, numbers.contains(face) ? numbers.at(face) : face, elements);
  }
  return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + name_section().text("PhysicalNames") +
         node_section().text("Nodes") + elements.text("Elements");
}

}  // namespace betti::mesher
