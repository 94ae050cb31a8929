#include "engine/residual/correction.hpp"

#include <Eigen/Dense>

#include "engine/loads/tractions.hpp"
#include "engine/operators/accuracy.hpp"
#include "engine/residual/added_space.hpp"

namespace betti::engine {
namespace {

constexpr int most_rounds = 8;
// The rounds end when the energy that is still missing is this share of that found so far.
constexpr double settled_share = 0.15;

template <class Value>
void add_scaled(double factor, const std::vector<Value>& from, std::vector<Value>& to) {
  to.resize(std::max(from.size(), to.size()));
  for (std::size_t k = 0; k < from.size(); ++k) {
    to[k] += factor * from[k];
  }
}

void add_scaled(double factor, const ElementFields& from, ElementFields& to) {
  for (std::size_t t = 0; t < from.size(); ++t) {
    elements::accumulate(to[t], factor, from[t]);
  }
}

// What all load cases share.
struct Equations {
  Equations(const Model& of_model, const CorrectionSettings& settings, const Control& control)
      : model(of_model),
        mesh(model.surface.mesh),
        grid(model.surface),
        map(grid),
        layers(grid, triangles_with_gaps(), settings.options.accuracy, settings.spare_bytes,
               settings.moments, control),
        rules(settings.moments.rules) {}

  // The first equation is tested where tractions are unknown, and gives a cavity its rigid motion.
  [[nodiscard]] std::vector<std::uint8_t> triangles_with_gaps() const {
    std::vector<std::uint8_t> needed = map.traction_axes();
    for (int t = 0; t < mesh.triangle_count(); ++t) {
      needed[t] |= model.surface.kind_of(t) == ShellKind::cavity ? 1 : 0;
    }
    return needed;
  }

  [[nodiscard]] ElementFields fields_of(const BoundaryValues& values) const {
    ElementFields fields(mesh.triangles.size());
    for (int t = 0; t < mesh.triangle_count(); ++t) {
      fields[t] = element_field(mesh, values, t);
    }
    return fields;
  }

  // The rows that the springs add. `displacement(triangle, place)` stretches them.
  template <class Displacement>
  [[nodiscard]] ElementFields spring_rows(const Displacement& displacement) const {
    ElementFields rows(model.surface.springs.empty() ? 0 : mesh.triangles.size());
    for (const Spring& spring : model.surface.springs) {
      rows[spring.triangle].displacement =
          elements::moments_by(quadrature::triangle_rule(6), [&](geometry::Local at) {
            return from_eigen(spring_density(spring, mesh, at) *
                              to_eigen(displacement(spring.triangle, at)));
          });
    }
    return rows;
  }

  [[nodiscard]] ElementFields spring_rows_of(const ElementFields& fields) const {
    return spring_rows(
        [&](int t, geometry::Local at) { return elements::value_of(fields[t].displacement, at); });
  }

  [[nodiscard]] ElementFields rows_of(const ElementFields& fields, const Control& control) {
    ElementFields rows = layers.rows_of(fields, Effort::rough, control);
    add_scaled(1, spring_rows_of(fields), rows);
    return rows;
  }

  const Model& model;
  const geometry::Mesh& mesh;
  Discretisation grid;
  UnknownMap map;
  CubicOperator layers;
  const ResidualRules& rules;
};

// Values y of the added functions, the response z of the mesh's own, and the rows of both on W.
struct Step {
  AddedValues added;
  BoundaryValues own;
  AddedValues rows;
  std::vector<double> multipliers{};

  void add(double factor, const Step& other) {
    add_scaled(factor, other.added, added);
    add_scaled(factor, other.own.displacement, own.displacement);
    add_scaled(factor, other.own.traction, own.traction);
    add_scaled(factor, other.own.reaction, own.reaction);
    add_scaled(factor, other.rows, rows);
    add_scaled(factor, other.multipliers, multipliers);
  }
};

// One load case. A round relaxes each added function alone, and then solves for the response of the
// mesh's own functions. Later rounds are combined by Galerkin's method.
class Rounds {
 public:
  // `earlier` is the correction of the state that a case with contact starts from, or null.
  Rounds(Equations& equations, const AddedSpace& space, CorrectionInput input,
         std::span<const double> aspects, const Correction* earlier = nullptr)
      : equations_(equations),
        space_(space),
        input_(std::move(input)),
        aspects_(aspects),
        given_(aspects.size()) {
    space.add_fields(space.held_values(input_.given_excess), given_);
    if (!input_.background_excess.empty()) {
      space.add_misfits(input_.background_excess, given_);
    }
    if (earlier != nullptr) {
      space.add_fields(space.stuck_values(earlier->corrected.excess), given_);
    }
  }

  [[nodiscard]] bool is_settled() const { return unsettled_ <= settled_share; }

  // Returns the load of the solve for z.
  BoundaryValues begin(const Control& control) {
    ElementFields fields(equations_.mesh.triangles.size());
    ElementFields rows = fields;
    std::vector<Vec3> residual;
    if (rounds_ == 0) {
      residual = take_residual(control);
      add_given_excess(fields, rows);
    }
    next_ = {space_.relaxed(rounds_ == 0 ? first_residual_ : sum_.rows), {}, {}};
    space_.add_fields(next_.added, fields);
    add_scaled(1, equations_.rows_of(fields, control), rows);
    next_.rows = space_.tested(rows);
    add_scaled(1, own_rows(equations_.mesh, rows), residual);
    const BoundaryValues& like = input_.solution.remainder;
    return {std::vector<Vec3>(like.displacement.size()),
            std::vector<Vec3>(like.traction.size()),
            rounds_ == 0 ? input_.background_change : std::vector<Vec3>(),
            {},
            std::move(residual)};
  }

  void finish(BoundaryValues response, std::vector<double> multipliers, const Control& control) {
    next_.multipliers = std::move(multipliers);
    add_scaled(1, space_.tested(equations_.rows_of(equations_.fields_of(response), control)),
               next_.rows);
    next_.own = std::move(response);
    const double before = energy_of(sum_.added);
    if (rounds_++ == 0) {
      first_.add(1, next_);
    } else {
      steps_.push_back(std::move(next_));
    }
    combine();
    const double found = std::max(energy_of(sum_.added), std::numeric_limits<double>::min());
    const double bound = missing_energy() / found;
    unsettled_ = rounds_ == 1 ? bound : std::min(bound, 2 * std::abs(1 - before / found));
  }

  [[nodiscard]] Correction result() && {
    const Solution& solution = input_.solution;
    Correction correction{
        solution, std::vector<double>(aspects_.size()), unsettled_,
        equations_.mesh.order() == 1 ? 0 : 2 * equations_.rules.tolerance / finer_than_matrix};
    Solution& corrected = correction.corrected;
    for (BoundaryValues* values : {&corrected.remainder, &corrected.total}) {
      add_scaled(1, sum_.own.displacement, values->displacement);
      add_scaled(1, sum_.own.traction, values->traction);
    }
    add_scaled(1, sum_.own.reaction, corrected.remainder.reaction);
    corrected.excess = std::move(given_);
    correction.multipliers = std::move(sum_.multipliers);
    space_.add_fields(sum_.added, corrected.excess);
    add_spring_forces(corrected);
    space_.add_fields(last_relaxation(), corrected.excess);
    for (std::size_t t = 0; t < aspects_.size(); ++t) {
      corrected.load_excess.push_back(input_.given_excess[t].force);
      elements::accumulate(corrected.excess[t].force, 1, corrected.load_excess[t]);
    }
    for (std::size_t k = 0; k < sum_.added.size(); ++k) {
      const auto& parts = space_.functions()[k].parts;
      for (const CubicOperator::Part& part : parts) {
        correction.energy[part.triangle] += 0.5 * std::abs(dot(sum_.added[k], first_residual_[k])) /
                                            static_cast<double>(parts.size());
      }
    }
    return correction;
  }

 private:
  // With the first equation's sign turned, the matrix is positive.
  [[nodiscard]] double work(const AddedValues& values, const AddedValues& residual) const {
    double sum = 0;
    for (std::size_t k = 0; k < values.size(); ++k) {
      sum += (space_.functions()[k].is_traction ? -1 : 1) * dot(values[k], residual[k]);
    }
    return sum;
  }

  // Tests the solution on W. Where no check on rigid motions measures the matrix's own error, it is
  // tested on P as well, and that residual is returned.
  std::vector<Vec3> take_residual(const Control& control) {
    const Solution& solution = input_.solution;
    const Model& model = solution.model;
    ElementFields rows =
        equations_.layers.rows_of(equations_.fields_of(solution.remainder), Effort::full, control);
    add_scaled(1, input_.thermal_rows, rows);
    std::vector<Vec3> loads = solution.applied;
    add_scaled(1, solution.remainder.traction, loads);
    add_scaled(-1, solution.total.traction, loads);
    const std::size_t each = model.surface.tractions_each();
    for (int t = 0; t < std::ssize(rows); ++t) {
      elements::accumulate(
          rows[t].displacement, -1,
          elements::moments_of(
              force_of(equations_.mesh.shape(t), std::span(loads).subspan(each * t, each))));
    }
    std::vector<Vec3> residual = own_rows(equations_.mesh, rows);
    for (int function = 0; function < std::ssize(residual); ++function) {
      residual[function] -=
          equations_.grid.is_node(function) ? solution.remainder.reaction[function] : Vec3{};
      if (model.surface.domain == Domain::interior && !model.surface.conducts()) {
        residual[function] = {};
      }
    }
    add_scaled(1, equations_.spring_rows([&](int t, geometry::Local at) {
      return solution.displacement_at(t, at);
    }),
               rows);
    // An added function does not quite follow a curved sliding face, whose pressure works on it.
    for (const auto& slide : model.surface.slides) {
      const int t = slide.triangle;
      const geometry::CurvedTriangle shape = equations_.mesh.shape(t);
      const auto pressure = [&](geometry::Local at) {
        const Vec3 support = traction_at(equations_.mesh, solution.total.traction, t, at) -
                             traction_at(equations_.mesh, solution.applied, t, at);
        return dot(support, shape.normal(at)) * shape.area_vector(at);
      };
      elements::accumulate(rows[t].displacement, -1,
                           elements::moments_by(quadrature::triangle_rule(6), pressure));
    }
    // So does the traction of contact, on a function that it leaves free.
    for (const int t : model.surface.contact_faces) {
      const geometry::CurvedTriangle shape = equations_.mesh.shape(t);
      const auto force = [&](geometry::Local at) {
        return norm(shape.area_vector(at)) * solution.contact->traction_at(t, at);
      };
      elements::accumulate(rows[t].displacement, solution.contact->is_closed(t) ? -1 : 0,
                           elements::moments_by(quadrature::triangle_rule(6), force));
    }
    first_.rows = space_.tested(rows);
    return residual;
  }

  // The first round also applies what the given values lacked. A load is a source too, of which the
  // mass term takes back half, except on a crack.
  void add_given_excess(ElementFields& fields, ElementFields& rows) {
    fields = given_;
    add_scaled(1, input_.thermal_change, rows);
    ElementFields local = rows;
    for (int t = 0; t < std::ssize(fields); ++t) {
      fields[t].force = input_.given_excess[t].force;
      elements::accumulate(fields[t].force, 1, input_.sliver_forces[t]);
      const elements::Cubic<Vec3> moments = elements::moments_of(fields[t].force);
      elements::accumulate(rows[t].displacement, -1, moments);
      elements::accumulate(local[t].displacement, equations_.model.on_crack(t) ? -1 : -0.5,
                           moments);
      elements::accumulate(local[t].force, 0.5, elements::moments_of(fields[t].displacement));
    }
    first_residual_ = first_.rows;
    add_scaled(1, space_.tested(local), first_residual_);
  }

  void combine() {
    const auto count = std::ssize(steps_);
    Eigen::MatrixXd works(count, count);
    Eigen::VectorXd loads(count);
    for (int i = 0; i < count; ++i) {
      loads[i] = -work(steps_[i].added, first_.rows);
      for (int j = 0; j < count; ++j) {
        works(i, j) = work(steps_[i].added, steps_[j].rows);
      }
    }
    sum_ = first_;
    if (count > 0) {
      const Eigen::VectorXd factors = works.fullPivLu().solve(loads);
      for (int i = 0; i < count; ++i) {
        sum_.add(factors[i], steps_[i]);
      }
    }
  }

  [[nodiscard]] double energy_of(const AddedValues& values) const {
    return 0.5 * std::abs(work(values, first_residual_));
  }

  // The two faces of a thin wall move together more easily than each alone, by up to the square of
  // the triangles' size over the wall's thickness.
  [[nodiscard]] double wall_factor(std::size_t function) const {
    return std::max(std::pow(aspects_[space_.functions()[function].parts[0].triangle], 2), 1.0);
  }

  [[nodiscard]] double missing_energy() const {
    AddedValues values = space_.relaxed(sum_.rows);
    for (std::size_t k = 0; k < values.size(); ++k) {
      values[k] = wall_factor(k) * values[k];
    }
    return -0.5 * work(values, sum_.rows);
  }

  // A damped step without a solve sharpens local stresses. It would upset a thin wall's balance.
  [[nodiscard]] AddedValues last_relaxation() const {
    constexpr double damping = 2.0 / 3;
    AddedValues values = space_.relaxed(sum_.rows);
    for (std::size_t k = 0; k < values.size(); ++k) {
      values[k] = damping / std::pow(wall_factor(k), 2) * values[k];
    }
    return values;
  }

  // The nodal reactions hold only what the nodes' displacements stretch the springs by.
  void add_spring_forces(Solution& corrected) const {
    const ElementFields rows = equations_.spring_rows_of(corrected.excess);
    for (const Spring& spring : corrected.model.surface.springs) {
      const int t = spring.triangle;
      for (int p = 0; p < elements::cubic_count; ++p) {
        corrected.load_resultants[corrected.model.condition_of_triangle[t]] -= resultant_of(
            rows[t].displacement[p], equations_.mesh.shape(t).point(elements::cubic_places[p]));
      }
    }
  }

  Equations& equations_;
  const AddedSpace& space_;
  CorrectionInput input_;
  std::span<const double> aspects_;
  ElementFields given_;  // The displacement that supports, joints and sticking faces prescribe.
  AddedValues first_residual_;
  Step first_, sum_, next_;  // The rows of the first two are what is left of the residual.
  std::vector<Step> steps_;
  int rounds_ = 0;
  double unsettled_ = HUGE_VAL;
};

// Each case has closed faces of its own, and needs the correction of the one that it starts from.
std::vector<Correction> corrections_in_turn(std::vector<CorrectionInput> inputs,
                                            Equations& equations,
                                            const CorrectionSettings& settings,
                                            const Control& control) {
  const std::vector<double> none;
  std::vector<Correction> corrections;
  corrections.reserve(inputs.size());
  for (std::size_t k = 0; k < inputs.size(); ++k) {
    const Correction* earlier = inputs[k].earlier < 0 ? nullptr : &corrections[inputs[k].earlier];
    const AddedSpace space(equations.model, equations.map, equations.layers,
                           inputs[k].solution.contact);
    Rounds rounds(equations, space, std::move(inputs[k]), settings.aspects, earlier);
    const std::vector<double>* given = earlier != nullptr ? &earlier->multipliers : &none;
    for (int round = 0; round < most_rounds && !rounds.is_settled(); ++round) {
      BoundaryValues values = rounds.begin(control);
      std::vector<double> multipliers =
          settings.solve_closed(k, values, std::exchange(given, nullptr));
      rounds.finish(std::move(values), std::move(multipliers), control);
    }
    corrections.push_back(std::move(rounds).result());
  }
  return corrections;
}

}  // namespace

bool has_residual(const Problem& problem) {
  return problem.solver.method == Method::galerkin &&
         (problem.domain != Domain::half_space || problem.rim == Rim::extended);
}

std::vector<Correction> corrections_of(std::vector<CorrectionInput> inputs,
                                       const CorrectionSettings& settings, const Control& control) {
  Equations equations(inputs.front().solution.model, settings, control);
  if (settings.solve_closed) {
    return corrections_in_turn(std::move(inputs), equations, settings, control);
  }
  const AddedSpace space(equations.model, equations.map, equations.layers, nullptr);
  std::deque<Rounds> cases;
  for (CorrectionInput& input : inputs) {
    cases.emplace_back(equations, space, std::move(input), settings.aspects);
  }
  for (int round = 0; round < most_rounds; ++round) {
    std::vector<Rounds*> open;
    std::vector<BoundaryValues> loads;
    for (Rounds& each : cases) {
      if (!each.is_settled()) {
        loads.push_back(open.emplace_back(&each)->begin(control));
      }
    }
    if (open.empty()) {
      break;
    }
    settings.solve(loads);
    for (std::size_t k = 0; k < open.size(); ++k) {
      open[k]->finish(std::move(loads[k]), {}, control);
    }
  }
  std::vector<Correction> corrections;
  corrections.reserve(cases.size());
  for (Rounds& each : cases) {
    corrections.push_back(std::move(each).result());
  }
  return corrections;
}

}  // namespace betti::engine
