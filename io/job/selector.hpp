#pragma once

#include <functional>
#include <set>
#include <string>
#include <vector>

#include "io/job/entry.hpp"
#include "io/mesh/group_names.hpp"
#include "meshing/boxes/cut_box.hpp"

namespace betti::io {

struct Plane {
  geometry::Vec3 point;
  geometry::Vec3 normal;  ///< Of unit length.
};

/// The value of a "plane" key.
Plane read_plane(const Entry& entry);

/// The value of an "on" key. Its Document must outlive it.
class Selector {
 public:
  /// Checks the form, which needs no mesh.
  explicit Selector(const Entry& entry);

  /// Ascending. Throws InputError if any part of the selector matches nothing.
  [[nodiscard]] std::vector<int> triangles(const TaggedMesh& mesh) const;

  /// The warnings that come with its groups.
  [[nodiscard]] std::set<std::string> caveats(const TaggedMesh& mesh) const;

  /// The names and numbers of the groups that it mentions.
  [[nodiscard]] const std::vector<std::string>& groups() const { return groups_; }
  /// Its boxes, named by their place in the job. One that was cut into a mesh selects what that has
  /// under its name, and any other the triangles that lie wholly in it.
  [[nodiscard]] const std::vector<meshing::BoxSelector>& boxes() const { return boxes_; }

 private:
  using Part = std::function<std::vector<int>(const TaggedMesh&)>;

  void add(const Entry& entry);
  void add_object(const Entry& entry);

  std::vector<Part> parts_;
  std::vector<std::string> groups_;
  std::vector<meshing::BoxSelector> boxes_;
};

}  // namespace betti::io
