#include "io/job/inner_faces.hpp"

#include "io/job/boxes.hpp"
#include "io/job/cracks.hpp"
#include "io/job/ground.hpp"
#include "io/job/local_sizes.hpp"
#include "io/job/materials.hpp"
#include "meshing/cracks/insert.hpp"

namespace betti::io {

bool has_inner_faces(const Entry& root) {
  return has_cracks_to_mesh(root) || names_regions(root) || has_layers(root);
}

TaggedMesh with_inner_faces(const Entry& root, TaggedMesh mesh, const Staging& staging,
                            const std::vector<meshing::BoxSelector>& boxes,
                            const std::vector<engine::CrackOutline>& outlines, Grading grading,
                            const engine::Control& control) {
  place_in_ground(root, staging.has_own_ground, grading, mesh, control);
  if (names_regions(root) || staging.has_own_ground) {
    assign_materials(root, staging, mesh);
  }
  cut_boxes(boxes, mesh, control);
  if (!has_cracks_to_mesh(root)) {
    return mesh;
  }
  const MeshSettings settings = read_mesh_settings(root);
  for (const LocalSize& local : read_local_sizes(root)) {
    if (const double size = settings.scale * local.size.number(); !local.on) {
      grading.samples.push_back({local.near, size, size});
    } else if (mesh.mesh.triangles.empty()) {
      local.size.fail(R"(there is no surface for "on" to select. Give a point "near" the crack.)");
    }
  }
  meshing::CrackOptions options{read_surroundings(root), meshed_cracks(root, mesh),
                                std::move(grading),
                                settings.scale * settings.size.value_or(HUGE_VAL)};
  const auto poll = [&] { control.check(); };
  if (outlines.empty()) {
    return meshing::with_cracks(std::move(mesh), read_crack_outlines(root), options, poll);
  }
  options.origins = read_crack_outlines(root);
  return meshing::with_cracks(std::move(mesh), outlines, options, poll);
}

}  // namespace betti::io
