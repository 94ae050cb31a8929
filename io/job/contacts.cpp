// The keys "contacts" and "bolts". Their regions become parts with the materials'.

#include "io/job/materials.hpp"
#include "io/mesh/limits.hpp"

namespace betti::io {

void read_contacts(const Entry& root, Settings& settings) {
  for (const Entry& item : root.items_at("contacts")) {
    item.allow_keys({"between", "interference", "friction"});
    engine::ContactPair& pair = settings.problem.contacts.emplace_back();
    pair.label = item.path();
    if (const auto interference = item.find("interference")) {
      pair.interference = interference->number();
    }
    if (const auto friction = item.find("friction")) {
      pair.friction = friction->within(0, max_friction);
    }
    if (const Entry between = item.at("between"); !between.is_text() || between.text() != "*") {
      std::ranges::for_each(between.items(2, R"(two regions, or "*")"), check_region);
    }
  }
  for (const Entry& item : root.items_at("bolts")) {
    item.allow_keys({"in", "preload", "axis"});
    const auto axis = item.find("axis");
    settings.problem.bolts.push_back(
        {item.path(), item.at("preload").positive(),
         axis ? std::optional(normalized(axis->nonzero_vector())) : std::nullopt});
    check_region(item.at("in"));
  }
}

}  // namespace betti::io
