// The loads that act through the volume, and the load cases.

#include <algorithm>

#include "io/job/settings.hpp"
#include "io/mesh/limits.hpp"

namespace betti::io {
namespace {

/// From the job's root, or from a load case.
void read_field_loads(const Entry& holder, engine::FieldLoads& loads) {
  if (const auto stress = holder.find("remote_stress")) {
    const std::vector<Entry> items = stress->items(6, "six numbers: xx, yy, zz, xy, yz, xz");
    std::ranges::transform(items, loads.remote_stress.emplace().begin(), &Entry::number);
  }
  if (const auto gravity = holder.find("gravity")) {
    loads.gravity = gravity->vector();
  }
  if (const auto change = holder.find("temperature_change")) {
    loads.temperature_change = change->number();
  }
  if (const auto spin = holder.find("spin")) {
    spin->allow_keys({"axis", "point", "rate"});
    const auto point = spin->find("point");
    loads.spin = {normalized(spin->at("axis").nonzero_vector()),
                  point ? point->vector() : geometry::Vec3(), spin->at("rate").number()};
  }
}

}  // namespace

std::string read_loading_name(const Entry& item, const engine::Problem& problem) {
  const Entry name = item.at("name");
  if (std::ranges::count(problem.cases, name.name(), &engine::LoadCase::name) > 0 ||
      std::ranges::count(problem.combinations, name.name(), &engine::Combination::name) > 0) {
    name.fail_expecting("a name that no other case or combination has");
  }
  return name.text();
}

void read_loads(const Entry& root, Settings& settings) {
  read_field_loads(root, settings.problem);
  if (const auto exact = root.find("exact")) {
    exact->allow_keys({"kelvin"});
    const Entry kelvin = exact->at("kelvin");
    kelvin.allow_keys({"source", "force"});
    settings.problem.exact = {kelvin.at("source").vector(), kelvin.at("force").nonzero_vector()};
  }
}

std::vector<Entry> loading_items(const Entry& root) {
  return root.items_at(root.find("stages") ? "stages" : "cases", max_cases);
}

void read_cases(const Entry& root, Settings& settings) {
  const bool is_staged = settings.problem.is_staged = root.find("stages").has_value();
  if (is_staged && root.find("cases")) {
    throw Unfinished(root.at("stages").place() + R"(: a job has "cases" or "stages", not both)");
  }
  const Keys of_stages{"excavate", "fill"};
  for (const Entry& item : loading_items(root)) {
    item.allow_keys(
        {"name", "boundary", "gravity", "spin", "temperature_change", "remote_stress", "heat"},
        is_staged ? of_stages : Keys{});
    engine::LoadCase load_case;
    read_field_loads(item, load_case);
    read_conditions(root, item, load_case.conditions, settings.case_selectors.emplace_back());
    load_case.name = read_loading_name(item, settings.problem);
    settings.problem.cases.push_back(std::move(load_case));
  }
}

}  // namespace betti::io
