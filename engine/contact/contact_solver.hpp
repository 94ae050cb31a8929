#pragma once

#include <map>
#include <optional>

#include "engine/contact/active_set.hpp"
#include "engine/system/boundary_system.hpp"

namespace betti::engine {

/// What the points of one mesh have settled on, as a start for the next.
struct SettledPoint {
  Vec3 position, normal;
  Vec3 traction;
  Closure closure = Closure::open;
};
using ContactMemory = std::map<std::string, std::vector<SettledPoint>>;  ///< By the loading's name.

/// Solves the load cases of a model with contact faces or bolts. The matrix stays as it is: contact
/// only adds forces at the nodes, and conditions on their displacements.
class ContactSolver {
 public:
  /// All must outlive it.
  ContactSolver(const Problem& problem, const Model& model, const Patches& patches,
                BoundarySystem& system, const SolverOptions& options, const Control& control);

  /// As BoundarySystem::solve. Each case starts from the one that `earlier` names, which comes
  /// first, or from rest; there the bolts are tightened. `pulls` are per case and bolt: the loads
  /// on it beyond its cut.
  std::vector<SolveReport> solve(std::span<BoundaryValues> values, std::span<const int> earlier,
                                 const krylov::Matrix& pulls, ContactMemory& memory);

  /// As CorrectionSettings::solve_closed.
  std::vector<double> correct(std::size_t index, BoundaryValues& values,
                              const std::vector<double>* earlier);

  /// Of a solved case, with the `change` that its corrections have summed, if any.
  [[nodiscard]] ContactState state_of(std::size_t index, const std::vector<double>& change) const;

 private:
  struct Solved {
    ContactLoad load;
    Equilibrium state;
    bool tightens = false;
    double path_error = 0;
  };

  [[nodiscard]] ContactLoad load_of(const OpenCase& open) const;
  [[nodiscard]] Equilibrium at_rest() const;
  [[nodiscard]] Equilibrium guess_from(const std::vector<SettledPoint>& known,
                                       const Equilibrium& from, const ContactLoad& load) const;
  void follow_path(const Solved& from, const std::string& name, Solved& to,
                   SolveReport& report) const;
  void refuse_loose_bolts(const krylov::Vector& shortenings, const krylov::Vector& preloads) const;
  double finish(OpenCase open, const ContactUnknowns& x, BoundaryValues& values);

  const Problem& problem_;
  const Model& model_;
  BoundarySystem& system_;
  SolverOptions options_;
  const Control& control_;
  Mortar mortar_;
  std::vector<OpenCase> bolts_;  // Of a unit shortening.
  std::optional<OpenSystem> opened_;
  std::optional<Couplings> couplings_;
  std::optional<ActiveSet> active_set_;
  std::vector<Solved> solved_;
};

}  // namespace betti::engine
