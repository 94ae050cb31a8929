// What a script's options and its touching solids must not change.
#include <regex>

#include "tests/io/job/scripted.hpp"

namespace betti::testing {

TEST_CASE("touching solids keep their groups, also that of a crack in one") {
  const Folder folder;
  io::Job renumbering = job_on_script(folder, R"(Geometry.OCCBooleanPreserveNumbering = 0;
      Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {1, 0.25, 0.25, 1, 0.5, 0.5};
      Physical Surface("end") = {8};)",
                                      R"("mesh": {"size": 1})");
  CHECK(renumbering.select(R"("end")") == renumbering.select(R"({"plane": {"x": 2}})"));
  io::Job cracked = job_on_script(
      folder, R"(Box(1) = {0, 0, 0, 1, 1, 2}; Rectangle(100) = {0.2, 0.2, 1, 0.5, 0.5};
      BooleanFragments{Volume{1}; Delete;}{Surface{100}; Delete;}
      Box(50) = {0, 0, 2, 1, 1, 0.5}; Physical Surface("c") = {100};)",
      R"("mesh": {"size": 1}, "boundary": [{"on": "c", "crack": true}])");
  CHECK(area_of(cracked.mesh(), "c") == doctest::Approx(0.25));
}

TEST_CASE("parameters replace a script's constants, however it defines them") {
  const Folder folder;
  folder.write("more.geo", "c = 1; // d = 1\n");
  io::Job job = job_on_script(folder, R"(DefineConstant[a = {1, Name "a = 1"}]; b = 1; twice = 1;
      Include "more.geo";
      twice = twice * 2; Box(1) = {0, 0, 0, a, b, c};)",
                              R"("mesh": {"size": 9, "parameters": {"a": 2, "b": 3, "c": 0.5}})");
  CHECK(selected_area(job, R"("*")") == doctest::Approx(17));
  job.set("/mesh/parameters/b", "null");
  CHECK(selected_area(job, R"("*")") == doctest::Approx(7));
  job.set("/mesh/parameters", R"({"d": 2})");
  check_refusal([&] { job.mesh(); }, {"mesh.parameters.d", "a, b, c, twice"});
  job.set("/mesh/parameters", R"({"twice": 3})");
  check_refusal([&] { job.mesh(); }, {"mesh.parameters.twice", "changes it to 6"});
  check_job_refusal(R"("mesh": {"parameters": {"a": 1}})", {"mesh.parameters", ".geo"});
  check_job_refusal(R"("mesh": {"parameters": {"a;b": 1}})", {"mesh.parameters.a;b", "letters"});
}

TEST_CASE("volumes that were extruded apart are bonded") {
  const Folder folder;
  io::Job job = job_on_script(
      folder, R"(Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1, 0, 0, 1, 1}; Coherence;
      Extrude{0, 0, 1}{Surface{1};} Extrude{0, 0, 0.5}{Surface{2};})",
      R"("mesh": {"size": 1})");
  CHECK(selected_area(job, R"("*")") == doctest::Approx(9));
}

TEST_CASE("the sizes of a pass hold despite a script's scaling, subdivision and order") {
  const Folder folder;
  const auto graded = [&](const std::string& options, double scale) {
    io::Job job =
        job_on_script(folder, "Box(1) = {0, 0, 0, 4, 1, 1};" + options, R"("accuracy": 0.1)");
    job.adapt({{{{2 * scale, 0.5 * scale, scale}, 0.05 * scale}}});
    return job.mesh().mesh.triangle_count();
  };
  const int plain = graded("", 1);
  CHECK(graded("Mesh.ScalingFactor = 0.125;", 0.125) == plain);
  CHECK(graded("Mesh.SubdivisionAlgorithm = 1; Mesh.ElementOrder = 3;", 1) == plain);
}

TEST_CASE("a STEP part's name may have a slash, or only digits, but it must be in the file") {
  const Folder folder;
  job_on_script(folder,
                R"(Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {1, 0, 0, 1, 1, 1}; Save "a.step";)",
                R"("mesh": {"size": 1})")
      .mesh();
  const std::regex product("'Open CASCADE STEP translator[^']*\\.([12])'");
  const std::string named = std::regex_replace(bytes_of(folder.path("a.step")), product, "'<$1>'");
  const io::TaggedMesh parts = read_path(
      folder.write("b.step", replaced(replaced(named, "<1>", "100234"), "<2>", "pin 3/8")), 1);
  CHECK(parts.solids.at(0).names.at(0).name == "100234");
  CHECK(parts.solids.at(1).names.at(0).name == "pin 3/8");
  check_file_refusal(
      "c.step", replaced(named, "DATA;", "DATA;\n#9999 = DOCUMENT_FILE('lid.stp','',$,#1,'',$);"),
      {"another file", "lid.stp"});
}

}  // namespace betti::testing
