// The calls of a Model that compute.

#include <fmt/format.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <thread>

#include "capi/library/arrays.hpp"
#include "capi/library/fields.hpp"
#include "capi/library/files.hpp"
#include "capi/library/model.hpp"
#include "elements/shapes.hpp"
#include "io/output/result_files.hpp"
#include "io/report/picker.hpp"
#include "io/study/study.hpp"

namespace betti::capi {
namespace {

engine::BoundaryOperator operator_of(betti_operator which) {
  using engine::BoundaryOperator;
  switch (which) {
    case BETTI_SINGLE_LAYER:
      return BoundaryOperator::single_layer;
    case BETTI_DOUBLE_LAYER:
      return BoundaryOperator::double_layer;
    case BETTI_ADJOINT_DOUBLE_LAYER:
      return BoundaryOperator::adjoint_double_layer;
    case BETTI_HYPERSINGULAR:
      return BoundaryOperator::hypersingular;
    case BETTI_MASS:
      return BoundaryOperator::mass;
    case BETTI_MASS_TRANSPOSED:
      return BoundaryOperator::mass_transposed;
  }
  throw Misuse(fmt::format("{} is not a betti_operator", static_cast<int>(which)));
}

void check_length(std::size_t length, const geometry::Mesh& mesh, bool per_node, const char* name) {
  const std::size_t tractions = elements::traction_count(mesh.order()) * mesh.triangles.size();
  const std::size_t wanted = 3 * (per_node ? mesh.nodes.size() : tractions);
  const char* traction = mesh.order() == 1 ? "triangle" : "of a triangle's three traction points";
  if (length != wanted) {
    throw Misuse(fmt::format("the {} of this operator has {} values, three for each {}, not {}",
                             name, wanted, per_node ? "node" : traction, length));
  }
}

std::string advice_on(const engine::Results& results, const engine::SolverOptions& asked) {
  const auto failed = std::ranges::find_if(
      results.cases, [](const engine::Results& each) { return !each.solve.converged; });
  const bool is_named = failed != results.cases.end();
  const engine::SolveReport& report = is_named ? failed->solve : results.solve;
  return fmt::format(
      "the solve{} did not converge: after {} iterations the residual is {:.3g}, and the tolerance "
      "is {:g}. Check that the supports hold the solid and that no triangle is a sliver, then try "
      "a larger solver.max_iterations{} or a larger solver.tolerance",
      is_named ? fmt::format(" of the case \"{}\"", failed->name) : "", report.iterations,
      report.residual, asked.tolerance,
      asked.krylov == engine::KrylovKind::bicgstab ? ", solver.krylov \"gmres\"" : "");
}

}  // namespace

int Model::thread_count() const {
  // Asked for more threads than there are cores, oneTBB prints a warning.
  const int cores = tbb::info::default_concurrency();
  const int share = static_cast<int>(std::thread::hardware_concurrency()) / processes_;
  return std::min(threads_ > 0 ? threads_ : (processes_ > 1 ? std::max(share, 1) : cores), cores);
}

void Model::in_arena(const std::function<void()>& work) const {
  tbb::task_arena(thread_count()).execute(work);
}

engine::Solver& Model::solver() {
  if (!solver_) {
    solver_ = std::make_unique<engine::Solver>(thread_count());
  }
  return *solver_;
}

engine::Problem Model::problem() {
  if (!conditions_.empty()) {
    mesh_of_conditions();
  }
  std::vector<io::AddedCondition> added;
  added.reserve(conditions_.size());
  for (const HostCondition& condition : conditions_) {
    added.push_back(condition.added());
  }
  engine::Problem whole;
  in_arena([&] { whole = job_.problem(host_.control(), added); });
  return whole;
}

void Model::solve() {
  solution_.reset();
  try {
    solve_and_write();
  } catch (const geometry::InputError& error) {
    throw with_defect_file(job_.with_loose_solids(error), output_folder_);
  }
  if (!solution_->results.solve.converged) {
    throw NotConverged(advice_on(solution_->results, solution_->problem.solver));
  }
}

void Model::share_cores(int processes) {
  const int before = thread_count();
  processes_ = processes;
  if (thread_count() != before) {
    solver_.reset();
    operators_are_current_ = false;
  }
  solver();
}

void Model::solve_on(parallel::Transport& transport) {
  solution_.reset();
  solver_->share(
      transport, [this] { solve(); }, host_.control());
}

void Model::solve_and_write() {
  const engine::Stopwatch watch;
  engine::Control control = host_.control();
  if (!output_folder_.empty()) {
    io::check_output_folder(output_folder_);
  }
  const auto mesher = job_.hold_mesher();
  Solution next;
  next.problem = problem();
  next.first_added = static_cast<int>(next.problem.conditions.size() - conditions_.size());
  next.facts = {job_name_,       BETTI_RELEASE,  job_.repairs(),
                job_.warnings(), thread_count(), watch.seconds()};
  next.facts.job = job_.record();
  control.say(fmt::format("The mesh has {} triangles and {} nodes.",
                          next.problem.mesh.triangle_count(), next.problem.mesh.node_count()));
  const auto keep = [&](Solution solved, engine::Results results, const engine::Control& writing) {
    solved.results = std::move(results);
    solved.facts.total_seconds = watch.seconds();
    keep_and_write(std::move(solved), writing);
  };
  // A checkpoint is written whole, as it is what an interrupted run leaves.
  engine::Control uncancelled = control;
  uncancelled.cancelled = {};
  control.checkpoint = [&](const engine::Results& so_far) { keep(next, so_far, uncancelled); };
  engine::Results results = solver().solve(next.problem, control);
  keep(std::move(next), std::move(results), control);
}

void Model::keep_and_write(Solution next, const engine::Control& control) {
  // The results can be read even if their files cannot be written. Those of the last step remain.
  next.folder = solution_ ? solution_->folder : "";
  Solution& solved = solution_.emplace(std::move(next));
  if (output_folder_.empty()) {
    return;
  }
  in_arena([&] {
    const io::WrittenResults written = io::write_results(output_folder_, solved.run(), control);
    solved.folder = written.folder;
    solved.facts.writing_seconds = written.seconds;
  });
  remove_defect_file(output_folder_);
}

void Model::apply(betti_operator which, std::span<const double> input, std::span<double> output) {
  const engine::BoundaryOperator chosen = operator_of(which);
  check_length(input.size(), mesh(), engine::takes_nodes(chosen), "input");
  check_length(output.size(), mesh(), engine::gives_nodes(chosen), "output");
  const std::vector<Vec3> vectors = to_vectors(input, base_, "input");
  if (!operators_are_current_) {
    solver().prepare_operators(problem());
    operators_are_current_ = true;
  }
  std::ranges::copy(flattened(solver().apply(chosen, vectors, host_.control())), output.begin());
}

void Model::inspect(const char* path, std::string& text) {
  with_inspection(path, false, [&](io::Inspection& found) { text = std::move(found.text); });
}

void Model::inspect_html(const char* path, std::string& page) {
  with_inspection(path, true, [&](io::Inspection& found) {
    page = io::picker_html(found, path != nullptr ? job_name(path) : job_name_);
  });
}

void Model::with_inspection(const char* path, bool curved,
                            const std::function<void(io::Inspection&)>& describe) {
  try {
    in_arena([&] {
      const engine::Control control = host_.control();
      io::Inspection found = path != nullptr ? io::inspect(path, mesher_, control, curved)
                                             : io::inspect(job_, control);
      describe(found);
      if (found.defect) {
        throw geometry::InputError(*found.defect);
      }
    });
  } catch (const geometry::InputError& error) {
    throw with_defect_file(error, output_folder_);
  }
}

std::string Model::study(const char* name, int max_level) {
  io::StudyRequest request{name, output_folder_, std::nullopt, thread_count()};
  if (max_level >= 0) {
    request.max_level = max_level;
  }
  std::string tables;
  in_arena([&] { tables = io::run_study(request, host_.control()); });
  return tables;
}

std::vector<double> Model::values(std::string_view name) {
  const bool is_of_mesh = name.starts_with("mesh.") ||
                          (!solution_ && (name == "coordinates" || name == "connectivity"));
  return is_of_mesh ? mesh_field(mesh(), name, base_) : solution().values(name, base_);
}

const Solution& Model::solution() const {
  if (!solution_) {
    throw Misuse("there are no results: the job has not been solved since its last change");
  }
  return *solution_;
}

}  // namespace betti::capi
