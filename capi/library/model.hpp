#pragma once

#include <betti.h>

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "capi/library/host_condition.hpp"
#include "capi/library/host_link.hpp"
#include "capi/library/solution.hpp"
#include "engine/solver.hpp"
#include "io/job/inspect.hpp"

namespace betti::capi {

/// What a betti_model does, in C++ terms: betti.h documents it, and failures are exceptions.
class Model {
 public:
  Model();

  HostLink& host() { return host_; }
  void set_option(betti_option option, int value);
  void set_output(std::string folder) { output_folder_ = std::move(folder); }

  void set_job(io::Job job, std::string name);
  void set(std::string_view key, std::string_view json);
  void set_material(double young, double poisson);
  void set_probes(std::span<const double> points);
  void set_mesh(int order, std::span<const double> nodes, std::span<const std::int32_t> triangles,
                std::span<const std::int32_t> tags);
  int add_condition(betti_entity entity, std::span<const std::int32_t> ids);
  void set_values(std::int32_t condition, betti_quantity quantity, std::span<const double> values);
  void remove_conditions(std::size_t keep);

  void solve();
  /// By default the model takes only its share of the cores, among so many processes.
  void share_cores(int processes);
  /// Rank 0 solves, and the others help it. All must have called `share_cores`.
  void solve_on(parallel::Transport& transport);
  void apply(betti_operator which, std::span<const double> input, std::span<double> output);
  /// Fills `text` also when it then throws for a defect.
  void inspect(const char* path, std::string& text);
  void inspect_html(const char* path, std::string& page);
  std::string study(const char* name, int max_level);

  /// The job's first mesh, on which the host relies from now on.
  const geometry::Mesh& mesh();
  std::vector<double> values(std::string_view name);
  [[nodiscard]] const Solution& solution() const;

 private:
  void job_changed();
  [[nodiscard]] int thread_count() const;
  /// Runs work outside the engine on no more threads than the host allows.
  void in_arena(const std::function<void()>& work) const;
  /// The mesh, if it is still the one to which the added conditions refer.
  const geometry::Mesh& mesh_of_conditions();
  engine::Problem problem();
  engine::Solver& solver();
  /// Hands the inspection to `describe`, and then throws its defect.
  void with_inspection(const char* path, bool curved,
                       const std::function<void(io::Inspection&)>& describe);
  void solve_and_write();
  void keep_and_write(Solution next, const engine::Control& control);

  HostLink host_;
  int threads_ = 0;
  int processes_ = 1;  ///< That share this machine's cores.
  int base_ = 0;
  io::Mesher mesher_;
  std::string output_folder_;

  io::Job job_;
  std::string job_name_;
  std::vector<HostCondition> conditions_;
  std::vector<geometry::Triangle> triangles_of_conditions_;

  const geometry::Mesh* mesh_ = nullptr;  ///< In `job_`; null when that may have changed.
  bool conditions_fit_mesh_ = false;
  bool operators_are_current_ = false;
  std::unique_ptr<engine::Solver> solver_;
  std::optional<Solution> solution_;
};

}  // namespace betti::capi
