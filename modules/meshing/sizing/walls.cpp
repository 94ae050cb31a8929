#include "meshing/sizing/walls.hpp"

#include "geometry/input_error.hpp"
#include "meshing/sizing/samples.hpp"

namespace betti::meshing {

TaggedMesh with_walls_resolved(Grading grading, double size_per_thickness, bool has_contacts,
                               const std::function<TaggedMesh(const Grading&)>& make) {
  constexpr int most_retries = 3;
  const auto given = std::ssize(grading.samples);
  TaggedMesh mesh = make(grading);
  for (int retry = 0; retry < most_retries; ++retry) {
    const std::size_t before = grading.samples.size();
    if (mesh.mesh.order() == 2) {
      grading.add(wall_sizes(mesh.mesh, size_per_thickness, [&](int first, int second) {
        const std::array<int, 2> solids = mesh.role(first).solids;
        return !has_contacts || solids[0] == 0 ||
               std::ranges::any_of(mesh.role(second).solids, [&](int solid) {
                 return solid != 0 && std::ranges::count(solids, solid) > 0;
               });
      }));
    }
    grading.add(crossing_sizes(mesh.mesh, !mesh.solids.empty()));
    grading.add(mesh.needed_sizes);
    if (grading.samples.size() == before) {
      break;
    }
    try {
      mesh = make(grading);
    } catch (const geometry::InputError&) {
      // On a wall's narrow end face, the chords of the two outlines may still cross.
      for (SizeSample& sample : std::span(grading.samples).subspan(before)) {
        sample.size /= 2;
      }
      mesh = make(grading);
    }
  }
  mesh.needed_sizes.assign(grading.samples.begin() + given, grading.samples.end());
  return mesh;
}

}  // namespace betti::meshing
