#include "io/job/local_sizes.hpp"

#include <fmt/format.h>

#include "geometry/describe.hpp"
#include "io/mesh/limits.hpp"
#include "meshing/sizing/samples.hpp"

namespace betti::io {
namespace {

void add_selection(const Entry& entry, const std::vector<int>& triangles,
                   const geometry::Mesh& mesh, double size, int most,
                   std::vector<SizeSample>& samples) {
  double count = 0;
  for (const int t : triangles) {
    count += meshing::triangles_in(area(mesh.corners(t)), size);
  }
  if (count > most) {
    entry.fail(fmt::format("this would make about {:.2g} triangles, past {}", count,
                           meshing::triangle_limit_text(most)));
  }
  for (const int t : triangles) {
    meshing::cover(mesh.shape(t), size, samples);
  }
}

/// A point that changes nothing is most likely in other units.
void check_reach(const Entry& entry, const SizeSample& sample, const geometry::Mesh& mesh) {
  const geometry::Box box = mesh.bounds();
  if (norm(sample.point - box.centre()) > 1.5 * box.diagonal()) {
    entry.fail(fmt::format("the point {} is far from the mesh, which reaches from {} to {}",
                           describe(sample.point), describe(box.low), describe(box.high)));
  }
}

}  // namespace

std::vector<LocalSize> read_local_sizes(const Entry& root) {
  const auto mesh = root.find("mesh");
  const auto list = mesh ? mesh->find("sizes") : std::nullopt;
  std::vector<LocalSize> sizes;
  for (const Entry& item : list ? list->items() : std::vector<Entry>()) {
    item.allow_keys({"on", "near", "size"});
    const auto on = item.find("on");
    const auto near = item.find("near");
    if (on.has_value() == near.has_value()) {
      item.fail_expecting(R"(an object with "size", and either "on" or "near")");
    }
    if (!item.find("size") || !(item.at("size").positive() > 0)) {
      item.fail(R"(it lacks the key "size")");
    }
    sizes.push_back({item.at("size"), on ? std::optional(Selector(*on)) : std::nullopt,
                     near ? near->vector() : geometry::Vec3()});
  }
  return sizes;
}

std::vector<SizeSample> samples_of(const std::vector<LocalSize>& sizes, const TaggedMesh& scaled,
                                   double scale, int most_triangles) {
  const double least = meshing::least_relative_size * scaled.mesh.bounds().diagonal() / scale;
  std::vector<SizeSample> samples;
  for (const LocalSize& local : sizes) {
    if (local.size.number() < least) {
      local.size.fail_expecting(
          fmt::format("at least {:.3g}, a millionth of the part's diagonal", least));
    }
    const double size = scale * local.size.number();
    if (local.on) {
      add_selection(local.size, local.on->triangles(scaled), scaled.mesh, size, most_triangles,
                    samples);
    } else {
      samples.push_back({local.near, size, size});
      check_reach(local.size, samples.back(), scaled.mesh);
    }
  }
  return scaled_samples(std::move(samples), 1 / scale);
}

}  // namespace betti::io
