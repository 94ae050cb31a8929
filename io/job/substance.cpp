#include <algorithm>
#include <numbers>

#include "io/job/settings.hpp"

namespace betti::io {
namespace {

kernels::Material read_young_and_poisson(const Entry& entry) {
  // Whichever is there is checked before the other is missed.
  if (const auto poisson = entry.find("poisson");
      poisson && !(poisson->number() > -1 && poisson->number() < 0.5)) {
    poisson->fail_expecting("above -1 and below 0.5");
  }
  const double young = entry.at("young").positive();
  return kernels::Material::from_young(young, entry.at("poisson").number());
}

kernels::Material read_lame_constants(const Entry& entry) {
  const double mu = entry.at("mu").positive();
  const Entry lambda = entry.at("lambda");
  if (!(3 * lambda.number() + 2 * mu > 0)) {
    lambda.fail_expecting("above -2/3 of mu");
  }
  return {lambda.number(), mu};
}

engine::Strength read_strength(const Entry& entry) {
  entry.allow_keys({"mohr_coulomb", "hoek_brown"});
  if (entry.size() != 1) {
    throw Unfinished(entry.place() + R"( must have either "mohr_coulomb" or "hoek_brown")");
  }
  if (const auto law = entry.find("mohr_coulomb")) {
    law->allow_keys({"cohesion", "friction_degrees"});
    return engine::MohrCoulomb{law->at("cohesion").within(0, HUGE_VAL),
                               law->at("friction_degrees").within(0, 89) * std::numbers::pi / 180};
  }
  const Entry law = entry.at("hoek_brown");
  law.allow_keys({"intact", "mb", "s", "a"});
  return engine::HoekBrown{law.at("intact").positive(), law.at("mb").positive(),
                           law.at("s").within(0, 1), law.at("a").within(0.1, 1)};
}

bool has_elastic_constants(const Entry& material) {
  return std::ranges::any_of(std::array{"young", "poisson", "lambda", "mu"},
                             [&](const char* key) { return material.find(key).has_value(); });
}

}  // namespace

bool asks_for_heat_alone(const Entry& root) {
  const auto has_heat = [](const Entry& holder) { return holder.find("heat").has_value(); };
  return (has_heat(root) || std::ranges::any_of(loading_items(root), has_heat)) &&
         root.find("material") && !has_elastic_constants(root.at("material"));
}

engine::Substance read_substance(const Entry& root, const Entry& entry, Keys other_keys) {
  entry.allow_keys({"young", "poisson", "lambda", "mu", "density", "expansion", "allowable",
                    "conductivity", "strength"},
                   other_keys);
  engine::Substance substance;
  substance.label = entry.path();
  if (const auto density = entry.find("density")) {
    substance.density = density->positive();
  }
  if (const auto allowable = entry.find("allowable")) {
    substance.allowable = allowable->positive();
  }
  if (const auto conductivity = entry.find("conductivity")) {
    substance.conductivity = conductivity->positive();
  }
  if (const auto strength = entry.find("strength")) {
    substance.strength = read_strength(*strength);
  }
  substance.omits_expansion = !entry.find("expansion");
  if (const auto expansion = entry.find("expansion")) {
    substance.expansion = expansion->number();
  }
  if (asks_for_heat_alone(root)) {
    if (has_elastic_constants(entry)) {
      throw Unfinished(entry.place() + R"( has elastic constants, but "material" has none)");
    }
    return {substance.label, {0, 1}, {}, 0, false, {}, substance.conductivity};
  }
  const bool is_lame = entry.find("lambda") || entry.find("mu");
  if (is_lame && (entry.find("young") || entry.find("poisson"))) {
    throw Unfinished(entry.place() +
                     R"(: give "young" and "poisson", or "lambda" and "mu"; not both)");
  }
  substance.elastic = is_lame ? read_lame_constants(entry) : read_young_and_poisson(entry);
  return substance;
}

}  // namespace betti::io
