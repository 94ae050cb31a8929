// What other programs write beside the plain form of each format.
#include "tests/io/mesh/reading.hpp"

namespace betti::testing {
namespace {

const std::string tetrahedron_grids = "BEGIN BULK\nGRID,1\nGRID,2,,1.\nGRID,3,,,1.\nGRID,4,,,,6.\n";

io::TaggedMesh read_bulk(const std::string& cards, const std::string& name = "a.bdf") {
  return read_bytes(name, tetrahedron_grids + cards + "ENDDATA\n");
}

}  // namespace

TEST_CASE("a text STL may have a colour, and may end in null characters") {
  const std::string text = sample("tetrahedron.stl");
  const geometry::Mesh clean = read_bytes("a.stl", text).mesh;
  CHECK(read_bytes("a.stl", text + std::string(3, '\0')).mesh == clean);
  CHECK(read_bytes("a.stl", std::string(text).insert(text.find('\n'), "\n color 1 0 0")).mesh ==
        clean);
}

TEST_CASE("a # sign inside an OBJ name starts no comment") {
  const io::TaggedMesh mesh =
      read_bytes("a.obj",
                 "v 0 0 0#origin\nv 1 0 0\nv 0 1 0\nv 0 0 1\ng Face#1 # base\n"
                 "f 1 3 2\ng Face#2\nf 1 2 4\nf 2 3 4\nf 1 4 3\n");
  CHECK(mesh.groups.size() == 2);
  CHECK(area_of(mesh, "Face#1") == 0.5);
}

TEST_CASE("an Abaqus deck may have surplus fields, sets of an element set, and late sets") {
  const io::TaggedMesh mesh = read_bytes(
      "a.inp", replaced(cube_deck, "7,8\n", "7,8,9,10,\n") +
                   "*SURFACE,NAME=top\nlate,S2\n*ELSET,ELSET=late\n1\n*NSET,NSET=skin,ELSET=all\n");
  CHECK(area_of(mesh, "top") == 1);
  CHECK(area_of(mesh, "skin") == 6);
  const std::string long_line = "7,8,1,1,1,1,1,1,1,\n2,1,2,3,4,5,6,7,8,1,1,1\n";
  CHECK(read_bytes("a.inp", replaced(cube_deck, "7,8\n", long_line)).mesh == mesh.mesh);
  const auto part = [](const std::string& name) {
    return "*PART,NAME=" + name + "\n" + cube_deck + "*END PART\n";
  };
  check_file_refusal("a.inp", part("a") + part("b"), {"*INSTANCE"});
}

TEST_CASE("*SYSTEM places the nodes that follow it") {
  const auto far_corner = [](const std::string& system) {
    return read_bytes("a.inp", "*SYSTEM\n" + system + cube_deck).mesh.nodes[6];
  };
  CHECK(far_corner("") == geometry::Vec3{1, 1, 1});
  CHECK(far_corner("5,0,0\n") == geometry::Vec3{6, 1, 1});
  CHECK(far_corner("5,0,0, 5,2,7\n") == geometry::Vec3{4, 1, 1});
  CHECK(far_corner("5,0,0, 5,0,-2\n5,3,1\n") == geometry::Vec3{6, 1, -1});
  check_file_refusal("a.inp", "*SYSTEM\n1,1,1,1,1,1\n" + cube_deck, {"line 1", "no axes"});
}

TEST_CASE("shells with a thickness and solids of several materials are warned of") {
  const std::string steel = "*SOLID SECTION,ELSET=all,MATERIAL=steel\n";
  CHECK(read_bytes("a.inp", cube_deck + steel + steel).warnings.empty());
  CHECK(mentions(read_bytes("a.inp", cube_deck + steel + replaced(steel, "steel", "gum")).warnings,
                 "2 materials"));
  CHECK(mentions(read_bytes("a.inp", cube_deck + "*Shell Section\n0.1\n").warnings, "thin wall"));
  const std::string solid = "CTETRA,1,1,1,2,3,4\nPSOLID,1,7\n";
  CHECK(read_bulk(solid + "PSOLID,2,7\n").warnings.empty());
  CHECK(mentions(read_bulk(solid + "PSOLID,2,8\n").warnings, "2 materials"));
  CHECK(mentions(read_bulk(solid + "PSHELL,2,7,0.1\n").warnings, "thin wall"));
}

TEST_CASE("no solid element of a Nastran deck is passed over") {
  const io::TaggedMesh marked = read_bulk("CTETRA_,1,,1,2,3,4\n", "a.dat");
  CHECK(volume_of(marked) == doctest::Approx(1));
  CHECK(marked.groups.empty());
  CHECK(volume_of(read_bulk("CHEXA1,1,1,1,2,3,3,4,4\n,4,4\n", "a.fem")) == doctest::Approx(1));
  check_refusal([] { read_bulk("CTETRA,1,1,1,2,3,4\nCIHEX1,2,1\n"); }, {"line 7", "CIHEX1"});
  const std::string apart = fmt::format("{:72}*A\n{:72}*B\n*A\n*B\n", "GRID*   5", "GRID*   6");
  check_refusal([&] { read_bulk(apart); }, {"line 8", "continuation"});
}

}  // namespace betti::testing
