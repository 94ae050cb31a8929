#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "engine/control.hpp"
#include "engine/problem.hpp"
#include "geometry/input_error.hpp"
#include "io/job/record.hpp"
#include "io/mesh/read_mesh.hpp"

namespace betti::io {

/// A condition from outside the JSON document. It follows those of "boundary".
struct AddedCondition {
  engine::Condition condition;
  /// The JSON of an "on" key that finds its triangles on any mesh. If this is empty, it has its
  /// triangles and values on the job's first mesh only, and a job that needs others is refused.
  std::string selector;
};

/// A job's JSON document, and its mesh once that is read. Every call throws InputError for what it
/// refuses, and then leaves the job as it was. Keys and values are checked as they come in; what is
/// missing or does not fit the mesh is found by `problem`.
class Job {
 public:
  /// An empty job, to be filled by `merge`, `set` and `set_mesh`.
  Job();
  static Job from_file(const std::string& path);
  /// Paths in the text are relative to `folder`, or to the working directory if that is empty.
  static Job from_text(std::string_view json, const std::string& folder = {});

  ~Job();
  Job(Job&&) noexcept;
  Job& operator=(Job&&) noexcept;

  /// Applies a JSON merge patch (RFC 7386): objects merge, null removes a key, all else replaces.
  void merge(std::string_view json);
  /// Puts a JSON value at a JSON pointer: "/boundary/1/pressure", or "/boundary/-" to append.
  /// Missing parents are created, and null removes a key.
  void set(std::string_view pointer, std::string_view json);
  [[nodiscard]] std::string json() const;
  /// Whether the job has this key at its top level.
  [[nodiscard]] bool has(const std::string& key) const;

  /// The host's mesh stands in for "mesh"."file"; "order", "refine" and "scale" still apply.
  void set_mesh(TaggedMesh mesh);
  void set_mesher(Mesher mesher);
  /// While the result lives, the mesher keeps a CAD file loaded for the meshes that follow.
  [[nodiscard]] std::shared_ptr<MesherProcess> hold_mesher();

  /// Leaves the mesh to Betti from now on: it follows the shape by that rule, and is quadratic
  /// unless the job says otherwise. A mesh without geometry is remeshed. The samples are in the
  /// job's scaled coordinates, and replace those of the last call; "size" and "sizes" still hold.
  void adapt(Grading grading = {}, const ShapeRule& shape = {});
  void stop_adapting();
  /// Its own, or the default of a job that leaves its mesh open or needs quadratic elements. With
  /// one, the mesh is left to Betti, as by `adapt`.
  [[nodiscard]] std::optional<double> accuracy() const;
  /// For a host that relies on the mesh before the solve: a CAD file gets no default accuracy.
  void keep_mesh();

  /// The mesh, scaled and refined. It is made again only if the "mesh" key or `adapt` changes it.
  const TaggedMesh& mesh(const engine::Control& control = {});
  /// The triangles of a selector, given as the JSON of an "on" key; ascending, and never none.
  std::vector<int> select(std::string_view selector, const engine::Control& control = {});
  /// Stands alone: it stays valid when the job changes or ends.
  engine::Problem problem(const engine::Control& control = {},
                          std::vector<AddedCondition> added = {});

  /// For the summary, after `mesh` or `problem`: what was repaired, and doubts about the input.
  [[nodiscard]] std::vector<std::string> repairs() const;
  [[nodiscard]] std::vector<std::string> warnings() const;
  [[nodiscard]] JobRecord record() const;
  /// The solver's refusal of the last problem, with the names of the solids that nothing holds.
  [[nodiscard]] geometry::InputError with_loose_solids(const geometry::InputError& error) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace betti::io
