#include "tests/io/job/jobs.hpp"

namespace betti::testing {
namespace {

void check_text_refusal(const std::string& text, std::initializer_list<std::string> words) {
  check_refusal([&] { io::Job::from_file(Folder().write("job.json", text)).problem(); }, words);
}

}  // namespace

TEST_CASE("a job reads the same in other encodings and line ends") {
  const std::string text = sample("every_key.json");
  const std::string clean = io::Job::from_text(text).json();
  for (const std::string& bytes : saved_otherwise(text)) {
    const io::Job job = io::Job::from_file(Folder().write("job.json", bytes));
    CHECK(job.json() == clean);
    CHECK(job.warnings().empty());
  }
  const io::Job faces =
      io::Job::from_text(widened("{\"mesh\": \"", 2, true, true) +
                         std::string("\xD8\x3D\xDE\0", 4) + widened("\"}", 2, true, false));
  CHECK(faces.json().find("\U0001F600") != std::string::npos);
}

TEST_CASE("paths are relative to the job, in Windows' spelling and code page too") {
  const Folder folder;
  folder.write("new meshes/tétra.stl", sample("tetrahedron.stl"));
  for (const std::string path : {"../new meshes/tétra.stl", R"(..\\new meshes\\t\u00e9tra.stl)",
                                 R"(..\new meshes\tétra.stl)", "../new meshes/t\xE9tra.stl",
                                 "../new meshes/te\u0301tra.stl"}) {
    io::Job job =
        io::Job::from_file(folder.write("jobs/a.json", "{\"mesh\": /**/ \"" + path + "\"}"));
    CHECK(job.mesh().mesh.triangle_count() == 4);
    CHECK(mentions(job.warnings(), "Windows-1252") == (path.find('\xE9') != std::string::npos));
  }
  check_text_refusal(R"({"mesh": "C:\parts\a.msh", )" + steel + "}", {"C:", "relative"});
}

TEST_CASE("bad JSON is refused with its line") {
  check_text_refusal("{\n\"version\": 1,\n}", {"job.json, line 3", "comma"});
  check_text_refusal("{\"solver\": {\r\n\"krylov\": \"gmres\",\r\n\"krylov\": \"auto\"}}",
                     {"line 3", "duplicate", "solver.krylov", "line 2"});
  check_text_refusal("{\"version\": 1e999}", {"line 1", "1e999"});
  check_text_refusal(std::string("{}\n\0{", 5), {"line 2", "null character"});
  check_text_refusal("{\n“version”: 1}", {"line 2", "curly"});
  check_text_refusal("{\"version\":\u00A01}", {"no-break"});
  check_text_refusal("", {"not valid JSON"});
  check_text_refusal("[]", {"must be an object"});
  check_refusal([] { io::Job::from_file("part.STEP"); }, {"not a job"});
}

TEST_CASE("a wrong key or value is quoted with its place and the nearest right one") {
  check_text_refusal("{\n\"material\": {\n\"poison\": 0.3}}",
                     {"line 3", "material.poison", "mean \"poisson\""});
  check_text_refusal(R"({"material": {"youngs_modulus": 1}})", {"mean \"young\""});
  check_text_refusal(R"({"material": {"nu": 0.3}})", {"mean \"poisson\""});
  check_text_refusal(R"({"material": {"poisson": 0.5}})", {"material.poisson is 0.5"});
  check_text_refusal("{\"boundary\": [{\"on\": 1},\n{\"on\": 1,\n\"force\": [1, \"2\", 3]}]}",
                     {"line 3", "boundary[1].force[1] is \"2\""});
  check_text_refusal(R"({"version": 2, "new": 1})", {"version is 2"});
  check_text_refusal(R"({"mesh": "a.msh"})", {"lacks", "material"});
  check_text_refusal("{" + steel + "}", {"lacks", "mesh"});
  check_job_refusal(R"("solver": {"method": "galerkn"})", {"mean \"galerkin\""});
  check_job_refusal(R"("mesh": {"refine": 4294967297})", {"mesh.refine is 4294967297"});
  check_job_refusal(R"("mesh": {"refine": 1.5})", {"whole number"});
  check_job_refusal(R"("half_space": {"rim": "line_integrals_gauss"})", {"half_space.rim"});
}

TEST_CASE("size, nesting and formulas have limits") {
  check_text_refusal(std::string(100'000, '['), {"nesting", "32"});
  check_text_refusal(std::string(io::max_job_bytes + 1, ' '), {"16 MB"});
  check_job_refusal(R"("boundary": [{"on": 1, "pressure": ")" + std::string(5000, '1') + "\"}]",
                    {"4096"});
  check_job_refusal(R"("mesh": {"refine": 12})", {"limit"});
  check_job_refusal(
      R"("planes": [{"origin": [0,0,0], "u": [1,0,0], "v": [0,1,0], "points": [99999, 99999]}])",
      {"limit"});
}

}  // namespace betti::testing
