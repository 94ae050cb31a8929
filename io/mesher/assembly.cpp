#include <fmt/format.h>
#include <gmsh.h>

#include <set>

#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"
#include "io/mesh/group_names.hpp"
#include "io/mesher/model.hpp"

namespace betti::mesher {
namespace {

std::set<Entity> outline_of(const Entity& entity, bool down_to_points) {
  gmsh::vectorpair entities;
  gmsh::model::getBoundary({entity}, entities, false, false, down_to_points);
  return {entities.begin(), entities.end()};
}

bool share_any(const std::set<Entity>& a, const std::set<Entity>& b) {
  return std::ranges::find_first_of(a, b) != a.end();
}

/// Whether a volume is close to another entity, and not yet joined to it. Volumes come last.
bool may_touch(const std::set<Entity>& entities) {
  const double margin = 1e-6 * model_diagonal();
  std::vector<geometry::Box> boxes;
  std::vector<std::set<Entity>> points;
  std::vector<std::set<Entity>> faces;  // None for a sheet.
  for (const Entity& entity : entities) {
    boxes.push_back(box_of(entity));
    points.push_back(outline_of(entity, true));
    faces.push_back(entity.first == 3 ? outline_of(entity, false) : std::set<Entity>());
    for (std::size_t i = 0; i + 1 < boxes.size() && entity.first == 3; ++i) {
      const geometry::Vec3 above = boxes[i].low - boxes.back().high;
      const geometry::Vec3 below = boxes.back().low - boxes[i].high;
      std::array gaps{std::max(above.x, below.x), std::max(above.y, below.y),
                      std::max(above.z, below.z)};
      std::ranges::sort(gaps);
      // Volumes that were extruded apart share the edges of their base, but not the wall between
      // them.
      const bool may_share_wall =
          !faces[i].empty() && gaps[1] < -margin && !share_any(faces[i], faces.back());
      if (gaps[2] < margin && (may_share_wall || !share_any(points[i], points.back()))) {
        return true;
      }
    }
  }
  return false;
}

enum class Meeting : std::uint8_t { none, in_faces, overlap };

/// Copies of two volumes are cut by each other. What they share then counts only once.
Meeting meeting_of(int first, int second) {
  namespace occ = gmsh::model::occ;
  gmsh::vectorpair before;
  occ::getEntities(before);
  std::ranges::sort(before);
  const auto new_masses = [&] {
    gmsh::vectorpair all;
    occ::getEntities(all);
    std::array<double, 4> sums{};
    for (const Entity& entity : all) {
      if (double mass = 0; entity.first >= 2 && !std::ranges::binary_search(before, entity)) {
        occ::getMass(entity.first, entity.second, mass);
        sums[entity.first] += mass;
      }
    }
    return sums;
  };
  gmsh::vectorpair copies;
  occ::copy({{3, first}, {3, second}}, copies);
  const std::array<double, 4> apart = new_masses();
  gmsh::vectorpair pieces;
  std::vector<gmsh::vectorpair> of_each;
  occ::fragment({copies[0]}, {copies[1]}, pieces, of_each);
  const std::array<double, 4> together = new_masses();
  occ::remove(pieces, true);
  if (std::ranges::find_first_of(of_each[0], of_each[1]) != of_each[0].end()) {
    return Meeting::overlap;
  }
  return together[2] < (1 - 1e-6) * apart[2] ? Meeting::in_faces : Meeting::none;
}

/// The volumes that share a face with another and overlap no earlier one, or all if there are
/// sheets for them to meet.
std::set<int> volumes_to_imprint(const std::vector<int>& volumes, bool has_sheets) {
  const double margin = 1e-6 * model_diagonal();
  std::set<int> meeting;
  std::set<int> overlapping;
  for (std::size_t i = 0; i < volumes.size(); ++i) {
    const geometry::Box own = box_of({3, volumes[i]});
    for (std::size_t j = 0; j < i && !overlapping.contains(volumes[i]); ++j) {
      const geometry::Box other = box_of({3, volumes[j]});
      const geometry::Vec3 above = own.low - other.high;
      const geometry::Vec3 below = other.low - own.high;
      const bool is_near =
          std::max({above.x, above.y, above.z, below.x, below.y, below.z}) < margin;
      const Meeting found = is_near && !overlapping.contains(volumes[j])
                                ? meeting_of(volumes[i], volumes[j])
                                : Meeting::none;
      if (found == Meeting::overlap) {
        overlapping.insert(volumes[i]);
      } else if (found == Meeting::in_faces) {
        meeting.insert({volumes[i], volumes[j]});
      }
    }
  }
  meeting.insert(volumes.begin(), has_sheets ? volumes.end() : volumes.begin());
  std::erase_if(meeting, [&](int volume) { return overlapping.contains(volume); });
  return meeting;
}

/// Cuts the faces of solids where they touch, so that they share what is common.
class Imprinter {
 public:
  explicit Imprinter(std::set<Entity> entities) : whole_(entities) {
    for (const Entity& entity : whole_) {
      if (entity.first == 3) {
        entities.merge(outline_of(entity, false));
        gmsh::vectorpair embedded;
        gmsh::model::mesh::getEmbedded(3, entity.second, embedded);
        std::ranges::copy_if(embedded, std::inserter(entities, entities.end()),
                             [](const Entity& e) { return e.first == 2; });
      }
    }
    given_.assign(entities.begin(), entities.end());
  }

  /// Returns whether anything has changed.
  bool imprint(bool is_script, Assembly& assembly, FaceNumbers& numbers) {
    gmsh::vectorpair all;
    gmsh::option::setNumber("Geometry.OCCBooleanPreserveNumbering", 1);
    gmsh::model::occ::fragment({given_[0]}, {given_.begin() + 1, given_.end()}, all, pieces_);
    check_gmsh();
    if (std::ranges::equal(given_, pieces_,
                           [](const Entity& entity, const gmsh::vectorpair& pieces) {
                             return pieces == gmsh::vectorpair{entity};
                           })) {
      return false;
    }
    renumber_solids(assembly);
    gmsh::vectorpair faces;
    gmsh::model::getEntities(faces, 2);
    // The curves and points come anew, without the sizes that a script has set on them.
    const io::Grading sizes = is_script ? sizes_on_curves() : io::Grading();
    synchronize_with_groups();
    set_sizes_on_curves(sizes);
    renumber_faces(std::ranges::max(faces).second, numbers);
    return true;
  }

 private:
  void renumber_solids(Assembly& assembly) const {
    Assembly renumbered;
    for (std::size_t i = given_.size() - assembly.size(); i < given_.size(); ++i) {
      const io::Solid& solid = assembly.at(given_[i].second);
      for (const auto& [dimension, piece] : pieces_[i]) {
        if (const auto [other, is_new] = renumbered.try_emplace(piece, solid); !is_new) {
          refuse_overlap(other->second, solid, piece);
        }
      }
    }
    assembly = std::move(renumbered);
  }

  [[noreturn]] static void refuse_overlap(const io::Solid& first, const io::Solid& second,
                                          int common) {
    double volume = 0;
    geometry::Vec3 centre;
    gmsh::model::occ::getMass(3, common, volume);
    gmsh::model::occ::getCenterOfMass(3, common, centre.x, centre.y, centre.z);
    throw geometry::InputError(
        fmt::format("bodies overlap: {} and {} share a volume of {:.3g} round {}. Fuse them, or "
                    "subtract one "
                    "from the other; a solid inside another needs a hollow of its shape there.",
                    io::label_of(first), io::label_of(second), volume, describe(centre)),
        {{centre}, {}, {}});
  }

  /// The pieces of a face keep its number, and that of a volume's face goes before a sheet's. A new
  /// joint gets a number after `last`.
  void renumber_faces(int last, FaceNumbers& numbers) const {
    for (const bool of_sheets : {false, true}) {
      for (std::size_t i = 0; given_[i].first == 2; ++i) {
        for (const auto& [dimension, piece] :
             whole_.contains(given_[i]) == of_sheets ? pieces_[i] : gmsh::vectorpair()) {
          const bool is_first = numbers.try_emplace(piece, given_[i].second).second;
          if ((of_sheets || !is_first) && adjacent_to(piece).volumes.size() > 1) {
            numbers[piece] = ++last;
          }
        }
      }
    }
  }

  void synchronize_with_groups() const {
    std::map<Entity, std::pair<std::string, std::set<int>>> groups;
    gmsh::vectorpair keys;
    gmsh::model::getPhysicalGroups(keys);
    for (const auto& [dimension, group] : keys) {
      auto& [name, members] = groups[{dimension, group}];
      gmsh::model::getPhysicalName(dimension, group, name);
      for (const int tag : members_of(dimension, group)) {
        const auto i = std::ranges::find(given_, Entity(dimension, tag)) - given_.begin();
        for (const Entity& piece :
             i < std::ssize(given_) ? pieces_[i] : gmsh::vectorpair{{dimension, tag}}) {
          members.insert(piece.second);
        }
      }
    }
    gmsh::model::removePhysicalGroups();
    // A face that has kept its tag would keep its old curves too.
    gmsh::model::removeEntities({given_.rbegin(), given_.rend()}, true);
    gmsh::model::occ::synchronize();
    for (const auto& [key, group] : groups) {
      // Points and curves have new tags, and select nothing anyway.
      if (key.first >= 2) {
        gmsh::model::addPhysicalGroup(key.first, {group.second.begin(), group.second.end()},
                                      key.second);
        gmsh::model::setPhysicalName(key.first, key.second, group.first);
      }
    }
    check_gmsh();
  }

  /// The faces come first. After its volume, Gmsh reports a wrong tag for one that has not changed.
  gmsh::vectorpair given_;
  std::set<Entity> whole_;  ///< The volumes and the sheets.
  std::vector<gmsh::vectorpair> pieces_;
};

void note_solids(const Assembly& assembly, Notes& notes) {
  for (const auto& [volume, solid] : assembly) {
    const auto [low, high] = solid.box;
    notes.push_back(fmt::format("solid: {} {} {} {} {} {} {}", solid.number, low.x, low.y, low.z,
                                high.x, high.y, high.z));
    for (io::Group name : solid.names) {
      std::ranges::replace(name.name, '\n', ' ');
      notes.push_back(fmt::format("name: {} {}", name.number.value_or(0), name.name));
    }
  }
}

void note_bonds(const Assembly& assembly, const FaceNumbers& numbers, Notes& notes) {
  std::map<std::pair<std::string, std::string>, double> areas;
  for (const auto& [face, number] : numbers) {
    const std::vector<int> sides = adjacent_to(face).volumes;
    if (sides.size() == 2 && assembly.contains(sides[0]) && assembly.contains(sides[1])) {
      double area = 0;
      gmsh::model::occ::getMass(2, face, area);
      areas[std::minmax(
          {io::label_of(assembly.at(sides[0])), io::label_of(assembly.at(sides[1]))})] += area;
    }
  }
  for (const auto& [pair, area] : areas) {
    notes.push_back("repair: " + io::bond_note(pair.first, pair.second, area));
  }
}

}  // namespace

geometry::Box box_of(const Entity& entity) {
  geometry::Box box;
  gmsh::model::getBoundingBox(entity.first, entity.second, box.low.x, box.low.y, box.low.z,
                              box.high.x, box.high.y, box.high.z);
  return box;
}

std::vector<int> members_of(int dimension, int group) {
  std::vector<int> tags;
  gmsh::model::getEntitiesForPhysicalGroup(dimension, group, tags);
  return tags;
}

Assembly assemble(const std::vector<int>& volumes, const std::vector<int>& sheets,
                  const Request& request, FaceNumbers& numbers, Notes& notes) {
  Assembly assembly = named_solids(volumes, request, notes);
  note_solids(assembly, notes);
  std::set<Entity> entities;
  for (const int volume : volumes) {
    entities.emplace(3, volume);
  }
  for (const int sheet : sheets) {
    entities.emplace(2, sheet);
  }
  gmsh::vectorpair exact;
  gmsh::model::occ::getEntities(exact);
  std::ranges::sort(exact);
  Assembly untouched;
  if (request.has_contacts && std::ranges::includes(exact, entities)) {
    const std::set<int> chosen = volumes_to_imprint(volumes, !sheets.empty());
    for (const int volume : volumes) {
      if (!chosen.contains(volume)) {
        entities.erase({3, volume});
        untouched.insert(assembly.extract(volume));
      }
    }
  }
  if (entities.size() > 1 && std::ranges::includes(exact, entities) && may_touch(entities) &&
      Imprinter(entities).imprint(request.kind == "geo", assembly, numbers) &&
      !request.keeps_joints) {
    note_bonds(assembly, numbers, notes);
  }
  assembly.merge(untouched);
  return assembly;
}

}  // namespace betti::mesher
