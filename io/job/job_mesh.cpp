#include "io/job/job_mesh.hpp"

#include "io/job/local_sizes.hpp"
#include "io/mesh/files.hpp"
#include "io/mesh/remesh/remesh.hpp"
#include "io/mesh/sizing/samples.hpp"

namespace betti::io {
namespace {

/// For "sizes" alone: nothing is made finer than the job asks, apart from sharp curves.
constexpr ShapeRule by_hand{1, 8, HUGE_VAL};

/// Remeshes so that the outline of each condition stays, also if a box or a plane has drawn it.
TaggedMesh remeshed_for(const Entry& root, TaggedMesh mesh, const MeshSource& source, double scale,
                        const engine::Control& control) {
  const std::size_t groups = mesh.groups.size();
  const TaggedMesh scaled = scaled_and_refined(mesh, scale, 0);
  for (const Entry& condition : all_conditions(root)) {
    mesh.groups.emplace_back().triangles = Selector(condition.at("on")).triangles(scaled);
  }
  mesh = remeshed(mesh, {source.size, source.order, source.grading, source.shape.value_or(by_hand)},
                  control);
  mesh.groups.resize(groups);
  return mesh;
}

}  // namespace

void JobMesh::set_host_mesh(TaggedMesh mesh) {
  host_ = std::move(mesh);
  first_ = graded_ = derived_ = std::nullopt;
}

void JobMesh::adapt(Grading grading, std::optional<ShapeRule> shape) {
  grading_ = std::move(grading);
  shape_ = shape;
}

const TaggedMesh* JobMesh::latest() const {
  for (const auto* stage : {&graded_, &first_, &host_}) {
    if (*stage) {
      return &**stage;
    }
  }
  return nullptr;
}

const TaggedMesh& JobMesh::first(const MeshSource& source, const engine::Control& control) {
  if (host_) {
    return *host_;
  }
  if (!first_ || source != first_by_) {
    first_ = read_mesh(source, mesher_, control);
    first_by_ = source;
    graded_ = derived_ = std::nullopt;
  }
  return *first_;
}

const TaggedMesh& JobMesh::graded(const Entry& root, MeshSource source, const TaggedMesh& first,
                                  double scale, const engine::Control& control) {
  const SourceKind kind =
      host_ ? SourceKind::mesh : source_kind(source.path).value_or(SourceKind::mesh);
  source.grading = {scaled_samples(grading_.samples, 1 / scale), grading_.gradation};
  source.grading.add(
      samples_of(read_local_sizes(root), scaled_and_refined(first, scale, 0), scale));
  source.grading.add(first.needed_sizes);
  if (!shape_ && kind != SourceKind::cad) {
    source.grading.add(sizes_of(first.mesh));
  }
  if (!graded_ || source != graded_by_) {
    graded_ = kind == SourceKind::mesh ? remeshed_for(root, first, source, scale, control)
                                       : read_mesh(source, mesher_, control);
    graded_by_ = std::move(source);
    derived_.reset();
  }
  return *graded_;
}

const TaggedMesh& JobMesh::get(const Entry& root, const std::string& folder,
                               const engine::Control& control) {
  const MeshSettings settings = read_mesh_settings(root);
  if (!host_ && settings.file.empty()) {
    throw Unfinished(root.at("mesh").place() + " lacks the key \"file\"");
  }
  const int order = settings.order.value_or(shape_ ? 2 : (host_ ? host_->mesh.order() : 1));
  const MeshSource source{resolve_path(folder, settings.file),
                          settings.size,
                          read_crack_groups(root),
                          order,
                          {},
                          shape_};
  const bool is_mesh = host_ || source_kind(source.path) == SourceKind::mesh;
  const bool is_graded =
      !read_local_sizes(root).empty() || !grading_.samples.empty() || (shape_ && is_mesh);
  // A mesh that only leads to another is made with all that is known of the shape.
  MeshSource plain = source;
  plain.order = is_graded ? 2 : order;
  plain.size = is_graded && is_mesh ? std::nullopt : source.size;
  const TaggedMesh* mesh = &first(plain, control);
  if (is_graded) {
    mesh = &graded(root, source, *mesh, settings.scale, control);
  } else if (graded_) {
    graded_ = derived_ = std::nullopt;
  }
  if (settings.refine == 0 && settings.scale == 1 && order == mesh->mesh.order()) {
    return *mesh;
  }
  if (!derived_ || derived_by_ != settings) {
    derived_ = scaled_and_refined(with_order(*mesh, order), settings.scale, settings.refine);
    derived_by_ = settings;
  }
  return *derived_;
}

}  // namespace betti::io
