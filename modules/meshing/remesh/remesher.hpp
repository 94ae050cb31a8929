#pragma once

#include <functional>
#include <span>

#include "meshing/remesh/reference_surface.hpp"
#include "meshing/remesh/working_mesh.hpp"

namespace betti::meshing {

/// Brings the triangles of a surface to given sizes and good shapes, by sweeps of local changes.
/// No change turns a triangle away from the surface, or moves a vertex off its curve.
class Remesher {
 public:
  using SizeAt = std::function<double(const geometry::Vec3&)>;

  /// Starts from the surface's own mesh. The surface must outlive it.
  Remesher(const ReferenceSurface& surface, SizeAt size_at);

  /// Returns how many edges it has split.
  int split_long_edges();
  void collapse_short_edges();
  /// Towards a Delaunay mesh.
  void flip_edges();
  /// Moves each vertex towards the centre of its triangles, or between its neighbours on a curve.
  void smooth();

  [[nodiscard]] const WorkingMesh& mesh() const { return mesh_; }
  [[nodiscard]] WorkingMesh& mesh() { return mesh_; }
  [[nodiscard]] const ReferenceSurface& surface() const { return *surface_; }
  /// A vertex on the true surface, `share` of the way along an edge.
  [[nodiscard]] WorkingMesh::Vertex middle_of(const EdgeKey& edge, double share = 0.5) const;

  /// Makes a chain of edges a curve, in place of any that they were on, and returns its number.
  int add_curve(const Curve& curve);
  [[nodiscard]] int curve_count() const { return static_cast<int>(curves_.size()); }
  /// Moves a vertex to the point and place of `target`, unless that harms its triangles.
  bool try_move(int index, const WorkingMesh::Vertex& target, double enough_quality);

 private:
  using Facet = WorkingMesh::Facet;
  /// The worst of some triangles.
  struct Grade {
    double quality = 1;  ///< 1 for an equilateral one, 0 for one without area.
    double cosine = 1;   ///< Between its normal and the surface's.
  };

  [[nodiscard]] Grade grade(std::span<const Facet> facets) const;
  [[nodiscard]] std::vector<Facet> facets_of(std::span<const int> indices) const;
  /// Whether a change is harmless. Quality may fall as far as `enough`.
  [[nodiscard]] static bool is_sound(const Grade& before, const Grade& after, double enough);
  /// The length of an edge over the size that it should have.
  [[nodiscard]] double stretch(const EdgeKey& edge) const;
  [[nodiscard]] double place_on(int curve, int vertex) const;

  void split(const EdgeKey& edge);
  bool try_collapse(int from, int to);
  bool try_flip(const EdgeKey& edge);
  void relax(int vertex);

  const ReferenceSurface* surface_;
  SizeAt size_at_;
  std::vector<Curve> curves_;
  WorkingMesh mesh_;
};

}  // namespace betti::meshing
