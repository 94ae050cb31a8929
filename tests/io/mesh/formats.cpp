#include "tests/io/mesh/reading.hpp"

namespace betti::testing {
namespace {

using doctest::Approx;

/// Gmsh itself writes a 1 x 2 x 3 box in each format, for each kind of element.
const std::string saving_script = R"(
Point(1) = {0, 0, 0, 1}; Extrude{1, 0, 0}{Point{1};}
Macro SaveAll
  Mesh.Binary = 0; Mesh.SaveParametric = 0;
  Mesh.MshFileVersion = 2.2; Save StrCat(name, "-text22.msh");
  Mesh.MshFileVersion = 4.1; Save StrCat(name, "-text41.msh");
  Mesh.Binary = 1; Save StrCat(name, "-binary41.msh");
  Mesh.MshFileVersion = 2.2; Save StrCat(name, "-binary22.msh");
  Mesh.SaveParametric = 1; Save StrCat(name, "-parametric22.msh");
  Mesh.MshFileVersion = 4.1; Save StrCat(name, "-parametric41.msh");
Return
Macro SaveDecks
  Save StrCat(name, ".inp");
  For format In {0:2}
    Mesh.BdfFieldFormat = format; Save StrCat(name, Sprintf("-%g.bdf", format));
  EndFor
Return
s[] = Extrude{0, 2, 0}{Line{1};};
KIND
Physical Surface("base", 7) = {s[1]};
Physical Surface("also base", 8) = {s[1]};
Physical Volume("solid", 7) = {v[1]};
Physical Volume("also solid", 9) = {v[1]};
Mesh 3;
name = "first"; Call SaveAll; Call SaveDecks;
Delete Meshes; Mesh 3; SetOrder 2; name = "second"; Call SaveAll;
If (cubic) Delete Meshes; Mesh 3; SetOrder 3; Save "third.msh"; EndIf
Mesh.SecondOrderIncomplete = 1;
Delete Meshes; Mesh 3; SetOrder 2; name = "serendipity"; Call SaveAll; Call SaveDecks;
Delete Meshes; Mesh 3; PartitionMesh 3;
name = "parts"; Call SaveAll;
Delete All; SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1};
)";

void check_saved_files(const std::string& kind, bool has_pyramids = false, bool cubic = true) {
  const Folder folder;
  const std::string lines = kind + (cubic ? " cubic = 1;" : " cubic = 0;");
  read_path(folder.write("make.geo", replaced(saving_script, "KIND", lines)));
  const int first_order = read_path(folder.path("first-text22.msh")).mesh.triangle_count();
  int count = 0;
  for (const auto& file : std::filesystem::directory_iterator(folder.path(""))) {
    const std::string name = file.path().filename();
    // Gmsh leaves pyramids out of an Abaqus deck.
    if (name == "make.geo" || (has_pyramids && name.ends_with(".inp"))) {
      continue;
    }
    CAPTURE(name);
    const io::TaggedMesh mesh = read_path(file.path());
    CHECK(volume_of(mesh) == Approx(6).epsilon(1e-5));
    // It also writes the middle nodes of a Nastran pyramid in the wrong order.
    if (!has_pyramids || !name.ends_with(".bdf")) {
      CHECK((mesh.mesh.triangle_count() > first_order) == name.starts_with("se"));
    }
    CHECK(mentions(mesh.repairs, "skin"));
    if (!name.ends_with(".bdf")) {
      CHECK(area_of(mesh, "base") == Approx(2));
    }
    if (name.ends_with(".msh")) {
      CHECK(area_of(mesh, "7") == Approx(2));
      CHECK(area_of(mesh, "also base") == Approx(2));
    }
    ++count;
  }
  CHECK(count == (has_pyramids ? 30 : 32) + (cubic ? 1 : 0));
}

}  // namespace

TEST_CASE("what Gmsh writes gives the same surface in every format and order") {
  SUBCASE("tetrahedra") { check_saved_files("v[] = Extrude{0, 0, 3}{Surface{s[1]};};"); }
  SUBCASE("tetrahedra and pyramids") {
    check_saved_files("Recombine Surface{s[1]}; v[] = Extrude{0, 0, 3}{Surface{s[1]};};", true);
  }
  SUBCASE("prisms") {
    // Gmsh corrupts its memory when it makes cubic prisms.
    check_saved_files("v[] = Extrude{0, 0, 3}{Surface{s[1]}; Layers{3}; Recombine;};", false,
                      false);
  }
  SUBCASE("hexahedra") {
    check_saved_files(
        "Transfinite Surface{s[1]}; Recombine Surface{s[1]};"
        "v[] = Extrude{0, 0, 3}{Surface{s[1]}; Layers{3}; Recombine;};");
  }
}

TEST_CASE("each text format gives the same mesh in other encodings, line ends and letter case") {
  const std::vector<std::pair<std::string, double>> volumes{
      {"two_tetrahedra.msh", 0.5},  {"second_order.msh", 8.0 / 6},
      {"tetrahedron.stl", 1.0 / 6}, {"angle.obj", 3},
      {"assembly.inp", 3},          {"fields.bdf", 2}};
  for (const auto& [name, volume] : volumes) {
    const io::TaggedMesh clean = read_bytes(name, sample(name));
    CHECK(volume_of(clean) == Approx(volume));
    for (const std::string& bytes : saved_otherwise(sample(name))) {
      const io::TaggedMesh other = read_bytes("Pièce 1." + io::extension_of(name), bytes);
      CHECK(other.mesh == clean.mesh);
      CHECK(other.repairs == clean.repairs);
      CHECK(other.groups.size() == clean.groups.size());
    }
  }
}

TEST_CASE("a name in a legacy code page becomes UTF-8") {
  const std::string text = replaced(sample("two_tetrahedra.msh"), "base", "Fl\xE4\x63he \x80");
  CHECK(area_of(read_bytes("a.msh", text), "Fläche €") == 0.5);
  CHECK(area_of(read_bytes("a.msh", text), "Fla\u0308che €") == 0.5);
}

TEST_CASE("a binary STL is told from text by its size, not by its first word") {
  const geometry::Mesh mesh = read_bytes("a.stl", sample("tetrahedron.stl")).mesh;
  std::string bytes = "solid" + std::string(75, ' ') + std::string("\4\0\0\0", 4);
  for (int t = 0; t < 4; ++t) {
    std::array<float, 12> values{};
    for (int k = 0; k < 9; ++k) {
      values[3 + k] = static_cast<float>(mesh.corners(t)[k / 3][k % 3]);
    }
    bytes.append(reinterpret_cast<const char*>(values.data()), sizeof values).append(2, '\0');
  }
  CHECK(read_bytes("a.STL", bytes).mesh == mesh);
  CHECK(read_bytes("a.stl", bytes + std::string(228, '\0')).mesh == mesh);
  CHECK(read_bytes("a.stl", std::string(bytes).replace(80, 1, 1, '\0')).mesh == mesh);
  check_file_refusal("a.stl", bytes + std::string(50, 'x'), {"damaged", "holds 5"});
  check_file_refusal("a.stl", bytes.substr(0, 200), {"truncated", "4 triangles"});
  check_file_refusal("a.stl", bytes.replace(80, 4, "\xFF\xFF\xFF\xFF"), {"4294967295"});
}

TEST_CASE("OBJ groups, objects and materials select their polygons") {
  const io::TaggedMesh mesh = read_bytes("a.obj", sample("angle.obj"));
  CHECK(area_of(mesh, "top") == 3);
  CHECK(area_of(mesh, "ends") == 6);
  CHECK(area_of(mesh, "side wall") == 8);
  CHECK(area_of(mesh, "steel") == 8);
  CHECK(area_of(mesh, "angle") == 14);
}

TEST_CASE("Abaqus instances are placed, and surfaces and node sets become groups") {
  const io::TaggedMesh mesh = read_bytes("a.inp", sample("assembly.inp"));
  CHECK(area_of(mesh, "ROOF") == Approx(std::sqrt(2)));
  CHECK(area_of(mesh, "Front") == 1);
  CHECK(area_of(mesh, "right.floor") == Approx(1));
  CHECK(area_of(mesh, "Left.Walls") == 0);
  CHECK(norm(mesh.mesh.bounds().high - geometry::Vec3{5, 1, 2}) < 1e-14);
}

TEST_CASE("includes are followed, but not round and round") {
  const Folder folder;
  folder.write("mesh/nodes.txt", "2, 1, 0, 0\n3, 0, 1, 0\n");
  const std::string inp =
      "*NODE\n1\n*INCLUDE, INPUT=mesh\\nodes.txt\n4, 0, 0, 6\n*ELEMENT, TYPE=C3D4\n1,1,2,3,4\n";
  CHECK(volume_of(read_path(folder.write("a.inp", inp))) == Approx(1));
  folder.write("mesh/grid.blk", "GRID,1\nGRID,2,,1.\nGRID,3,,,1.\nGRID,4,,,,6.\n");
  const std::string bdf = "BEGIN BULK\nINCLUDE 'mesh/\n  grid.blk'\nCTETRA,1,1,1,2,3,4\nENDDATA\n";
  CHECK(volume_of(read_path(folder.write("a.bdf", bdf))) == Approx(1));
  check_file_refusal("a.inp", "*INCLUDE, INPUT=a.inp\n", {"limit", "itself"});
  check_file_refusal("a.bdf", "INCLUDE 'gone.blk'\n", {"line 1", "gone.blk"});
}

TEST_CASE("a file cut off anywhere in its mesh is refused") {
  const std::vector<std::array<std::string, 2>> last_words{{"two_tetrahedra.msh", "$EndElements"},
                                                           {"tetrahedron.stl", "endsolid"},
                                                           {"assembly.inp", "*End Part"},
                                                           {"fields.bdf", "cpyram,2,1,5,6,7,8,9"}};
  for (const auto& [name, word] : last_words) {
    const std::string text = sample(name);
    const std::size_t first = name.ends_with("bdf") ? text.find("cpyram") + 6 : 0;
    for (std::size_t size = first; size < text.find(word) + 3 + (first > 0 ? 18 : 0); size += 3) {
      check_file_refusal(name, text.substr(0, size), {name});
    }
  }
  const std::string inp = "*NODE\n1\n2,1\n3,0,1\n4,0,0,1\n5,1,1,1\n*ELEMENT,TYPE=C3D4\n1,1,2,3,4";
  check_file_refusal("a.inp", inp, {"line 8", "truncated"});
  CHECK(mentions(read_bytes("a.inp", inp + "\n").warnings, "complete"));
  const std::string msh = sample("second_order.msh");
  check_file_refusal("a.msh", msh.substr(0, msh.find("7 0 1 0") + 4), {"line 15", "truncated"});
}

TEST_CASE("what a reader cannot do is refused by name") {
  const std::string msh = sample("second_order.msh");
  check_file_refusal("a.msh", replaced(msh, "2.2 0", "4 0"), {"4.0", "4.1"});
  check_file_refusal("a.msh", replaced(msh, "\n10\n", "\n900000000000\n"), {"900000000000"});
  check_file_refusal("a.msh", replaced(msh, "4 11 2", "4 333 2"), {"type 333"});
  check_file_refusal("a.msh", replaced(msh, "4 0 0 2", "44 0 0 2"), {"element 4", "node 4"});
  check_file_refusal("a.msh", replaced(msh, "4 0 0 2", "3 0 0 2"), {"node 3", "twice"});
  check_file_refusal("a.msh", replaced(msh, "4 0 0 2", "4 0 0 2,5"), {"line 12", "2,5"});
  check_file_refusal("a.msh", replaced(msh, "4 0 0 2", "4 0 0 nan"), {"not finite"});
  check_file_refusal("a.msh", replaced(sample("two_tetrahedra.msh"), "1 1 2 0 0", "1 1 1 0 0"),
                     {"one of 2 partitions"});
  const std::string inp = sample("assembly.inp");
  check_file_refusal("a.inp", replaced(inp, "C3D6", "CAX6"), {"CAX6"});
  check_file_refusal("a.inp", replaced(inp, "1, 4, 1", "1, 4000000000, 1"), {"limit"});
  check_file_refusal("a.inp", inp + "*NGEN\n1, 9\n", {"*NGEN"});
  check_file_refusal("a.bdf", replaced(sample("fields.bdf"), "CORD2C", "CORD1C"), {"system 1"});
  check_file_refusal("a.xyz", "", {"a.xyz", ".msh"});
  check_refusal([] { read_path("nowhere.msh"); }, {"nowhere.msh"});
}

}  // namespace betti::testing
