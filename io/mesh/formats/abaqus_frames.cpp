#include "io/mesh/formats/abaqus_frames.hpp"

#include "io/mesh/formats/numbers.hpp"

namespace betti::io {
namespace {

/// Blank and missing fields are zero.
double abaqus_real(AbaqusFields fields, std::size_t index, const Scanner& at) {
  return index < fields.size() && !fields[index].empty() ? fortran_real(fields[index], at) : 0;
}

}  // namespace

Vec3 abaqus_point(AbaqusFields fields, std::size_t first, const Scanner& at) {
  return {abaqus_real(fields, first, at), abaqus_real(fields, first + 1, at),
          abaqus_real(fields, first + 2, at)};
}

Frame placement_of(const AbaqusBlock& instance) {
  Frame frame;
  instance.for_each_line([&](AbaqusFields fields, const Scanner& at) {
    const Vec3 first = abaqus_point(fields, 0, at);
    const double angle = radians(abaqus_real(fields, 6, at));
    if (fields.size() <= 3) {
      frame.origin += first;
    } else if (angle != 0) {
      const Vec3 axis = normalized(abaqus_point(fields, 3, at) - first);
      const auto turned = [&](const Vec3& v) {
        return std::cos(angle) * v + std::sin(angle) * cross(axis, v) +
               (1 - std::cos(angle)) * dot(axis, v) * axis;
      };
      frame = {first + turned(frame.origin - first),
               {turned(frame.axes[0]), turned(frame.axes[1]), turned(frame.axes[2])}};
    }
  });
  return frame;
}

Frame system_of(const AbaqusBlock& block) {
  std::vector<Vec3> points;
  block.for_each_line([&](AbaqusFields fields, const Scanner& at) {
    for (std::size_t first = 0; first < std::min<std::size_t>(fields.size(), 6); first += 3) {
      points.push_back(abaqus_point(fields, first, at));
    }
  });
  if (points.size() < 2) {
    return points.empty() ? Frame() : Frame{points[0]};
  }
  const Vec3 along = points[1] - points[0];
  const Vec3 z = points.size() > 2 ? cross(along, points[2] - points[0]) : Vec3{0, 0, 1};
  const Vec3 y = cross(z, along);
  if (!(norm(y) > 0)) {
    block.start.fail("the points of this *SYSTEM give no axes");
  }
  return {points[0], {normalized(cross(y, z)), normalized(y), normalized(z)}};
}

}  // namespace betti::io
