#pragma once

// Each function reads its keys from the root of a job. They throw InputError, or Unfinished.

#include <optional>
#include <string>
#include <vector>

#include "engine/problem.hpp"
#include "io/job/record.hpp"
#include "io/job/selector.hpp"
#include "io/mesh/read_mesh.hpp"
#include "meshing/compartments.hpp"

namespace betti::io {

struct MeshSettings {
  std::string file;  ///< Empty if the job names none.
  std::optional<double> size;
  std::optional<int> order;  ///< Without it a file gives order 1, and a host's mesh its own.
  int refine = 0;
  double scale = 1;
  Parameters parameters;

  bool operator==(const MeshSettings&) const = default;
};

MeshSettings read_mesh_settings(const Entry& root);

meshing::Surroundings read_surroundings(const Entry& root);

/// The groups that crack conditions mention.
std::vector<std::string> read_crack_groups(const Entry& root);

/// The job's own "accuracy", without a default.
std::optional<double> read_accuracy(const Entry& root);
/// Whether its "solver" chooses a variant of the method that has no quadratic elements.
bool needs_linear_triangles(const Entry& root);

/// Its title and units.
JobRecord read_labels(const Entry& root);
/// Of a further case or combination.
std::string read_loading_name(const Entry& item, const engine::Problem& problem);

/// Those of "cases", or of "stages".
std::vector<Entry> loading_items(const Entry& root);
/// The items of "boundary" and "heat", then those of the load cases.
std::vector<Entry> all_conditions(const Entry& root);

/// The keys of "material", in any object. It may also have `other_keys`.
engine::Substance read_substance(const Entry& root, const Entry& entry, Keys other_keys = {});
/// Whether the job has "heat", and a "material" without elastic constants.
bool asks_for_heat_alone(const Entry& root);
/// Whether it has a key that needs quadratic elements.
bool needs_quadratic_triangles(const Entry& root);

/// A problem without its mesh, and what selects the triangles of each condition.
struct Settings {
  engine::Problem problem;
  std::vector<Selector> selectors;
  std::vector<std::vector<Selector>> case_selectors;
  /// Of "heat": the job's, and then each case's.
  std::vector<std::vector<Selector>> heat_selectors;
};

/// Checks the whole job. A wrong value is reported before a missing one.
Settings read_settings(const Entry& root);

/// Adds the table and the history of "growth". They may be long, and in files, so `read_settings`
/// leaves them out.
void read_growth_data(const Entry& root, const std::string& folder, engine::Problem& problem);

// Parts of read_settings.
void read_boundary(const Entry& root, Settings& settings);
/// After the boundary, whose conditions come first.
void read_cracks(const Entry& root, Settings& settings);
void read_materials(const Entry& root, Settings& settings);
void read_loads(const Entry& root, Settings& settings);
void read_cases(const Entry& root, Settings& settings);
/// After the cases.
void read_checks(const Entry& root, Settings& settings);
void read_goals(const Entry& root, Settings& settings);
void read_growth(const Entry& root, Settings& settings);
void read_points(const Entry& root, Settings& settings);
void read_solver(const Entry& root, Settings& settings);
/// After the cases.
void read_heat(const Entry& root, Settings& settings);
void read_contacts(const Entry& root, Settings& settings);
/// After the domain and the materials.
void read_ground(const Entry& root, Settings& settings);
/// Appends the "boundary" of `holder`, which is the root or a load case.
void read_conditions(const Entry& root, const Entry& holder,
                     std::vector<engine::Condition>& conditions, std::vector<Selector>& selectors);

}  // namespace betti::io
