#pragma once

#include <fmt/format.h>

#include "geometry/defects.hpp"
#include "geometry/orientation.hpp"
#include "io/mesh/files.hpp"
#include "io/mesh/limits.hpp"
#include "io/mesh/read_mesh.hpp"
#include "meshing/sizing/samples.hpp"
#include "meshing/sizing/size_field.hpp"
#include "tests/io/mesh/files.hpp"

namespace betti::testing {

inline io::TaggedMesh read_path(const std::string& path, std::optional<double> size = {},
                                int order = 1) {
  return io::read_mesh({path, size, {}, order}, {BETTI_MESH_PROGRAM, false});
}

inline io::TaggedMesh read_bytes(const std::string& name, const std::string& bytes, int order = 1) {
  return read_path(Folder().write(name, bytes), {}, order);
}

inline std::string bytes_of(const std::string& path) {
  return io::read_file(path, io::max_mesh_bytes);
}

inline std::string sample(const std::string& name) { return bytes_of(BETTI_SEEDS "/" + name); }

/// The unit cube as one Abaqus element.
inline const std::string cube_deck =
    "*NODE\n1\n2,1\n3,1,1\n4,0,1\n5,0,0,1\n6,1,0,1\n7,1,1,1\n8,0,1,1\n"
    "*ELEMENT,TYPE=C3D8,ELSET=all\n1,1,2,3,4,5,6,7,8\n";

inline geometry::DefectPlace check_file_refusal(const std::string& name, const std::string& bytes,
                                                std::initializer_list<std::string> words) {
  return check_refusal([&] { read_bytes(name, bytes); }, words);
}

/// Of all shells, which must be closed and free of defects.
inline double volume_of(const io::TaggedMesh& tagged) {
  geometry::Mesh mesh = tagged.mesh;
  const geometry::Topology topology = check_and_orient(mesh);
  double volume = 0;
  for (int shell = 0; shell < topology.component_count(); ++shell) {
    CHECK(topology.closed[shell]);
    volume += std::abs(signed_volume(mesh, topology.components[shell]));
  }
  return volume;
}

inline double area_of(const io::TaggedMesh& tagged, const std::string& key) {
  double sum = 0;
  for (const io::Group& group : tagged.groups) {
    for (const int t : io::is_called(group, key) ? group.triangles : std::vector<int>()) {
      sum += area(tagged.mesh.shape(t));
    }
  }
  return sum;
}

inline double longest_edge_of(const geometry::Mesh& mesh) {
  double longest = 0;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    longest = std::max(longest, longest_edge(mesh.corners(t)));
  }
  return longest;
}

/// No triangle is twice as long as is asked at its centre, and on average they have that size.
inline void check_sizes(const geometry::Mesh& mesh, const io::Grading& grading, double largest) {
  const meshing::SizeField field(grading);
  double worst = 0;
  double needed = 0;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const double size = field.at(centroid(mesh.corners(t)), largest);
    worst = std::max(worst, longest_edge(mesh.corners(t)) / size);
    needed += meshing::triangles_in(area(mesh.corners(t)), size);
  }
  CHECK(worst < 2);
  CHECK(mesh.triangle_count() > 0.7 * needed);
  CHECK(mesh.triangle_count() < 1.6 * needed);
}

inline bool mentions(const std::vector<std::string>& notes, const std::string& words) {
  return std::ranges::any_of(
      notes, [&](const std::string& note) { return note.find(words) != std::string::npos; });
}

/// MSH 2.2 from the lines of its nodes and elements.
inline std::string msh_text(const std::string& nodes, const std::string& elements) {
  return fmt::format(
      "$MeshFormat\n2.2 0 "
      "8\n$EndMeshFormat\n$Nodes\n{}\n{}$EndNodes\n$Elements\n{}\n{}$EndElements\n",
      std::ranges::count(nodes, '\n'), nodes, std::ranges::count(elements, '\n'), elements);
}

/// Node n has the id `first + step n`. Triangles in the plane z = 0 are in group 1.
inline std::string msh_text(const geometry::Mesh& mesh, long first = 1, long step = 1) {
  std::string nodes;
  std::string elements;
  for (int n = 0; n < mesh.node_count(); ++n) {
    const geometry::Vec3& p = mesh.nodes[n];
    nodes += fmt::format("{} {} {} {}\n", first + step * n, p.x, p.y, p.z);
  }
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const auto id = [&](int k) { return first + step * mesh.triangles[t][k]; };
    elements +=
        fmt::format("{} 2 2 {} 0 {} {} {}\n", t + 1,
                    std::abs(centroid(mesh.corners(t)).z) < 1e-6 ? 1 : 0, id(0), id(1), id(2));
  }
  return msh_text(nodes, elements);
}

}  // namespace betti::testing
