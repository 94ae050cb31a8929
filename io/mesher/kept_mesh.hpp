#pragma once

#include "io/mesher/gmsh_shape.hpp"
#include "io/mesher/model.hpp"
#include "meshing/adapt/gauge.hpp"

namespace betti::mesher {

/// The mesh that lasts through the passes of a job. Gmsh makes the first one, from the samples of
/// pass 0. Those of each later pass refine it in place, so the result depends on the samples alone.
class KeptMesh {
 public:
  /// Whether the mesh is left to Betti, and all faces have a shape of their own.
  static bool can_serve(const Request& request, const std::vector<int>& faces);
  static io::Grading of_first_mesh(io::Grading grading);

  /// Takes over Gmsh's mesh of the faces.
  KeptMesh(const Request& request, std::vector<int> faces, const io::Grading& grading);

  /// False if the samples do not just add later passes to those that it has followed.
  bool follow(const io::Grading& grading);
  /// Puts it in the place of Gmsh's mesh.
  void hand_over() const;

 private:
  [[nodiscard]] meshing::WantedSizes wanted_sizes() const;

  const Request& request_;
  std::vector<int> faces_;
  GmshShape shape_;
  meshing::ShapedMesh mesh_{shape_};
  io::Grading of_curves_, followed_;
};

/// Fills an empty mesh with the corners of Gmsh's elements on the faces.
void take_from_gmsh(const std::vector<int>& faces, GmshShape& shape, meshing::ShapedMesh& mesh);
void give_to_gmsh(const std::vector<int>& faces, const meshing::ShapedMesh& mesh);

}  // namespace betti::mesher
