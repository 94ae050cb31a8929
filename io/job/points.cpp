#include <fmt/format.h>

#include <set>

#include "io/job/settings.hpp"
#include "io/mesh/limits.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

constexpr int default_line_points = 21;

engine::PointGrid read_line_of_points(const Entry& entry) {
  entry.allow_keys({"name", "from", "to", "wall_at", "points", "linearise"});
  engine::PointGrid grid;
  const auto points = entry.find("points");
  grid.counts[0] = points ? points->integer(2, max_grid_points) : default_line_points;
  grid.crosses_wall = entry.find("wall_at").has_value();
  grid.linearise = entry.find("linearise") ? entry.at("linearise").flag() : grid.crosses_wall;
  grid.origin = entry.at(grid.crosses_wall ? "wall_at" : "from").vector();
  if (grid.crosses_wall) {
    if (entry.find("from") || entry.find("to")) {
      throw Unfinished(entry.place() + R"(: give "from" and "to", or "wall_at"; not both)");
    }
    return grid;
  }
  grid.spans[0] = entry.at("to").vector() - grid.origin;
  if (grid.spans[0] == geometry::Vec3{}) {
    entry.at("to").fail_expecting(R"(another point than "from")");
  }
  return grid;
}

engine::PointGrid read_plane_of_points(const Entry& entry) {
  entry.allow_keys({"name", "origin", "u", "v", "points"});
  engine::PointGrid grid;
  grid.origin = entry.at("origin").vector();
  grid.spans = {entry.at("u").nonzero_vector(), entry.at("v").nonzero_vector()};
  if (norm(cross(normalized(grid.spans[0]), normalized(grid.spans[1]))) < 1e-9) {
    entry.at("v").fail_expecting(R"(a vector that is not parallel to "u")");
  }
  const std::vector<Entry> counts = entry.at("points").items(2, "two whole numbers");
  grid.counts = {counts[0].integer(2, max_grid_points), counts[1].integer(2, max_grid_points)};
  return grid;
}

/// It becomes part of a file's name.
std::string read_grid_name(const Entry& name) {
  constexpr std::size_t longest = 64;
  const std::string letters = upper_case(name.text());
  if (letters.empty() || letters.size() > longest ||
      letters.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_") != std::string::npos) {
    name.fail_expecting(fmt::format("1 to {} ASCII letters, digits, - and _", longest));
  }
  return name.text();
}

}  // namespace

void read_points(const Entry& root, Settings& settings) {
  if (const auto probes = root.find("probes")) {
    for (const Entry& probe : probes->items()) {
      settings.problem.probes.push_back(probe.vector());
    }
  }
  std::set<std::string> names;
  double total = 0;
  for (const std::string kind : {"line", "plane"}) {
    const auto list = root.find(kind + 's');
    int number = 0;
    for (const Entry& entry : list ? list->items() : std::vector<Entry>()) {
      engine::PointGrid grid =
          kind == "line" ? read_line_of_points(entry) : read_plane_of_points(entry);
      ++number;
      grid.label = entry.path();
      const auto name = entry.find("name");
      grid.name = name ? read_grid_name(*name) : kind + std::to_string(number);
      if (!names.insert(upper_case(grid.name)).second) {
        entry.fail("another line or plane has the name " + in_quotes(grid.name));
      }
      total += 1.0 * grid.counts[0] * grid.counts[1];
      if (total > max_grid_points) {
        entry.find("points").value_or(entry).fail(fmt::format(
            "lines and planes have {:.0f} points, past the limit of {}", total, max_grid_points));
      }
      settings.problem.grids.push_back(std::move(grid));
    }
  }
}

}  // namespace betti::io
