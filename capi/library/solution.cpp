#include "capi/library/solution.hpp"

#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <optional>
#include <span>

#include "capi/library/arrays.hpp"
#include "capi/library/keys.hpp"
#include "io/results/summary.hpp"

namespace betti::capi {
namespace {

using Values = std::vector<double>;
using Steps = std::span<const std::string>;

/// In the order of the host's corners, which differs from the results' on a flipped triangle.
Values corner_stress(const Solution& solution) {
  const engine::Results& results = solution.results;
  Values values;
  values.reserve(18 * results.mesh.triangles.size());
  for (int t = 0; t < results.mesh.triangle_count(); ++t) {
    const geometry::Triangle& oriented = results.mesh.triangles[t];
    for (const int node : solution.problem.mesh.triangles[t]) {
      const auto corner = std::ranges::find(oriented, node) - oriented.begin();
      const auto& stress = results.stress[results.stress_points_of_triangle[t].at(corner)];
      values.insert(values.end(), stress.begin(), stress.end());
    }
  }
  return values;
}

Values centroid_stress(const Solution& solution) {
  const Values corners = corner_stress(solution);
  Values values(corners.size() / 3);
  for (std::size_t i = 0; i < corners.size(); ++i) {
    values[i / 18 * 6 + i % 6] += corners[i] / 3;
  }
  return values;
}

std::optional<Values> surface_field(const Solution& solution, std::string_view name) {
  const engine::Results& results = solution.results;
  if (name == "displacement" || name == "traction") {
    return flattened(name == "traction" ? results.traction : results.displacement);
  }
  if (name == "stress" || name == "corner_stress") {
    return name == "stress" ? centroid_stress(solution) : corner_stress(solution);
  }
  if (name != "normal") {
    return std::nullopt;
  }
  std::vector<Vec3> normals(results.mesh.triangles.size());
  for (int t = 0; t < results.mesh.triangle_count(); ++t) {
    normals[t] = geometry::normal(results.mesh.corners(t));
  }
  return flattened(normals);
}

std::optional<Values> point_field(const std::vector<engine::PointResult>& points,
                                  std::string_view name) {
  if (name != "point" && name != "displacement" && name != "stress") {
    return std::nullopt;
  }
  const engine::FieldValue unknown{{NAN, NAN, NAN}, {NAN, NAN, NAN, NAN, NAN, NAN}};
  Values values;
  for (const engine::PointResult& point : points) {
    const engine::FieldValue field = point.field.value_or(unknown);
    const Vec3& v = name == "point" ? point.point : field.displacement;
    if (name == "stress") {
      values.insert(values.end(), field.stress.begin(), field.stress.end());
    } else {
      values.insert(values.end(), {v.x, v.y, v.z});
    }
  }
  return values;
}

std::optional<Values> front_field(const engine::CrackResult& crack, std::string_view name) {
  if (name != "point" && name != "intensity") {
    return std::nullopt;
  }
  std::vector<Vec3> rows;
  for (const engine::FrontPoint& point : crack.front) {
    const auto& k = point.intensity;
    rows.push_back(name == "point" ? point.point : Vec3{k[0], k[1], k[2]});
  }
  return flattened(rows);
}

/// What is too long for the summary, and the probes, of which there may be many.
std::optional<Values> field(const Solution& solution, Steps steps, int base) {
  const engine::Results& results = solution.results;
  if (steps.size() == 1) {
    return surface_field(solution, steps[0]);
  }
  if (steps.size() == 2 && steps[0] == "probes") {
    return point_field(results.probes, steps[1]);
  }
  if (steps.size() == 3 && steps[0] == "points") {
    for (const engine::GridResult& grid : results.grids) {
      if (grid.grid.name == steps[1]) {
        return point_field(grid.points, steps[2]);
      }
    }
  }
  if (steps.size() == 3 && steps[0] == "fronts") {
    const std::optional<int> crack = list_position(steps[1], base);
    if (crack && *crack < std::ssize(results.cracks)) {
      return front_field(results.cracks[*crack], steps[2]);
    }
  }
  return std::nullopt;
}

/// How many numbers a null under this key stands for.
std::size_t null_width(Steps steps) {
  const std::string& last = steps.back();
  if (steps.front() == "probes") {
    return last == "stress" ? 6 : (last == "displacement" || last == "principal_stress" ? 3 : 1);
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
  if (std::optional<Values> found = field(*this, steps, base)) {
    return std::move(*found);
  }
  nlohmann::json summary = nlohmann::json::parse(io::summary_json(run()));
  const nlohmann::json conditions = summary.at("boundary");
  summary["added"] = nlohmann::json::array_t(conditions.begin() + first_added, conditions.end());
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
  if (name == "folder") {
    return folder;
  }
  if (name != "warnings") {
    throw Misuse(fmt::format(
        R"(there is no text "{}", only "summary", "digest", "warnings" and "folder")", name));
  }
  std::string lines;
  for (const std::string& warning : run().warnings()) {
    lines += warning + '\n';
  }
  return lines;
}

}  // namespace betti::capi
