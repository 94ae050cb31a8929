#pragma once

#include <set>

#include "io/job/settings.hpp"
#include "meshing/compartments.hpp"

namespace betti::io {

/// Checks the form of a region, such as an "in" key, which needs no mesh.
void check_region(const Entry& region);

/// Finds the compartments that a region means.
class RegionFinder {
 public:
  RegionFinder(const TaggedMesh& mesh, const meshing::Compartments& compartments,
               const std::vector<int>& solid_of_compartment)
      : mesh_(mesh), compartments_(compartments), solid_of_compartment_(solid_of_compartment) {}

  [[nodiscard]] std::vector<int> compartments_in(const Entry& region) const;

 private:
  [[nodiscard]] int compartment_at(const Entry& point) const;
  [[nodiscard]] std::string solids_on_offer() const;
  [[nodiscard]] std::set<int> numbered(const Entry& list) const;
  [[nodiscard]] std::set<int> named(const Entry& name) const;

  const TaggedMesh& mesh_;
  const meshing::Compartments& compartments_;
  const std::vector<int>& solid_of_compartment_;
};

}  // namespace betti::io
