#include <sys/wait.h>

#include <set>

#include "io/mesh/mesher_process.hpp"
#include "tests/io/mesh/reading.hpp"

namespace betti::testing {
namespace {

const std::string box_script = "SetFactory(\"OpenCASCADE\");\nBox(1) = {0, 0, 0, 1, 2, 3};\n";

/// The same box as six loose bilinear B-spline surfaces, as Gmsh writes no IGES.
std::string iges_box() {
  std::string directory;
  std::string parameters;
  const geometry::Vec3 size{1, 2, 3};
  for (int face = 0; face < 6; ++face) {
    std::string points;
    for (int corner = 0; corner < 4; ++corner) {
      const std::array<int, 3> at{face % 2, corner % 2, corner / 2};
      for (int axis = 0; axis < 3; ++axis) {
        points += fmt::format("{}.,", size[axis] * at[(axis + face / 2) % 3]);
      }
    }
    const int line = 2 * face + 1;
    directory += fmt::format("{:8}{:8}{:48}00000000D{:7}\n{:8}{:16}{:8}{:8}{:32}D{:7}\n", 128, line,
                             "", line, 128, "", 2, 0, "", line + 1);
    parameters += fmt::format("{:64}{:8}P{:7}\n{:64}{:8}P{:7}\n",
                              "128,1,1,1,1,0,0,1,0,0,0.,0.,1.,1.,0.,0.,1.,1.,1.,1.,1.,1.,", line,
                              line, points + "0.,1.,0.,1.;", line, line + 1);
  }
  return fmt::format("{:72}S      1\n{:72}G      1\n{}{}{:72}T      1\n", "A box",
                     ",,,,,,32,308,15,308,15,,1.,2,2HMM,1,0.01,,1E-07,3.,,,11,0;", directory,
                     parameters, "S      1G      1D     12P     12");
}

bool has_child_process() { return waitpid(-1, nullptr, WNOHANG) >= 0; }

}  // namespace

TEST_CASE("STEP, IGES and BREP files are meshed closed, at the size asked for") {
  const Folder folder;
  read_path(folder.write("make.geo", box_script + R"(Save "a.step"; Save "a.brep";)"), 1);
  folder.write("a.iges", iges_box());
  for (const std::string kind : {"step", "iges", "brep"}) {
    CAPTURE(kind);
    const std::string text = bytes_of(folder.path("a." + kind));
    const std::string name = "b." + io::extension_of("a." + kind);
    const io::TaggedMesh mesh = read_path(folder.write(name, replaced(text, "\n", "\r\n")), 0.5);
    CHECK(volume_of(mesh) == doctest::Approx(6));
    CHECK(std::set(mesh.face_of_triangle.begin(), mesh.face_of_triangle.end()).size() == 6);
    CHECK(mesh.mesh.triangle_count() > 22 / (0.5 * 0.5 * 0.5));
    check_file_refusal(name, text.substr(0, text.size() / 2), {name, "truncated"});
  }
  CHECK(mentions(read_path(folder.path("a.step")).warnings, "mesh.size"));
}

TEST_CASE("a script gives all faces of its solid, with groups, and none between volumes") {
  const std::string script = box_script + R"(Box(2) = {1, 0, 0, 1, 2, 3}; Coherence;
      Physical Surface("end") = Surface In BoundingBox{-1, -1, -1, 0.1, 3, 4};
      Compound Surface{Surface In BoundingBox{-1, -1, -1, 3, 3, 0.1}};
      Mesh.ScalingFactor = 2;)";
  const io::TaggedMesh mesh = read_bytes("a.GEO", widened(script, 2, false, true));
  CHECK(volume_of(mesh) == doctest::Approx(8 * 12));
  CHECK(area_of(mesh, "end") == doctest::Approx(4 * 6));
  CHECK(mentions(mesh.repairs, "between two volumes"));
}

TEST_CASE("a compound surface is meshed once, and keeps its group, whoever meshes it") {
  const std::string script =
      box_script + R"(Compound Surface{1, 3}; Physical Surface(7) = {1, 3};)";
  const auto check = [](const io::TaggedMesh& mesh) {
    // Its elements cut across the edge between the two faces.
    CHECK(volume_of(mesh) == doctest::Approx(6).epsilon(0.02));
    CHECK(area_of(mesh, "7") == doctest::Approx(9).epsilon(0.02));
  };
  for (const std::string ending : {"", "Mesh 2;", "Mesh.CompoundClassify = 0;"}) {
    CAPTURE(ending);
    check(read_bytes("a.geo", script + ending));
    check(read_path(Folder().write("a.geo", script + ending), 0.3));
  }
}

TEST_CASE("a compound swallows no face, and no outline of a group") {
  for (const double side : {0.02, 0.5}) {
    const io::TaggedMesh block = read_bytes("a.geo", fmt::format(R"(SetFactory("OpenCASCADE");
        Box(1) = {{0, 0, 0, 2, 1, 1}}; Rectangle(20) = {{0.9, 0.3, 1, {0}, {0}}};
        BooleanFragments{{Volume{{1}}; Delete;}}{{Surface{{20}}; Delete;}}
        MeshSize{{:}} = 0.4; Physical Surface("pad") = {{20}};
        Compound  Surface{{Surface In BoundingBox{{-1, -1, 0.9, 3, 2, 1.1}}}};)",
                                                                 side));
    CHECK(area_of(block, "pad") == doctest::Approx(side * side));
    CHECK(volume_of(block) == doctest::Approx(2));
    CHECK(mentions(block.repairs, "Compounds"));
  }
}

TEST_CASE("a script may ask for a picture, but its other errors still count") {
  const std::string script = box_script + "Draw; Print \"a.png\"; Print \"a.pdf\";\n";
  CHECK(volume_of(read_bytes("a.geo", script)) ==
        doctest::Approx(volume_of(read_bytes("a.geo", box_script))));
  check_file_refusal("a.geo", script + "Box(2) = {;\n", {"syntax"});
}

TEST_CASE("an IGES solid with rounded corners is closed") {
  const Folder folder;
  const std::string path = folder.path("a.iges");
  folder.write("a.iges", sample("../../io/mesh/rounded_corner.iges"));
  // A cube of side 10, with the three edges at one corner rounded to a radius of 2.
  const double cut = 3 * 8 * (4 - std::numbers::pi) + 8 - 4 * std::numbers::pi / 3;
  const io::TaggedMesh solid = read_path(path, 1, 2);
  CHECK(volume_of(solid) == doctest::Approx(1000 - cut).epsilon(1e-5));
  CHECK(std::ranges::max(solid.face_of_triangle) == 10);
}

TEST_CASE("a solid inside a solid is refused, but not a cavity, or a solid in that") {
  const Folder folder;
  const auto both_forms = [&](const std::string& ending) {
    const std::string script = box_script + "Box(2) = {0.2, 0.2, 0.2, 0.6, 1, 1};\n" + ending;
    const std::string save = R"(Mesh.MeshSizeMin = 1; Mesh 3; Save "a.msh"; Delete All;)";
    read_path(folder.write("make.geo", script + save + box_script), 3);
    return std::array{folder.write("a.geo", script), folder.path("a.msh")};
  };
  for (const std::string& path : both_forms("")) {
    CHECK_FALSE(check_refusal([&] { read_path(path, 3); }, {"overlap", "inside another"}).empty());
  }
  const std::string hollow =
      "BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};"
      "Box(4) = {0.3, 0.3, 0.3, 0.1, 0.5, 0.5};";
  for (const std::string& path : both_forms(hollow)) {
    CHECK(volume_of(read_path(path, 3)) == doctest::Approx(6 + 0.6 + 0.025));
  }
  // The cavity lies in a second volume, which is joined to the first all round.
  const std::string lined =
      "Coherence; Box(4) = {0.3, 0.3, 0.3, 0.1, 0.5, 0.5};"
      "BooleanDifference(5) = {Volume{2}; Delete;}{Volume{4}; Delete;}; Coherence;";
  for (const std::string& path : both_forms(lined)) {
    CHECK(volume_of(read_path(path, 3)) == doctest::Approx(6 + 0.025));
  }
}

TEST_CASE("beside a physical volume, a free face counts only if it is in a group") {
  const std::string script =
      box_script + "Rectangle(9) = {5, 0, 0, 1, 1}; Physical Volume(1) = {1};";
  const io::TaggedMesh mesh = read_path(Folder().write("a.geo", script), 1);
  CHECK(volume_of(mesh) == doctest::Approx(6));
  CHECK(mentions(mesh.warnings, "left out: 1"));
  const std::string grouped = script + "Physical Surface(2) = {9};";
  CHECK(area_of(read_path(Folder().write("a.geo", grouped), 1), "2") == doctest::Approx(1));
}

TEST_CASE("the size holds against a script's factor, and a script that overrules it is warned of") {
  const auto meshed = [](const std::string& line) {
    return read_path(Folder().write("a.geo", box_script + "MeshSize{:} = 9;" + line), 0.5);
  };
  const io::TaggedMesh scaled = meshed("Mesh.MeshSizeFactor = 4;");
  CHECK(scaled.mesh.triangle_count() == meshed("").mesh.triangle_count());
  CHECK(scaled.warnings.empty());
  CHECK(mentions(meshed("Transfinite Curve{:} = 2;").warnings, "edges are up to 3 long"));
}

TEST_CASE("a merged mesh keeps its size with a warning, and needs elements on its faces") {
  const Folder folder;
  folder.write("a.stl", sample("tetrahedron.stl"));
  const std::string merge = folder.write("a.geo", "Merge \"a.stl\";\n");
  CHECK(mentions(read_path(merge, 0.01).warnings, "merged meshes"));
  CHECK_FALSE(mentions(read_path(merge, 100).warnings, "merged meshes"));

  const std::string save = R"(Physical Volume(1) = {1}; Mesh 3; Save "a.msh";)";
  read_path(folder.write("make.geo", box_script + save), 3);
  check_refusal([&] { read_path(folder.write("b.geo", "Merge \"a.msh\";\n"), 1); },
                {"b.geo", "merged mesh", "skin"});
}

TEST_CASE("a script and its includes count to their last statement, in any encoding") {
  const Folder folder;
  folder.write("sizes/box.txt", widened("a = 1;\r\nb = 2; a = 5;", 2, false, true));
  const std::string script =
      "\xEF\xBB\xBFInclude \"sizes/box.txt\";\rSetFactory(\"OpenCASCADE\"); "
      "Box(1) = {0, 0, 0, a, b, 1}; Box(2) = {0, 0, 3, 1, 1, 1};";
  CHECK(volume_of(read_path(folder.write("a.geo", script), 1)) == doctest::Approx(11));
}

TEST_CASE("a script starts no program, by any way, unless the host allows it") {
  const Folder folder;
  const std::string call = fmt::format("SystemCall \"touch '{}'\";\n", folder.path("ran"));
  folder.write("inner/call.txt", call);
  for (const std::string& line :
       {call, "NonBlocking" + call, std::string(R"(Include StrCat("inner/", "call.txt");)"),
        std::string(R"(Merge "inner/call.txt";)"),
        std::string(R"(Field[1] = ExternalProcess; Field[1].CommandLine = "true";
                       Background Field = 1;)")}) {
    check_refusal([&] { read_path(folder.write("a.geo", box_script + line + "\n")); },
                  {"a.geo", "start a program", "--allow-programs"});
  }
  CHECK_FALSE(folder.has("ran"));
  io::read_mesh({folder.write("a.geo", box_script + call), 1, {}}, {BETTI_MESH_PROGRAM, true});
  CHECK(folder.has("ran"));
}

TEST_CASE("a mesh never runs as a script, and no .opt file is read") {
  const Folder folder;
  const std::string write = fmt::format("Printf(\"x\") > \"{}\";\n", folder.path("ran"));
  for (const std::string name : {"a.msh", "a.stl", "a.step"}) {
    check_refusal([&] { read_path(folder.write(name, write + box_script)); }, {name});
  }
  folder.write("b.geo.opt", write);
  folder.write("b.stl.opt", write);
  read_path(folder.write("b.stl", sample("tetrahedron.stl")));
  read_path(folder.write("b.geo", "Merge \"b.stl\";\n"));
  CHECK_FALSE(folder.has("ran"));
}

TEST_CASE("faulty geometry is refused with Gmsh's cause") {
  check_file_refusal("a.geo", box_script + "Box(2) = {;\n", {"a.geo", "line 3", "syntax"});
  check_file_refusal("a.geo", box_script + "Include \"gone.geo\";\n", {"gone.geo"});
  check_file_refusal("a.geo", box_script + "Exit;\n", {"Exit"});
  check_file_refusal("a.geo", "Point(1) = {0, 0, 0};\n", {"no faces"});
  check_file_refusal("a.geo", R"(Point(1) = {0,0,0}; Point(2) = {1,1.1,0}; Point(3) = {1,0,0};
      Point(4) = {0,1,0}; Line(1) = {1,2}; Line(2) = {2,3}; Line(3) = {3,4}; Line(4) = {4,1};
      Curve Loop(1) = {1:4}; Plane Surface(1) = {1};)",
                     {"a.geo"});
  check_refusal([] { read_path("nowhere.step"); }, {"nowhere.step"});
}

TEST_CASE("a size past the limit on triangles is refused before the faces are meshed") {
  check_refusal([] { read_path(Folder().write("a.geo", box_script), 1e-7); }, {"limit"});
  check_file_refusal("a.geo", box_script + "MeshSize{Point{:}} = 1e-3;\n", {"limit"});
}

TEST_CASE("a kept mesher gives the meshes of a fresh one, and ends with its holder") {
  const Folder folder;
  read_path(folder.write("make.geo", box_script + R"(Save "a.step";)"), 1);
  const auto mesh_with = [&](double size, const io::Mesher& mesher) {
    const io::Grading grading{{{{0, 0, 0}, size}}};
    return io::read_mesh({folder.path("a.step"), 1, {}, 2, grading}, mesher).mesh;
  };
  const std::array fresh{mesh_with(0.3, {BETTI_MESH_PROGRAM}),
                         mesh_with(0.05, {BETTI_MESH_PROGRAM})};
  CHECK(fresh[1].triangle_count() > fresh[0].triangle_count());
  CHECK_FALSE(has_child_process());
  auto process = std::make_shared<io::MesherProcess>();
  const io::Mesher kept{BETTI_MESH_PROGRAM, false, process};
  CHECK(mesh_with(0.05, kept) == fresh[1]);
  CHECK(has_child_process());
  // It has no more need of the file.
  folder.write("a.step", "");
  CHECK(mesh_with(0.3, kept) == fresh[0]);
  CHECK(mesh_with(0.05, kept) == fresh[1]);
  process.reset();
  CHECK_FALSE(has_child_process());
}

TEST_CASE("cancelling ends the mesher, and a missing one is named") {
  const Folder folder;
  const std::string path = folder.write("a.geo", "Printf(\"x\") > \"started\";\nSleep 100;\n");
  engine::Control control;
  control.cancelled = [&] { return folder.has("started"); };
  CHECK_THROWS_AS(io::read_mesh({path, {}, {}}, {BETTI_MESH_PROGRAM, false}, control),
                  engine::Cancelled);
  CHECK_FALSE(has_child_process());
  CHECK_THROWS_WITH(io::read_mesh({path, {}, {}}, {folder.path("none"), false}),
                    doctest::Contains("betti-mesh"));
}

}  // namespace betti::testing
