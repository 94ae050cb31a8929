#include "engine/contact/contact_solver.hpp"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "engine/contact/contact_fields.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {
namespace {

using krylov::Vector;

constexpr int most_load_steps = 8;

BoundaryValues shortened(const Model& model, const BoltCut& bolt) {
  const geometry::Mesh& mesh = model.surface.mesh;
  BoundaryValues values{std::vector<Vec3>(mesh.nodes.size()),
                        std::vector<Vec3>(mesh.triangles.size() * model.surface.tractions_each()),
                        std::vector<Vec3>(mesh.nodes.size())};
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    for (const int node : mesh.nodes_of(t)) {
      values.background[node] =
          model.on_crack(t) ? Vec3{} : bolt.shift(model.body_of(t), mesh.nodes[node]);
    }
  }
  return values;
}

ContactLoad between(const ContactLoad& from, const ContactLoad& to, double share) {
  const auto mix = [&](const Vector& a, const Vector& b) -> Vector { return a + share * (b - a); };
  return {mix(from.own, to.own), mix(from.jumps, to.jumps), mix(from.net, to.net),
          mix(from.tensions, to.tensions), std::max(from.size, to.size)};
}

// A correction's multipliers are the changes of the forces, the jumps, the shortenings and the
// tensions, one after the other.
struct Change {
  Change(const std::vector<double>& multipliers, Eigen::Index rows, Eigen::Index bolts) {
    const Vector all = multipliers.empty()
                           ? Vector::Zero(2 * (rows + bolts))
                           : Vector(Vector::Map(multipliers.data(), std::ssize(multipliers)));
    forces = all.head(rows);
    jumps = all.segment(rows, rows);
    shortenings = all.segment(2 * rows, bolts);
    tensions = all.tail(bolts);
  }

  Vector forces, jumps, shortenings, tensions;
};

}  // namespace

ContactSolver::ContactSolver(const Problem& problem, const Model& model, const Patches& patches,
                             BoundarySystem& system, const SolverOptions& options,
                             const Control& control)
    : problem_(problem),
      model_(model),
      system_(system),
      options_(options),
      control_(control),
      mortar_(model, patches) {}

ContactLoad ContactSolver::load_of(const OpenCase& open) const {
  const SparseMatrix& motions = opened_->free_motions;
  ContactLoad load{open.load, mortar_.jumps * open.felt, -(motions.transpose() * open.forces),
                   Vector(bolts_.size())};
  for (Eigen::Index k = 0; const OpenCase& bolt : bolts_) {
    load.tensions[k++] = bolt.given.dot(open.forces);
  }
  const Vector is_free = (motions.cwiseAbs() * Vector::Ones(motions.cols())).cwiseSign();
  load.size =
      is_free.cwiseProduct(open.forces).reshaped(3, is_free.size() / 3).colwise().norm().sum();
  return load;
}

Equilibrium ContactSolver::at_rest() const {
  const Vector none = Vector::Zero(mortar_.jumps.rows());
  return {{Vector::Zero(opened_->to_nodes.cols()), Vector::Zero(std::ssize(bolts_)), none,
           Vector::Zero(opened_->free_motions.cols())},
          none};
}

// Each point takes the traction of the nearest one that is known, and a jump that fits its closure.
Equilibrium ContactSolver::guess_from(const std::vector<SettledPoint>& known,
                                      const Equilibrium& from, const ContactLoad& load) const {
  Equilibrium guess = from;
  guess.jumps = from.closures.empty() ? Vector(mortar_.gaps) : from.jumps;
  const Vector rest = active_set_->rest_of(from.jumps);
  tbb::parallel_for(
      Eigen::Index{0}, known.empty() ? 0 : std::ssize(mortar_.points), [&](Eigen::Index k) {
        const ContactPoint& point = mortar_.points[k];
        const SettledPoint& nearest =
            *std::ranges::min_element(known, {}, [&](const SettledPoint& other) {
              const Vec3 apart = other.position - point.position;
              return dot(apart, apart) +
                     (std::abs(dot(other.normal, point.frame[0])) > 0.7 ? 0 : 1e300);
            });
        const double side = dot(nearest.normal, point.frame[0]) < 0 ? -1 : 1;
        for (int c = 0; c < 3; ++c) {
          const double force = side * point.area * dot(nearest.traction, point.frame[c]);
          guess.unknowns.forces[3 * k + c] = force;
          guess.jumps[3 * k + c] = rest[3 * k + c] - (nearest.closure == Closure::slipping && c > 0
                                                          ? force / couplings_->stiffness[k]
                                                          : 0);
        }
        if (nearest.closure == Closure::open) {
          guess.jumps[3 * k] = std::max(load.jumps[3 * k], 1e-3 * std::sqrt(point.area));
        }
      });
  return guess;
}

// Friction makes the path matter, so the step is halved until that changes little.
void ContactSolver::follow_path(const Solved& from, const std::string& name, Solved& to,
                                SolveReport& report) const {
  const double allowed = 0.5 * (options_.accuracy > 0 ? options_.accuracy : 0.01);
  const auto rubs = [&](const ContactRow& row) { return row.force != row.test; };
  const bool has_friction = std::ranges::any_of(
      model_.contact_faces, [](const ContactFace& face) { return face.friction > 0; });
  if (!has_friction || from.state.unknowns.forces.isZero(0) || to.state.rows.empty() ||
      (to.state.closures == from.state.closures && std::ranges::none_of(to.state.rows, rubs))) {
    return;
  }
  for (int steps = 2; steps <= most_load_steps && report.converged; steps *= 2) {
    Equilibrium state = from.state;
    for (int step = 1; step <= steps; ++step) {
      state = active_set_->settled(between(from.load, to.load, 1.0 * step / steps), state,
                                   step == steps ? to.state : state, nullptr, name, report);
    }
    const auto size_of = [&](const Equilibrium& each) {
      return active_set_->size_of(each.unknowns.forces);
    };
    to.path_error = active_set_->size_of(state.unknowns.forces - to.state.unknowns.forces) /
                    std::max(size_of(state), size_of(from.state));
    to.state = std::move(state);
    if (to.path_error <= allowed) {
      return;
    }
  }
}

// Not even a gasket is this much softer than a shank.
void ContactSolver::refuse_loose_bolts(const Vector& shortenings, const Vector& preloads) const {
  constexpr double softest = 1e5;
  for (Eigen::Index k = 0; const BoltCut& cut : model_.bolts) {
    if (!(std::abs(shortenings[k]) * couplings_->shank_stiffness[k] < softest * preloads[k])) {
      throw geometry::InputError(
          fmt::format("{} clamps nothing, so it cannot be tightened: one of its ends is free.",
                      problem_.bolts[cut.bolt].label),
          {{cut.point}, {}, {}});
    }
    ++k;
  }
}

double ContactSolver::finish(OpenCase open, const ContactUnknowns& x, BoundaryValues& values) {
  for (Eigen::Index k = 0; const OpenCase& bolt : bolts_) {
    const auto add = [factor = x.shortenings[k++]](double sum, double unit) {
      return sum + factor * unit;
    };
    std::ranges::transform(open.state.x, bolt.state.x, open.state.x.begin(), add);
    std::ranges::transform(open.rows, bolt.rows, open.rows.begin(), add);
  }
  return system_.finish(std::move(open), x.own, opened_->free_motions * x.motions, values,
                        control_);
}

std::vector<SolveReport> ContactSolver::solve(std::span<BoundaryValues> values,
                                              std::span<const int> earlier,
                                              const krylov::Matrix& pulls, ContactMemory& memory) {
  const Stopwatch assembly;
  std::vector<BoundaryValues> all(values.begin(), values.end());
  Vector preloads(model_.bolts.size());
  for (Eigen::Index k = 0; const BoltCut& bolt : model_.bolts) {
    all.push_back(shortened(model_, bolt));
    preloads[k++] = problem_.bolts[bolt.bolt].preload;
  }
  const std::vector<OpenCase> open = system_.prepare(all, control_);
  bolts_ = std::vector(open.begin() + std::ssize(values), open.end());
  opened_ = system_.opened(options_, control_);
  couplings_.emplace(model_, mortar_, *opened_, bolts_);
  active_set_.emplace(problem_, model_, *couplings_, control_);
  preloads /= opened_->force_unit;
  std::vector reports(values.size(), opened_->report);
  const double assembly_seconds = assembly.seconds();
  for (std::size_t k = 0; k < values.size(); ++k) {
    const Stopwatch watch;
    Solved next{load_of(open[k]), {}, earlier[k] < 0};
    next.load.jumps += mortar_.gaps;
    next.load.tensions += pulls.col(static_cast<Eigen::Index>(k)) / opened_->force_unit;
    const Equilibrium from = next.tightens ? at_rest() : solved_[earlier[k]].state;
    std::vector<SettledPoint>& known = memory[values[k].name];
    if (!next.tightens && next.load == solved_[earlier[k]].load) {
      next.state = from;
      reports[k] = reports[earlier[k]];
    } else {
      next.state =
          active_set_->settled(next.load, from, guess_from(known, from, next.load),
                               next.tightens ? &preloads : nullptr, values[k].name, reports[k]);
      if (!next.tightens) {
        follow_path(solved_[earlier[k]], values[k].name, next, reports[k]);
      }
    }
    if (next.tightens) {
      refuse_loose_bolts(next.state.unknowns.shortenings, preloads);
    }
    known.clear();
    for (int p = 0; const ContactPoint& point : mortar_.points) {
      const Eigen::Vector3d force = next.state.unknowns.forces.segment<3>(Eigen::Index{3} * p);
      const auto& [normal, first, second] = point.frame;
      known.push_back({point.position, normal,
                       (force[0] * normal + force[1] * first + force[2] * second) / point.area,
                       next.state.closures[p++]});
    }
    reports[k].operator_error = finish(open[k], next.state.unknowns, values[k]);
    reports[k].assembly_seconds = assembly_seconds;
    reports[k].solve_seconds = watch.seconds();
    solved_.push_back(std::move(next));
  }
  return reports;
}

std::vector<double> ContactSolver::correct(std::size_t index, BoundaryValues& values,
                                           const std::vector<double>* earlier) {
  const Solved& solved = solved_[index];
  const std::vector<OpenCase> open = system_.prepare({&values, 1}, control_);
  const Change before(earlier != nullptr ? *earlier : std::vector<double>(), mortar_.jumps.rows(),
                      std::ssize(bolts_));
  ContactLoad load = load_of(open[0]);
  load.jumps += (earlier != nullptr ? 1 : 0) * mortar_.shape_gaps;
  ContactUnknowns x = at_rest().unknowns;
  x.shortenings = before.shortenings;
  // A correction is needed to a few digits only.
  SolverOptions options = options_;
  options.tolerance = 1e-3;
  ClosedSystem(*couplings_, solved.state.rows, solved.tightens, control_)
      .solve(load, active_set_->rest_of(before.jumps), Vector::Zero(std::ssize(bolts_)), 0, options,
             x);
  finish(open[0], x, values);
  Vector all(2 * (x.forces.size() + x.shortenings.size()));
  all << x.forces, load.jumps + couplings_->jumps_of(x), x.shortenings,
      load.tensions + couplings_->tensions_of(x);
  return {all.begin(), all.end()};
}

ContactState ContactSolver::state_of(std::size_t index, const std::vector<double>& change) const {
  const Solved& solved = solved_[index];
  const Change by(change, mortar_.jumps.rows(), std::ssize(bolts_));
  const ContactUnknowns& x = solved.state.unknowns;
  ContactState state =
      contact_fields(model_, mortar_, solved.state.closures,
                     opened_->force_unit * (x.forces + by.forces), solved.state.jumps + by.jumps);
  const Vector tensions = solved.load.tensions + couplings_->tensions_of(x) + by.tensions;
  for (Eigen::Index k = 0; const BoltCut& cut : model_.bolts) {
    state.bolts.push_back({problem_.bolts[cut.bolt].label, cut.point, cut.axis,
                           opened_->force_unit * tensions[k],
                           x.shortenings[k] + by.shortenings[k]});
    ++k;
  }
  state.path_error = solved.path_error;
  return state;
}

}  // namespace betti::engine
