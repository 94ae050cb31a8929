#include "io/mesh/defect_file.hpp"

#include <fmt/format.h>

#include <span>

namespace betti::io {
namespace {

constexpr std::size_t max_marks_of_a_kind = 2000;

/// One item of a view, such as SL(0,0,0,1,0,0){1,1}; nothing if Gmsh could not read it.
std::string view_item(std::string_view kind, std::span<const geometry::Vec3> points) {
  std::string coordinates;
  std::string values;
  for (const geometry::Vec3& p : points) {
    if (!std::isfinite(norm(p))) {
      return {};
    }
    coordinates += fmt::format("{}{},{},{}", values.empty() ? "" : ",", p.x, p.y, p.z);
    values += values.empty() ? "1" : ",1";
  }
  return fmt::format("{}({}){{{}}};\n", kind, coordinates, values);
}

}  // namespace

std::string defect_view(const geometry::DefectPlace& place) {
  std::string items;
  for (std::size_t i = 0; i < max_marks_of_a_kind; ++i) {
    items += i < place.points.size() ? view_item("SP", {&place.points[i], 1}) : "";
    items += i < place.edges.size() ? view_item("SL", place.edges[i]) : "";
    items += i < place.triangles.size() ? view_item("ST", place.triangles[i]) : "";
  }
  if (items.empty()) {
    return {};
  }
  return "// Open with the mesh: gmsh MESH THIS_FILE\nView \"defect\" {\n" + items +
         "};\n"
         "last = PostProcessing.NbViews - 1;\n"
         "View[last].PointSize = 12;\n"
         "View[last].LineWidth = 6;\n"
         "View[last].ShowScale = 0;\n"
         "View[last].ColorTable = {Red, Red};\n";
}

}  // namespace betti::io
