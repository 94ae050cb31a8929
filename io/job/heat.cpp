// The keys of steady heat.

#include <algorithm>

#include "io/job/formula.hpp"
#include "io/job/settings.hpp"

namespace betti::io {
namespace {

engine::HeatCondition read_heat_condition(const Entry& entry, double reference) {
  entry.allow_keys({"on", "name", "temperature", "flux", "convection"});
  engine::HeatCondition condition;
  condition.label = entry.path();
  condition.name = entry.find("name") ? entry.at("name").name() : "";
  const auto excess_of = [reference](const Entry& temperature) -> engine::Value {
    return [reference, value = boundary_value(temperature)](const engine::Site& site) {
      return value(site) - reference;
    };
  };
  const auto temperature = entry.find("temperature");
  const auto flux = entry.find("flux");
  const auto convection = entry.find("convection");
  if (temperature) {
    condition.displacement[0] = excess_of(*temperature);
  }
  if (flux) {
    condition.traction[0] = boundary_value(*flux);
    condition.has_formula = flux->is_text();
  }
  if (convection) {
    convection->allow_keys({"coefficient", "temperature"});
    const Entry coefficient = convection->at("coefficient");
    if (coefficient.is_number()) {
      std::ignore = coefficient.within(0, HUGE_VAL);
    }
    condition.convection = boundary_value(coefficient);
    condition.traction[0] =
        [own = condition.traction[0], coefficient = condition.convection,
         fluid = excess_of(convection->at("temperature"))](const engine::Site& site) {
          return (own ? own(site) : 0) + coefficient(site) * fluid(site);
        };
    condition.has_formula =
        condition.has_formula || coefficient.is_text() || convection->at("temperature").is_text();
  }
  if (temperature.has_value() == (flux || convection)) {
    throw Unfinished(entry.place() +
                     R"( must have either "temperature", or "flux" or "convection")");
  }
  return condition;
}

// Nothing would read these, and their user expects a stress.
void refuse_mechanics(const Entry& root) {
  std::vector<Entry> holders = loading_items(root);
  holders.push_back(root);
  for (const Entry& holder : holders) {
    for (const char* key :
         {"boundary", "gravity", "spin", "remote_stress", "in_situ", "bolts", "contacts", "growth",
          "fatigue", "sections", "coulomb", "excavate", "fill"}) {
      if (const auto found = holder.find(key)) {
        throw Unfinished(found->place() + R"( needs "young" and "poisson" in "material")");
      }
    }
  }
}

}  // namespace

void read_heat(const Entry& root, Settings& settings) {
  engine::Problem& problem = settings.problem;
  if (const auto reference = root.find("reference_temperature")) {
    problem.reference_temperature = reference->number();
  }
  const auto read = [&](const Entry& holder, engine::FieldLoads& loads) {
    std::vector<Selector>& selectors = settings.heat_selectors.emplace_back();
    for (const Entry& item : holder.items_at("heat")) {
      loads.heat.push_back(read_heat_condition(item, problem.reference_temperature));
      selectors.emplace_back(item.at("on"));
    }
  };
  read(root, problem);
  const std::vector<Entry> cases = loading_items(root);
  for (std::size_t k = 0; k < problem.cases.size(); ++k) {
    read(cases[k], problem.cases[k]);
  }
  problem.has_stress = !asks_for_heat_alone(root);
  if (!problem.has_stress) {
    refuse_mechanics(root);
    if (!problem.has_heat()) {
      throw Unfinished(root.at("heat").place() + R"( is empty, and "material" has no "young")");
    }
  }
}

}  // namespace betti::io
