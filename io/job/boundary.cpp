#include "io/job/formula.hpp"
#include "io/job/settings.hpp"
#include "io/mesh/limits.hpp"

namespace betti::io {
namespace {

bool is_exact(const Entry& entry) { return entry.is_text() && entry.text() == "exact"; }

/// Returns whether the value is "exact" instead.
bool read_components(const Entry& root, const std::optional<Entry>& entry,
                     std::array<engine::Value, 3>& values) {
  if (!entry) {
    return false;
  }
  if (is_exact(*entry)) {
    if (!root.find("exact")) {
      throw Unfinished(entry->place() + R"( is "exact", but the job has no key "exact")");
    }
    return true;
  }
  const std::vector<Entry> items =
      entry->items(3, R"(three numbers, formulas or nulls, or "exact")");
  for (int c = 0; c < 3; ++c) {
    values[c] = items[c].is_null() ? engine::Value() : boundary_value(items[c]);
  }
  return false;
}

bool is_load(const Entry& value) {
  return !value.is_null() && !(value.is_number() && value.number() == 0);
}

/// The support would take such a load without a trace in the results.
void refuse_loads_on_supports(const Entry& entry, const engine::Condition& condition) {
  const auto is_held = [&](int c) {
    return condition.exact_displacement || static_cast<bool>(condition.displacement[c]);
  };
  const auto refuse = [](const Entry& load) {
    throw Unfinished(load.place() + " is " + load.quoted() +
                     ", but the displacement is given in that direction too. Leave the "
                     "displacement null there, or drop the load.");
  };
  for (const char* key : {"traction", "force"}) {
    const auto load = entry.find(key);
    for (int c = 0; c < 3 && load && load->is_list(); ++c) {
      if (const Entry component = load->items()[c]; is_held(c) && is_load(component)) {
        refuse(component);
      }
    }
  }
  if (const auto pressure = entry.find("pressure");
      pressure && is_load(*pressure) && is_held(0) && is_held(1) && is_held(2)) {
    refuse(*pressure);
  }
}

engine::Stiffness read_spring(const Entry& spring) {
  spring.allow_keys({"normal", "tangent"});
  const auto stiffness = [&](const char* key) {
    const auto value = spring.find(key);
    if (value && value->number() < 0) {
      value->fail_expecting("0 or more");
    }
    return value ? value->number() : 0;
  };
  return {stiffness("normal"), stiffness("tangent")};
}

engine::Condition read_condition(const Entry& root, const Entry& entry) {
  entry.allow_keys({"on", "displacement", "sliding", "spring", "rigid", "traction", "pressure",
                    "force", "moment", "at", "bearing", "crack", "name", "compression_only",
                    "friction"});
  const auto vector_at = [&](const char* key) {
    const auto value = entry.find(key);
    return value ? std::optional(value->vector()) : std::nullopt;
  };
  const auto flag_at = [&](const char* key) { return entry.find(key) && entry.at(key).flag(); };
  engine::Condition condition;
  condition.label = entry.path();
  condition.name = entry.find("name") ? entry.at("name").name() : "";
  if (const auto pressure = entry.find("pressure")) {
    condition.pressure = boundary_value(*pressure);
    condition.has_formula = pressure->is_text();
  }
  if (const auto traction = entry.find("traction"); traction && traction->is_list()) {
    condition.has_formula =
        condition.has_formula || std::ranges::any_of(traction->items(), &Entry::is_text);
  }
  if (const auto spring = entry.find("spring")) {
    condition.spring = read_spring(*spring);
  }
  condition.force = vector_at("force");
  condition.moment = vector_at("moment");
  condition.at = vector_at("at");
  condition.bearing = vector_at("bearing");
  condition.sliding = flag_at("sliding");
  condition.rigid = flag_at("rigid");
  condition.crack = flag_at("crack");
  condition.compression_only = flag_at("compression_only");
  if (const auto friction = entry.find("friction")) {
    condition.friction = friction->within(0, max_friction);
    if (!condition.compression_only || condition.spring) {
      throw Unfinished(friction->place() + R"( needs "compression_only", and no "spring")");
    }
  }
  condition.exact_displacement =
      read_components(root, entry.find("displacement"), condition.displacement);
  condition.exact_traction = read_components(root, entry.find("traction"), condition.traction);
  refuse_loads_on_supports(entry, condition);
  return condition;
}

}  // namespace

void read_conditions(const Entry& root, const Entry& holder,
                     std::vector<engine::Condition>& conditions, std::vector<Selector>& selectors) {
  for (const Entry& entry : holder.items_at("boundary")) {
    conditions.push_back(read_condition(root, entry));
    selectors.emplace_back(entry.at("on"));
  }
}

void read_boundary(const Entry& root, Settings& settings) {
  read_conditions(root, root, settings.problem.conditions, settings.selectors);
}

std::vector<Entry> all_conditions(const Entry& root) {
  std::vector<Entry> holders = loading_items(root);
  holders.insert(holders.begin(), root);
  std::vector<Entry> entries;
  for (const Entry& holder : holders) {
    std::ranges::copy(holder.items_at("boundary"), std::back_inserter(entries));
    std::ranges::copy(holder.items_at("heat"), std::back_inserter(entries));
  }
  return entries;
}

std::vector<std::string> read_crack_groups(const Entry& root) {
  std::vector<std::string> groups;
  for (const Entry& entry : root.items_at("boundary")) {
    if (const auto crack = entry.find("crack"); crack && crack->flag()) {
      const Selector selector(entry.at("on"));
      groups.insert(groups.end(), selector.groups().begin(), selector.groups().end());
    }
  }
  return groups;
}

}  // namespace betti::io
