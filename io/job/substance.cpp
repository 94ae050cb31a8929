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

}  // namespace

engine::Substance read_substance(const Entry& entry, Keys other_keys) {
  entry.allow_keys({"young", "poisson", "lambda", "mu", "density", "expansion", "allowable"},
                   other_keys);
  engine::Substance substance;
  substance.label = entry.path();
  if (const auto density = entry.find("density")) {
    substance.density = density->positive();
  }
  if (const auto allowable = entry.find("allowable")) {
    substance.allowable = allowable->positive();
  }
  substance.omits_expansion = !entry.find("expansion");
  if (const auto expansion = entry.find("expansion")) {
    substance.expansion = expansion->number();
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
