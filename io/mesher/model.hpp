#pragma once

// The steps of betti-mesh, which all work on Gmsh's one global model. They throw InputError.

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "io/mesh/group_names.hpp"
#include "io/mesh/read_mesh.hpp"
#include "meshing/limits.hpp"

namespace betti::mesher {

using Entity = std::pair<int, int>;  ///< A dimension and a tag.

struct Request {
  std::string kind;  ///< "geo", "step", "iges" or "brep".
  std::string path;
  double size = 0;  ///< 0 leaves it to a script, or to the size of the part.
  int order = 1;
  bool allow_programs = false;
  bool is_graded = false;
  /// Called when all that does not depend on the local sizes is done.
  std::function<io::Grading()> await_grading;
  std::optional<io::ShapeRule> shape;
  std::vector<std::string> inner_groups;
  bool keeps_joints = false;
  bool has_contacts = false;
  bool drops_datums = false;
  int most_triangles = meshing::max_triangles;
  bool keeps_compounds = true;
  bool keeps_mesh = false;  ///< Whether a KeptMesh takes over from Gmsh.
  io::Parameters parameters;
};

/// Lines for the parent process. Each starts with "repair:" or "warning:", or is one of these:
///   body: a face, and a number that it shares with all faces of the volumes that hang together
///   sides: a face, and the solids on its two sides, or 0
///   solid: its number, and its box
///   name: the number, or 0, and the name of a group that the last solid is in
using Notes = std::vector<std::string>;

void start_gmsh();
/// Forgets the model and all options.
void restart_gmsh();
/// By default Gmsh covers a Compound Surface twice: as its parts, and as a new face.
void mesh_compounds_on_their_parts();
/// The first face that a compound has left without elements, or without the outline of its group.
std::optional<int> face_lost_in_compound(const std::vector<int>& faces);
/// Throws the first error that Gmsh has logged, if any.
void check_gmsh();
/// Those that it has logged so far no longer count, once it meshes again.
void forget_gmsh_errors();

/// The numbers that users know, for the faces that have another tag in Gmsh.
using FaceNumbers = std::map<int, int>;

FaceNumbers load_geometry(const Request& request, Notes& notes);
/// Whether there is an edge without length, as at the tip of a cone or in a rounded corner.
bool has_poles();
/// Sewing drops those edges, and then Gmsh cannot mesh their faces. This puts them back.
FaceNumbers restore_poles();

/// Per volume, the solid of the file that it is.
using Assembly = std::map<int, io::Solid>;

/// With their groups, and the names that a STEP file gives them.
Assembly named_solids(const std::vector<int>& volumes, const Request& request, Notes& notes);

/// Makes volumes share their faces where they touch each other, or `sheets`, which are faces of no
/// volume. That may give them and their faces new tags. Refuses volumes that overlap. With
/// contacts, those that overlap another or share no area with any stay as they are.
Assembly assemble(const std::vector<int>& volumes, const std::vector<int>& sheets,
                  const Request& request, FaceNumbers& numbers, Notes& notes);

/// The faces that bound the solid, or that stand free of all volumes.
std::vector<int> surface_faces(const Request& request, FaceNumbers& numbers, Notes& notes);

/// Returns the faces, less those that have neither a shape nor elements.
std::vector<int> mesh_faces(const Request& request, std::vector<int> faces, Notes& notes);

void refuse_bare_faces(const std::vector<int>& faces);
/// Those without elements, or whose elements do not join as a surface's do.
std::set<int> faulty_faces(const std::vector<int>& faces, int order);
/// The mean radius with which a face wraps round, as a bore or a pore does; else infinite.
double wrapping_radius(int face);

/// Sets the bounds on the size of elements, and how many a circle gets.
void choose_sizes(const Request& request, Notes& notes);

/// Gmsh applies a script's factor after all bounds.
double size_factor();
/// Whether a script sets sizes from place to place.
bool has_own_sizes(const Request& request);
/// Those faces, and the straight curves that they share with planes or with one another.
std::set<Entity> straight_fillets(const std::vector<int>& faces);
/// The curves as they are meshed pass their sizes on to the faces at a bounded slope, but none
/// below `floor`. With `only_bent`, a straight curve counts only if it is one segment.
io::Grading grading_round_curves(double floor, bool only_bent);

/// The sizes that differ from place to place.
class LocalSizes {
 public:
  /// After `choose_sizes`.
  LocalSizes(const Request& request, const std::vector<int>& faces);

  /// Bounds the size on a face and its curves, also below the least size.
  void limit_face(int face, double size);
  /// Meshes the curves, and sets the sizes that the faces will get too.
  void mesh_curves();
  /// Those that the job has asked for.
  [[nodiscard]] io::Grading asked() const { return asked_.value_or(io::Grading()); }

 private:
  void apply(const std::vector<io::Grading>& gradings) const;

  const Request& request_;
  double floor_;
  std::map<Entity, double> limits_;
  std::set<Entity> stretched_;  ///< Their curvature asks for no size.
  std::optional<io::Grading> asked_;
};

/// What a script's points, fields and `Transfinite` ask of the curves. Leaves the curves meshed.
io::Grading sizes_on_curves();
void set_sizes_on_curves(const io::Grading& sizes);
/// Warns where a script has overruled the local sizes.
void check_local_sizes(const io::Grading& grading, const std::vector<int>& faces, Notes& notes);

/// Gives the elements of the faces middle nodes on the true surface, unless all have them.
void raise_order(const std::vector<int>& faces);

/// Those faces and all groups, as MSH 2.2 text.
std::string msh_of(const std::vector<int>& faces, const FaceNumbers& numbers);

struct Adjacent {
  std::vector<int> volumes, curves;
};
Adjacent adjacent_to(int face);

double option(const std::string& name);
std::string type_of(const Entity& entity);
bool is_straight(int curve);
geometry::Vec3 point_of(const Entity& entity, const std::vector<double>& parameters);
geometry::Box box_of(const Entity& entity);
/// Of the box round the faces.
double model_diagonal();
std::vector<int> members_of(int dimension, int group);
std::vector<int> groups_of(int dimension, int tag);
/// Whether a face is more than its elements.
bool has_shape(int face);
bool is_meshed(int face);
/// 0 if it is not meshed.
double longest_edge(int dimension, int tag);
/// Infinite if the face has no meshed curve.
double longest_boundary_segment(int face);
/// The ends of the lines on a curve, or of the sides of the triangles and quadrangles on a face.
std::vector<std::array<geometry::Vec3, 2>> mesh_edges(int dimension, int tag);

}  // namespace betti::mesher
