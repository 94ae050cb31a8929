#pragma once

#include <deque>

#include "engine/analysis/conduction.hpp"
#include "engine/analysis/evaluate.hpp"
#include "engine/analysis/fills.hpp"
#include "engine/analysis/kept.hpp"
#include "engine/analysis/last_mesh.hpp"
#include "engine/checks/cut.hpp"
#include "engine/contact/contact_solver.hpp"

namespace betti::engine {

/// What one solve leaves for the next.
struct KeptWork {
  MeshCheck mesh_check;
  std::unique_ptr<Kept<BoundarySystem>> system;
  ContactMemory contact;
};

/// All load cases of one model, in three steps: their loads are prepared, they are solved, and
/// their figures are evaluated with their errors. Its arguments must outlive it.
class MeshRun {
 public:
  MeshRun(const Problem& given, const Goal& goal, const Team& team, KeptWork& kept,
          std::span<const StageState> earlier, const Control& control);
  MeshRun(const MeshRun&) = delete;
  MeshRun& operator=(const MeshRun&) = delete;

  void solve();
  /// One for each loading, without its lines and planes.
  std::vector<Evaluation> evaluate();
  void add_grids(std::span<Evaluation> cases) const;
  /// Of its last loading, once that is evaluated.
  [[nodiscard]] StageState state() const { return {*measured_.back(), *facts_}; }

 private:
  void conduct_heat();
  [[nodiscard]] int earlier_of(std::size_t index) const;
  std::vector<SolveReport> solve_values(std::span<BoundaryValues> values);
  [[nodiscard]] krylov::Matrix pulls_on_bolts(std::span<const BoundaryValues> values) const;
  void add_contact(std::size_t index, const std::vector<double>& change, Solution& solution);
  std::vector<Correction> corrections(std::span<const std::optional<Answer>> answers);
  std::vector<Correction> corrections_of_heat_alone();

  const Goal& goal_;
  const Team& team_;
  KeptWork& kept_;
  const Control& control_;
  Model model_;
  std::optional<Problem> with_lines_;
  const Problem& problem_;
  std::vector<Cut> cuts_;
  std::vector<std::string> warnings_;
  std::vector<Loading> loadings_;
  std::size_t first_shown_ = 0;  // Before it comes the state that the cases start from, if any.
  SolverOptions options_;
  std::optional<MeshFacts> facts_;
  FillOffsets offsets_;
  SharedMoments moments_;
  SolveReport heat_report_;
  // Each of these is per loading, or empty.
  std::vector<HeatCase> heat_;
  std::vector<std::array<ElementFields, 2>> thermal_rows_;  // And their change.
  std::deque<CaseRun> runs_;
  std::vector<SolveReport> reports_;
  std::vector<Solution> solutions_;
  std::vector<Correction> corrections_;
  std::vector<std::unique_ptr<const MeasuredCase>> measured_;
  std::optional<ContactSolver> contact_;
  std::deque<ContactState> contact_states_;
};

}  // namespace betti::engine
