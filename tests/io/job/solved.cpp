#include "engine/solver.hpp"
#include "io/job/inspect.hpp"
#include "tests/io/job/jobs.hpp"

namespace betti::testing {
namespace {

const std::string bending_job = R"({"mesh": "a.msh", "probes": [[0.3, 1, 2]], )" + steel + R"(,
    "boundary": [{"on": 1, "displacement": [0, 0, 0]},
                 {"on": {"plane": {"z": 2}}, "traction": ["1 + y", 0, 0]}],
    "solver": {"tolerance": 1e-10}})";

geometry::Vec3 tip_displacement(const geometry::Mesh& mesh, long first_id, long id_step) {
  const Folder folder;
  folder.write("a.msh", msh_text(mesh, first_id, id_step));
  const engine::Problem problem = io::Job::from_text(bending_job, folder.path("")).problem();
  return engine::Solver(1).solve(problem).probes[0].field->displacement;
}

bool says(const io::Inspection& inspection, const std::string& words) {
  return replaced(inspection.text, " ", "").find(replaced(words, " ", "")) != std::string::npos;
}

}  // namespace

TEST_CASE("renumbering, reordering and flipping a mesh file do not change the answer") {
  const geometry::Mesh mesh = support::box({1, 1, 2}, {2, 2, 3});
  const geometry::Vec3 clean = tip_displacement(mesh, 1, 1);
  for (unsigned seed = 1; seed <= 3; ++seed) {
    // Quadrature points follow the order of the corners, so answers differ by its error.
    CHECK(norm(tip_displacement(support::shuffled(mesh, seed), 900, -7) - clean) <
          1e-4 * norm(clean));
  }
}

TEST_CASE("a mesh of four triangles is solved with the FMM forced") {
  const Folder folder;
  folder.write("a.stl", sample("tetrahedron.stl"));
  io::Job job = io::Job::from_text(R"({"mesh": "a.stl", "solver": {"operator": "fmm"},
      "material": {"young": 1, "poisson": 0.25}, "boundary": [{"on": "*", "pressure": 1}]})",
                                   folder.path(""));
  CHECK(*engine::Solver(1).solve(job.problem()).strain_energy * 6 ==
        doctest::Approx(0.75).epsilon(1e-3));
}

TEST_CASE("inspect lists faces with outward normals, shells, and for a job its unknowns") {
  const Folder folder;
  const geometry::Mesh hollow =
      support::joined(support::box({3, 3, 3}, {1, 1, 1}),
                      support::moved(support::box({1, 1, 1}, {1, 1, 1}), {1, 1, 1}));
  const io::Inspection mesh =
      io::inspect(folder.write("a.msh", msh_text(support::shuffled(hollow, 1))), {});
  CHECK(says(mesh, "9 (0, 1.5, 1.5) (-1, 0, 0)"));
  CHECK(says(mesh, "1 (1, 1.5, 1.5) (1, 0, 0)"));
  CHECK(says(mesh, "closed, a cavity 1"));
  CHECK(says(mesh, "Defects: none"));
  io::Job job = job_with(R"("boundary": [{"on": "*"}, {"on": 1, "displacement": [0, 0, 0]}])");
  const io::Inspection planned = io::inspect(job);
  CHECK(says(planned, "boundary[0] 28 9"));
  CHECK(says(planned, "48 unknowns"));  // 12 free nodes and 4 held triangles.
  CHECK_FALSE(planned.defect);
}

TEST_CASE("inspect still lists the mesh when it or its job is faulty") {
  const geometry::Mesh cube = support::box({1, 1, 1}, {1, 1, 1});
  const io::Inspection crossing = io::inspect(
      Folder().write("a.msh",
                     msh_text(support::joined(cube, support::moved(cube, {0.5, 0.4, 0.3})))),
      {});
  CHECK(says(crossing, "Faces"));
  CHECK_FALSE(crossing.defect.value().place().empty());
  io::Job job = job_with(R"("boundary": [{"on": "tip"}])");
  const io::Inspection unknown = io::inspect(job);
  CHECK(says(unknown, "\"root\" (1) 4 1"));
  CHECK(says(unknown, "unknown group \"tip\""));
}

}  // namespace betti::testing
