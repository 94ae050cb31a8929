#include "engine/system/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "dense/dense.hpp"
#include "engine/operators/box_moments.hpp"
#include "engine/operators/division.hpp"
#include "engine/operators/element_kernel.hpp"
#include "engine/operators/far_form.hpp"
#include "engine/preconditioner/two_level.hpp"
#include "engine/ranks/free_memory.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {
namespace {

constexpr double megabyte = 1024.0 * 1024.0;
// Below this, setting up the FMM costs more than it saves.
constexpr int max_dense_triangles = 2000;
// The same for the active functions of quadratic elements.
constexpr double max_dense_functions = 6500;
// Per node, what the FMM takes on a sheet with cubic functions in its preconditioner.
constexpr double sheet_bytes = 160e3;

// Per function, what no share makes less: of the whole layout on any rank, and of the job on rank
// 0.
constexpr double undivided_bytes = 400;
constexpr double undivided_bytes_of_job = 400;

// The tables that a region's far field has, however small it is.
constexpr double bytes_of_region = 400e3;

struct Footprint {
  double near_field = 0;
  double rest = 0;
};

// Per rank, of its strips and of the preconditioner's blocks that go with them.
std::vector<Footprint> near_bytes(const Layout& layout) {
  std::vector<double> active_before(layout.size() + 1);
  std::transform_inclusive_scan(layout.active.begin(), layout.active.end(),
                                active_before.begin() + 1, std::plus(),
                                [](std::uint8_t bits) { return bits != 0 ? 1.0 : 0.0; });
  const auto active_in = [&](int begin, int end) {
    return active_before[end] - active_before[begin];
  };
  const int components = layout.grid.surface.conducts() ? 1 : 3;
  const int entry_bytes = layout.has_short_entries() ? 3 : 4;
  std::vector<Footprint> ranks(layout.shares.rank_count());
  for (int group = 0; group < layout.group_count(); ++group) {
    Footprint& bytes = ranks[layout.shares.owner(group)];
    const double rows = active_in(layout.groups[group].begin, layout.groups[group].end);
    double columns = 0;
    double subdomains = 0;
    for (const auto& [begin, end] : layout.near_ranges(group, layout.is_symmetric())) {
      columns += active_in(begin, end);
      subdomains += layout.group_of_item[end - 1] - layout.group_of_item[begin] + 1;
    }
    // A cut takes in the nodes around the near triangles.
    columns *= layout.kind == OperatorKind::fmm_lines ? 1.12 : 1;
    bytes.near_field +=
        components * columns *
        (entry_bytes * kernels::padded_row(components * static_cast<int>(rows)) + 10);
    // The preconditioner: a subdomain's factors, and its rows against seven modes of each near
    // subdomain.
    const double scalars = components * rows;
    bytes.rest +=
        4 * scalars * scalars + (layout.is_symmetric() ? 2 : 1) * scalars * 7 * subdomains * 12;
    // A sheet's subdomains have some fifty modes, and blocks between them on several levels.
    bytes.rest +=
        layout.accuracy.is_sheet ? 70 * std::pow(std::min(3 * rows, 50.0), 2) * subdomains : 0;
  }
  // Their entries are stored too, for the reactions.
  if (layout.stores_all_of_held_nodes()) {
    const double active = std::max(active_before.back(), 1.0);
    const double held = static_cast<double>(count_of(layout.held_nodes())) / active;
    for (Footprint& bytes : ranks) {
      bytes.near_field *= std::pow(1 + held, 2);
    }
  }
  return ranks;
}

// Each region has a far field of its own. These are sums over them.
struct FarCounts {
  double boxes = 0, pairs = 0;
  double tables = 0;  // Full sets of M2L's matrices.
};

FarCounts far_counts(const Layout& layout) {
  // A surface's pairs of boxes come in about so many classes of offsets.
  constexpr double classes = 16;
  FarCounts counts;
  for (int region = 0; region < layout.region_count(); ++region) {
    const std::vector<std::uint8_t> occupied = boxes_of_region(layout, region);
    double pairs = 0;
    for (std::size_t box = 0; box < occupied.size(); ++box) {
      if (occupied[box] != 0) {
        counts.boxes += 1;
        pairs += static_cast<double>(std::ranges::count_if(
            layout.tree.far[box], [&](int other) { return occupied[other] != 0; }));
      }
    }
    counts.pairs += pairs;
    counts.tables += std::min(pairs / 2 / classes, 1.0);
  }
  return counts;
}

// Per rank.
std::vector<Footprint> estimate_bytes(const Layout& layout, int order, std::size_t unknowns) {
  double divided = 0;
  double on_each = 0;
  if (layout.has_far_field()) {
    const FarForm form = far_form(layout.kind, layout.method, layout.grid.surface.conducts());
    const FarCounts far = far_counts(layout);
    const double terms = fmm::Basis(order).stride();
    divided += 4 * terms * kept_moment_rows(layout) * (layout.is_symmetric() ? 1 : 2);
    // Each box's expansion with its packed copies, and those of the preconditioner's modes. On a
    // large mesh the latter are gone before the near field comes.
    divided += 8 * terms * form.channels.count() *
               (4 * far.boxes + (layout.saves_memory() ? 0 : 14.0 * layout.group_count()));
    divided += 900 * far.pairs;
    on_each += 1.6e3 * terms * order * order * far.tables;
    on_each += layout.region_count() *
               (bytes_of_region + 400 * static_cast<double>(layout.tree.boxes.size()));
  }
  divided += element_kernel(layout)->usual_bytes();
  constexpr double usual_iterations = 15;
  divided += 8 * (2 * usual_iterations + 10) * static_cast<double>(unknowns);
  // The meshes, the vectors of the assembly and the results; then the program itself.
  on_each += 400.0 * layout.grid.function_count() + 14 * megabyte;
  std::vector<Footprint> ranks = near_bytes(layout);
  if (layout.is_dense_and_symmetric()) {
    ranks[0].rest = TwoLevel::bytes_for(static_cast<double>(unknowns));
  }
  for (int rank = 0; rank < std::ssize(ranks); ++rank) {
    const parallel::Range own = layout.shares.of(rank);
    const double share =
        1.0 * (layout.first_item(own.end) - layout.first_item(own.begin)) / layout.size();
    const double undivided = undivided_bytes + (rank == 0 ? undivided_bytes_of_job : 0);
    ranks[rank].rest +=
        on_each + share * divided + (1 - share) * undivided * layout.grid.function_count();
  }
  return ranks;
}

double memory_limit_mb(const SolverOptions& options) {
  return usable_megabytes(options.memory_limit_mb);
}

// What the ranks may use if each gets as much as the poorest. All of them find the same figure.
double bytes_of_team(const SolverOptions& options, const Team& team) {
  if (team.ranks().size() == 1) {
    return memory_limit_mb(options) * megabyte;
  }
  double least = HUGE_VAL;
  for (const RankMemory& memory : team.memory()) {
    const auto sharing = static_cast<double>(
        std::ranges::count(team.memory(), memory.machine, &RankMemory::machine));
    least = std::min(least, options.memory_limit_mb > 0
                                ? options.memory_limit_mb * megabyte / sharing
                                : std::min(memory.process_bytes, memory.machine_bytes / sharing));
  }
  return least * team.ranks().size();
}

// What some ranks need together, and what they may use.
struct Demand {
  double needed_mb = 0, limit_mb = 0;
  int first_rank = 0, ranks = 0;

  [[nodiscard]] bool fits() const { return needed_mb <= limit_mb; }
};

// The one that fills its limit most: of a machine, or of a process with a limit of its own.
Demand tightest_demand(const Layout& layout, const SystemPlan& plan, const Team& team) {
  const std::vector<Footprint> ranks = estimate_bytes(layout, plan.used.fmm_order, plan.unknowns);
  const auto needed_mb = [&](int rank) {
    const Footprint& bytes = ranks[rank];
    return (bytes.rest + (plan.used.near_field == NearField::stored ? bytes.near_field : 0)) /
           megabyte;
  };
  if (!layout.is_divided()) {
    return {needed_mb(0), memory_limit_mb(plan.used), 0, 1};
  }
  const double given = plan.used.memory_limit_mb;
  std::vector<Demand> demands(team.memory().size(), {0, HUGE_VAL});
  for (int rank = 0; const RankMemory& memory : team.memory()) {
    const Demand alone{needed_mb(rank), given > 0 ? given : memory.process_bytes / megabyte, rank,
                       1};
    Demand& all = demands[memory.machine];
    all = {all.needed_mb + alone.needed_mb,
           std::min(all.limit_mb, given > 0 ? given : memory.machine_bytes / megabyte),
           memory.machine, all.ranks + 1};
    demands.push_back(alone);
    ++rank;
  }
  return *std::ranges::max_element(
      demands, {}, [](const Demand& demand) { return demand.needed_mb / demand.limit_mb; });
}

void refuse_for_several_ranks(const SolverOptions& options) {
  if (options.method == Method::collocation) {
    throw geometry::InputError(
        R"(solver.method "collocation" does not run on several ranks; use "galerkin", or one process)");
  }
  if (options.operator_kind == OperatorKind::dense) {
    throw geometry::InputError(
        R"(solver.operator "dense" does not run on several ranks; leave the operator to Betti, or )"
        "use one process");
  }
}

bool prefers_dense(const Discretisation& grid, const Walls& walls, const SolverOptions& options,
                   const FunctionUse& use, double strictness) {
  if (options.fmm_order > 0 || options.fmm_levels > 0) {
    return false;
  }
  std::vector<double> active(grid.gains.size());
  for (int function = 0; function < grid.function_count(); ++function) {
    active[grid.region_of(function)] +=
        use.active[function] != 0 || grid.is_node(function) || grid.mesh().order() == 1 ? 1 : 0;
  }
  const double squares = std::inner_product(active.begin(), active.end(), active.begin(), 0.0);
  if (2 * 36 * squares / megabyte >= memory_limit_mb(options)) {
    return false;
  }
  // A thin part's wider separation leaves the FMM less to save, and it needs more iterations.
  if (grid.mesh().order() == 1) {
    const double widening = Accuracy(grid, walls, options, strictness).separation / 4.0;
    return grid.mesh().triangle_count() <=
           max_dense_triangles * (options.method == Method::galerkin ? widening : 1);
  }
  // With a slit a dense matrix must be factored, which outweighs that.
  const double widening = walls.has_slit() ? 1 : std::clamp(walls.thinness / 45, 1.0, 5.0);
  return squares / std::accumulate(active.begin(), active.end(), 0.0) <=
         max_dense_functions * std::sqrt(widening);
}

}  // namespace

Layout make_layout(const Discretisation& grid, const SolverOptions& options, const FunctionUse& use,
                   double strictness, const Team& team) {
  if (team.ranks().size() > 1) {
    refuse_for_several_ranks(options);
  }
  const Walls walls(grid);
  SolverOptions chosen = options;
  if (chosen.operator_kind == OperatorKind::automatic) {
    chosen.operator_kind = prefers_dense(grid, walls, options, use, strictness)
                               ? OperatorKind::dense
                               : OperatorKind::fmm;
  }
  Accuracy accuracy(grid, walls, chosen, strictness);
  accuracy.is_sheet = accuracy.is_sheet &&
                      2 * sheet_bytes * grid.mesh().node_count() < bytes_of_team(options, team);
  Layout layout(grid, chosen, accuracy, use);
  if (team.ranks().size() > 1 && layout.has_far_field()) {
    layout.shares = divide_groups(layout, team.ranks());
  }
  return layout;
}

KrylovKind choose_krylov(const SolverOptions& options) {
  return options.krylov == KrylovKind::automatic ? KrylovKind::gmres : options.krylov;
}

SystemPlan make_plan(const Layout& layout, const SolverOptions& options, std::size_t unknowns,
                     const Team& team) {
  SystemPlan plan;
  SolverOptions& used = plan.used = options;
  used.operator_kind = layout.kind;
  used.krylov = choose_krylov(options);
  if (layout.kind == OperatorKind::dense) {
    used.fmm_order = used.fmm_levels = 0;
  } else {
    used.fmm_levels = static_cast<int>(layout.tree.boxes_at_depth.size()) - 1;
    used.fmm_order = options.fmm_order > 0 ? options.fmm_order : layout.accuracy.sufficient_order;
  }
  plan.unknowns = unknowns;
  used.near_field =
      options.near_field == NearField::automatic ? NearField::stored : options.near_field;
  Demand demand = tightest_demand(layout, plan, team);
  // Recomputing all pairs in every iteration would take too long to be of use.
  if (options.near_field == NearField::automatic && !demand.fits() &&
      layout.kind != OperatorKind::dense) {
    used.near_field = NearField::recomputed;
    demand = tightest_demand(layout, plan, team);
  }
  plan.memory_mb = demand.needed_mb;
  plan.fits = demand.fits();
  return plan;
}

double spare_bytes(const SystemPlan& plan) {
  return (memory_limit_mb(plan.used) - plan.memory_mb) * megabyte;
}

bool has_room(const SystemPlan& plan, double bytes) { return bytes <= spare_bytes(plan); }

void require_fit(const Layout& layout, const SystemPlan& plan, const SolverOptions& options,
                 const Team& team) {
  if (plan.fits) {
    return;
  }
  std::string remedies;
  if (plan.used.operator_kind == OperatorKind::dense) {
    remedies += R"(set "operator" to "fmm", )";
  } else if (options.fmm_order > 0 || options.fmm_levels > 0) {
    remedies += R"(leave "fmm" to Betti, )";
  }
  if (plan.used.near_field == NearField::stored && plan.used.operator_kind != OperatorKind::dense) {
    remedies += R"(set "near_field" to "recomputed", )";
  }
  const Demand demand = tightest_demand(layout, plan, team);
  std::string where;
  if (demand.ranks > 1) {
    where =
        fmt::format(" for the {} ranks on the machine of rank {}", demand.ranks, demand.first_rank);
  } else if (layout.is_divided()) {
    where = fmt::format(" on rank {}", demand.first_rank);
  }
  throw geometry::InputError(fmt::format(
      "this job has {} unknowns and needs about {:.0f} MB of memory{}, but {} {:.0f} MB; {}use a "
      "coarser mesh, or provide more memory",
      plan.unknowns, plan.memory_mb, where,
      options.memory_limit_mb > 0 ? "solver.memory_limit_mb allows"
                                  : (where.empty() ? "this machine offers" : "that machine offers"),
      demand.limit_mb, remedies));
}

SystemPlan plan_system(const Surface& surface, const SolverOptions& options, const Team& team) {
  const Discretisation grid(surface);
  const UnknownMap map(grid);
  return make_plan(make_layout(grid, options, map.use(), 1, team), options, map.size(), team);
}

}  // namespace betti::engine
