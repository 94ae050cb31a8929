#include "engine/system/equations.hpp"

#include <Eigen/IterativeLinearSolvers>
#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

#include "engine/operators/near_vectors.hpp"
#include "engine/preconditioner/coarse_near.hpp"
#include "engine/preconditioner/overlapping_patches.hpp"

namespace betti::engine {
namespace {

// Measured where the unknowns are displacements, and where they are tractions.
constexpr double draft_error_by_input = 2e-8;
constexpr double draft_error_by_output = 5e-7;

template <class Preconditioner>
krylov::Operator as_operator(std::shared_ptr<Preconditioner> shared) {
  return [shared](std::span<const double> from, std::span<double> to) { shared->apply(from, to); };
}

template <class Real>
auto as_vector(std::span<Real> values) {
  return krylov::Vector::Map(values.data(), std::ssize(values));
}

void add_vector(std::span<const double> from, std::span<double> to) {
  std::ranges::transform(to, from, to.begin(), std::plus());
}

// The wide unknowns, the own ones, and those that the own rows of the ties and of a matrix meet.
std::vector<parallel::Range> unknowns_met(const Layout& layout, const Unknowns& unknowns,
                                          const SparseMatrix& local) {
  const parallel::Range own = unknowns.own();
  std::vector<parallel::Range> ranges{{0, unknowns.wide_count()}, own};
  const auto add = [&](const SparseMatrix& matrix, parallel::Range rows) {
    for (int row = rows.begin; row < rows.end && matrix.rows() > 0; ++row) {
      for (SparseMatrix::InnerIterator entry(matrix, row); entry; ++entry) {
        if (!own.contains(entry.index())) {
          ranges.push_back({entry.index(), entry.index() + 1});
        }
      }
    }
  };
  add(local, own);
  add(unknowns.ties(), layout.own_values());
  return ranges;
}

}  // namespace

// The steps of the assembly, and what they hand to one another.
class Equations::Assembly {
 public:
  Assembly(Equations& equations, std::span<const ItemVector> given, const Control& control)
      : target_(equations),
        layout_(equations.layout_),
        given_(given),
        control_(control),
        moving_(layout_.held_nodes()),
        loads_(given.size(), layout_.zeros()) {
    std::ranges::transform(moving_, layout_.active, moving_.begin(), std::bit_or());
  }

  // All entries are at hand afterwards, so the preconditioner takes nothing on the way.
  std::vector<ItemVector> run_dense(const CloseMoments* known) {
    assemble_near(known);
    correct();
    local_ = target_.local_ + target_.unknowns_.projected(target_.free_modes_.diagonal_springs());
    target_.preconditioner_ = as_operator(std::make_shared<TwoLevel>(
        layout_, DenseMatrix{target_.unknowns_, target_.operator_.strips(), local_}, wide_columns(),
        control_));
    return std::move(loads_);
  }

  std::vector<ItemVector> run() {
    TaskGraph graph(layout_.is_divided());
    const auto spaces = graph.add({}, [this] {
      coarse_.emplace(layout_, target_.unknowns_);
      coarse_near_.emplace(target_.unknowns_, layout_, *coarse_, input_);
    });
    const auto loads = graph.add({}, [this] { multiply_finer_loads(); });
    const auto far = graph.add({loads}, [this] { target_.operator_.assemble_far(control_); });
    const auto far_blocks = graph.add({spaces, far}, [this] {
      input_.far = coarse_far_blocks(layout_, target_.unknowns_, *coarse_, target_.operator_.far());
    });
    // On a large mesh the near field takes the room that those two steps have left.
    const auto near = graph.add({layout_.saves_memory() ? far_blocks : loads, spaces},
                                [this] { assemble_near(nullptr); });
    const auto correction = graph.add({near, far}, [this] {
      multiply_far();
      correct();
      correct_far_modes();
    });
    const auto subdomains = graph.add({near}, [this] { take_local_terms(); });
    graph.add({correction, far_blocks, subdomains}, [this] {
      coarse_near_->take_wide_columns(wide_columns());
      coarse_near_->factor_subdomains();
      input_.symmetric = layout_.method == Method::galerkin;
      target_.preconditioner_ = as_operator(
          std::make_shared<krylov::Multilevel>(std::move(coarse_->spaces), std::move(input_)));
    });
    graph.run();
    return std::move(loads_);
  }

 private:
  // The preconditioner's rigid modes, as values of the items: six for each kind of part.
  // Wide unknowns have no far part.
  [[nodiscard]] ItemVector mode(int k) const {
    ItemVector x = layout_.zeros();
    krylov::Vector values =
        target_.local_columns_.around<krylov::Vector>(coarse_->spaces[0].modes.col(k));
    values.head(target_.unknowns_.wide_count()).setZero();
    target_.spread(values, x);
    return x;
  }

  void assemble_near(const CloseMoments* known) {
    std::optional<NearVectors> motions(std::in_place, layout_, motion_count);
    const NearVectors products(layout_, motion_count);
    for (int k = 0; k < motion_count; ++k) {
      motions->assign(k, target_.correction_.motion(k));
    }
    bool supports_move = false;
    for (const ItemVector& given : given_) {
      for (int item = 0; item < layout_.size(); ++item) {
        supports_move =
            supports_move || (layout_.items[item].is_node && value_at(given, item) != Vec3{});
      }
    }
    // Reactions need them. And supports that move in one load case are likely to move in the next.
    if (layout_.method == Method::galerkin || (supports_move && layout_.has_few_held_nodes())) {
      target_.operator_.store_held_nodes();
    }
    const auto visitor = [&](const Strip& whole, const Strip& active) -> std::function<void()> {
      const auto count = [&](const std::vector<int>& items) {
        return std::ranges::count_if(items,
                                     [&](int item) { return item >= 0 && moving_[item] != 0; });
      };
      // The smallest strip at hand that has all moving items, unless a copy is far smaller.
      const std::ptrdiff_t entries = count(whole.rows) * count(whole.columns);
      const bool same = entries == active.height() * std::ssize(active.columns);
      const bool copies = !same && 2 * entries < whole.height() * std::ssize(whole.columns);
      const Strip copy = copies ? whole.select(moving_, moving_) : Strip();
      const Strip& part = same ? active : (copies ? copy : whole);
      StripProduct product;
      product.compute_all(part, motions->all());
      return [&products, commit = coarse_near_ ? coarse_near_->take(active) : [] {},
              part = part.without_values(), product = std::move(product)] {
        commit();
        for (int k = 0; k < motion_count; ++k) {
          product.add_to(part, products.all()[k], k);
        }
      };
    };
    target_.operator_.assemble_near(moving_, visitor, {given_, loads_}, known, control_);
    motions.reset();
    for (int k = 0; k < motion_count; ++k) {
      target_.operator_.sum_rows(products.all()[k]);
      const std::span<const double> own = layout_.own_values().of(products.all()[k]);
      on_motions_[k].assign(own.begin(), own.end());
    }
  }

  void multiply_finer_loads() {
    far_given_.assign(given_.begin(), given_.end());
    target_.operator_.add_finer_loads(far_given_, loads_, moving_, control_);
  }

  // A motion and its mode differ only where something is held, and M2L skips empty boxes.
  void multiply_far() {
    LayerOperator& layers = target_.operator_;
    const Unknowns& unknowns = target_.unknowns_;
    input_.far_times_modes.setZero(unknowns.own().size(), coarse_->spaces[0].modes.cols());
    if (layers.far().empty()) {
      return;
    }
    for (std::size_t k = 0; k < given_.size(); ++k) {
      layers.add_far_product(std::exchange(far_given_[k], {}), loads_[k], moving_);
    }
    for (int k = 0; k < motion_count; ++k) {
      control_.check();
      ItemVector x = layout_.zeros();
      ItemVector y = layout_.zeros();
      for (int column = k; column < input_.far_times_modes.cols(); column += motion_count) {
        const ItemVector part = mode(column);
        input_.far_times_modes.col(column) = -unknowns.gather(y);
        layers.add_far_product(part, y, moving_);
        input_.far_times_modes.col(column) += unknowns.gather(y);
        add_vector(part, x);
      }
      const ItemVector motion = target_.correction_.motion(k);
      if (std::ranges::all_of(motion, [](double value) { return value == 0; })) {
        continue;
      }
      // Lengths are scaled to one.
      for (std::size_t i = 0; i < x.size(); ++i) {
        x[i] = std::abs(motion[i] - x[i]) > 1e-14 * std::max(std::abs(x[i]), 1.0) ? motion[i] - x[i]
                                                                                  : 0;
      }
      layers.add_far_product(x, y, moving_);
      add_vector(layout_.own_values().of(std::span(y)), on_motions_[k]);
    }
  }

  void correct() {
    RigidCorrection& correction = target_.correction_;
    correction.calibrate(on_motions_);
    on_motions_ = MotionVectors();
    for (std::size_t k = 0; k < given_.size(); ++k) {
      target_.operator_.sum_rows(loads_[k]);
      correction.apply(given_[k], loads_[k]);
      parallel::complete(layout_.value_shares(), loads_[k]);
    }
  }

  void correct_far_modes() {
    const Unknowns& unknowns = target_.unknowns_;
    for (int k = 0; k < input_.far_times_modes.cols(); ++k) {
      ItemVector y = layout_.zeros();
      target_.correction_.apply(mode(k), y);
      input_.far_times_modes.col(k) += unknowns.gather(y);
    }
    input_.far_times_modes.topRows(layout_.ranks().rank() == 0 ? unknowns.wide_count() : 0)
        .setZero();
  }

  void take_local_terms() {
    local_ = target_.local_ + target_.unknowns_.projected(target_.free_modes_.diagonal_springs());
    coarse_near_->take(local_);
  }

  krylov::Matrix wide_columns() {
    const Unknowns& unknowns = target_.unknowns_;
    const parallel::Range own = unknowns.own();
    krylov::Matrix columns(own.size(), unknowns.wide_count());
    for (int k = 0; k < unknowns.wide_count(); ++k) {
      target_.multiply_layers(krylov::Vector::Unit(unknowns.size(), k), control_,
                              fmm::Arithmetic::full);
      columns.col(k) = unknowns.gather(target_.y_) +
                       krylov::Vector(local_.row(k).transpose()).segment(own.begin, own.size());
    }
    return columns;
  }

  Equations& target_;
  const Layout& layout_;
  std::span<const ItemVector> given_;
  const Control& control_;
  ItemMask moving_;  // The nodes and the active tractions.
  std::optional<CoarseTree> coarse_;
  std::optional<CoarseNear> coarse_near_;
  SparseMatrix local_;
  krylov::MultilevelInput input_;
  MotionVectors on_motions_;  // The own rows of the products with the rigid motions.
  std::vector<ItemVector> loads_;
  std::vector<ItemVector> far_given_;  // What is left for the matrix's far field.
};

Equations::Equations(const Layout& layout, const UnknownMap& map,
                     const std::vector<ShellFacts>& shells, const FreeModes& free_modes,
                     const SolverOptions& options, std::span<const ItemVector> given,
                     std::vector<ItemVector>& products, const CloseMoments* known,
                     const Control& control)
    : layout_(layout),
      free_modes_(free_modes),
      unknowns_(layout, map),
      local_(unknowns_.projected(layout.method == Method::galerkin
                                     ? SparseMatrix(half_mass(layout) + spring_matrix(layout))
                                     : SparseMatrix())),
      local_columns_(unknowns_.shares(), unknowns_met(layout, unknowns_, local_)),
      operator_(layout, options.fmm_order, options.near_field == NearField::stored),
      correction_(layout, shells),
      x_(layout.zeros()),
      y_(x_) {
  Assembly assembly(*this, given, control);
  products = layout.is_dense_and_symmetric() && options.near_field == NearField::stored
                 ? assembly.run_dense(known)
                 : assembly.run();
}

Equations::~Equations() = default;

ItemVector Equations::layers(const ItemMask& rows, std::span<const double> x,
                             const Control& control) {
  ItemVector y = operator_.apply_once(rows, x, control);
  correction_.apply(x, y);
  parallel::complete(layout_.value_shares(), y);
  return y;
}

krylov::Vector Equations::unbalanced(std::span<const double> own) const {
  return local_columns_.around<krylov::Vector>(own_balance().cwiseProduct(as_vector(own)));
}

void Equations::spread(const krylov::Vector& z, std::span<double> x) const {
  unknowns_.scatter(z, layout_.own_values(), x);
  operator_.fetch_near(x);
}

void Equations::multiply_layers(const krylov::Vector& z, const Control& control,
                                fmm::Arithmetic arithmetic) {
  spread(z, x_);
  operator_.apply(x_, y_, control, arithmetic);
  correction_.apply(x_, y_);
}

krylov::Vector Equations::balanced_rows(const krylov::Vector& z, std::span<const double> x,
                                        std::span<double> y) const {
  free_modes_.add_springs(x, y);
  const parallel::Range own = unknowns_.own();
  return own_balance().cwiseProduct(unknowns_.gather(y) +
                                    local_.middleRows(own.begin, own.size()) * z);
}

krylov::LinearSystem Equations::system(const Control& control) {
  const auto product = [&](fmm::Arithmetic arithmetic) -> krylov::Operator {
    return [this, &control, arithmetic](std::span<const double> from, std::span<double> to) {
      const krylov::Vector z = unbalanced(from);
      multiply_layers(z, control, arithmetic);
      as_vector(to) = balanced_rows(z, x_, y_);
    };
  };
  const auto balanced = [this](const krylov::Operator& inverse, const krylov::Vector& from) {
    const krylov::Vector residual = from.cwiseQuotient(own_balance());
    krylov::Vector result = krylov::Vector::Zero(from.size());
    inverse(krylov::column_of(residual, 0), krylov::column_of(result, 0));
    return krylov::Vector(result.cwiseQuotient(own_balance()));
  };
  return {product(fmm::Arithmetic::full),
          [this, balanced, matrix = product(fmm::Arithmetic::full)](std::span<const double> from,
                                                                    std::span<double> to) {
            as_vector(to) = balanced(preconditioner_, as_vector(from));
            if (patches_) {
              // A patch bends so easily that it needs the true residual, with the far field.
              krylov::Vector image(to.size());
              matrix(to, krylov::column_of(image, 0));
              as_vector(to) += balanced(patches_, as_vector(from) - image);
            }
          },
          {product(fmm::Arithmetic::draft), draft_error_by_input, draft_error_by_output},
          &ranks()};
}

krylov::Matrix Equations::multiply_all(const krylov::Matrix& columns, const Control& control) {
  std::vector<krylov::Vector> zs;
  std::vector<ItemVector> xs;
  for (Eigen::Index k = 0; k < columns.cols(); ++k) {
    spread(zs.emplace_back(unbalanced(krylov::column_of(columns, k))),
           xs.emplace_back(layout_.zeros()));
  }
  std::vector<ItemVector> ys = operator_.apply_all(xs, control);
  krylov::Matrix images(columns.rows(), columns.cols());
  for (Eigen::Index k = 0; k < columns.cols(); ++k) {
    correction_.apply(xs[k], ys[k]);
    images.col(k) = balanced_rows(zs[k], xs[k], ys[k]);
  }
  return images;
}

void Equations::factor(const Control& control) {
  const SparseMatrix local = local_ + unknowns_.projected(free_modes_.diagonal_springs());
  if (!factors_all()) {
    patches_ = as_operator(std::make_shared<OverlappingPatches>(
        layout_, DenseMatrix{unknowns_, operator_.strips(), local}, control));
    is_factored_ = true;
    return;
  }
  std::vector<int> all(unknowns_.size());
  std::iota(all.begin(), all.end(), 0);
  preconditioner_ = [direct = std::make_shared<DirectSolver>(
                         DenseMatrix{unknowns_, operator_.strips(), local}, std::move(all),
                         control)](std::span<const double> from, std::span<double> to) {
    direct->apply(from, 0, static_cast<int>(to.size()), to);
  };
  is_factored_ = true;
}

krylov::Vector Equations::load_of(std::span<const double> residual) const {
  return -own_balance().cwiseProduct(unknowns_.gather(residual));
}

ItemVector Equations::values_of(std::span<const double> solution) const {
  krylov::Vector z = unbalanced(solution);
  parallel::complete(unknowns_.shares(), krylov::column_of(z, 0));
  ItemVector values = layout_.zeros();
  unknowns_.scatter(z, {0, 3 * layout_.size()}, values);
  return values;
}

krylov::Vector Equations::nearest_to(std::span<const double> values) const {
  // The columns are orthogonal but for a few, at mouths, ties and rigid faces.
  constexpr int iterations = 30;
  const Eigen::SparseMatrix<double> matrix = value_matrix();
  Eigen::LeastSquaresConjugateGradient<Eigen::SparseMatrix<double>> fit(matrix);
  return fit.setTolerance(1e-8).setMaxIterations(iterations).solve(as_vector(values));
}

}  // namespace betti::engine
