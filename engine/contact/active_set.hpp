#pragma once

#include "engine/contact/closed_system.hpp"
#include "engine/fields/contact_state.hpp"

namespace betti::engine {

/// Equilibrium under one load.
struct Equilibrium {
  ContactUnknowns unknowns;
  krylov::Vector jumps;             ///< With the gaps as drawn.
  std::vector<Closure> closures{};  ///< Per point.
  std::vector<ContactRow> rows{};
};

/// Finds which points are closed, and which of those slip, by Newton's method on Alart and
/// Curnier's form of the conditions. With the stiffness c of a point,
///   its pressure is the positive part of  pressure - c gap,
///   and its friction is  friction - c slip,  cut back to Coulomb's cone.
class ActiveSet {
 public:
  /// All must outlive it.
  ActiveSet(const Problem& problem, const Model& model, const Couplings& couplings,
            const Control& control);

  /// One step of load on `from`, which gives the slip so far. The iteration starts at `guess`.
  /// Throws InputError if a body lifts off or slides away, or if the set does not settle.
  [[nodiscard]] Equilibrium settled(const ContactLoad& load, const Equilibrium& from,
                                    Equilibrium guess, const krylov::Vector* preloads,
                                    const std::string& name, SolveReport& report) const;

  /// The root mean square of the tractions of some forces, times the root of the whole area.
  [[nodiscard]] double size_of(const krylov::Vector& forces) const;
  /// The jumps that the rows' equations keep: the slips of an earlier state where friction acts.
  [[nodiscard]] krylov::Vector rest_of(const krylov::Vector& earlier) const;

 private:
  [[nodiscard]] const ContactFace& face_of(int point) const {
    return model_.contact_faces[couplings_.mortar.points[point].face];
  }
  /// Sets the closures and the rows, and returns the forces that the conditions allow.
  krylov::Vector classify(const krylov::Vector& rest, bool is_secant, Equilibrium& state) const;
  Vec3 classify_point(int point, const Vec3& force, const Vec3& jump, bool is_secant,
                      Equilibrium& state) const;
  void hold_bodies(const ContactLoad& load, const krylov::Vector& rest, const std::string& name,
                   Equilibrium& state) const;
  [[nodiscard]] std::optional<krylov::Vector> mechanism(const ContactLoad& load,
                                                        const krylov::Vector& trend,
                                                        const Equilibrium& state) const;
  [[noreturn]] void refuse(const krylov::Vector& motion, const char* cause,
                           const std::string& name) const;

  const Problem& problem_;
  const Model& model_;
  const Couplings& couplings_;
  const Control& control_;
  std::vector<Eigen::Matrix3d> mobilities_;  // Per point: B B' of its rows on the unknowns.
};

}  // namespace betti::engine
