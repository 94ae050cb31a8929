#include "engine/contact/active_set.hpp"

#include <fmt/format.h>

#include <Eigen/Cholesky>

#include "engine/system/free_modes.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {
namespace {

using krylov::Vector;

constexpr int most_steps = 60;
// From this step on, the iteration is damped.
constexpr int undamped_steps = 20;
// The set has settled when the conditions would change the tractions by less than this share.
constexpr double settled_share = 3e-4;
// While it changes, each solve need gain no more than this.
constexpr double loose_gain = 0.02;
// A net load on a free motion below this share of the loads is the error of its sampling.
constexpr double sampled_imbalance = 0.005;

Vec3 triple(const Vector& values, int point) {
  return from_eigen(values.segment<3>(Eigen::Index{3} * point));
}

}  // namespace

ActiveSet::ActiveSet(const Problem& problem, const Model& model, const Couplings& couplings,
                     const Control& control)
    : problem_(problem), model_(model), couplings_(couplings), control_(control) {
  const SparseMatrix& to_nodes = couplings.system.to_nodes;
  const double unit =
      to_nodes.squaredNorm() / static_cast<double>(std::max<Eigen::Index>(to_nodes.nonZeros(), 1));
  for (Eigen::Index k = 0; k < couplings.own_jumps.rows(); k += 3) {
    const SparseMatrix rows = couplings.own_jumps.middleRows(k, 3);
    const Eigen::Matrix3d square = Eigen::MatrixXd(rows * SparseMatrix(rows.transpose()));
    mobilities_.emplace_back(square / std::max(square.trace(), 1e-8 * unit));
  }
}

double ActiveSet::size_of(const Vector& forces) const {
  double sum = 0;
  for (int k = 0; const ContactPoint& point : couplings_.mortar.points) {
    sum += forces.segment<3>(Eigen::Index{3} * k++).squaredNorm() / point.area;
  }
  return std::sqrt(sum);
}

Vector ActiveSet::rest_of(const Vector& earlier) const {
  Vector rest = earlier;
  for (int k = 0; k < std::ssize(mobilities_); ++k) {
    rest.segment(Eigen::Index{3} * k, face_of(k).friction > 0 ? 1 : 3).setZero();
  }
  return rest;
}

// A direction in which supports hold both sides gets no row: its force is theirs.
Vec3 ActiveSet::classify_point(int point, const Vec3& force, const Vec3& jump, bool is_secant,
                               Equilibrium& state) const {
  const ContactFace& face = face_of(point);
  const auto add = [&](const Vec3& test, const Vec3& push, double compliance) {
    const bool can_move = to_eigen(test).dot(mobilities_[point] * to_eigen(test)) > 1e-3;
    if (can_move || face.spring) {
      state.rows.push_back({point, test, push, compliance});
    }
    return can_move || face.spring;
  };
  const auto add_tangents = [&](double compliance) {
    add({0, 1, 0}, {0, 1, 0}, compliance);
    add({0, 0, 1}, {0, 0, 1}, compliance);
  };
  Closure& closure = state.closures[point];
  const Vec3 normal{1, 0, 0};
  const double c = couplings_.stiffness[point];
  if (face.spring) {
    const double area = couplings_.mortar.points[point].area / couplings_.system.force_unit;
    closure = jump.x <= 0 ? Closure::sprung : Closure::open;
    if (closure == Closure::open) {
      return {};
    }
    add(normal, normal, 1 / (area * face.spring->normal));
    if (face.spring->tangent > 0) {
      add_tangents(1 / (area * face.spring->tangent));
    }
    return {-area * face.spring->normal * jump.x, force.y, force.z};
  }
  const double pressure = force.x - c * jump.x;
  const Vec3 trial{0, force.y - c * jump.y, force.z - c * jump.z};
  const double limit = face.friction * pressure;
  // A slip that turns back must pass through sticking, which Newton's step would jump over.
  const bool turns_back = closure == Closure::slipping && dot(trial, force) < 0;
  closure = pressure < 0 ? Closure::open : Closure::slipping;
  const bool is_in_cone = norm(trial) <= (1 + 1e-6) * limit;
  const bool sticks = face.friction > 0 && (is_in_cone || turns_back);
  const Vec3 way = limit > 0 && !sticks ? normalized(trial) : Vec3{};
  if (pressure < 0 || !add(normal, normal + (is_secant ? 0 : face.friction) * way, 0)) {
    closure = pressure < 0 ? Closure::open : Closure::none;
    return {};
  }
  if (sticks) {
    closure = Closure::stuck;
    add_tangents(0);
    return pressure * normal + (is_in_cone ? trial : limit * normalized(trial));
  }
  // Across its way, a slipping point yields as far as its friction turns.
  if (const double compliance = limit > 0 ? (norm(trial) / limit - 1) / c : 0;
      limit > 0 && is_secant) {
    add_tangents(compliance);
  } else if (limit > 0) {
    add(cross(normal, way), cross(normal, way), compliance);
  }
  return pressure * normal + limit * way;
}

Vector ActiveSet::classify(const Vector& rest, bool is_secant, Equilibrium& state) const {
  state.rows.clear();
  state.closures.resize(mobilities_.size());
  Vector allowed(rest.size());
  for (int k = 0; k < std::ssize(mobilities_); ++k) {
    allowed.segment<3>(Eigen::Index{3} * k) =
        to_eigen(classify_point(k, triple(state.unknowns.forces, k),
                                triple(state.jumps, k) - triple(rest, k), is_secant, state));
  }
  return allowed;
}

// A loaded body that the closed points leave free moves along its load until others close. Where
// only friction holds it, the slipping points get the secant's stiffness, as Newton's is zero.
void ActiveSet::hold_bodies(const ContactLoad& load, const Vector& rest, const std::string& name,
                            Equilibrium& state) const {
  const SparseMatrix& motion_jumps = couplings_.motion_jumps;
  const bool has_friction =
      std::ranges::any_of(state.rows, [](const ContactRow& row) { return row.force != row.test; });
  bool is_secant = false;
  for (Eigen::Index trial = 0; trial <= 2 * motion_jumps.cols(); ++trial) {
    const krylov::Matrix free = MotionSplit(couplings_, state.rows).free;
    const Vector way = free * (free.transpose() * load.net);
    if (way.norm() <= sampled_imbalance * load.size + 1e-9 * load.net.norm()) {
      return;
    }
    if (has_friction && !std::exchange(is_secant, true)) {
      classify(rest, true, state);
      continue;
    }
    const Vector rates = motion_jumps * way.normalized();
    double travel = HUGE_VAL;
    double opening = 0;
    for (int k = 0; k < std::ssize(state.closures); ++k) {
      if (const double rate = triple(rates, k).x;
          state.closures[k] == Closure::open && rate < -0.01) {
        travel = std::min(travel, std::max(triple(state.jumps, k).x, 0.0) / -rate);
      } else {
        opening = std::max(opening, rate);
      }
    }
    if (travel == HUGE_VAL) {
      refuse(way, opening > 0.01 ? "lifts off" : "slides away", name);
    }
    // A little further, so that more than one point closes.
    travel = 1.2 * travel + 1e-9 * model_.surface.mesh.bounds().diagonal();
    state.unknowns.motions += travel * way.normalized();
    state.jumps += travel * rates;
    for (int k = 0; k < std::ssize(state.closures); ++k) {
      state.unknowns.forces[Eigen::Index{3} * k] =
          std::max(state.unknowns.forces[Eigen::Index{3} * k], 0.0);
    }
    classify(rest, is_secant, state);
  }
}

// A motion along the closed faces in which the load does more work than friction can take.
std::optional<Vector> ActiveSet::mechanism(const ContactLoad& load, const Vector& trend,
                                           const Equilibrium& state) const {
  std::vector<ContactRow> firm = state.rows;
  std::erase_if(
      firm, [&](const ContactRow& row) { return row.test.x == 0 && !face_of(row.point).spring; });
  const krylov::Matrix free = MotionSplit(couplings_, firm).free;
  for (const Vector* toward : {&load.net, &trend}) {
    const Vector way = (free * (free.transpose() * *toward)).normalized();
    const Vector rates = couplings_.motion_jumps * way;
    double friction = 0;
    double blocked = 0;
    for (int k = 0; k < std::ssize(state.closures); ++k) {
      const Vec3 rate = triple(rates, k);
      friction += face_of(k).friction * std::max(triple(state.unknowns.forces, k).x, 0.0) *
                  std::hypot(rate.y, rate.z);
      blocked = std::max(blocked, -rate.x);
    }
    if (blocked < 0.01 && load.net.dot(way) > 1.001 * friction + sampled_imbalance * load.size) {
      return way;
    }
  }
  return std::nullopt;
}

void ActiveSet::refuse(const Vector& motion, const char* cause, const std::string& name) const {
  const geometry::Mesh& mesh = model_.surface.mesh;
  const Vector moved = couplings_.system.free_motions * motion;
  const auto distance = [&](int t) { return norm(triple(moved, mesh.triangles[t][0])); };
  int farthest = 0;
  for (int t = 0; t < model_.shown_triangles; ++t) {
    farthest = distance(t) > distance(farthest) ? t : farthest;
  }
  geometry::Box box;
  std::vector<int> nodes;
  for (int t = 0; t < model_.shown_triangles; ++t) {
    if (model_.body_of(t) == model_.body_of(farthest) && !model_.on_crack(t)) {
      box.include(mesh.nodes[nodes.emplace_back(mesh.triangles[t][0])]);
    }
  }
  MotionMatrix gram = MotionMatrix::Zero();
  Motion pull = Motion::Zero();
  for (const int node : nodes) {
    const Vec3 arm = (mesh.nodes[node] - box.centre()) / box.diagonal();
    add_gram(gram, 1, arm);
    pull += resultant_of(triple(moved, node), arm);
  }
  throw geometry::InputError(
      fmt::format("{}{} {}: neither contact nor a support holds it against its loads, and it would "
                  "{}. Add a support, friction or a preload, or lower the load.",
                  name.empty() ? "" : "\"" + name + "\": ",
                  problem_.name_of_part(model_.bodies[model_.body_of(farthest)].part), cause,
                  describe_motion(gram.ldlt().solve(pull), box.centre(), box.diagonal())),
      {{box.centre()}, {}, {}});
}

Equilibrium ActiveSet::settled(const ContactLoad& load, const Equilibrium& from, Equilibrium guess,
                               const Vector* preloads, const std::string& name,
                               SolveReport& report) const {
  Equilibrium state = std::move(guess);
  const Vector rest = rest_of(from.jumps);
  const SolverOptions& options = report.plan.used;
  classify(rest, false, state);
  double misfit = HUGE_VAL;
  int collapses = 0;
  for (int step = 1; step <= most_steps; ++step) {
    hold_bodies(load, rest, name, state);
    const ContactUnknowns before = state.unknowns;
    const krylov::Outcome outcome =
        ClosedSystem(couplings_, state.rows, preloads != nullptr, control_)
            .solve(load, rest, preloads != nullptr ? *preloads : load.tensions,
                   misfit < 10 * settled_share ? 0 : loose_gain * (step == 1 ? 0.1 : 1), options,
                   state.unknowns);
    report.iterations += outcome.iterations;
    report.residual_history.push_back(report.residual = outcome.residual);
    couplings_.system.on_iterations(report.iterations);
    if (ContactUnknowns& x = state.unknowns; step > undamped_steps && step % 2 == 1) {
      x = {0.5 * (x.own + before.own), 0.5 * (x.shortenings + before.shortenings),
           0.5 * (x.forces + before.forces), 0.5 * (x.motions + before.motions)};
      report.residual = HUGE_VAL;
    }
    state.jumps = load.jumps + couplings_.jumps_of(state.unknowns);
    const std::optional<Vector> way =
        mechanism(load, state.unknowns.motions - before.motions, state);
    if (collapses = way ? collapses + 1 : 0; way && collapses == 2) {
      refuse(*way, "slides away", name);
    }
    // Where faces touch without pressure, the solver's error decides which points close.
    const double noise =
        1e-3 * size_of(couplings_.stiffness.replicate(1, 3).transpose().reshaped().cwiseProduct(
                   couplings_.own_jumps.cwiseAbs() * state.unknowns.own.cwiseAbs()));
    misfit = size_of(classify(rest, false, state) - state.unknowns.forces) /
             std::max({size_of(state.unknowns.forces), noise, std::numeric_limits<double>::min()});
    const auto count = [&](Closure closure) { return std::ranges::count(state.closures, closure); };
    if (!mobilities_.empty()) {
      control_.say(fmt::format("contact, step {}: {} of {} points closed, {} stuck, misfit {:.1e}",
                               step, std::ssize(state.closures) - count(Closure::open),
                               state.closures.size(), count(Closure::stuck), misfit));
    }
    report.contact_steps = std::max(report.contact_steps, step);
    report.converged = report.converged && outcome.iterations < options.max_iterations;
    if (!report.converged ||
        (misfit <= settled_share && report.residual <= 1.01 * options.tolerance)) {
      return state;
    }
  }
  throw geometry::InputError(fmt::format(
      "{}the closed faces did not settle in {} steps, so there is no answer. A part may be about "
      "to "
      "slide or tip, or the friction may be too high for one answer. Apply the load in \"stages\".",
      name.empty() ? "" : "\"" + name + "\": ", most_steps));
}

}  // namespace betti::engine
