// The near-field kernel against its plain twin, and each phase of the Galerkin cuboid at level 5
// against the limits of one core.
#include <fmt/format.h>
#include <tbb/task_arena.h>

#include <map>

#include "curved/curved_block.hpp"
#include "engine/model/model.hpp"
#include "engine/operators/layer_operator.hpp"
#include "engine/setup/build_model.hpp"
#include "flat/pair_integrals.hpp"
#include "geometry/refine.hpp"
#include "io/study/meshes.hpp"

namespace betti::engine {
namespace {

template <class Work>
double best_seconds(int rounds, const Work& work) {
  double best = HUGE_VAL;
  for (int round = 0; round < rounds; ++round) {
    const Stopwatch watch;
    work();
    best = std::min(best, watch.seconds());
  }
  return best;
}

// Operations per second between two distant patches of bent triangles, as large as a strip's.
double quadratic_kernel_flops(const geometry::Mesh& flat) {
  geometry::Mesh mesh = geometry::with_straight_middles(flat);
  for (Vec3& node : mesh.nodes) {
    node += 0.1 * Vec3{node.y * node.y, node.z * node.z, node.x * node.x};
  }
  constexpr std::array counts{64, 1024};
  std::vector<kernels::CurvedElement> elements;
  elements.reserve(counts[0] + counts[1]);
  std::array<std::vector<kernels::CurvedCell>, 2> cells;
  std::array<std::map<int, int>, 2> slots;
  for (int side = 0; side < 2; ++side) {
    for (int i = 0; i < counts[side]; ++i) {
      kernels::Carrier carrier{side * mesh.triangle_count() / 2 + i};
      for (int a = 0; const int node : mesh.nodes_of(carrier.triangle)) {
        carrier.node_slots[a++] = slots[side].try_emplace(node, slots[side].size()).first->second;
      }
      cells[side].push_back(
          {carrier, &elements.emplace_back(kernels::CurvedPart{mesh.shape(carrier.triangle)})});
    }
  }
  const kernels::BlockShape shape{static_cast<int>(slots[0].size()), 0,
                                  static_cast<int>(slots[1].size())};
  const kernels::CurvedBlock block{shape, cells[0], cells[1], -2,
                                   [](const auto&, const auto&) { return kernels::PairMoments(); }};
  kernels::Aligned<float> values(shape.size());
  const double seconds = best_seconds(20, [&] { kernels::assemble(block, {1, 1}, values.data()); });
  // 36 pairs of samples take 32 each for the kernel and 38 for each of the test's six nodes. Then
  // each row takes 60 for each of a source's samples and nodes.
  return 36.0 * counts[1] * (counts[0] * (32 + 6 * 38) + 60 * shape.node_rows) / seconds;
}

struct Work {
  double flops = 0, bytes = 0;
};

// Of a matrix product that stays in registers and in the first cache.
double peak_flops() {
  constexpr kernels::ProductSize size{8, 96, 24};
  constexpr int repeats = 20000;
  const kernels::Aligned<double> values(std::size_t{size.inner} * size.width);
  kernels::Aligned<double> sums(std::size_t{size.rows} * size.width);
  return 2.0 * size.rows * size.inner * size.width * repeats / best_seconds(5, [&] {
           for (int i = 0; i < repeats; ++i) {
             kernels::multiply_add(size, {values.data(), size.inner}, values.data(), sums.data());
           }
         });
}

// Of copying far more than the caches hold, reads and writes counted.
double peak_bandwidth() {
  const std::vector<char> from(std::size_t{1} << 28, 1);
  std::vector<char> to(from.size());
  return 2.0 * static_cast<double>(from.size()) / best_seconds(5, [&] { to = from; });
}

// Both take three points on each triangle. Returns the vector code's operations per second.
double compare_kernels(const Discretisation& grid) {
  constexpr int count = 256;
  std::array<std::vector<kernels::Cell>, 2> cells;
  for (int side = 0; side < 2; ++side) {
    for (int i = 0; i < count; ++i) {
      kernels::Cell cell =
          kernels::triangle_cell(grid.mesh().corners(side * grid.mesh().triangle_count() / 2 + i));
      cell.node_slots = {i / 2, (i / 2 + 1) % (count / 2), (i / 2 + 2) % (count / 2)};
      cells[side].push_back(cell);
    }
  }
  const kernels::BlockShape shape{count / 2, 0, count / 2};
  const kernels::Material& material = grid.surface.materials[0];
  const quadrature::PairRule rule = quadrature::product_rule(2);
  const double plain = best_seconds(3, [&] {
    kernels::plain_block(material, shape, cells[0], cells[1], [&](const auto& x, const auto& y) {
      return kernels::integrate_by_rule(x, y, rule);
    });
  });
  const double fast = best_seconds(20, [&] {
    kernels::Aligned<float> block(shape.size());
    kernels::BlockKernel(cells[0], cells[1], {0, 0}).assemble(material, shape, {}, block.data());
  });
  fmt::print("near-field kernel ({}) over its plain twin: {:.1f} times faster (at least 4)\n",
             kernels::vector_target(), plain / fast);
  // Per pair: 36 for each kernel evaluation, and about 300 to contract it.
  return (36.0 * static_cast<double>(rule.size()) + 300) * count * count / fast;
}

void report_phases() {
  Problem problem;
  problem.mesh = io::cuboid_mesh();
  for (int level = 0; level < 5; ++level) {
    problem.mesh = geometry::refined(problem.mesh);
  }
  problem.materials[0].elastic = {0.2778, 0.4167};
  problem.solver.operator_kind = OperatorKind::fmm;
  const Discretisation grid(build_model(problem).surface);
  const Layout layout(grid, problem.solver, Accuracy(grid, problem.solver), UnknownMap(grid).use());
  const double kernel_flops = compare_kernels(grid);

  StoredStrips strips(layout, layout.groups.size());
  NearStrips(layout).sweep({layout.active, layout.active, true}, [&](const Strip& strip) {
    Strip room;
    strips.store(strip.group, strip, layout.active, layout.active, room);
    return [] {};
  });
  FarField far(layout, 0, layout.accuracy.sufficient_order, {});
  const ItemVector x(layout.zeros().size(), 1);
  ItemVector y = layout.zeros();
  Work near{0, static_cast<double>(strips.bytes())};
  for (const Strip& strip : strips.all()) {
    // An entry serves its row and its column.
    near.flops += 4.0 * 9 * strip.height() * static_cast<double>(strip.columns.size());
  }
  // Each moment is read once, for three components.
  Work moments;
  const fmm::Basis& basis = far.passes().basis();
  for (int box = 0; box < std::ssize(layout.tree.boxes); ++box) {
    const BoxMoments& tables = far.moments(FarField::Side::source, box);
    const auto count =
        static_cast<double>(tables.forces.values.size() + tables.nodes.values.size());
    // Per term, each sum is then weighed into 16 others, and twelve of those take three more steps.
    const double per_box = (2.0 * 16 * 3 * tables.nodes.rows_per_item + 36) * basis.stride();
    moments.flops += count > 0 ? 6 * count + per_box : 0;
    moments.bytes += sizeof(float) * count;
  }
  std::vector<double> expansion(far.passes().length(), 1);
  const auto for_each_box = [&](const auto& visit) {
    return [&, visit] {
      for (int box = 0; box < std::ssize(layout.tree.boxes); ++box) {
        visit(box);
      }
    };
  };
  const double flops = peak_flops();
  const double bandwidth = peak_bandwidth();
  fmt::print("one core: {:.0f} GFLOP/s in double precision, {:.1f} GB/s\n", flops / 1e9,
             bandwidth / 1e9);
  fmt::print("  near-field kernel: {:.0f}% of peak arithmetic in single precision\n",
             50 * kernel_flops / flops);
  fmt::print("  quadratic near-field kernel: {:.0f}% of peak arithmetic in single precision\n",
             50 * quadratic_kernel_flops(grid.mesh()) / flops);
  // The limit that binds is the one with the greater share.
  const auto report = [&](const char* phase, Work work, const auto& run) {
    const double seconds = best_seconds(9, run);
    fmt::print("  {}: {:.1f} ms", phase, 1e3 * seconds);
    if (work.flops > 0) {
      fmt::print(", {:.0f}% of peak arithmetic", 100 * work.flops / seconds / flops);
    }
    if (work.bytes > 0) {
      fmt::print(", {:.0f}% of memory bandwidth", 100 * work.bytes / seconds / bandwidth);
    }
    fmt::print("\n");
  };
  report("near product", near, [&] { strips.add_product(x, y); });
  const FarField::Density density = [&](int item) { return value_at(x, item); };
  report("P2M", moments, for_each_box([&](int box) {
           far.expand(FarField::Side::source, box, density, Reach::active, expansion.data());
         }));
  report("L2P", moments,
         for_each_box([&](int box) { far.test(box, expansion.data(), y, nullptr); }));
  report("P2M, M2M and packing", {}, [&] { far.upward(x); });
  report("M2L", {far.passes().flops(), 0}, [&] { far.across(); });
  report("L2L and L2P", {}, [&] { far.downward(y); });
}

}  // namespace
}  // namespace betti::engine

int main() { tbb::task_arena(1).execute(betti::engine::report_phases); }
