#include <fmt/format.h>
#include <gmsh.h>

#include "geometry/describe.hpp"
#include "io/mesher/model.hpp"
#include "meshing/sizing/samples.hpp"
#include "meshing/sizing/size_field.hpp"

namespace betti::mesher {
namespace {

using geometry::Vec3;

/// Quadratic elements then follow a circle to 0.1%.
constexpr double least_elements_per_circle = 8;
constexpr double unbounded_size = 1e22;

void raise_option(const std::string& name, double least) {
  gmsh::option::setNumber(name, std::max(option(name), least));
}

void choose_default_size(Notes& notes) {
  const double size = model_diagonal() / 30;
  gmsh::option::setNumber("Mesh.MeshSizeMax", size);
  gmsh::option::setNumber("Mesh.MeshSizeMin", size / 5);
  gmsh::option::setNumber("Mesh.MeshSizeFromCurvature", 20);
  notes.push_back(fmt::format(
      "warning: No mesh.size is given: elements are up to {:.3g} long, and shorter on curves.",
      size));
}

void resolve_curvature(double elements_per_circle) {
  // `raise_order` adds the middle nodes. A quadrangle on a curved face is often close to folding.
  gmsh::option::setNumber("Mesh.ElementOrder", 1);
  gmsh::option::setNumber("Mesh.RecombineAll", 0);
  raise_option("Mesh.MeshSizeFromCurvature", elements_per_circle * std::max(size_factor(), 1.0));
  raise_option("Mesh.MinimumCirclePoints",
               std::min(elements_per_circle, least_elements_per_circle) + 1);
}

/// Whether a curve is far shorter than each of its faces, and so is no edge of a small feature.
bool ends_sliver(int curve, double length) {
  constexpr double least_ratio = 1000;
  std::vector<int> faces;
  std::vector<int> points;
  gmsh::model::getAdjacencies(1, curve, faces, points);
  return !faces.empty() && std::ranges::all_of(faces, [&](int face) {
    return box_of({2, face}).diagonal() > least_ratio * length;
  });
}

}  // namespace

double size_factor() {
  const double factor = option("Mesh.MeshSizeFactor");
  return factor > 0 ? factor : 1;
}

// Gmsh's own way spreads the finest size across a whole face.
io::Grading grading_round_curves(double floor, bool only_bent) {
  io::Grading grading{{}, meshing::shape_gradation};
  const double negligible = meshing::least_relative_size * model_diagonal();
  gmsh::vectorpair curves;
  gmsh::model::getEntities(curves, 1);
  for (const Entity& curve : curves) {
    const auto edges = mesh_edges(1, curve.second);
    if (only_bent && edges.size() > 1 && is_straight(curve.second)) {
      continue;
    }
    for (const auto& [from, to] : edges) {
      const double length = norm(to - from);
      if (length > negligible && (edges.size() > 1 || !ends_sliver(curve.second, length))) {
        io::SizeSample sample = meshing::sample_of_edge(0.5 * (from + to), length);
        // Triangles stay sound beside one edge that is far shorter than they are. Round a tiny hole
        // they would all be needles, and miss its stress.
        constexpr double greatest_step = 8;
        const double least = edges.size() > 1 ? std::min(floor, greatest_step * length) : floor;
        sample.size = std::max(1.5 * sample.size, least);
        grading.samples.push_back(sample);
      }
    }
  }
  return grading;
}

std::vector<std::array<Vec3, 2>> mesh_edges(int dimension, int tag) {
  std::vector<std::array<Vec3, 2>> edges;
  // Gmsh's types 1, 2 and 3 have 2, 3 and 4 corners.
  for (int type = dimension; type < 2 * dimension; ++type) {
    std::vector<std::size_t> nodes;
    std::vector<double> xyz;
    std::vector<double> unused;
    gmsh::model::mesh::getNodesByElementType(type, nodes, xyz, unused, tag, false);
    const auto point = [&](std::size_t i) {
      return Vec3{xyz[3 * i], xyz[3 * i + 1], xyz[3 * i + 2]};
    };
    const std::size_t corners = type + 1;
    for (std::size_t i = 0; i < nodes.size(); i += dimension == 1 ? 2 : 1) {
      edges.push_back({point(i), point(i - i % corners + (i + 1) % corners)});
    }
  }
  return edges;
}

void choose_sizes(const Request& request, Notes& notes) {
  const bool is_cad = request.kind != "geo";
  double size = request.size;
  if (size == 0 && request.shape) {
    size = std::min(model_diagonal() / request.shape->elements_per_diagonal,
                    size_factor() * option("Mesh.MeshSizeMax"));
  }
  if (size > 0) {
    gmsh::option::setNumber("Mesh.MeshSizeMax", size / size_factor());
  } else if (is_cad) {
    choose_default_size(notes);
  }
  if (request.shape) {
    // Subdividing would halve every size that the passes ask for.
    gmsh::option::setNumber("Mesh.SubdivisionAlgorithm", 0);
  }
  if (option("Mesh.ElementOrder") > 2) {
    // Only the corners of such elements count, and their edges could not be measured.
    gmsh::option::setNumber("Mesh.ElementOrder", 1);
  }
  if (request.order == 2 || request.shape) {
    resolve_curvature(request.shape ? request.shape->elements_per_circle
                                    : least_elements_per_circle);
    if (is_cad && size > 0) {
      // The curvature of a cone has no bound.
      gmsh::option::setNumber(
          "Mesh.MeshSizeMin",
          request.shape ? std::min(size, model_diagonal() / request.shape->finest_per_diagonal)
                        : size / 100);
    } else if (request.shape && !has_own_sizes(request)) {
      raise_option("Mesh.MeshSizeMin", std::min(size / size_factor(), model_diagonal() / 300));
    }
  }
}

LocalSizes::LocalSizes(const Request& request, const std::vector<int>& faces)
    : request_(request), floor_(option("Mesh.MeshSizeMin")) {
  if (request.keeps_mesh && !has_own_sizes(request)) {
    stretched_ = straight_fillets(faces);
  }
  // Five elements then go round.
  constexpr double size_per_radius = 1.25;
  for (const int face : request.shape&& floor_ > 0 ? faces : std::vector<int>()) {
    if (const double size = size_per_radius * wrapping_radius(face); size < floor_) {
      limit_face(face, size);
    }
  }
}

void LocalSizes::limit_face(int face, double size) {
  const auto limit = [&](const Entity& entity) {
    double& value = limits_.try_emplace(entity, size).first->second;
    value = std::min(value, size);
  };
  limit({2, face});
  for (const int curve : adjacent_to(face).curves) {
    limit({1, curve});
  }
}

/// The sizes that would hold otherwise are raised to the floor, but the local ones are not.
void LocalSizes::apply(const std::vector<io::Grading>& gradings) const {
  const double factor = size_factor();
  double least = floor_;
  for (const auto& entry : limits_) {
    least = std::min(least, entry.second / factor);
  }
  for (const io::Grading& grading : gradings) {
    for (const io::SizeSample& sample : grading.samples) {
      least = std::min(least, sample.size / factor);
    }
  }
  gmsh::option::setNumber("Mesh.MeshSizeMin", least);
  const std::vector<meshing::SizeField> fields(gradings.begin(), gradings.end());
  // From Gmsh 4.9 on, a sixth argument brings the size that would hold otherwise.
  gmsh::model::mesh::setSizeCallback(
      [fields, factor, floor = floor_, limits = limits_, stretched = stretched_](
          int dimension, int tag, double x, double y, double z, auto... usual) {
        double size = stretched.contains({dimension, tag})
                          ? unbounded_size
                          : factor * std::max(std::min({unbounded_size, usual...}), floor);
        if (const auto limit = limits.find({dimension, tag}); limit != limits.end()) {
          size = std::min(size, limit->second);
        }
        for (const meshing::SizeField& field : fields) {
          size = field.at({x, y, z}, size);
        }
        return size / factor;
      });
}

void LocalSizes::mesh_curves() {
  if (!limits_.empty() || !stretched_.empty() || asked_) {
    apply({});
  }
  if (request_.is_graded) {
    gmsh::option::setNumber("Mesh.LcIntegrationPrecision", 1e-3);
  }
  gmsh::model::mesh::generate(1);
  check_gmsh();
  if (!request_.is_graded) {
    return;
  }
  io::Grading of_curves = grading_round_curves(floor_, false);
  if (!asked_) {
    asked_ = request_.await_grading();
  }
  gmsh::option::setNumber("Mesh.MeshSizeExtendFromBoundary", 0);
  apply({*asked_, std::move(of_curves)});
  gmsh::model::mesh::generate(1);
  check_gmsh();
}

io::Grading sizes_on_curves() {
  if (mesh_edges(1, -1).empty()) {
    const double largest = option("Mesh.MeshSizeMax");
    gmsh::option::setNumber("Mesh.MeshSizeMax", unbounded_size);
    gmsh::model::mesh::generate(1);
    gmsh::option::setNumber("Mesh.MeshSizeMax", largest);
  }
  // So steep that a size holds on its own segment alone.
  io::Grading sizes{{}, 100};
  const double negligible = meshing::least_relative_size * model_diagonal();
  gmsh::vectorpair curves;
  gmsh::model::getEntities(curves, 1);
  for (const Entity& curve : curves) {
    const auto edges = mesh_edges(1, curve.second);
    for (const auto& [from, to] : edges) {
      // Gmsh rounds the number of segments up, and a chord is shorter than its arc.
      const double length = norm(to - from) * (1 + 0.5 / static_cast<double>(edges.size()));
      if (length > negligible) {
        sizes.samples.push_back({0.5 * (from + to), length, 0.55 * length});
      }
    }
  }
  return sizes;
}

void set_sizes_on_curves(const io::Grading& sizes) {
  constexpr int count = 64;
  const meshing::SizeField field(sizes);
  const double diagonal = model_diagonal();
  gmsh::vectorpair curves;
  gmsh::model::getEntities(curves, 1);
  for (const Entity& curve : sizes.samples.empty() ? gmsh::vectorpair() : curves) {
    std::vector<double> low;
    std::vector<double> high;
    gmsh::model::getParametrizationBounds(1, curve.second, low, high);
    std::vector<double> places;
    std::vector<double> values;
    for (int k = 0; k < count; ++k) {
      places.push_back(std::lerp(low[0], high[0], (k + 0.5) / count));
      std::vector<double> at;
      gmsh::model::getValue(1, curve.second, {places.back()}, at);
      values.push_back(field.at({at[0], at[1], at[2]}, diagonal) / size_factor());
    }
    gmsh::model::mesh::setSizeAtParametricPoints(1, curve.second, places, values);
  }
}

void check_local_sizes(const io::Grading& grading, const std::vector<int>& faces, Notes& notes) {
  if (grading.samples.empty()) {
    return;
  }
  const meshing::SizeField field(grading);
  for (const int face : faces) {
    for (const auto& [from, to] : mesh_edges(2, face)) {
      const Vec3 middle = 0.5 * (from + to);
      if (norm(to - from) > 3 * field.at(middle)) {
        notes.push_back(
            fmt::format("warning: The elements at {} should be {:.3g} long, but are {:.3g}: "
                        "Transfinite, Layers "
                        "and merged meshes in a script overrule local sizes.",
                        describe(middle), field.at(middle), norm(to - from)));
        return;
      }
    }
  }
}

}  // namespace betti::mesher
