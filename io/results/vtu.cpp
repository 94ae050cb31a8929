#include "io/results/vtu.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstdint>

#include "io/results/encoding.hpp"
#include "io/results/grids.hpp"

namespace betti::io {
namespace {

class VtuText {
 public:
  /// Writes all but the data that only some files have; the point data stays open for those.
  template <std::size_t Corners>
  VtuText(const PointFields& fields, const std::vector<std::array<int, Corners>>& cells,
          const Units& units) {
    constexpr std::size_t per_point = 176;
    constexpr std::size_t per_cell = 64;
    text_.reserve(4096 + per_point * fields.points.size() + per_cell * cells.size());
    text_ += fmt::format(
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" "
        "byte_order=\"{}\" header_type=\"UInt64\">\n<UnstructuredGrid>\n"
        "<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<Points>\n",
        std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian",
        fields.points.size(), cells.size());
    array("points", "Float64", bytes_of(fields.points), 3, units.length);
    text_ += "</Points>\n<Cells>\n";
    add_cells(bytes_of(cells), cells.size(), Corners);
    text_ += fields.has_stress
                 ? "</Cells>\n<PointData Scalars=\"von_mises\" Vectors=\"displacement\">\n"
                 : "</Cells>\n<PointData Scalars=\"temperature\">\n";
    for (const engine::NamedField& field : fields.further) {
      array(field.name, "Float64", bytes_of(field.values), field.components);
    }
    if (!fields.has_stress) {
      return;
    }
    array("displacement", "Float64", bytes_of(fields.displacement), 3, units.length);
    array("stress", "Float64", bytes_of(fields.stress), 6, units.stress());
    array("von_mises", "Float64", bytes_of(fields.von_mises), 1, units.stress());
    array("principal_stress", "Float64", bytes_of(fields.principal), 3, units.stress(),
          {"greatest", "middle", "least"});
    array("tresca", "Float64", bytes_of(fields.tresca), 1, units.stress());
    if (!fields.cylindrical.empty()) {
      array("cylindrical_stress", "Float64", bytes_of(fields.cylindrical), 6, units.stress(),
            {"rr", "tt", "aa", "rt", "ta", "ra"});
    }
  }

  void array(std::string_view name, std::string_view type, std::string_view bytes,
             int components = 1, std::string_view unit = "",
             std::initializer_list<const char*> component_names = {}) {
    std::string attributes;
    for (int k = 0; const char* component : component_names) {
      attributes += fmt::format(R"( ComponentName{}="{}")", k++, component);
    }
    text_ +=
        fmt::format(R"(<DataArray type="{}" Name="{}" format="binary"{})", type, name, attributes);
    text_ += components > 1 ? fmt::format(" NumberOfComponents=\"{}\">", components) : ">";
    // The size and the data are one base64 stream. With one byte of data the size fills 3 triples.
    const std::uint64_t size = bytes.size();
    std::string head(bytes_of(std::span(&size, 1)));
    head += bytes.substr(0, 1);
    append_base64(text_, head);
    append_base64(text_, bytes.substr(std::min<std::size_t>(size, 1)));
    if (!unit.empty()) {
      text_ += fmt::format(
          "\n<InformationKey name=\"UNITS_LABEL\" location=\"vtkDataArray\">{}</InformationKey>",
          markup_text(unit));
    }
    text_ += "</DataArray>\n";
  }

  void start_cell_data() { text_ += "</PointData>\n<CellData>\n"; }

  std::string finish() {
    text_ += "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
    return std::move(text_);
  }

 private:
  void add_cells(std::string_view connectivity, std::size_t count, int corners) {
    constexpr std::uint8_t vtk_line = 3;
    constexpr std::uint8_t vtk_triangle = 5;
    std::vector<int> offsets(count);
    std::generate(offsets.begin(), offsets.end(),
                  [=, end = 0]() mutable { return end += corners; });
    array("connectivity", "Int32", connectivity);
    array("offsets", "Int32", bytes_of(offsets));
    array("types", "UInt8",
          bytes_of(std::vector<std::uint8_t>(count, corners == 2 ? vtk_line : vtk_triangle)));
  }

  std::string text_;
};

}  // namespace

std::string surface_vtu(const engine::Results& results, const PointFields& fields,
                        const Units& units) {
  VtuText vtu(fields, results.stress_points_of_triangle, units);
  vtu.array("node", "Int32", bytes_of(results.node_of_stress_point));
  if (fields.has_stress) {
    vtu.array("von_mises_error", "Float64", bytes_of(results.stress_error), 1, units.stress());
  }
  if (results.utilisation) {
    vtu.array("utilisation", "Float64", bytes_of(results.utilisation->field));
  }
  if (results.fatigue) {
    std::vector<double> factors = results.fatigue->field;
    std::ranges::for_each(factors, [](double& usage) { usage = 1 / usage; });
    vtu.array("safety_factor", "Float64", bytes_of(factors));
  }
  vtu.start_cell_data();
  if (fields.has_stress) {
    vtu.array("traction", "Float64", bytes_of(results.traction), 3, units.stress());
  }
  vtu.array("condition", "Int32", bytes_of(results.condition_of_triangle));
  vtu.array("crack", "UInt8", bytes_of(results.on_crack));
  vtu.array("material", "Int32", bytes_of(results.material_of_triangle));
  if (!results.face_of_triangle.empty()) {
    vtu.array("face", "Int32", bytes_of(results.face_of_triangle));
  }
  return vtu.finish();
}

std::string grid_vtu(const engine::GridResult& grid, const PointFields& fields,
                     const Units& units) {
  VtuText vtu = is_line(grid.grid) ? VtuText(fields, line_segments(grid), units)
                                   : VtuText(fields, plane_triangles(grid), units);
  vtu.start_cell_data();
  return vtu.finish();
}

}  // namespace betti::io
