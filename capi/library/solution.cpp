#include "capi/library/solution.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <optional>

#include "capi/library/errors.hpp"
#include "capi/library/fields.hpp"
#include "capi/library/keys.hpp"
#include "io/report/report.hpp"
#include "io/results/summary.hpp"

namespace betti::capi {
namespace {

/// How many numbers a null under this key stands for.
std::size_t null_width(Steps steps) {
  const std::string& last = steps.back();
  if (std::ranges::count(steps, "probes") > 0) {
    return last == "stress" || last == "cylindrical_stress"
               ? 6
               : (last == "displacement" || last == "principal_stress" ? 3 : 1);
  }
  return last.ends_with("_at") ? 3 : 1;
}

/// Appends the numbers that `steps` lead to from `node`; false if they lead to anything else. A
/// null stands for `width` unknown numbers.
bool collect(const nlohmann::json& node, Steps steps, int base, std::size_t width, Values& values) {
  if (node.is_object()) {
    return !steps.empty() && node.contains(steps[0]) &&
           collect(node.at(steps[0]), steps.subspan(1), base, width, values);
  }
  if (node.is_array()) {
    if (const auto position = steps.empty() ? std::nullopt : list_position(steps[0], base)) {
      return *position < std::ssize(node) &&
             collect(node.at(*position), steps.subspan(1), base, width, values);
    }
    return std::all_of(node.begin(), node.end(), [&](const nlohmann::json& item) {
      return collect(item, steps, base, steps.empty() ? 1 : width, values);
    });
  }
  if (node.is_null()) {
    values.insert(values.end(), width, NAN);
  } else if (node.is_boolean()) {
    values.push_back(node.get<bool>() ? 1 : 0);
  } else if (node.is_number()) {
    values.push_back(node.get<double>());
  }
  return steps.empty() && !node.is_string();
}

}  // namespace

std::vector<double> Solution::values(std::string_view name, int base) const {
  const std::vector<std::string> steps = key_steps(name);
  if (std::optional<Values> found = result_field(problem, results, steps, base)) {
    return std::move(*found);
  }
  nlohmann::json summary = nlohmann::json::parse(io::summary_json(run()));
  const auto list_added = [&](nlohmann::json& answers) {
    if (!problem.has_stress) {
      return;
    }
    const nlohmann::json conditions = answers.at("boundary");
    const auto unlisted = std::ssize(problem.cracks) - std::ssize(problem.faults);
    answers["added"] =
        nlohmann::json::array_t(conditions.begin() + (first_added - unlisted),
                                conditions.begin() + (std::ssize(problem.conditions) - unlisted));
  };
  list_added(summary);
  for (const char* list : {"cases", "combinations", "stages"}) {
    if (summary.contains(list)) {
      std::for_each(summary[list].begin(), summary[list].end(), list_added);
    }
  }
  Values numbers;
  if (!collect(summary, steps, base, null_width(steps), numbers)) {
    throw Misuse(fmt::format(
        R"("{}" is neither a field, such as "displacement", "traction" or "stress", nor the key )"
        R"(of numbers in this solve's summary, such as "max.von_mises")",
        name));
  }
  return numbers;
}

std::string Solution::text(std::string_view name) const {
  if (name == "summary" || name == "digest") {
    return name == "summary" ? io::summary_json(run()) : io::summary_text(run());
  }
  if (name == "report") {
    return io::report_html(run());
  }
  if (name == "folder") {
    return folder;
  }
  if (name != "warnings") {
    throw Misuse(fmt::format(
        R"(there is no text "{}", only "summary", "digest", "report", "warnings" and "folder")",
        name));
  }
  std::string lines;
  for (const std::string& warning : run().warnings()) {
    lines += warning + '\n';
  }
  return lines;
}

}  // namespace betti::capi
