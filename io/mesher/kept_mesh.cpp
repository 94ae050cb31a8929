#include "io/mesher/kept_mesh.hpp"

#include <numbers>

#include "io/mesher/script_files.hpp"
#include "meshing/adapt/adapt.hpp"

namespace betti::mesher {
namespace {

// Steeper than a new mesh may be, as the next pass mends a transition that proves too steep.
constexpr double gradation_in_place = 1.2;

io::Grading up_to_pass(io::Grading grading, std::int64_t pass) {
  std::erase_if(grading.samples, [&](const io::SizeSample& each) { return each.pass > pass; });
  return grading;
}

std::int64_t last_pass(const io::Grading& grading) {
  return grading.samples.empty()
             ? 0
             : std::ranges::max(grading.samples, {}, &io::SizeSample::pass).pass;
}

}  // namespace

bool KeptMesh::can_serve(const Request& request, const std::vector<int>& faces) {
  return request.shape && request.order == 2 && !has_seen_compounds() && !faces.empty() &&
         std::ranges::all_of(faces, has_shape);
}

io::Grading KeptMesh::of_first_mesh(io::Grading grading) {
  return up_to_pass(std::move(grading), 0);
}

KeptMesh::KeptMesh(const Request& request, std::vector<int> faces, const io::Grading& grading)
    : request_(request),
      faces_(std::move(faces)),
      shape_(faces_),
      of_curves_(grading_round_curves(model_diagonal() / request.shape->finest_per_diagonal, true)),
      followed_(of_first_mesh(grading)) {
  take_from_gmsh(faces_, shape_, mesh_);
  (has_own_sizes(request) ? meshing::refine_in_place : meshing::stretch)(mesh_, wanted_sizes(),
                                                                         request.most_triangles);
  follow(grading);
}

meshing::WantedSizes KeptMesh::wanted_sizes() const {
  // One element then goes across a fillet of a right angle, at the usual accuracy.
  const double turn = 1.08 * 2 * std::numbers::pi / option("Mesh.MeshSizeFromCurvature") *
                      std::max(size_factor(), 1.0);
  io::Grading of_passes{followed_.samples, gradation_in_place};
  std::erase_if(of_passes.samples, [](const io::SizeSample& each) { return each.pass == 0; });
  return {{meshing::SizeField(of_passes), meshing::SizeField(of_first_mesh(followed_)),
           meshing::SizeField(of_curves_)},
          option("Mesh.MeshSizeMax") * size_factor(),
          turn,
          model_diagonal() / 500};
}

bool KeptMesh::follow(const io::Grading& grading) {
  const std::int64_t done = last_pass(followed_);
  if (up_to_pass(grading, done).samples != followed_.samples ||
      grading.gradation != followed_.gradation) {
    return false;
  }
  for (std::int64_t pass = done + 1; pass <= last_pass(grading); ++pass) {
    followed_ = up_to_pass(grading, pass);
    meshing::refine_in_place(mesh_, wanted_sizes(), request_.most_triangles);
  }
  return true;
}

void KeptMesh::hand_over() const { give_to_gmsh(faces_, mesh_); }

}  // namespace betti::mesher
