#include "engine/system/boundary_system.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "engine/system/equations.hpp"
#include "engine/system/plan.hpp"

namespace betti::engine {

class BoundarySystem::Parts {
 public:
  Parts(const Surface& surface, const SolverOptions& options)
      : grid_(surface),
        layout_(grid_, choose_operator(surface, options), unknowns_of_conditions(grid_)),
        plan_(make_plan(layout_, options)),
        shells_(tabulate_shells(layout_)),
        free_modes_(layout_, shells_) {
    require_fit(plan_, options);
  }

  SolveReport solve(BoundaryValues& values, const SolverOptions& options, const Control& control) {
    SolveReport report = start_report(options);
    ItemVector x = layout_.zeros();
    ItemVector crack_tractions = layout_.zeros();
    read_given(values, x, crack_tractions);
    free_modes_.check_balance(x, report.warnings);
    const ItemMask cavity_rows = free_modes_.cavity_rows();
    const int rounds = plan_.unknowns == 0 ? 0 : 1 + free_modes_.nesting_depth();
    for (int round = 0; round < rounds && report.converged; ++round) {
      const Stopwatch assembly;
      const std::vector<double> load = right_hand_side(x, crack_tractions, control);
      report.assembly_seconds += assembly.seconds();
      const Stopwatch solution;
      equations_->unknowns().scatter(iterate(load, report, control), x);
      if (!cavity_rows.empty()) {
        ItemVector residual = equations_->layers(cavity_rows, x, control);
        add_mass_on_triangles(layout_, 0.5, x, residual);
        free_modes_.move_cavities(residual, x);
      }
      report.solve_seconds += solution.seconds();
      control.say(fmt::format("{} unknowns, {} iterations, residual {:.1e}", plan_.unknowns,
                              report.iterations, report.residual));
      report.storage_mb = static_cast<double>(equations_->bytes()) / (1024 * 1024);
    }
    free_modes_.remove_mean_motions(x);
    write_unknown(x, values);
    return report;
  }

 private:
  [[nodiscard]] SolveReport start_report(const SolverOptions& options) const {
    SolveReport report;
    report.converged = true;
    report.vector_target = kernels::vector_target();
    report.plan = plan_;
    SolverOptions& used = report.plan.used;
    used.tolerance = options.tolerance;
    used.max_iterations = options.max_iterations;
    used.krylov = choose_krylov(options);
    const int sufficient = layout_.accuracy.sufficient_order;
    if (layout_.has_far_field() && used.fmm_order < sufficient) {
      report.warnings.push_back(fmt::format(
          "the FMM order {} is too low for this mesh and a tolerance of {:g}: the results may be "
          "less accurate than either allows; use order {}, or leave the order to Betti",
          used.fmm_order, options.tolerance, sufficient));
    }
    if (layout_.has_far_field() && layout_.accuracy.out_of_reach) {
      report.warnings.emplace_back(
          "the part is so thin that, if it bends, the FMM may be off by more than half a per cent; "
          R"(compare with "operator": "dense" on a mesh that allows it)");
    }
    return report;
  }

  [[nodiscard]] double stress_scale() const { return grid_.length / grid_.modulus; }

  // A crack's faces carry opposite tractions, which together are no source.
  void read_given(const BoundaryValues& values, ItemVector& x, ItemVector& crack_tractions) const {
    for (int i = 0; i < layout_.size(); ++i) {
      const Item& item = layout_.items[i];
      Vec3 value = item.is_node ? values.displacement[item.index]
                                : stress_scale() * values.traction[item.index];
      for (int c = 0; c < 3; ++c) {
        value[c] = (item.unknown >> c & 1) != 0 ? 0 : value[c];
      }
      const bool on_crack = !item.is_node && grid_.surface.kind_of(item.index) == ShellKind::crack;
      add_at(on_crack ? crack_tractions : x, i, value);
    }
  }

  void write_unknown(const ItemVector& x, BoundaryValues& values) const {
    for (int i = 0; i < layout_.size(); ++i) {
      const Item& item = layout_.items[i];
      Vec3& to = (item.is_node ? values.displacement : values.traction)[item.index];
      const Vec3 value = value_at(x, i) / (item.is_node ? 1 : stress_scale());
      for (int c = 0; c < 3; ++c) {
        to[c] = (item.unknown >> c & 1) != 0 ? value[c] : to[c];
      }
    }
    for (int node = 0; node < grid_.mesh().node_count(); ++node) {
      if (grid_.roles[node] == NodeRole::fixed_rim) {
        values.displacement[node] = {};
      }
    }
  }

  // Galerkin: -V t + (K + M / 2) u = 0 and (K - M / 2)' t + D u = M' t on cracks. The mass terms
  // never join two unknowns, so they appear here alone.
  std::vector<double> right_hand_side(const ItemVector& x, const ItemVector& crack_tractions,
                                      const Control& control) {
    ItemVector residual;
    if (equations_) {
      residual = equations_->layers(layout_.active, x, control);
    } else {
      equations_.emplace(layout_, shells_, free_modes_, plan_.used, x, residual, control);
    }
    if (layout_.method == Method::galerkin) {
      add_mass_on_triangles(layout_, 0.5, x, residual);
      add_mass_on_nodes(layout_, -0.5, x, residual);
      add_mass_on_nodes(layout_, -1, crack_tractions, residual);
      free_modes_.balance(residual);
    }
    std::vector<double> load(plan_.unknowns);
    equations_->unknowns().gather(residual, load);
    std::ranges::transform(load, load.begin(), std::negate());
    return load;
  }

  std::vector<double> iterate(const std::vector<double>& load, SolveReport& report,
                              const Control& control) {
    const SolverOptions& used = report.plan.used;
    krylov::LinearSystem system = equations_->system(control);
    double product_seconds = 0;
    int products = 0;
    for (krylov::Operator* timed : {&system.matrix, &system.draft.matrix}) {
      *timed = [&, product = *timed](std::span<const double> from, std::span<double> to) {
        const Stopwatch watch;
        product(from, to);
        product_seconds += watch.seconds();
        report.matvec_seconds = product_seconds / ++products;
      };
    }
    const auto observe = [&](double residual) {
      report.residual_history.push_back(residual);
      const double fraction = std::log(residual) / std::log(used.tolerance);
      control.report("solve", fraction > 0 ? std::min(fraction, 1.0) : 0);
    };
    std::vector<double> step(load.size());
    const krylov::Method method =
        used.krylov == KrylovKind::gmres ? krylov::gmres : krylov::bicgstab;
    const krylov::Outcome outcome =
        method(system, load, step, {used.tolerance, used.max_iterations, true, observe});
    report.converged = outcome.converged;
    report.iterations += outcome.iterations;
    report.residual = outcome.residual;
    return step;
  }

  Discretisation grid_;
  Layout layout_;
  SystemPlan plan_;
  std::vector<ShellFacts> shells_;
  FreeModes free_modes_;
  std::optional<Equations> equations_;
};

BoundarySystem::BoundarySystem(const Surface& surface, const SolverOptions& options)
    : parts_(std::make_unique<Parts>(surface, options)) {}

BoundarySystem::~BoundarySystem() = default;

SolveReport BoundarySystem::solve(BoundaryValues& values, const SolverOptions& options,
                                  const Control& control) {
  return parts_->solve(values, options, control);
}

}  // namespace betti::engine
