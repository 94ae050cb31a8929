// UNV, Medit, VTK, PLY, OFF and DXF. test_writers.py has those that other programs write.
#include "tests/io/mesh/reading.hpp"

namespace betti::testing {
namespace {

constexpr std::array exchange_formats{"unv", "mesh", "vtk", "vtu", "ply", "off", "dxf"};

void check_changed_wedge(const std::string& format, const std::string& old,
                         const std::string& fresh, const std::string& words) {
  CAPTURE(fresh);
  check_file_refusal("a." + format, replaced(sample("wedge." + format), old, fresh),
                     {"a." + format, words});
}

}  // namespace

TEST_CASE("a wedge reads the same from each format, however its text is saved") {
  for (const std::string format : exchange_formats) {
    CAPTURE(format);
    const std::string text = sample("wedge." + format);
    const io::TaggedMesh wedge = read_bytes("a." + format, text);
    CHECK(volume_of(wedge) == doctest::Approx(3));
    CHECK(area_of(wedge, "7") == (format == "off" ? 0 : 1));
    CHECK(wedge.warnings.empty());
    for (const std::string& other : saved_otherwise(text)) {
      CHECK(read_bytes("a." + format, other).mesh == wedge.mesh);
    }
  }
  const io::TaggedMesh universal = read_bytes("a.unv", sample("wedge.unv"));
  CHECK(area_of(universal, "the base") == 1);
  CHECK(area_of(universal, "top") == 1);
  CHECK(area_of(read_bytes("a.vtu", sample("wedge.vtu")), "part=7") == 1);
}

TEST_CASE("a file that is cut anywhere is refused, or still gives the whole wedge") {
  for (const std::string format : exchange_formats) {
    const std::string text = sample("wedge." + format);
    int refused = 0;
    for (std::size_t length = 0; length < text.size(); length += 3) {
      try {
        const io::TaggedMesh part = read_bytes("a." + format, text.substr(0, length));
        const bool is_doubted = mentions(part.warnings, "complete");
        CHECK_MESSAGE((is_doubted || volume_of(part) == doctest::Approx(3)), format, length);
      } catch (const geometry::InputError&) {
        ++refused;
      }
    }
    CHECK(refused > std::ssize(text) / 6);
  }
}

TEST_CASE("what could change the mesh and is not understood is refused by name") {
  check_changed_wedge("unv", "       112", "       114", "descriptor 114");
  check_changed_wedge("unv", "  2467", "   752", "752");
  check_changed_wedge("unv", "         3       112", "         2       112", "twice");
  check_changed_wedge("mesh", "Prisms", "PrismsP2", "PrismsP2");
  check_changed_wedge("mesh", "Dimension\n3", "Dimension\n2", "three dimensions");
  check_changed_wedge("mesh", "Prisms\n1", "Prisms\n0", "more numbers");
  check_changed_wedge("vtk", "3 13 5", "3 42 5", "type 42");
  check_changed_wedge("vtk", "3 13 5", "3 12 5", "6 points");
  check_changed_wedge("vtk", "UNSTRUCTURED_GRID", "STRUCTURED_GRID", "STRUCTURED_GRID");
  check_changed_wedge("vtk", "POINTS 6", "POINTS 6000000000", "announces");
  check_changed_wedge("vtu", "byte_order", "compressor=\"vtkLZ4DataCompressor\" byte_order", "LZ4");
  check_changed_wedge("vtu", "</Piece>", "</Piece><Piece/>", "Piece");
  check_changed_wedge("vtu", "AgAAAA==", "////fw==", "line 10");
  check_changed_wedge("ply", "element edge", "element tristrips", "tristrips");
  check_changed_wedge("ply", "element edge 1", "element edge 0", "more data");
  check_changed_wedge("off", "OFF", "4OFF", "4OFF");
  check_changed_wedge("off", "6 5 0", "6 4 0", "more lines");
  check_changed_wedge("dxf", "LINE", "3DSOLID", "3DSOLID");
  check_changed_wedge("dxf", "LINE", "POLYLINE\n70\n64", "POLYLINE");
  check_file_refusal("a.med", "", {"MED", "gmsh"});
  check_file_refusal("a.msh", "(0 \"grid\")\n(2 3)\n", {"Fluent"});
}

TEST_CASE("OFF may have several vertices or faces on a line") {
  for (const char* text :
       {"OFF\n4 4 6\n0 0 0 1 0 0 0 2 0 0 0 3\n3 0 2 1 255 0 0\n3 0 1 3\n3 1 2 3\n3 0 3 2\n",
        "OFF 4 4 6 0 0 0 1 0 0 0 2 0 0 0 3 3 0 2 1 3 0 1 3 3 1 2 3 3 0 3 2\n"}) {
    CHECK(volume_of(read_bytes("a.off", text)) == doctest::Approx(1));
  }
}

TEST_CASE("VTK's strings, bits, escapes, bytes and hidden cells are understood") {
  const auto with = [](const std::string& more) {
    return read_bytes("a.vtk", sample("wedge.vtk") + more);
  };
  const io::TaggedMesh named = with(
      "FIELD f 3\nnote 1 3 string\na%20b\n\nc\nflag 1 3 bit\n0 1 1\nFl%C3%A4che%25 1 3 int\n0 0 "
      "4\n");
  CHECK(area_of(named, "Fläche%=4") == 1);
  const io::TaggedMesh bytes = with("COLOR_SCALARS id 1\n0 0 0.0117647\n");
  CHECK(area_of(bytes, "id=3") == 1);
  CHECK(area_of(bytes, "7") == 1);
  const io::TaggedMesh hidden = with("FIELD f 1\nvtkGhostType 1 3 unsigned_char\n0 0 32\n");
  CHECK(area_of(hidden, "part=7") == 0);
  CHECK(mentions(hidden.repairs, "vtkGhostType"));
}

TEST_CASE("DXF's escapes are read, hidden layers named, and only blocks with faces refused") {
  const std::string wedge = sample("wedge.dxf");
  CHECK(area_of(read_bytes("a.dxf", replaced(wedge, "8\n7\n", "8\n\\U+041eb\n")), "Оb") == 1);
  const std::string table = "0\nSECTION\n2\nTABLES\n0\nLAYER\n2\n7\n70\n1\n0\nENDSEC\n";
  CHECK(mentions(read_bytes("a.dxf", table + wedge).warnings, "\"7\" is frozen"));
  const auto inserting = [&](const std::string& block) {
    return "0\nSECTION\n2\nBLOCKS\n0\nBLOCK\n2\nouter\n0\nINSERT\n2\nfaces\n0\nBLOCK\n2\nlines\n0\n"
           "LINE\n"
           "0\nBLOCK\n2\nfaces\n0\n3DFACE\n0\nENDSEC\n" +
           replaced(wedge, "LINE", "INSERT\n2\n" + block);
  };
  CHECK(volume_of(read_bytes("a.dxf", inserting("lines"))) == doctest::Approx(3));
  check_file_refusal("a.dxf", inserting("outer"), {"INSERT"});
}

TEST_CASE("in UNV a number means its faces, and a node in a local system is refused") {
  const std::string wedge = sample("wedge.unv");
  const io::TaggedMesh clash =
      read_bytes("a.unv", replaced(wedge, "\n         8         0 ", "\n         7         0 "));
  CHECK(area_of(clash, "7") == 1);
  CHECK(area_of(clash, "top") == 1);
  const auto in_system = [&](const std::string& points) {
    return "    -1\n    18\n1 0 0 8 1\nCS\n" + points + "\n    -1\n" +
           replaced(wedge, "2411", " 781");
  };
  CHECK(volume_of(read_bytes("a.unv", in_system("0 0 0 1 0 0 1 0 1"))) == doctest::Approx(3));
  check_file_refusal("a.unv", in_system("0 0 4 1 0 4 1 0 5"), {"node 1", "system 1"});
}

}  // namespace betti::testing
