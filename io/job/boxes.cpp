#include "io/job/boxes.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace betti::io {

std::vector<meshing::BoxSelector> boxes_of_conditions(const Entry& root) {
  std::vector<meshing::BoxSelector> boxes;
  for (const Entry& condition : all_conditions(root)) {
    const auto on = condition.find("on");
    if (const auto crack = condition.find("crack"); !on || (crack && crack->flag())) {
      continue;
    }
    const Selector selector(*on);
    for (meshing::BoxSelector box : selector.boxes()) {
      // A box round a bore has corners of the faces at its ends in it.
      box.only_curved = condition.find("bearing").has_value();
      boxes.push_back(std::move(box));
    }
  }
  return boxes;
}

void cut_boxes(const std::vector<meshing::BoxSelector>& boxes, TaggedMesh& mesh,
               const engine::Control& control) {
  for (const meshing::BoxSelector& box : boxes) {
    if (const std::vector<int> grazed = cut_box(mesh, box, [&] { control.check(); });
        !grazed.empty()) {
      mesh.repairs.push_back(
          fmt::format("Faces that the box of {} only grazes, and leaves out: {}.", box.name,
                      fmt::join(grazed, ", ")));
    }
  }
}

}  // namespace betti::io
