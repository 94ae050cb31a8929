#include "io/job/job_mesh.hpp"

#include <utility>

#include "io/job/boxes.hpp"
#include "io/job/cracks.hpp"
#include "io/job/ground.hpp"
#include "io/job/inner_faces.hpp"
#include "io/job/local_sizes.hpp"
#include "io/job/materials.hpp"
#include "io/mesh/files.hpp"
#include "io/mesh/limits.hpp"
#include "meshing/remesh/remesh.hpp"
#include "meshing/sizing/samples.hpp"

namespace betti::io {
namespace {

/// For "sizes" alone: nothing is made finer than the job asks, apart from sharp curves.
constexpr ShapeRule by_hand{1, 8, HUGE_VAL};

/// As a crack, as the ground, or between materials.
bool may_use_open_faces(const Entry& root) {
  return (read_surroundings(root).domain == engine::Domain::half_space &&
          !makes_ground(root, true)) ||
         !root.items_at("materials").empty() ||
         std::ranges::any_of(root.items_at("boundary"),
                             [](const Entry& item) { return item.find("crack").has_value(); });
}

/// A mesh that no solve could fit into the job's memory is refused before it fills that itself.
int triangle_limit(const Entry& root) {
  constexpr double triangles_per_megabyte = 500;
  Settings settings;
  read_solver(root, settings);
  const double megabytes = settings.problem.solver.memory_limit_mb;
  // The plan of a small mesh says better what it needs.
  constexpr double small_mesh = 20'000;
  return megabytes > 0 ? static_cast<int>(std::clamp<double>(triangles_per_megabyte * megabytes,
                                                             small_mesh, meshing::max_triangles))
                       : meshing::max_triangles;
}

/// Remeshes so that the outline of each condition stays, also if a box or a plane has drawn it.
TaggedMesh remeshed_for(const Entry& root, TaggedMesh mesh, const MeshSource& source, double scale,
                        const engine::Control& control) {
  const std::size_t groups = mesh.groups.size();
  const TaggedMesh scaled = meshing::scaled_and_refined(mesh, scale, 0);
  for (const Entry& condition : all_conditions(root)) {
    mesh.groups.emplace_back().triangles = Selector(condition.at("on")).triangles(scaled);
  }
  control.report("meshing", 0);
  mesh = meshing::remeshed(mesh,
                           {source.size, source.order, source.grading,
                            source.shape.value_or(by_hand), source.most_triangles},
                           [&] { control.check(); });
  control.report("meshing", 1);
  mesh.groups.resize(groups);
  return mesh;
}

}  // namespace

void JobMesh::set_host_mesh(TaggedMesh mesh) {
  host_ = std::move(mesh);
  file_.reset();
  first_ = graded_ = derived_ = std::nullopt;
}

void JobMesh::adapt(Grading grading, std::optional<ShapeRule> shape) {
  if (inner_faces_fit_ && grading != grading_) {
    inner_faces_fit_ = false;
  }
  grading_ = std::move(grading);
  shape_ = shape;
}

void JobMesh::set_cracks(std::vector<engine::CrackOutline> cracks) {
  cracks_ = std::move(cracks);
  if (inner_faces_fit_) {
    inner_faces_fit_ = false;
  }
}

void JobMesh::set_stage(int stage) {
  if (std::exchange(stage_, stage) != stage && inner_faces_fit_) {
    inner_faces_fit_ = false;
  }
}

const TaggedMesh* JobMesh::latest() const {
  for (const auto* stage : {&derived_, &graded_, &first_, &host_}) {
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
    file_ = input_file(source.path, read_file(source.path, max_mesh_bytes));
    graded_ = derived_ = std::nullopt;
  }
  return *first_;
}

const TaggedMesh& JobMesh::graded(const Entry& root, MeshSource source, const TaggedMesh& first,
                                  double scale, const engine::Control& control) {
  const SourceKind kind =
      host_ ? SourceKind::mesh : source_kind(source.path).value_or(SourceKind::mesh);
  source.grading = {scaled_samples(grading_.samples, 1 / scale),
                    kind == SourceKind::mesh ? grading_.gradation : Grading().gradation};
  const std::vector<LocalSize> local_sizes = read_local_sizes(root);
  TaggedMesh scaled = meshing::scaled_and_refined(first, scale, 0);
  for (const LocalSize& local : local_sizes) {
    if (local.on && kind != SourceKind::mesh) {
      cut_boxes(local.on->boxes(), scaled, control);
    }
  }
  source.grading.add(samples_of(local_sizes, scaled, scale, source.most_triangles));
  source.grading.add(first.needed_sizes);
  source.grading.add(sizes_round_cracks(root, first.mesh, scale));
  if (!shape_ && kind != SourceKind::cad) {
    source.grading.add(meshing::sizes_of(first.mesh));
  }
  if (!graded_ || source != graded_by_) {
    graded_ = kind == SourceKind::mesh ? remeshed_for(root, first, source, scale, control)
                                       : read_mesh(source, mesher_, control);
    graded_by_ = std::move(source);
    derived_.reset();
  }
  return *graded_;
}

const TaggedMesh& JobMesh::unscaled(const Entry& root, const std::string& folder, int order,
                                    const engine::Control& control) {
  const MeshSettings settings = read_mesh_settings(root);
  if (!settings.parameters.empty() && (host_ || source_kind(settings.file) != SourceKind::script)) {
    root.at("mesh").at("parameters").fail("only a .geo script has constants to set");
  }
  if (!host_ && settings.file.empty()) {
    const bool is_exterior = read_surroundings(root).domain == engine::Domain::exterior;
    if (is_exterior && !root.items_at("cracks").empty() && !has_cracks_to_mesh(root)) {
      throw Unfinished(
          root.at("cracks").place() +
          R"( has only given slips, which need a surface: use "domain": "half_space")");
    }
    if ((is_exterior && has_cracks_to_mesh(root)) || makes_ground(root, false)) {
      static const TaggedMesh nothing;
      return nothing;
    }
    throw Unfinished(root.at("mesh").place() + " lacks the key \"file\"");
  }
  const MeshSource source{resolve_path(folder, settings.file),
                          settings.size,
                          read_crack_groups(root),
                          order,
                          {},
                          shape_,
                          names_regions(root),
                          !may_use_open_faces(root),
                          triangle_limit(root),
                          settings.parameters,
                          !root.items_at("contacts").empty()};
  const bool is_mesh = host_ || source_kind(source.path) == SourceKind::mesh;
  const bool is_graded =
      !read_local_sizes(root).empty() || !grading_.samples.empty() || (shape_ && is_mesh);
  // A mesh that only leads to another is made with all that is known of the shape.
  MeshSource plain = source;
  plain.order = is_graded ? 2 : order;
  plain.size = is_graded && is_mesh ? std::nullopt : source.size;
  const TaggedMesh* mesh = &first(plain, control);
  if (is_graded || (!is_mesh && !sizes_round_cracks(root, mesh->mesh, settings.scale).empty())) {
    mesh = &graded(root, source, *mesh, settings.scale, control);
  } else if (graded_) {
    graded_ = derived_ = std::nullopt;
  }
  return *mesh;
}

const TaggedMesh& JobMesh::get(const Entry& root, const std::string& folder,
                               const engine::Control& control) {
  const MeshSettings settings = read_mesh_settings(root);
  const bool has_mesh = host_ || !settings.file.empty();
  const Staging staging{makes_ground(root, has_mesh), stage_};
  const int order =
      settings.order.value_or(shape_ || staging.has_own_ground || needs_quadratic_triangles(root)
                                  ? 2
                                  : (host_ ? host_->mesh.order() : 1));
  const int base_order = has_cracks_to_mesh(root) || staging.has_own_ground ? 2 : order;
  const TaggedMesh& mesh = unscaled(root, folder, base_order, control);
  const bool is_given =
      !staging.has_own_ground &&
      (host_ || source_kind(settings.file).value_or(SourceKind::mesh) == SourceKind::mesh);
  const auto boxes = is_given ? std::vector<meshing::BoxSelector>() : boxes_of_conditions(root);
  if (has_inner_faces(root) || staging.has_own_ground || !boxes.empty()) {
    if (!derived_ || inner_faces_fit_ != true) {
      TaggedMesh scaled = mesh.mesh.triangles.empty()
                              ? mesh
                              : meshing::scaled_and_refined(meshing::with_order(mesh, base_order),
                                                            settings.scale, 0);
      scaled =
          with_inner_faces(root, std::move(scaled), staging, boxes, cracks_, grading_, control);
      derived_ = meshing::scaled_and_refined(meshing::with_order(std::move(scaled), order), 1,
                                             settings.refine, triangle_limit(root));
      inner_faces_fit_ = true;
    }
    return *derived_;
  }
  if (std::exchange(inner_faces_fit_, std::nullopt)) {
    derived_.reset();
  }
  if (settings.refine == 0 && settings.scale == 1 && order == mesh.mesh.order()) {
    return mesh;
  }
  if (!derived_ || derived_by_ != settings) {
    derived_ = meshing::scaled_and_refined(meshing::with_order(mesh, order), settings.scale,
                                           settings.refine, triangle_limit(root));
    derived_by_ = settings;
  }
  return *derived_;
}

}  // namespace betti::io
