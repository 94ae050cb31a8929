#include "io/results/gmsh_view.hpp"

#include <fmt/format.h>

#include <cstring>

#include "io/results/encoding.hpp"
#include "io/results/figures.hpp"

namespace betti::io {
namespace {

constexpr int gmsh_view_count = 7;

/// One record per item: its number, from 1, and the bytes of `value(index)`.
template <class Value>
void append_records(std::string& text, std::size_t count, const Value& value) {
  constexpr std::size_t size = sizeof(value(0));
  const std::size_t start = text.size();
  text.resize(start + count * (sizeof(int) + size));
  char* out = text.data() + start;
  for (int number = 1; number <= static_cast<int>(count); ++number, out += sizeof(int) + size) {
    const auto item = value(number - 1);
    std::memcpy(out, &number, sizeof(int));
    std::memcpy(out + sizeof(int), &item, size);
  }
}

template <class Value>
void append_view(std::string& text, std::string_view section, std::string_view name,
                 std::size_t count, const Value& value) {
  constexpr std::size_t size = sizeof(value(0));
  text += fmt::format("${}\n1\n\"{}\"\n1\n0\n3\n0\n{}\n{}\n", section, name, size / sizeof(double),
                      count);
  append_records(text, count, value);
  text += fmt::format("\n$End{}\n", section);
}

void append_gmsh_mesh(std::string& text, const engine::Results& results,
                      const PointFields& fields) {
  text += "$MeshFormat\n2.2 1 8\n";
  text += bytes_of(std::vector<int>{1});
  text += fmt::format("\n$EndMeshFormat\n$Nodes\n{}\n", fields.points.size());
  append_records(text, fields.points.size(), [&](int i) { return fields.points[i]; });

  constexpr int gmsh_triangle = 2;
  constexpr int tag_count = 2;
  const int count = results.mesh.triangle_count();
  text += fmt::format("\n$EndNodes\n$Elements\n{}\n", count);
  text += bytes_of(std::vector<int>{gmsh_triangle, count, tag_count});
  append_records(text, count, [&](int t) {
    const std::array<int, 3>& p = results.stress_points_of_triangle[t];
    const int tag = results.condition_of_triangle[t] + 2;
    return std::array<int, 5>{tag, tag, p[0] + 1, p[1] + 1, p[2] + 1};
  });
  text += "\n$EndElements\n";
}

}  // namespace

std::string gmsh_view(const engine::Results& results, const PointFields& fields) {
  const std::size_t points = fields.points.size();
  const std::size_t triangles = results.traction.size();
  std::string text;
  text.reserve(1024 + 184 * points + 52 * triangles);
  append_gmsh_mesh(text, results, fields);
  append_view(text, "NodeData", "von Mises stress", points,
              [&](int i) { return fields.von_mises[i]; });
  append_view(text, "NodeData", "displacement", points,
              [&](int i) { return fields.displacement[i]; });
  append_view(text, "NodeData", "greatest principal stress", points,
              [&](int i) { return fields.principal[i][0]; });
  append_view(text, "NodeData", "least principal stress", points,
              [&](int i) { return fields.principal[i][2]; });
  append_view(text, "ElementData", "traction", triangles,
              [&](int t) { return results.traction[t]; });
  append_view(text, "NodeData", "stress tensor", points, [&](int i) {
    const kernels::Symmetric& s = fields.stress[i];
    return std::array{s[0], s[3], s[5], s[3], s[1], s[4], s[5], s[4], s[2]};
  });
  append_view(text, "NodeData", "error of von Mises stress", points,
              [&](int i) { return results.stress_error[i]; });
  return text;
}

std::string gmsh_view_options(const engine::Results& results) {
  constexpr int displacement_view = 1;
  const double peak = results.max_displacement.value;
  const double factor = peak > 0 ? 0.05 * results.mesh.bounds().diagonal() / peak : 0;

  std::string text = fmt::format(
      "// Gmsh reads this with view.msh, whose views are the last {0}.\n"
      "first = PostProcessing.NbViews - {0};\n"
      "Mesh.SurfaceEdges = 0;\n"
      "View[first + {1}].VectorType = 5;\n"
      "View[first + {1}].DisplacementFactor = {2:.3g};\n",
      gmsh_view_count, displacement_view, factor);
  for (int view = 0; view < gmsh_view_count; ++view) {
    text += fmt::format("View[first + {}].Visible = {:d};\n", view,
                        view == (has_surface_stress(results) ? 0 : displacement_view));
  }
  return text;
}

}  // namespace betti::io
