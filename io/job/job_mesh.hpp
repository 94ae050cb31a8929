#pragma once

#include <optional>
#include <string>

#include "io/job/materials.hpp"
#include "io/mesh/read_mesh.hpp"

namespace betti::io {

/// Makes the mesh of a job in three stages, and keeps each until what it depends on changes: as the
/// file or the host gives it, meshed again to local sizes, and scaled, given its interfaces,
/// boxes and cracks, and refined.
class JobMesh {
 public:
  void set_host_mesh(TaggedMesh mesh);
  void set_mesher(Mesher mesher) { mesher_ = std::move(mesher); }
  void keep_mesher(std::weak_ptr<MesherProcess> process) { mesher_.kept = std::move(process); }
  /// As Job::adapt; without a rule, as Job::stop_adapting.
  void adapt(Grading grading, std::optional<ShapeRule> shape);
  /// They replace the job's, unless empty. Call it also when the job has changed.
  void set_cracks(std::vector<engine::CrackOutline> cracks);

  [[nodiscard]] const std::vector<engine::CrackOutline>& cracks() const { return cracks_; }
  /// The stage whose excavations and fills the mesh has; all of them if it is past the last.
  void set_stage(int stage);
  [[nodiscard]] bool is_hosts() const { return host_.has_value(); }
  /// `folder` is the job's.
  const TaggedMesh& get(const Entry& root, const std::string& folder,
                        const engine::Control& control);
  /// The last one, for its repairs and warnings; null if there is none yet.
  [[nodiscard]] const TaggedMesh* latest() const;
  /// As it was when it was read.
  [[nodiscard]] const std::optional<InputFile>& file() const { return file_; }

 private:
  const TaggedMesh& first(const MeshSource& source, const engine::Control& control);
  const TaggedMesh& graded(const Entry& root, MeshSource source, const TaggedMesh& first,
                           double scale, const engine::Control& control);
  /// The first two stages. It is empty for cracks in an infinite solid.
  const TaggedMesh& unscaled(const Entry& root, const std::string& folder, int order,
                             const engine::Control& control);

  Mesher mesher_;
  Grading grading_;
  int stage_ = Staging().stage;
  std::optional<ShapeRule> shape_;
  std::vector<engine::CrackOutline> cracks_;

  std::optional<TaggedMesh> host_, first_, graded_, derived_;
  std::optional<InputFile> file_;
  MeshSource first_by_, graded_by_;
  MeshSettings derived_by_;
  /// Whether `derived_` has the inner faces and boxes of the job as it is; empty if it has none.
  std::optional<bool> inner_faces_fit_;
};

}  // namespace betti::io
