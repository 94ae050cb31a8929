// The near-field kernel against its plain twin, and each phase of the Galerkin cuboid at level 5
// against the limits of one core.
#include <fmt/format.h>
#include <tbb/task_arena.h>

#include "engine/model/model.hpp"
#include "engine/operators/layer_operator.hpp"
#include "geometry/refine.hpp"
#include "io/study/meshes.hpp"
#include "kernels/pair_integrals.hpp"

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

  std::vector<Strip> strips;
  NearStrips(layout).sweep({layout.active, layout.active, true}, nullptr, [&](const Strip& strip) {
    return [&strips, kept = strip.select(layout.active, layout.active)] { strips.push_back(kept); };
  });
  FarField far(layout, 0, layout.accuracy.sufficient_order, {});
  const ItemVector x(layout.zeros().size(), 1);
  ItemVector y = layout.zeros();
  double strip_bytes = 0;
  for (const Strip& strip : strips) {
    strip_bytes += static_cast<double>(sizeof(float) * strip.values.size());
  }
  const double moment_bytes =
      3.0 * sizeof(float) * far.passes().basis().stride() * grid.mesh().node_count();
  const double flops = peak_flops();
  const double bandwidth = peak_bandwidth();
  fmt::print("one core: {:.0f} GFLOP/s in double precision, {:.1f} GB/s\n", flops / 1e9,
             bandwidth / 1e9);
  fmt::print("  near-field kernel: {:.0f}% of peak arithmetic in single precision\n",
             50 * kernel_flops / flops);
  const auto report = [](const char* phase, double work, double peak, const char* limit,
                         const auto& run) {
    const double seconds = best_seconds(5, run);
    fmt::print("  {}: {:.0f} ms, {:.0f}% of {}\n", phase, 1e3 * seconds,
               100 * work / seconds / peak, limit);
  };
  report("near product", strip_bytes, bandwidth, "memory bandwidth", [&] {
    StripProduct product;
    for (const Strip& strip : strips) {
      product.compute(strip, x);
    }
  });
  report("P2M and M2M", moment_bytes, bandwidth, "memory bandwidth", [&] { far.upward(x); });
  report("M2L", far.passes().flops(), flops, "peak arithmetic", [&] { far.across(); });
  report("L2L and L2P", moment_bytes, bandwidth, "memory bandwidth", [&] { far.downward(y); });
}

}  // namespace
}  // namespace betti::engine

int main() { tbb::task_arena(1).execute(betti::engine::report_phases); }
