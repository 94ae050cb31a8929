#include "io/job/ground.hpp"

#include "geometry/topology.hpp"
#include "io/job/boxes.hpp"
#include "io/job/cracks.hpp"
#include "io/job/local_sizes.hpp"
#include "io/job/materials.hpp"
#include "io/mesh/limits.hpp"
#include "meshing/ground_mesh.hpp"

namespace betti::io {
namespace {

using geometry::Vec3;

std::optional<Entry> in_half_space(const Entry& root, const std::string& key) {
  const auto half_space = root.find("half_space");
  return half_space ? half_space->find(key) : std::nullopt;
}

meshing::Level level_of(const Entry& root) {
  const auto level = in_half_space(root, "level");
  return {read_surroundings(root).outward, level ? level->number() : 0};
}

// What the ground's mesh must cover and follow, beside the job's own mesh.
std::vector<SizeSample> features_of(const Entry& root, const meshing::Level& level) {
  std::vector<SizeSample> features;
  for (const Entry& item : root.items_at("cracks")) {
    const std::vector<Vec3> loop = read_crack_outline(item).loop.points;
    geometry::Box box;
    std::ranges::for_each(loop, [&](const Vec3& point) { box.include(point); });
    constexpr int pieces = 8;
    for (std::size_t k = 0; k<pieces * loop.size(); k += loop.size()> 32 ? pieces : 1) {
      const Vec3& from = loop[k / pieces];
      const Vec3 side = loop[(k / pieces + 1) % loop.size()] - from;
      features.push_back(
          {from + static_cast<double>(k % pieces) / pieces * side, box.diagonal() / 12});
    }
  }
  for (const meshing::BoxSelector& selector : boxes_of_conditions(root)) {
    const Vec3 size = selector.box.high - selector.box.low;
    const double radius = norm(cross(size, level.up)) / 2;
    features.push_back(
        {selector.box.centre() - level.above(selector.box.centre()) * level.up, radius, radius});
  }
  for (const LocalSize& local : read_local_sizes(root)) {
    if (const double size = read_mesh_settings(root).scale * local.size.number(); !local.on) {
      features.push_back({local.near, size, size});
    }
  }
  return features;
}

// The patch also covers the points that are asked for, but is no finer there.
void cover_points(const Entry& root, std::vector<SizeSample>& features) {
  Settings settings;
  read_points(root, settings);
  std::vector<Vec3> points = settings.problem.probes;
  for (const engine::PointGrid& grid : settings.problem.grids) {
    const auto& [u, v] = grid.spans;
    points.insert(points.end(),
                  {grid.origin, grid.origin + u, grid.origin + v, grid.origin + u + v});
  }
  for (const Vec3& point : points) {
    features.push_back({point, std::numeric_limits<float>::max()});
  }
}

// Of a ground that the job's own mesh has: the mean height of its rim.
double height_of_rim(const geometry::Mesh& mesh, const Vec3& up) {
  const geometry::Edges edges = edges_of(mesh);
  std::vector<int> uses(edges.nodes.size());
  for (const std::array<int, 3>& own : edges.of_triangle) {
    std::ranges::for_each(own, [&](int edge) { ++uses[edge]; });
  }
  double sum = 0;
  double length = std::numeric_limits<double>::min();
  for (std::size_t edge = 0; edge < uses.size(); ++edge) {
    const Vec3& from = mesh.nodes[edges.nodes[edge][0]];
    const Vec3& to = mesh.nodes[edges.nodes[edge][1]];
    const double weight = uses[edge] == 1 ? norm(to - from) : 0;
    sum += weight * 0.5 * dot(from + to, up);
    length += weight;
  }
  return sum / length;
}

void read_in_situ(const Entry& root, const Entry& entry, engine::Problem& problem) {
  entry.allow_keys({"ground", "unit_weight", "ratios"});
  const double weight = entry.at("unit_weight").positive();
  const std::vector<Entry> ratios = entry.at("ratios").items(2, "two numbers, for x and y");
  const bool has_level = problem.domain == engine::Domain::half_space && !entry.find("ground");
  problem.in_situ = {has_level ? level_of(root).height : entry.at("ground").number(),
                     {},
                     {-weight * ratios[0].within(0, HUGE_VAL),
                      -weight * ratios[1].within(0, HUGE_VAL), -weight, 0, 0, 0}};
}

engine::Receiver read_receiver(const Entry& entry) {
  entry.allow_keys({"normal", "direction", "friction"});
  const engine::Receiver receiver{normalized(entry.at("normal").nonzero_vector()),
                                  normalized(entry.at("direction").nonzero_vector()),
                                  entry.at("friction").within(0, max_friction)};
  if (std::abs(dot(receiver.normal, receiver.direction)) > 0.01) {
    throw Unfinished(entry.at("direction").place() +
                     R"( must lie in the fault's plane, across "normal")");
  }
  return receiver;
}

}  // namespace

void read_ground(const Entry& root, Settings& settings) {
  engine::Problem& problem = settings.problem;
  level_of(root);
  if (const auto in_situ = root.find("in_situ")) {
    read_in_situ(root, *in_situ, problem);
  }
  if (const auto coulomb = root.find("coulomb")) {
    problem.receiver = read_receiver(*coulomb);
  }
  for (int index = 0; const Entry& stage : root.items_at("stages")) {
    if (const auto region = stage.find("excavate")) {
      check_region(*region);
    }
    for (const Entry& item : stage.items_at("fill")) {
      problem.materials.push_back(read_substance(root, item, {"in"}));
      problem.materials.back().placed_in = index;
      check_region(item.at("in"));
    }
    ++index;
  }
}

bool makes_ground(const Entry& root, bool has_mesh) {
  return read_surroundings(root).domain == engine::Domain::half_space &&
         (in_half_space(root, "level") || !has_mesh);
}

bool has_layers(const Entry& root) {
  const auto layers = in_half_space(root, "layers");
  return layers && layers->size() > 0;
}

bool is_above_ground(const Entry& root, const Vec3& point) {
  return level_of(root).above(point) > 0;
}

void place_in_ground(const Entry& root, bool wanted, const Grading& grading, TaggedMesh& mesh,
                     const engine::Control& control) {
  const auto poll = [&] { control.check(); };
  meshing::Level level = level_of(root);
  meshing::Level interface { level.up, wanted ? level.height : height_of_rim(mesh.mesh, level.up) };
  for (const Entry& layer :
       has_layers(root) ? root.at("half_space").items_at("layers") : std::vector<Entry>()) {
    interface.height -= layer.at("thickness").positive();
    cut_at_level(mesh, interface, poll);
  }
  if (!wanted) {
    return;
  }
  std::vector<SizeSample> features = features_of(root, level);
  if (features.empty() && mesh.mesh.triangles.empty()) {
    throw Unfinished(
        root.place() +
        R"( has nothing in its ground: give a "mesh", "cracks", or a load on a "box")");
  }
  cover_points(root, features);
  try {
    add_ground(mesh, level, std::move(features), grading, poll);
  } catch (const geometry::InputError& error) {
    throw geometry::InputError(
        std::string(error.what()) +
            "\nWith half_space.level, the mesh has only closed openings and solids, and no ground.",
        error.place());
  }
}

}  // namespace betti::io
