#pragma once

// The steps of betti-mesh, which all work on Gmsh's one global model. They throw InputError.

#include <optional>
#include <string>
#include <vector>

#include "io/mesh/sizing/grading.hpp"

namespace betti::mesher {

struct Request {
  std::string kind;  ///< "geo", "step", "iges" or "brep".
  std::string path;
  double size = 0;  ///< 0 leaves it to a script, or to the size of the part.
  int order = 1;
  bool allow_programs = false;
  io::Grading grading;
  std::optional<io::ShapeRule> shape;
  std::vector<std::string> inner_groups;

  [[nodiscard]] bool is_graded() const { return shape || !grading.samples.empty(); }
};

/// Lines for the parent process, each starting with "repair:", "warning:" or "body:". The last has
/// a face, and a number that it shares with all faces of the volumes that hang together with its
/// own.
using Notes = std::vector<std::string>;

void start_gmsh();
/// By default Gmsh covers a Compound Surface twice: as its parts, and as a new face.
void mesh_compounds_on_their_parts();
/// Throws the first error that Gmsh has logged, if any.
void check_gmsh();

void load_geometry(const Request& request, Notes& notes);

/// The faces that bound the solid, or that stand free of all volumes.
std::vector<int> surface_faces(const Request& request, Notes& notes);

/// Returns those of the faces that have elements.
std::vector<int> mesh_faces(const Request& request, std::vector<int> faces, Notes& notes);

/// Sets the bounds on the size of elements, and how many a circle gets.
void choose_sizes(const Request& request, Notes& notes);
/// Meshes the curves, and sets the local sizes that the faces will get too.
void mesh_curves(const Request& request);
/// Warns where a script has overruled the local sizes.
void check_local_sizes(const Request& request, const std::vector<int>& faces, Notes& notes);

/// Gives the elements of the faces middle nodes on the true surface, unless all have them.
void raise_order(const std::vector<int>& faces);

/// Those faces and all groups, as MSH 2.2 text.
std::string msh_of(const std::vector<int>& faces);

double option(const std::string& name);
double model_diagonal();
/// The ends of the lines on a curve, or of the sides of the triangles and quadrangles on a face.
std::vector<std::array<geometry::Vec3, 2>> mesh_edges(int dimension, int tag);

}  // namespace betti::mesher
