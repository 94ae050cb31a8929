#include "io/job/selector.hpp"

#include <fmt/format.h>

#include <limits>
#include <set>
#include <tuple>

#include "geometry/describe.hpp"
#include "io/job/suggest.hpp"
#include "io/mesh/text.hpp"
#include "meshing/face_finder.hpp"

namespace betti::io {
namespace {

using geometry::Vec3;

constexpr int greatest_tag = std::numeric_limits<int>::max();

template <class Test>
std::vector<int> triangles_where(const TaggedMesh& tagged, const Test& test) {
  std::vector<int> found;
  for (int t = 0; t < tagged.mesh.triangle_count(); ++t) {
    if (!tagged.role(t).is_inner() && test(t)) {
      found.push_back(t);
    }
  }
  return found;
}

void refuse_if_inner(const Entry& entry, const std::vector<int>& triangles,
                     const TaggedMesh& mesh) {
  if (std::ranges::all_of(triangles, [&](int t) { return mesh.role(t).is_inner(); })) {
    entry.fail(
        entry.quoted() +
        R"( selects nothing on the surface: an interface between materials and a crack of "cracks" take no condition.)");
  }
}

std::string groups_on_offer(const TaggedMesh& mesh, std::string_view key) {
  std::vector<std::string> labels;
  std::vector<std::string_view> names;
  for (const Group& group : mesh.groups) {
    if (!group.triangles.empty()) {
      labels.push_back(label_of(group));
      names.push_back(group.name);
    }
  }
  if (labels.empty()) {
    return " The mesh has no groups of faces: select by \"face_at\", \"faces\", \"plane\" or "
           "\"box\", which "
           "betti inspect helps to find.";
  }
  return fmt::format("{} The groups are {}.", suggestion(key, names), listed(labels));
}

/// A number means the group with that number; text means a name first.
std::vector<int> group_triangles(const Entry& entry, const std::string& key,
                                 const TaggedMesh& mesh) {
  const auto is_exactly = [&](const Group& group) {
    return entry.is_text() ? group.name == key : group.number == entry.number();
  };
  const bool has_exact = std::ranges::any_of(mesh.groups, is_exactly);
  std::vector<int> triangles;
  const Group* match = nullptr;
  for (const Group& group : mesh.groups) {
    if (has_exact ? is_exactly(group) : is_called(group, key)) {
      match = &group;
      triangles.insert(triangles.end(), group.triangles.begin(), group.triangles.end());
    }
  }
  if (match == nullptr) {
    entry.fail(fmt::format("unknown group {}.{}", entry.quoted(), groups_on_offer(mesh, key)));
  }
  if (triangles.empty()) {
    entry.fail(fmt::format("{} selects no triangle: it {}.{}", label_of(*match), match->why_empty,
                           groups_on_offer(mesh, {})));
  }
  refuse_if_inner(entry, triangles, mesh);
  return triangles;
}

std::vector<int> face_triangles(const Entry& list, const std::set<int>& faces,
                                const TaggedMesh& mesh) {
  const std::set<int> present(mesh.face_of_triangle.begin(), mesh.face_of_triangle.end());
  for (const int face : faces) {
    if (!present.contains(face)) {
      std::vector<std::string> numbers;
      for (const int other : present) {
        numbers.push_back(std::to_string(other));
      }
      list.fail(
          fmt::format("the surface has no face {}. Its faces are {}; betti inspect shows "
                      "where they lie.",
                      face, listed(numbers)));
    }
  }
  std::vector<int> triangles =
      triangles_where(mesh, [&](int t) { return faces.contains(mesh.face_of_triangle[t]); });
  refuse_if_inner(list, triangles, mesh);
  return triangles;
}

std::vector<int> triangles_of_face_at(const Entry& entry, const TaggedMesh& mesh) {
  const meshing::FaceFinder::Match found = meshing::FaceFinder(mesh).match(entry.vector());
  if (found.face == 0) {
    entry.fail("there is no surface to select from.");
  }
  if (!found.is_on_face) {
    entry.fail(fmt::format(
        "the point {} is on no face: the nearest is face {}, {:.3g} away. Has the part changed? "
        "betti inspect lists a point on each face.",
        describe(entry.vector()), found.face, found.closest.distance));
  }
  if (found.rival != 0) {
    entry.fail(
        fmt::format("the point {} is about as near to face {} as to face {}. Give one that is "
                    "clear of the edges; "
                    "betti inspect lists a point on each face.",
                    describe(entry.vector()), found.rival, found.face));
  }
  return face_triangles(entry, {found.face}, mesh);
}

/// The triangles whose nodes all have `outside(node)` about 0 or less. The slack covers the
/// single precision of STL and Nastran files, but stays far below the size of each triangle.
template <class Outside>
std::vector<int> region_triangles(const Entry& entry, const TaggedMesh& tagged,
                                  const Outside& outside) {
  geometry::Box box;
  for (const geometry::Triangle& triangle : tagged.mesh.triangles) {
    for (const int node : triangle) {
      box.include(tagged.mesh.nodes[node]);
    }
  }
  const double farthest = std::max(norm(box.low), norm(box.high));
  const double slack = 1e-6 * std::clamp(farthest, box.diagonal(), 10 * box.diagonal());
  std::vector<int> triangles = triangles_where(tagged, [&](int t) {
    const geometry::Corners p = tagged.mesh.corners(t);
    double worst = -HUGE_VAL;
    for (const int node : tagged.mesh.nodes_of(t)) {
      worst = std::max(worst, outside(tagged.mesh.nodes[node]));
    }
    return worst <= slack && worst <= 0.02 * area(p) / longest_edge(p);
  });
  if (triangles.empty()) {
    entry.fail(
        fmt::format("{} selects nothing: no triangle lies wholly in it. The mesh reaches "
                    "from {} to {}.",
                    entry.quoted(), describe(box.low), describe(box.high)));
  }
  return triangles;
}

geometry::Box read_box(const Entry& entry) {
  geometry::Box box;
  for (const Entry& corner : entry.items(2, "two opposite corners")) {
    box.include(corner.vector());
  }
  return box;
}

std::set<int> read_faces(const Entry& list) {
  std::set<int> faces;
  for (const Entry& face : list.items()) {
    faces.insert(face.integer(1, greatest_tag));
  }
  if (faces.empty()) {
    list.fail_expecting("a list of at least one face");
  }
  return faces;
}

}  // namespace

Plane read_plane(const Entry& entry) {
  entry.allow_keys({"x", "y", "z", "point", "normal"});
  for (int axis = 0; axis < 3 && entry.size() == 1; ++axis) {
    if (const auto position = entry.find(std::string(1, "xyz"[axis]))) {
      return {position->number() * geometry::unit_vector(axis), geometry::unit_vector(axis)};
    }
  }
  if (entry.size() != 2 || !entry.find("point") || !entry.find("normal")) {
    entry.fail_expecting(R"(one coordinate, such as {"x": 0}, or a "point" and a "normal")");
  }
  return {entry.at("point").vector(), normalized(entry.at("normal").nonzero_vector())};
}

Selector::Selector(const Entry& entry) { add(entry); }

void Selector::add(const Entry& entry) {
  if (entry.is_list() && entry.size() > 0) {
    for (const Entry& item : entry.items()) {
      add(item);
    }
  } else if (entry.is_text() && entry.text() == "*") {
    parts_.emplace_back([](const TaggedMesh& mesh) {
      return triangles_where(mesh, [](int /*triangle*/) { return true; });
    });
  } else if ((entry.is_text() && !entry.text().empty()) || entry.is_number()) {
    groups_.push_back(entry.is_text() ? entry.text()
                                      : std::to_string(entry.integer(-greatest_tag, greatest_tag)));
    parts_.emplace_back([entry, key = groups_.back()](const TaggedMesh& mesh) {
      return group_triangles(entry, key, mesh);
    });
  } else if (entry.is_object()) {
    add_object(entry);
  } else {
    entry.fail_expecting(R"(a group's name or number, "*", an object, or a list of these)");
  }
}

void Selector::add_object(const Entry& entry) {
  entry.allow_keys({"face_at", "faces", "plane", "box"});
  if (entry.size() != 1) {
    entry.fail_expecting(R"(an object with just one of "face_at", "faces", "plane" and "box")");
  }
  if (const auto point = entry.find("face_at")) {
    std::ignore = point->vector();
    parts_.emplace_back(
        [point](const TaggedMesh& mesh) { return triangles_of_face_at(*point, mesh); });
  } else if (const auto list = entry.find("faces")) {
    parts_.emplace_back([list, faces = read_faces(*list)](const TaggedMesh& mesh) {
      return face_triangles(*list, faces, mesh);
    });
  } else if (entry.find("plane")) {
    parts_.emplace_back([entry, plane = read_plane(entry.at("plane"))](const TaggedMesh& mesh) {
      return region_triangles(
          entry, mesh, [&](const Vec3& p) { return std::abs(dot(p - plane.point, plane.normal)); });
    });
  } else {
    boxes_.push_back({entry.path(), read_box(entry.at("box"))});
    parts_.emplace_back([entry, box = boxes_.back().box](const TaggedMesh& mesh) {
      const auto cut = std::ranges::find(mesh.selections, entry.path(), &Group::name);
      if (cut != mesh.selections.end() && !cut->triangles.empty()) {
        return cut->triangles;
      }
      return region_triangles(entry, mesh, [&](const Vec3& p) {
        const Vec3 below = box.low - p;
        const Vec3 above = p - box.high;
        return std::max({below.x, below.y, below.z, above.x, above.y, above.z});
      });
    });
  }
}

std::vector<int> Selector::triangles(const TaggedMesh& mesh) const {
  std::vector<bool> chosen(mesh.mesh.triangles.size(), false);
  for (const Part& part : parts_) {
    for (const int t : part(mesh)) {
      chosen[t] = true;
    }
  }
  return triangles_where(mesh, [&](int t) { return chosen[t]; });
}

std::set<std::string> Selector::caveats(const TaggedMesh& mesh) const {
  std::set<std::string> found;
  for (const Group& group : mesh.groups) {
    const auto is_meant = [&](const std::string& key) { return is_called(group, key); };
    if (!group.caveat.empty() && std::ranges::any_of(groups_, is_meant)) {
      found.insert(group.caveat);
    }
  }
  return found;
}

}  // namespace betti::io
