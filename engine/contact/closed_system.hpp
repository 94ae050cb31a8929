#pragma once

#include <deque>

#include "dense/symmetric_factors.hpp"
#include "engine/contact/mortar.hpp"
#include "engine/system/open_system.hpp"

/// The linear equations of one set of closed faces. Forces are in the system's `force_unit`.
namespace betti::engine {

/// One unknown force at a point, and its equation:
///   test . jump + compliance force = test . rest,
/// where the rest is the jump that the point had before, or none. Directions are in its frame.
struct ContactRow {
  int point = 0;
  Vec3 test;
  Vec3 force;  ///< Per unit of the unknown. Where the point slips, friction goes with the pressure.
  double compliance = 0;
};

/// All unknowns of a solve with contact and bolts.
struct ContactUnknowns {
  krylov::Vector own;          ///< Of the boundary equations.
  krylov::Vector shortenings;  ///< Per bolt.
  krylov::Vector forces;       ///< Three per point, in its frame. A pressure is positive.
  krylov::Vector motions;      ///< Of the bodies that no support holds.
};

/// What they must balance.
struct ContactLoad {
  krylov::Vector own;
  krylov::Vector jumps;     ///< While all unknowns are zero.
  krylov::Vector net;       ///< On each motion.
  krylov::Vector tensions;  ///< Of the bolts, while all unknowns are zero.
  double size = 0;          ///< The sum of the lengths of the forces that make up `net`.

  bool operator==(const ContactLoad&) const = default;
};

/// How the unknowns act on the contact points and the bolts.
struct Couplings {
  /// `bolts` are the cases of a unit shortening of each.
  Couplings(const Model& model, const Mortar& of_model, const OpenSystem& opened,
            std::span<const OpenCase> bolts);

  [[nodiscard]] krylov::Vector jumps_of(const ContactUnknowns& x) const {
    return own_jumps * x.own + bolt_jumps * x.shortenings + motion_jumps * x.motions;
  }
  [[nodiscard]] krylov::Vector tensions_of(const ContactUnknowns& x) const {
    return bolt_stiffness * x.shortenings - bolt_loads.transpose() * x.own -
           bolt_jumps.transpose() * x.forces;
  }

  const Mortar& mortar;
  const OpenSystem& system;
  SparseMatrix own_jumps, motion_jumps;
  krylov::Matrix bolt_jumps, bolt_loads, bolt_stiffness;
  krylov::Vector shank_stiffness;  ///< Per bolt, roughly.
  krylov::Vector stiffness;        ///< Per point, roughly: its force per jump.
};

/// Orthonormal bases of the motions that some rows hold, and of the others.
struct MotionSplit {
  MotionSplit(const Couplings& couplings, std::span<const ContactRow> rows);

  krylov::Matrix held, free;
};

/// The boundary equations with those rows, the balance of the held motions, and the bolts'. The
/// bodies keep their own preconditioner. That of the forces is Boussinesq's solution between the
/// points.
class ClosedSystem {
 public:
  /// Bolts get their tension if `tightens`, and otherwise keep their length.
  ClosedSystem(const Couplings& couplings, std::vector<ContactRow> rows, bool tightens,
               const Control& control);

  /// Improves x until the residual has fallen by `gain`, or to `tolerance` times the load. The
  /// outcome's residual is relative to the load. `rest` is as for a ContactRow.
  krylov::Outcome solve(const ContactLoad& load, const krylov::Vector& rest,
                        const krylov::Vector& preloads, double gain, const SolverOptions& options,
                        ContactUnknowns& x) const;

 private:
  // Rows of one kind that lie together.
  struct Block {
    std::vector<int> rows;
    kernels::SymmetricFactors<float> factors;
  };
  // The places of the four kinds of unknown, and of their equations, in one vector.
  enum Part : std::uint8_t { own, bolts, forces, motions };
  template <class Values>
  auto part(Values& values, Part which) const {
    return values.segment(starts_[which], starts_[which + 1] - starts_[which]);
  }

  void add_block(std::vector<int> rows, const Control& control);
  [[nodiscard]] krylov::Vector stiffness_times(const krylov::Vector& jumps) const;
  [[nodiscard]] ContactUnknowns unpacked(const krylov::Vector& x) const;
  [[nodiscard]] krylov::Vector image_of(const ContactUnknowns& x,
                                        const krylov::Vector& of_rows) const;
  [[nodiscard]] krylov::Vector preconditioned(const krylov::Vector& residual) const;

  const Couplings& couplings_;
  std::vector<ContactRow> rows_;
  bool tightens_;
  const Control& control_;
  SparseMatrix tests_, pushes_;  // From the rows to the points' three components.
  krylov::Vector compliances_;
  krylov::Matrix held_;
  std::array<Eigen::Index, 5> starts_{};
  krylov::Vector weights_;  // They make each equation's square about an energy.
  std::deque<Block> blocks_;
  krylov::Matrix motion_forces_;  // Per held motion: the rows' forces that undo its jumps.
  krylov::Matrix motion_compliance_;
};

}  // namespace betti::engine
