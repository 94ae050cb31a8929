#pragma once

#include <deque>
#include <string>
#include <vector>

#include "engine/field_value.hpp"
#include "engine/model/model.hpp"
#include "potentials/layer_field.hpp"

namespace betti::engine {

/// The field of the given slips in an endless solid of each region's material. It has the faults'
/// jumps, so what remains of the total field has none, and the mesh need not know of them.
///
/// A fault that ends at the ground goes on above it. Its rim would otherwise lie on the surface,
/// where its stress could not be integrated.
class FaultField {
 public:
  /// Warns of a slip that varies too fast to be followed.
  FaultField(const Problem& problem, const Model& model, std::vector<std::string>& warnings);
  FaultField(const FaultField&) = delete;
  FaultField& operator=(const FaultField&) = delete;

  [[nodiscard]] FieldValue at(int region, const Vec3& point) const;

  /// A straight piece of a fault's rim, where stress grows as one over the distance.
  struct Edge {
    Vec3 from, to;
    double width = 0;  ///< Of the fault.
    int fault = 0;
  };
  [[nodiscard]] const std::vector<Edge>& edges() const { return edges_; }

 private:
  void add(const Fault& fault, const geometry::Mesh& sheet,
           const std::vector<elements::ElementField>& fields);

  std::vector<kernels::Material> materials_;
  std::vector<Edge> edges_;
  /// An even slip has only its rim, and the solid angles of its triangles.
  std::vector<kernels::CurvedSource> rims_, even_, uneven_;
  std::deque<kernels::LayerSources<kernels::CurvedSource>> sums_;  ///< Of `uneven_`, per region.
};

}  // namespace betti::engine
