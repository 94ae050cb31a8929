#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "engine/problem.hpp"
#include "engine/results.hpp"
#include "io/job/record.hpp"

namespace betti::io {

/// What the caller knows about a run, and the engine does not.
struct RunFacts {
  std::string name;                   ///< The job's, for titles. May be empty.
  std::string release;                ///< Of Betti: "0.1.0".
  std::vector<std::string> repairs;   ///< What was mended in the mesh, a sentence each.
  std::vector<std::string> warnings;  ///< From reading the input; they precede the engine's.
  int threads = 1;                    ///< Really used.
  double mesh_seconds = 0;            ///< Reading, meshing and refining.
  double total_seconds = 0;           ///< From reading the job to the end of the solve.
  double writing_seconds = 0;         ///< The summary adds it to `results` and to `total`.
  JobRecord job{};
};

/// A solved problem: a view of all that the results are made from.
struct Run {
  const engine::Problem& problem;
  const engine::Results& results;
  const RunFacts& facts;
  std::size_t load_case = 0;  ///< Whose `results` these are, if the problem has cases.

  /// One for each load case, and then each combination; this one alone if there are none.
  [[nodiscard]] std::vector<Run> cases() const {
    std::vector<Run> all;
    all.reserve(results.cases.size());
    for (const engine::Results& one : results.cases) {
      const bool is_own = problem.stages.empty();
      all.push_back(
          {is_own ? problem : problem.stages[all.size()], one, facts, is_own ? all.size() : 0});
    }
    return all.empty() ? std::vector{*this} : all;
  }

  /// "case", "stage" or "combination".
  [[nodiscard]] std::string kind() const {
    return is_combination() ? "combination" : (problem.is_staged ? "stage" : "case");
  }
  [[nodiscard]] bool is_combination() const {
    return !problem.cases.empty() && load_case >= problem.cases.size();
  }

  /// In the order of `results.conditions`, with the factor on its loads.
  [[nodiscard]] std::pair<const engine::Condition&, double> factored(std::size_t index) const {
    const std::vector<engine::Condition>* list = &problem.conditions;
    double factor = 1;
    for (const engine::LoadTerm& term : problem.loading(load_case).terms) {
      if (index >= list->size()) {
        index -= list->size();
        list = &problem.cases[term.load_case].conditions;
        factor = term.factor;
      }
    }
    return {list->at(index), factor};
  }
  [[nodiscard]] const engine::Condition& condition(std::size_t index) const {
    return factored(index).first;
  }

  /// The places in `results.conditions` that are listed as "boundary": all but those of "cracks".
  [[nodiscard]] std::vector<std::size_t> boundary() const {
    std::vector<std::size_t> places;
    for (std::size_t i = 0; i < results.conditions.size(); ++i) {
      if (std::ranges::count(problem.cracks, static_cast<int>(i),
                             &engine::CrackOutline::condition) == 0) {
        places.push_back(i);
      }
    }
    return places;
  }

  /// The place in the job of a part's material. Layered ground has several, and goes by that name.
  [[nodiscard]] std::string material_name(std::size_t part) const {
    const bool is_ground =
        part >= problem.material_of_part.size() || (part == 0 && !problem.layers.empty());
    return is_ground ? "half_space" : problem.materials[problem.material_of_part[part]].label;
  }

  [[nodiscard]] std::vector<std::string> warnings() const {
    std::vector<std::string> all = facts.warnings;
    all.insert(all.end(), results.warnings.begin(), results.warnings.end());
    return all;
  }
};

}  // namespace betti::io
