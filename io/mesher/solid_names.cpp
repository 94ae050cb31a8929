#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmsh.h>

#include <set>

#include "io/mesh/files.hpp"
#include "io/mesh/limits.hpp"
#include "io/mesh/text.hpp"
#include "io/mesher/model.hpp"
#include "io/mesher/script_files.hpp"
#include "io/mesher/step_parts.hpp"

namespace betti::mesher {
namespace {

using Names = std::vector<std::string>;

/// Whether OpenCASCADE has made it up.
bool is_placeholder(const std::string& name) {
  return name.empty() || name == "SOLID" || name == "COMPOUND" ||
         name.starts_with("Open CASCADE") || name.starts_with("=>");
}

/// Gmsh names a STEP file's volume by its path through the assembly. The last step may be only the
/// kind of shape, and others only the number of an instance. These come last step first.
Names names_on_path(int volume, const std::set<std::string>& products) {
  std::string path;
  gmsh::model::getEntityName(3, volume, path);
  Names names;
  for (std::size_t slash = 0; (slash = path.rfind('/')) != std::string::npos; path.resize(slash)) {
    // A product's name may have slashes of its own.
    for (const std::string& product : products) {
      slash =
          path.ends_with('/' + product) ? std::min(slash, path.size() - product.size() - 1) : slash;
    }
    const std::string name = path.substr(slash + 1);
    if (!std::ranges::all_of(name, io::is_digit) || products.contains(name)) {
      names.push_back(name);
    }
  }
  std::erase_if(names, is_placeholder);
  return names;
}

/// Gmsh gives no name to the bodies of a part that has several. They get those of the file's own
/// tree, if that agrees with Gmsh on the number of bodies, and on the part of each named one.
std::vector<Names> names_of_volumes(const std::vector<int>& volumes, const Request& request) {
  std::vector<Names> bodies;
  if (request.kind == "step" && volumes.size() > 1) {
    bodies = step_bodies(mended_text(io::read_file(request.path, io::max_mesh_bytes)),
                         std::max<std::size_t>(2 * volumes.size(), 1000));
  }
  std::set<std::string> products;
  for (Names& names : bodies) {
    std::erase_if(names, is_placeholder);
    products.insert(names.begin(), names.end());
  }
  std::vector<Names> all;
  for (const int volume : volumes) {
    all.push_back(names_on_path(volume, products));
  }
  const auto agree = [](const Names& given, const Names& in_tree) {
    return given.empty() || in_tree.empty() || std::ranges::count(given, in_tree[0]) > 0;
  };
  if (std::ranges::equal(all, bodies, agree)) {
    for (std::size_t k = 0; k < all.size(); ++k) {
      all[k] = all[k].empty() ? bodies[k] : all[k];
    }
  }
  return all;
}

void warn_of_nameless_solids(const Assembly& assembly, Notes& notes) {
  std::vector<int> nameless;
  for (const auto& [volume, solid] : assembly) {
    if (solid.names.empty()) {
      nameless.push_back(solid.number);
    }
  }
  if (!nameless.empty() && nameless.size() < assembly.size()) {
    notes.push_back(fmt::format(
        "warning: The solids {} have no name, so that of their part or assembly does not select "
        "them. Select them by \"solids\" or \"point\".",
        fmt::join(nameless, ", ")));
  }
}

}  // namespace

Assembly named_solids(const std::vector<int>& volumes, const Request& request, Notes& notes) {
  Assembly assembly;
  const std::vector<Names> names = names_of_volumes(volumes, request);
  for (std::size_t k = 0; const int volume : volumes) {
    io::Solid& solid = assembly[volume] = {volume, {}, box_of({3, volume})};
    std::vector<int> groups = groups_of(3, volume);
    std::ranges::stable_sort(groups, {}, [](int group) { return members_of(3, group).size(); });
    for (const int group : groups) {
      solid.names.emplace_back().number = group;
      gmsh::model::getPhysicalName(3, group, solid.names.back().name);
    }
    for (const std::string& name : names[k++]) {
      solid.names.emplace_back().name = name;
    }
  }
  if (request.kind == "step" && request.keeps_joints) {
    warn_of_nameless_solids(assembly, notes);
  }
  return assembly;
}

}  // namespace betti::mesher
