#include "engine/contact/closed_system.hpp"

#include <tbb/parallel_for.h>

#include <Eigen/Dense>
#include <map>
#include <numbers>

#include "engine/rigid_motion.hpp"

namespace betti::engine {
namespace {

using krylov::Matrix;
using krylov::Vector;

// Larger blocks cost more to factor than they save.
constexpr std::size_t most_rows_in_block = 4000;
// A shape that is round only to its mesh holds a turn about its axis by less than this share of it,
// squared.
constexpr double least_hold = 1e-5;
// In roots of their areas, forces spread this far. Bernstein's coefficients also yield alone.
constexpr double spread = 0.3;
constexpr double own_yield = 1.5;

SparseMatrix directions_of(std::span<const ContactRow> rows, Eigen::Index size,
                           Vec3 ContactRow::*which) {
  std::vector<Eigen::Triplet<double>> entries;
  for (int k = 0; const ContactRow& row : rows) {
    for (int c = 0; c < 3; ++c) {
      entries.emplace_back(3 * row.point + c, k, (row.*which)[c]);
    }
    ++k;
  }
  SparseMatrix matrix(size, std::ssize(rows));
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

Vector applied(const krylov::Operator& map, const Vector& from) {
  Vector to = Vector::Zero(from.size());
  map(krylov::column_of(from, 0), krylov::column_of(to, 0));
  return to;
}

}  // namespace

// A shortening is one more unknown of the same symmetric matrix, and its force is the tension.
Couplings::Couplings(const Model& model, const Mortar& of_model, const OpenSystem& opened,
                     std::span<const OpenCase> bolts)
    : mortar(of_model),
      system(opened),
      own_jumps(mortar.jumps * system.to_nodes),
      motion_jumps(mortar.jumps * system.free_motions),
      bolt_jumps(mortar.jumps.rows(), bolts.size()),
      bolt_loads(system.to_nodes.cols(), bolts.size()),
      bolt_stiffness(bolts.size(), bolts.size()),
      shank_stiffness(bolts.size()),
      stiffness(mortar.points.size()) {
  for (Eigen::Index j = 0; j < std::ssize(bolts); ++j) {
    bolt_jumps.col(j) = mortar.jumps * bolts[j].felt;
    bolt_loads.col(j) = bolts[j].load;
    shank_stiffness[j] = model.bolts[j].stiffness / system.force_unit;
    for (Eigen::Index i = 0; i < std::ssize(bolts); ++i) {
      bolt_stiffness(i, j) = bolts[i].given.dot(bolts[j].forces);
    }
  }
  for (Eigen::Index k = 0; const ContactPoint& point : mortar.points) {
    stiffness[k++] = std::sqrt(point.area) / ((own_yield + 1 / (std::numbers::sqrt2 * spread)) *
                                              point.softness * system.force_unit);
  }
}

// A motion is held by the share of its jumps at the closed points that the rows test.
MotionSplit::MotionSplit(const Couplings& couplings, std::span<const ContactRow> rows) {
  const SparseMatrix& jumps = couplings.motion_jumps;
  const Eigen::Index count = jumps.cols();
  Vector is_closed = Vector::Zero(jumps.rows());
  for (const ContactRow& row : rows) {
    is_closed.segment<3>(Eigen::Index{3} * row.point).setOnes();
  }
  const SparseMatrix tested =
      directions_of(rows, jumps.rows(), &ContactRow::test).transpose() * jumps;
  Matrix whole = Matrix(jumps.transpose() * is_closed.asDiagonal() * jumps);
  whole.diagonal().array() += 1e-6 * static_cast<double>(rows.size() + 1);
  Matrix modes = Matrix::Identity(count, count);
  Eigen::Index free_count = 0;
  if (count > 0) {
    const Eigen::GeneralizedSelfAdjointEigenSolver<Matrix> shares(
        Matrix(tested.transpose() * tested), whole);
    free_count = (shares.eigenvalues().array() < least_hold).count();
    modes = shares.eigenvectors().householderQr().householderQ();
  }
  free = modes.leftCols(free_count);
  held = modes.rightCols(count - free_count);
}

ClosedSystem::ClosedSystem(const Couplings& couplings, std::vector<ContactRow> rows, bool tightens,
                           const Control& control)
    : couplings_(couplings),
      rows_(std::move(rows)),
      tightens_(tightens),
      control_(control),
      tests_(directions_of(rows_, couplings.own_jumps.rows(), &ContactRow::test)),
      pushes_(directions_of(rows_, couplings.own_jumps.rows(), &ContactRow::force)),
      compliances_(rows_.size()),
      held_(MotionSplit(couplings, rows_).held) {
  starts_[bolts] = couplings.own_jumps.cols();
  starts_[forces] = starts_[bolts] + couplings.bolt_jumps.cols();
  starts_[motions] = starts_[forces] + std::ssize(rows_);
  starts_.back() = starts_[motions] + held_.cols();
  weights_ = Vector::Ones(starts_.back());
  part(weights_, bolts) = couplings.shank_stiffness.cwiseSqrt().cwiseInverse();
  std::map<std::pair<int, bool>, std::vector<int>> kinds;
  double greatest = 0;
  for (int k = 0; const ContactRow& row : rows_) {
    const double stiffness = 1 / (1 / couplings.stiffness[row.point] + row.compliance);
    compliances_[k] = row.compliance;
    part(weights_, forces)[k] = std::sqrt(stiffness);
    greatest = std::max(greatest, stiffness);
    kinds[{couplings.mortar.points[row.point].face, row.test.x != 0}].push_back(k++);
  }
  part(weights_, motions).fill(1 / std::sqrt(greatest * std::sqrt(rows_.size())));
  for (auto& [kind, members] : kinds) {
    add_block(std::move(members), control);
  }
  motion_forces_ = tests_.transpose() * (couplings.motion_jumps * held_);
  tbb::parallel_for(Eigen::Index{0}, held_.cols(), [&](Eigen::Index k) {
    motion_forces_.col(k) = stiffness_times(motion_forces_.col(k));
  });
  motion_compliance_ =
      held_.transpose() * (couplings.motion_jumps.transpose() * (pushes_ * motion_forces_));
  motion_compliance_ =
      motion_compliance_.size() > 0 ? motion_compliance_.inverse().eval() : motion_compliance_;
}

void ClosedSystem::add_block(std::vector<int> rows, const Control& control) {
  const auto point_of = [&](int row) -> const ContactPoint& {
    return couplings_.mortar.points[rows_[row].point];
  };
  if (rows.size() > most_rows_in_block) {
    geometry::Box box;
    std::ranges::for_each(rows, [&](int row) { box.include(point_of(row).position); });
    const Vec3 size = box.high - box.low;
    const int axis = size.x >= std::max(size.y, size.z) ? 0 : (size.y >= size.z ? 1 : 2);
    std::ranges::stable_sort(rows, {}, [&](int row) { return point_of(row).position[axis]; });
    const auto middle = rows.begin() + std::ssize(rows) / 2;
    add_block({rows.begin(), middle}, control);
    add_block({middle, rows.end()}, control);
    return;
  }
  const int count = static_cast<int>(rows.size());
  std::vector<Vec3> directions;
  for (const int row : rows) {
    const auto& [normal, first, second] = point_of(row).frame;
    const Vec3& test = rows_[row].test;
    directions.push_back(part(weights_, forces)[row] *
                         (test.x * normal + test.y * first + test.z * second));
  }
  Block& block = blocks_.emplace_back(Block{rows, kernels::SymmetricFactors<float>(count)});
  const double softness = point_of(rows[0]).softness * couplings_.system.force_unit;
  // The weights bring the diagonal to one.
  tbb::parallel_for(0, count, [&](int i) {
    const ContactPoint& own_point = point_of(rows[i]);
    for (int j = 0; j < i; ++j) {
      const ContactPoint& other = point_of(rows[j]);
      const Vec3 apart = own_point.position - other.position;
      block.factors.add_both(
          i, j,
          softness * dot(directions[i], directions[j]) /
              std::sqrt(dot(apart, apart) + spread * spread * (own_point.area + other.area)));
    }
    block.factors.add_both(i, i, 0.5);
  });
  block.factors.factor([&] { control.check(); });
}

Vector ClosedSystem::stiffness_times(const Vector& jumps) const {
  Vector result = jumps.cwiseProduct(part(weights_, forces));
  for (const Block& block : blocks_) {
    Vector values = result(block.rows);
    block.factors.solve(krylov::column_of(values, 0));
    result(block.rows) = values;
  }
  return result.cwiseProduct(part(weights_, forces));
}

ContactUnknowns ClosedSystem::unpacked(const Vector& x) const {
  return {part(x, own), part(x, bolts), pushes_ * part(x, forces), held_ * part(x, motions)};
}

Vector ClosedSystem::image_of(const ContactUnknowns& x, const Vector& of_rows) const {
  Vector image(starts_.back());
  part(image, own) = applied(couplings_.system.linear.matrix, x.own) -
                     couplings_.bolt_loads * x.shortenings -
                     couplings_.own_jumps.transpose() * x.forces;
  part(image, bolts) = tightens_ ? couplings_.tensions_of(x) : Vector::Zero(x.shortenings.size());
  part(image, forces) =
      tests_.transpose() * couplings_.jumps_of(x) + compliances_.cwiseProduct(of_rows);
  part(image, motions) = -held_.transpose() * (couplings_.motion_jumps.transpose() * x.forces);
  return image.cwiseProduct(weights_);
}

// The forces close the rows' gaps and balance the bodies. Those then take them as loads.
Vector ClosedSystem::preconditioned(const Vector& residual) const {
  const Vector plain = residual.cwiseQuotient(weights_);
  Vector x(residual.size());
  const Vector closing = stiffness_times(part(plain, forces));
  part(x, motions) =
      motion_compliance_ *
      (part(plain, motions) +
       held_.transpose() * (couplings_.motion_jumps.transpose() * (pushes_ * closing)));
  part(x, forces) = closing - motion_forces_ * part(x, motions);
  part(x, bolts) = part(plain, bolts).cwiseQuotient(couplings_.shank_stiffness);
  part(x, own) = applied(couplings_.system.linear.preconditioner,
                         part(plain, own) + couplings_.bolt_loads * part(x, bolts) +
                             couplings_.own_jumps.transpose() * (pushes_ * part(x, forces)));
  return x;
}

krylov::Outcome ClosedSystem::solve(const ContactLoad& load, const Vector& rest,
                                    const Vector& preloads, double gain,
                                    const SolverOptions& options, ContactUnknowns& x) const {
  Vector whole(starts_.back());
  part(whole, own) = load.own;
  part(whole, bolts) = tightens_ ? Vector(preloads - load.tensions) : Vector::Zero(preloads.size());
  part(whole, forces) = tests_.transpose() * (rest - load.jumps);
  part(whole, motions) = held_.transpose() * load.net;
  whole = whole.cwiseProduct(weights_);
  const Vector of_rows = tests_.transpose() * x.forces;
  x.forces = pushes_ * of_rows;
  const Vector residual = whole - image_of(x, of_rows);
  // A shortening's own load is that of a jump at the joints, and far above what it leaves.
  const double size =
      std::max(whole.norm(), x.shortenings.cwiseQuotient(part(weights_, bolts)).norm());
  const double scale = size > 0 ? size : residual.norm();
  if (residual.norm() <= options.tolerance * scale) {
    return {true, 0, scale > 0 ? residual.norm() / scale : 0};
  }
  const auto as_operator = [](auto map) -> krylov::Operator {
    return [map](std::span<const double> from, std::span<double> to) {
      Vector::Map(to.data(), std::ssize(to)) =
          map(Vector(Vector::Map(from.data(), std::ssize(from))));
    };
  };
  const krylov::LinearSystem system{
      as_operator([&](const Vector& v) { return image_of(unpacked(v), part(v, forces)); }),
      as_operator([&](const Vector& v) { return preconditioned(v); })};
  Vector step = Vector::Zero(residual.size());
  krylov::Outcome outcome =
      krylov::gmres(system, krylov::column_of(residual, 0), krylov::column_of(step, 0),
                    {std::max(gain, options.tolerance * scale / residual.norm()),
                     options.max_iterations, true, [&](double /*residual*/) { control_.check(); }});
  const ContactUnknowns change = unpacked(step);
  x = {x.own + change.own, x.shortenings + change.shortenings, x.forces + change.forces,
       x.motions + change.motions};
  outcome.residual *= residual.norm() / scale;
  return outcome;
}

}  // namespace betti::engine
