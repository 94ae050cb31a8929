#include "io/job/regions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "geometry/describe.hpp"
#include "io/job/suggest.hpp"
#include "io/mesh/group_names.hpp"

namespace betti::io {
namespace {

constexpr int greatest_number = std::numeric_limits<int>::max();

}  // namespace

void check_region(const Entry& region) {
  if (region.is_number()) {
    std::ignore = region.integer(0, greatest_number);
  } else if (region.is_list() && region.size() > 0) {
    std::ranges::for_each(region.items(), check_region);
  } else if (region.is_object() && region.size() == 1) {
    region.allow_keys({"solids", "point"});
    if (const auto point = region.find("point")) {
      std::ignore = point->vector();
    } else if (region.items_at("solids").empty()) {
      region.at("solids").fail_expecting("a list of at least one solid");
    }
    for (const Entry& solid : region.items_at("solids")) {
      std::ignore = solid.integer(1, greatest_number);
    }
  } else if (!region.is_text() || region.text().empty()) {
    region.fail_expecting(
        R"(the name or number of a volume or set, {"solids": [...]}, {"point": [x, y, z]}, or a list of these)");
  }
}

std::vector<int> RegionFinder::compartments_in(const Entry& region) const {
  std::vector<int> found;
  if (region.is_list()) {
    for (const Entry& item : region.items()) {
      std::ranges::copy(compartments_in(item), std::back_inserter(found));
    }
    return found;
  }
  std::set<int> solids;
  if (!region.is_object()) {
    solids = named(region);
  } else if (const auto point = region.find("point")) {
    const int compartment = compartment_at(*point);
    if (solid_of_compartment_[compartment] <= 0) {
      return {compartment};
    }
    solids = {solid_of_compartment_[compartment]};
  } else {
    solids = numbered(region.at("solids"));
  }
  for (int compartment = 0; compartment < compartments_.count(); ++compartment) {
    if (solids.contains(solid_of_compartment_[compartment])) {
      found.push_back(compartment);
    }
  }
  if (found.empty()) {
    region.fail(region.quoted() + " selects nothing: no closed surface runs round it.");
  }
  return found;
}

int RegionFinder::compartment_at(const Entry& point) const {
  const meshing::Compartments::Sighting seen = compartments_.sight(point.vector());
  const geometry::Box box = mesh_.mesh.bounds();
  if (seen.closest.triangle >= 0 && seen.closest.distance < 1e-9 * box.diagonal()) {
    point.fail(point.quoted() + " lies on a face. Give a point inside the solid.");
  }
  if (seen.compartment == meshing::Compartments::infinite_solid) {
    point.fail(point.quoted() +
               R"( selects nothing: it lies in the infinite solid, which "material" fills.)");
  }
  if (seen.compartment == meshing::Compartments::air) {
    point.fail(
        fmt::format("{} selects nothing: it lies outside every solid and cavity. The mesh "
                    "reaches from {} to {}.",
                    point.quoted(), describe(box.low), describe(box.high)));
  }
  return seen.compartment;
}

std::string RegionFinder::solids_on_offer() const {
  std::vector<std::string> labels;
  for (const Solid& solid : mesh_.solids) {
    labels.push_back(label_of(solid));
  }
  return labels.empty()
             ? R"(The file has surfaces only: select by {"point": [x, y, z]}.)"
             : "The file has " + listed(labels) + "; betti inspect shows where they lie.";
}

std::set<int> RegionFinder::numbered(const Entry& list) const {
  std::set<int> numbers;
  for (const Entry& item : list.items()) {
    const int number = item.integer(1, greatest_number);
    if (std::ranges::count(mesh_.solids, number, &Solid::number) == 0) {
      item.fail(fmt::format("there is no solid {}. {}", number, solids_on_offer()));
    }
    numbers.insert(number);
  }
  return numbers;
}

std::set<int> RegionFinder::named(const Entry& name) const {
  const std::string key =
      name.is_text() ? name.text() : std::to_string(name.integer(0, greatest_number));
  std::set<int> numbers;
  std::vector<std::string_view> known;
  for (const Solid& solid : mesh_.solids) {
    for (const Group& group : solid.names) {
      known.push_back(group.name);
      if (is_called(group, key)) {
        numbers.insert(solid.number);
      }
    }
  }
  if (numbers.empty()) {
    name.fail(fmt::format("no volume or set of solid elements is called {}.{} {}", name.quoted(),
                          suggestion(key, known), solids_on_offer()));
  }
  return numbers;
}

}  // namespace betti::io
