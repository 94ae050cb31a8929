#pragma once

#include <optional>
#include <string>

#include "io/job/settings.hpp"
#include "io/mesh/read_mesh.hpp"

namespace betti::io {

/// Makes the mesh of a job in three stages, and keeps each until what it depends on changes: as the
/// file or the host gives it, meshed again to local sizes, and scaled and refined.
class JobMesh {
 public:
  void set_host_mesh(TaggedMesh mesh);
  void set_mesher(Mesher mesher) { mesher_ = std::move(mesher); }
  /// As Job::adapt; without a rule, as Job::stop_adapting.
  void adapt(Grading grading, std::optional<ShapeRule> shape);

  [[nodiscard]] bool is_hosts() const { return host_.has_value(); }
  /// `folder` is the job's.
  const TaggedMesh& get(const Entry& root, const std::string& folder,
                        const engine::Control& control);
  /// The last one before scaling, for its repairs and warnings; null if there is none yet.
  [[nodiscard]] const TaggedMesh* latest() const;

 private:
  const TaggedMesh& first(const MeshSource& source, const engine::Control& control);
  const TaggedMesh& graded(const Entry& root, MeshSource source, const TaggedMesh& first,
                           double scale, const engine::Control& control);

  Mesher mesher_;
  Grading grading_;
  std::optional<ShapeRule> shape_;

  std::optional<TaggedMesh> host_, first_, graded_, derived_;
  MeshSource first_by_, graded_by_;
  MeshSettings derived_by_;
};

}  // namespace betti::io
