// The key "growth": its law, its loads and its limits.

#include <fmt/format.h>

#include <algorithm>

#include "io/job/columns.hpp"
#include "io/job/settings.hpp"
#include "io/mesh/files.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

using Columns = std::map<std::string, std::vector<double>>;

std::optional<double> positive_at(const Entry& holder, const std::string& key) {
  const auto entry = holder.find(key);
  return entry ? std::optional(entry->positive()) : std::nullopt;
}

engine::Nasgro read_nasgro(const Entry& law) {
  law.allow_keys({"C", "n", "p", "q", "K_crit", "dK0", "C_th", "C_th_negative", "a0", "alpha",
                  "smax_over_flow"});
  return {.coefficient = law.at("C").positive(),
          .exponent = law.at("n").positive(),
          .p = law.at("p").within(0, 10),
          .q = law.at("q").within(0, 10),
          .toughness = law.at("K_crit").positive(),
          .threshold = law.at("dK0").within(0, HUGE_VAL),
          .spread = law.at("C_th").within(-10, 10),
          .spread_negative = law.at("C_th_negative").within(-10, 10),
          .intrinsic_size = law.at("a0").within(0, HUGE_VAL),
          .constraint = law.at("alpha").within(1, 6),
          .stress_over_flow = law.at("smax_over_flow").within(0, 1)};
}

engine::GrowthLaw read_law(const Entry& growth) {
  constexpr std::array names{"paris", "walker", "nasgro", "table"};
  if (std::ranges::count_if(names,
                            [&](const char* name) { return growth.find(name).has_value(); }) != 1) {
    throw Unfinished(growth.place() +
                     R"( must have one law: "paris", "walker", "nasgro" or "table")");
  }
  if (const auto law = growth.find("paris")) {
    law->allow_keys({"C", "m"});
    return engine::Paris{law->at("C").positive(), law->at("m").positive()};
  }
  if (const auto law = growth.find("walker")) {
    law->allow_keys({"C", "m", "gamma"});
    return engine::Walker{law->at("C").positive(), law->at("m").positive(),
                          law->at("gamma").within(0, 1)};
  }
  if (const auto law = growth.find("nasgro")) {
    return read_nasgro(*law);
  }
  return engine::RateTable();
}

engine::RateTable table_of(const Entry& entry, Columns columns) {
  const std::vector<double>& ranges = columns["dK"];
  const std::vector<double>& ratios = columns["R"];
  const std::vector<double>& rates = columns["dadN"];
  if (columns.size() != 3 || ranges.empty() || ratios.empty() || rates.empty()) {
    entry.fail(R"(its file's first line must name three columns: "dK", "R" and "dadN")");
  }
  engine::RateTable table;
  for (std::size_t k = 0; k < ranges.size(); ++k) {
    if (!(ranges[k] > 0 && rates[k] > 0 && ratios[k] < 1 &&
          table[ratios[k]].emplace(ranges[k], rates[k]).second)) {
      entry.fail(
          fmt::format("row {} needs a new positive dK, a positive dadN, and R below 1", k + 1));
    }
  }
  for (const auto& [ratio, curve] : table) {
    const auto falls = [](const auto& a, const auto& b) { return b.second <= a.second; };
    if (curve.size() < 2 || std::ranges::adjacent_find(curve, falls) != curve.end()) {
      entry.fail(
          fmt::format("at R = {} it needs two rows or more, and dadN must rise with dK", ratio));
    }
  }
  return table;
}

Columns listed_factors(const Entry& history, const std::vector<engine::LoadCase>& cases) {
  if (!history.is_object()) {
    history.fail_expecting("the path of a CSV file, or lists of factors by the names of cases");
  }
  Columns columns;
  for (const engine::LoadCase& load_case : cases) {
    for (const Entry& factor : history.items_at(load_case.name)) {
      columns[load_case.name].push_back(factor.number());
    }
  }
  if (columns.empty() || columns.size() != history.size()) {
    history.fail_expecting(R"(lists of factors, each by the name of one of "cases")");
  }
  return columns;
}

std::vector<engine::LoadHistory> history_of(const Entry& entry, Columns columns,
                                            const std::vector<engine::LoadCase>& cases) {
  std::vector<engine::LoadHistory> history;
  bool varies = false;
  for (auto& [name, factors] : columns) {
    const auto load_case = std::ranges::find(cases, name, &engine::LoadCase::name);
    if (load_case == cases.end()) {
      entry.fail(fmt::format(
          R"(its file has a column {}, which is none of "cases". The first line must name them, with commas between)",
          in_quotes(name)));
    }
    if (!history.empty() && factors.size() != history[0].factors.size()) {
      entry.fail(fmt::format("{} has {} factors, but another case has {}", in_quotes(name),
                             factors.size(), history[0].factors.size()));
    }
    varies = varies || std::ranges::min(factors) < std::ranges::max(factors);
    history.push_back({static_cast<int>(load_case - cases.begin()), std::move(factors)});
  }
  if (!varies) {
    entry.fail("no factor changes, so there is no cycle");
  }
  return history;
}

}  // namespace

void read_growth(const Entry& root, Settings& settings) {
  const auto entry = root.find("growth");
  if (!entry) {
    return;
  }
  entry->allow_keys({"paris", "walker", "nasgro", "table", "ratio", "history", "planar",
                     "threshold", "toughness", "until"});
  engine::Growth& growth = settings.problem.growth.emplace();
  const auto ratio = entry->find("ratio");
  if (ratio) {
    growth.ratio = ratio->number();
    if (!(growth.ratio < 1)) {
      ratio->fail_expecting("less than 1");
    }
  }
  if (const auto planar = entry->find("planar")) {
    growth.planar = planar->flag();
  }
  growth.threshold = positive_at(*entry, "threshold");
  growth.toughness = positive_at(*entry, "toughness");
  if (const auto until = entry->find("until")) {
    until->allow_keys({"extension", "cycles"});
    growth.extension = positive_at(*until, "extension");
    growth.cycles = positive_at(*until, "cycles");
  }
  growth.law = read_law(*entry);
  if (ratio && entry->find("history")) {
    throw Unfinished(ratio->place() +
                     R"(: "history" gives each cycle's ratio. Drop one of the two.)");
  }
}

void read_growth_data(const Entry& root, const std::string& folder, engine::Problem& problem) {
  if (!problem.growth) {
    return;
  }
  const auto columns_at = [&](const Entry& path) {
    return read_columns(resolve_path(folder, path.text()));
  };
  if (const auto table = root.at("growth").find("table")) {
    problem.growth->law = table_of(*table, columns_at(*table));
  }
  if (const auto history = root.at("growth").find("history")) {
    problem.growth->history = history_of(
        *history,
        history->is_text() ? columns_at(*history) : listed_factors(*history, problem.cases),
        problem.cases);
  }
}

}  // namespace betti::io
