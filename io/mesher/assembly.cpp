#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmsh.h>

#include <set>

#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"
#include "io/mesh/files.hpp"
#include "io/mesh/group_names.hpp"
#include "io/mesh/limits.hpp"
#include "io/mesh/text.hpp"
#include "io/mesher/model.hpp"
#include "io/mesher/script_files.hpp"
#include "io/mesher/step_text.hpp"

namespace betti::mesher {
namespace {

using Entity = std::pair<int, int>;  ///< A dimension and a tag.

geometry::Box box_of(const Entity& entity) {
  geometry::Box box;
  gmsh::model::getBoundingBox(entity.first, entity.second, box.low.x, box.low.y, box.low.z,
                              box.high.x, box.high.y, box.high.z);
  return box;
}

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

std::vector<int> members_of(int dimension, int group) {
  std::vector<int> tags;
  gmsh::model::getEntitiesForPhysicalGroup(dimension, group, tags);
  return tags;
}

/// The names of a STEP file's products that look like steps of a path: digits, or with a slash.
std::set<std::string> odd_product_names(const Request& request) {
  const std::string text =
      request.kind == "step" ? mended_text(io::read_file(request.path, io::max_mesh_bytes)) : "";
  std::set<std::string> names;
  for (const std::string_view name : step_strings(text, "PRODUCT", 2)) {
    if (!name.empty() &&
        (name.find('/') != std::string::npos || std::ranges::all_of(name, io::is_digit))) {
      names.emplace(name);
    }
  }
  return names;
}

/// Gmsh gives no name to the bodies of a part that has several.
void warn_of_nameless_solids(const Assembly& assembly, Notes& notes) {
  std::vector<int> nameless;
  for (const auto& [volume, solid] : assembly) {
    if (solid.names.empty()) {
      nameless.push_back(solid.number);
    }
  }
  if (!nameless.empty() && nameless.size() < assembly.size()) {
    notes.push_back(fmt::format(
        "warning: The solids {} have no name, as happens in a part of several bodies, so the name "
        "of their "
        "part or assembly does not select them. Select them by \"solids\" or \"point\".",
        fmt::join(nameless, ", ")));
  }
}

/// What the file says of a volume.
io::Solid solid_of(int volume, const std::set<std::string>& products) {
  io::Solid solid{volume, {}, box_of({3, volume})};
  std::vector<int> groups = groups_of(3, volume);
  std::ranges::stable_sort(groups, {}, [](int group) { return members_of(3, group).size(); });
  for (const int group : groups) {
    solid.names.emplace_back().number = group;
    gmsh::model::getPhysicalName(3, group, solid.names.back().name);
  }
  // A STEP file's is a path through the assembly, whose last step may be only the kind of shape.
  std::string path;
  gmsh::model::getEntityName(3, volume, path);
  for (std::size_t slash = 0; (slash = path.rfind('/')) != std::string::npos; path.resize(slash)) {
    // A product's name may have slashes of its own.
    for (const std::string& product : products) {
      slash =
          path.ends_with('/' + product) ? std::min(slash, path.size() - product.size() - 1) : slash;
    }
    const std::string name = path.substr(slash + 1);
    if ((name.find_first_not_of("0123456789") != std::string::npos || products.contains(name)) &&
        name != "SOLID" && name != "COMPOUND" && !name.starts_with("Open CASCADE") &&
        !name.starts_with("=>")) {
      solid.names.emplace_back().name = name;
    }
  }
  return solid;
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
  bool imprint(Assembly& assembly, FaceNumbers& numbers) {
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
    synchronize_with_groups();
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

Assembly assemble(const std::vector<int>& volumes, const std::vector<int>& sheets,
                  const Request& request, FaceNumbers& numbers, Notes& notes) {
  Assembly assembly;
  std::set<Entity> entities;
  const std::set<std::string> products =
      volumes.size() > 1 ? odd_product_names(request) : std::set<std::string>();
  for (const int volume : volumes) {
    assembly[volume] = solid_of(volume, products);
    entities.emplace(3, volume);
  }
  note_solids(assembly, notes);
  if (request.kind == "step" && request.keeps_joints) {
    warn_of_nameless_solids(assembly, notes);
  }
  for (const int sheet : sheets) {
    entities.emplace(2, sheet);
  }
  gmsh::vectorpair exact;
  gmsh::model::occ::getEntities(exact);
  std::ranges::sort(exact);
  if (entities.size() > 1 && std::ranges::includes(exact, entities) && may_touch(entities) &&
      Imprinter(entities).imprint(assembly, numbers) && !request.keeps_joints) {
    note_bonds(assembly, numbers, notes);
  }
  return assembly;
}

}  // namespace betti::mesher
