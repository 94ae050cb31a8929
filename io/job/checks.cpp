// The keys of a design check: combinations, sections, fatigue, the cylindrical frame, and labels.

#include <fmt/format.h>

#include "io/job/materials.hpp"
#include "io/job/settings.hpp"
#include "io/job/suggest.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

/// Among the first `count` loadings. It may yet be added, so a missing one is Unfinished.
std::size_t loading_named(const std::string& name, const Entry& place,
                          const engine::Problem& problem, std::size_t count) {
  std::vector<std::string> names;
  for (std::size_t k = 0; k < count && !problem.cases.empty(); ++k) {
    if (names.emplace_back(problem.loading(k).name) == name) {
      return k;
    }
  }
  const std::vector<std::string_view> known(names.begin(), names.end());
  throw Unfinished(fmt::format(
      "{}: there is no case {}.{} {}", place.place(), in_quotes(name), suggestion(name, known),
      names.empty() ? R"(The job has no "cases".)" : "The cases are " + listed(names) + "."));
}

void read_combination(const Entry& item, engine::Problem& problem) {
  item.allow_keys({"name", "factors"});
  engine::Combination combination{read_loading_name(item, problem), {}};
  const Entry factors = item.at("factors");
  for (const auto& [name, factor] : factors.members()) {
    const double number = factor.number();
    combination.terms.push_back(
        {loading_named(name, factor, problem, problem.cases.size()), number});
  }
  if (combination.terms.empty()) {
    factors.fail_expecting(R"(an object with a factor for at least one case: {"wind": 1.5})");
  }
  std::ranges::sort(combination.terms, {}, &engine::LoadTerm::load_case);
  problem.combinations.push_back(std::move(combination));
}

engine::Section read_section(const Entry& item, std::size_t number) {
  item.allow_keys({"name", "plane", "in"});
  const auto name = item.find("name");
  if (const auto region = item.find("in")) {
    check_region(*region);
  }
  const std::string own = name ? name->name() : fmt::format("section{}", number);
  const Plane plane = read_plane(item.at("plane"));
  return {item.path(), own, plane.point, plane.normal};
}

engine::Fatigue read_fatigue(const Entry& entry, const engine::Problem& problem) {
  entry.allow_keys({"between", "endurance", "ultimate"});
  engine::Fatigue fatigue{{}, entry.at("endurance").positive(), entry.at("ultimate").positive()};
  if (fatigue.ultimate < fatigue.endurance) {
    throw Unfinished(entry.at("ultimate").place() + R"( is below "endurance". Are they swapped?)");
  }
  const std::vector<Entry> ends = entry.at("between").items(2, "the names of two cases");
  for (std::size_t k = 0; k < 2; ++k) {
    fatigue.between[k] = loading_named(ends[k].name(), ends[k], problem, problem.loading_count());
  }
  if (fatigue.between[0] == fatigue.between[1]) {
    entry.at("between").fail_expecting("two different cases");
  }
  return fatigue;
}

}  // namespace

JobRecord read_labels(const Entry& root) {
  const auto text_at = [](const Entry& holder, const std::string& key) {
    return holder.find(key) ? holder.at(key).name() : "";
  };
  JobRecord record;
  record.title = text_at(root, "title");
  if (const auto units = root.find("units")) {
    units->allow_keys({"length", "force"});
    record.units = {text_at(*units, "length"), text_at(*units, "force")};
  }
  return record;
}

void read_checks(const Entry& root, Settings& settings) {
  engine::Problem& problem = settings.problem;
  read_labels(root);
  if (const auto frame = root.find("cylindrical")) {
    frame->allow_keys({"axis", "point"});
    const auto point = frame->find("point");
    problem.cylindrical = {point ? point->vector() : geometry::Vec3(),
                           normalized(frame->at("axis").nonzero_vector())};
  }
  for (const Entry& item : root.items_at("sections")) {
    problem.sections.push_back(read_section(item, problem.sections.size() + 1));
  }
  for (const Entry& item : root.items_at("combinations")) {
    read_combination(item, problem);
  }
  if (const auto fatigue = root.find("fatigue")) {
    problem.fatigue = read_fatigue(*fatigue, problem);
  }
}

}  // namespace betti::io
