#include "engine/model/model.hpp"
#include "engine/operators/layer_operator.hpp"
#include "engine/setup/build_model.hpp"
#include "tests/support/cells.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/problems.hpp"

namespace betti::engine {
namespace {

// `is_active(function)` chooses the items.
template <class IsActive>
Layout layout_with(const Discretisation& grid, const SolverOptions& options,
                   const IsActive& is_active) {
  FunctionUse use(grid);
  for (int function = 0; function < grid.function_count(); ++function) {
    use.active[function] = is_active(function) ? 1 : 0;
  }
  return {grid, options, Accuracy(grid, options), use};
}

Layout whole_layout(const Discretisation& grid, const SolverOptions& options) {
  return layout_with(grid, options, [](int) { return true; });
}

// The same, but its entries are not rounded to 24 bits.
Layout layout_with_floats(const Discretisation& grid, const SolverOptions& options) {
  FunctionUse use(grid);
  std::ranges::fill(use.active, 1);
  Accuracy accuracy(grid, options);
  accuracy.has_fine_rules = true;
  return {grid, options, accuracy, use};
}

// The product with a seeded vector, which is the same per node and triangle in any layout.
std::vector<Vec3> seeded_product(const Discretisation& grid, const SolverOptions& options,
                                 bool store = true,
                                 fmm::Arithmetic arithmetic = fmm::Arithmetic::full) {
  const Layout layout = whole_layout(grid, options);
  CHECK(layout.has_far_field() == (options.operator_kind != OperatorKind::dense));
  LayerOperator matrix(layout, options.fmm_order, store);
  matrix.assemble_far({});
  matrix.assemble_near(layout.active, nullptr, {}, nullptr, {});
  const std::vector<int>& items = layout.item_of_function;
  std::mt19937 random(8);
  ItemVector x = layout.zeros();
  for (const int item : items) {
    const double scale =
        layout.items[item].is_node ? 1 : 1 / std::sqrt(grid.patch_of(layout.items[item].function));
    add_at(x, item, scale * support::random_vector(random));
  }
  ItemVector y = layout.zeros();
  matrix.apply(x, y, {}, arithmetic);
  std::vector<Vec3> product;
  for (const int item : items) {
    const double area = grid.patch_of(layout.items[item].function);
    product.push_back(value_at(y, item) / (layout.items[item].is_node ? std::sqrt(area) : area));
  }
  return product;
}

double product_gap(const std::vector<Vec3>& a, const std::vector<Vec3>& b) {
  double gap = 0;
  double size = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    gap += dot(a[i] - b[i], a[i] - b[i]);
    size += dot(b[i], b[i]);
  }
  return std::sqrt(gap / size);
}

Surface ground_with_rim(int cells) {
  Problem problem = support::problem_on(support::sheet(1, cells), Domain::half_space);
  problem.rim = Rim::line_integrals;
  return build_model(problem).surface;
}

SolverOptions operator_options(Method method, OperatorKind kind, int order) {
  SolverOptions options;
  options.method = method;
  options.operator_kind = kind;
  options.fmm_order = order;
  return options;
}

}  // namespace

TEST_CASE("each variant's product converges to the dense one as the order rises") {
  const Surface bar = build_model(support::problem_on(support::box({5, 1, 1}, {20, 4, 4}))).surface;
  for (const Surface& surface : {bar, ground_with_rim(20)}) {
    const Discretisation grid(surface);
    for (const Method method : {Method::galerkin, Method::collocation}) {
      const auto dense = seeded_product(grid, operator_options(method, OperatorKind::dense, 0));
      for (const OperatorKind kind :
           {OperatorKind::fmm, OperatorKind::fmm_lines, OperatorKind::fmm_regularized}) {
        CAPTURE(method);
        CAPTURE(kind);
        const auto error = [&](int order) {
          return product_gap(seeded_product(grid, operator_options(method, kind, order)), dense);
        };
        const std::array errors{error(2), error(4), error(7)};
        CHECK(errors[1] < errors[0] / 4);
        CHECK(errors[2] < errors[1] / 4);
        CHECK(errors[2] < 2e-4);
      }
    }
  }
}

TEST_CASE("a recomputed near field gives the stored one's product") {
  const Discretisation grid(ground_with_rim(20));
  const SolverOptions options = operator_options(Method::galerkin, OperatorKind::fmm, 3);
  CHECK(product_gap(seeded_product(grid, options, false), seeded_product(grid, options)) < 1e-13);
}

TEST_CASE("short entries take three quarters of the room, and change a product by their rounding") {
  const Discretisation grid(ground_with_rim(20));
  const SolverOptions options = operator_options(Method::galerkin, OperatorKind::fmm, 3);
  const auto bytes_and_product = [](const Layout& layout) {
    LayerOperator matrix(layout, 3, true);
    matrix.assemble_near(layout.active, nullptr, {}, nullptr, {});
    std::mt19937 random(7);
    ItemVector x = layout.zeros();
    for (int item = 0; item < layout.size(); ++item) {
      add_at(x, item, support::random_vector(random));
    }
    const ItemVector y = matrix.apply_all({&x, 1}, {})[0];
    std::vector<Vec3> values(layout.size());
    for (int item = 0; item < layout.size(); ++item) {
      values[item] = value_at(y, item);
    }
    return std::pair(static_cast<double>(matrix.bytes()), values);
  };
  const auto [short_bytes, rounded] = bytes_and_product(whole_layout(grid, options));
  const auto [float_bytes, plain] = bytes_and_product(layout_with_floats(grid, options));
  CHECK(short_bytes < 0.8 * float_bytes);
  CHECK(product_gap(rounded, plain) > 0);
  // A row has some hundreds of entries, whose errors add up at random.
  CHECK(product_gap(rounded, plain) < 0x1p-23 * std::sqrt(400));
}

TEST_CASE("a draft product differs from the full one by single precision's rounding") {
  const Discretisation grid(ground_with_rim(20));
  for (const int order : {3, 6}) {
    const SolverOptions options = operator_options(Method::galerkin, OperatorKind::fmm, order);
    support::for_each_vector_target([&] {
      const double gap = product_gap(seeded_product(grid, options, true, fmm::Arithmetic::draft),
                                     seeded_product(grid, options));
      CHECK(gap > 0);
      CHECK(gap < 5e-7);
    });
  }
}

TEST_CASE("stored entries of held nodes give what integrating them again gives") {
  const Discretisation grid(
      build_model(support::problem_on(support::box({5, 1, 1}, {20, 4, 4}))).surface);
  const auto unknowns = [&](int function) {
    const bool clamped = grid.point_of(function).x * grid.length < -2.4;
    return grid.is_node(function) != clamped;
  };
  for (const auto& [method, kind] : {std::pair(Method::galerkin, OperatorKind::fmm),
                                     std::pair(Method::galerkin, OperatorKind::fmm_lines),
                                     std::pair(Method::collocation, OperatorKind::fmm)}) {
    const Layout layout = layout_with(grid, operator_options(method, kind, 3), unknowns);
    std::mt19937 random(5);
    ItemVector x = layout.zeros();
    for (const int item : std::span(layout.item_of_function).first(grid.mesh().node_count())) {
      add_at(x, item, support::random_vector(random));
    }
    LayerOperator matrix(layout, 3, true);
    const auto product = [&] {
      matrix.assemble_near(ItemMask(layout.size(), 1), nullptr, {}, nullptr, {});
      const ItemVector y = matrix.apply_once(layout.active, x, {});
      std::vector<Vec3> values(layout.size());
      for (int item = 0; item < layout.size(); ++item) {
        values[item] = layout.active[item] != 0 ? value_at(y, item) : Vec3{};
      }
      return values;
    };
    const std::vector<Vec3> integrated = product();
    const std::size_t bytes = matrix.bytes();
    matrix.store_held_nodes();
    CHECK(product_gap(product(), integrated) < 1e-13);
    CHECK(matrix.bytes() > bytes);
  }
}

TEST_CASE("a far field for loads alone gives the product of one with all moments") {
  const Discretisation grid(
      build_model(support::problem_on(support::box({5, 1, 1}, {20, 4, 4}))).surface);
  for (const Method method : {Method::galerkin, Method::collocation}) {
    for (const OperatorKind kind :
         {OperatorKind::fmm, OperatorKind::fmm_lines, OperatorKind::fmm_regularized}) {
      const SolverOptions options = operator_options(method, kind, 4);
      // Both layouts have one tree, but only in the second are the tractions active.
      const Layout given = layout_with(grid, options, [&](int k) { return grid.is_node(k); });
      Layout active = given;
      std::ranges::fill(active.active, 1);
      std::mt19937 random(2);
      ItemVector x = given.zeros();
      for (int t = 0; t < grid.mesh().triangle_count(); ++t) {
        add_at(x, given.traction_item(t), support::random_vector(random));
      }
      const auto product = [&](const Layout& layout, FarField::Use use) {
        ItemVector y = layout.zeros();
        FarField(layout, 0, 4, {}, use).add_product(x, y, active.active);
        std::vector<Vec3> values(layout.size());
        for (int item = 0; item < layout.size(); ++item) {
          values[item] = value_at(y, item);
        }
        return values;
      };
      const std::vector<Vec3> kept = product(active, FarField::Use::matrix);
      CHECK(product_gap(product(given, FarField::Use::matrix), kept) < 1e-12);
      CHECK(product_gap(product(given, FarField::Use::loads), kept) < 1e-12);
    }
  }
}

TEST_CASE("kept close pairs, and loads that skip the entries, give the plain strips' product") {
  const Surface bar = build_model(support::problem_on(support::box({5, 1, 1}, {20, 4, 4}))).surface;
  for (const Surface& surface : {bar, ground_with_rim(20)}) {
    const Discretisation grid(surface);
    const Layout layout =
        layout_with_floats(grid, operator_options(Method::galerkin, OperatorKind::fmm, 3));
    std::mt19937 random(3);
    ItemVector x = layout.zeros();
    for (int t = 0; t < grid.mesh().triangle_count() / 2; ++t) {
      add_at(x, layout.traction_item(t), support::random_vector(random));
    }
    const auto product = [&](const auto& add) {
      ItemVector y = layout.zeros();
      add(y);
      std::vector<Vec3> values(layout.size());
      for (int item = 0; item < layout.size(); ++item) {
        values[item] = value_at(y, item);
      }
      return values;
    };
    for (const bool mirrored : {false, true}) {
      const NearStrips::Selection all{layout.active, layout.active, mirrored};
      NearStrips near(layout);
      const auto plain = product([&](ItemVector& y) {
        near.sweep(all, [&](const Strip& strip) {
          StripProduct part;
          part.compute(strip, x);
          return [&y, part, strip] { part.add_to(strip, y); };
        });
      });
      const auto from_entries = [&](ItemVector& y) { near.add_product(all, x, y, {}); };
      const auto direct = [&](ItemVector& y) { near.add_traction_product(all, x, y, {}); };
      CHECK(product(from_entries) == plain);
      near.keep_close_pairs(nullptr, {});
      CHECK(near.bytes() > 0);
      CHECK(product_gap(product(from_entries), plain) < 1e-4);
      // A sweep in which two of every three tractions get no entries.
      ItemMask formed(layout.size());
      for (int item = 0; item < layout.size(); ++item) {
        formed[item] = layout.items[item].is_node || item % 3 == 0 ? 1 : 0;
      }
      const auto on_the_way = [&](ItemVector& y) {
        near.sweep({all.rows, all.columns, mirrored, &formed},
                   [](const Strip& /*strip*/) { return [] {}; }, {{&x, 1}, {&y, 1}});
      };
      const auto formed_rows = [&](std::vector<Vec3> values) {
        for (int item = 0; item < layout.size(); ++item) {
          values[item] = formed[item] != 0 ? values[item] : Vec3{};
        }
        return values;
      };
      support::for_each_vector_target([&] {
        const std::vector<Vec3> expected = product(from_entries);
        CHECK(product_gap(product(direct), expected) < 1e-6);
        CHECK(product_gap(formed_rows(product(on_the_way)), formed_rows(expected)) < 1e-6);
      });
    }
  }
}

TEST_CASE("the free term is the solid's angle, also at edges and corners") {
  const Discretisation grid(
      build_model(support::problem_on(support::box({1, 1, 1}, {2, 2, 2}))).surface);
  for (int node = 0; node < grid.mesh().node_count(); ++node) {
    double share = 1;
    for (int axis = 0; axis < 3; ++axis) {
      share *= std::abs(grid.mesh().nodes[node][axis]) > 0.2 ? 0.5 : 1;
    }
    CHECK(std::abs(grid.free_term(node) - share) < 1e-12);
  }
}

TEST_CASE("a thin fin on a brick makes the part thin") {
  const auto thinness_of = [](const geometry::Mesh& mesh) {
    return Walls(Discretisation(build_model(support::problem_on(mesh)).surface)).thinness;
  };
  CHECK(thinness_of(support::box({2, 1, 1}, {4, 2, 2})) < 8);
  CHECK(thinness_of(support::box({40, 20, 1}, {8, 4, 1})) > 40);
  // The last cells of a bar are squeezed into a fin, fifty times thinner than it is wide.
  const geometry::Mesh finned =
      support::mapped(support::box({2, 1, 1}, {8, 4, 1}), [](const Vec3& p) {
        return Vec3{p.x, p.y, p.x > 1.1 ? 0.02 * p.z : p.z};
      });
  CHECK(thinness_of(finned) > 40);
}

TEST_CASE("a task graph keeps its order, and works again after a step has thrown") {
  std::vector<int> order;
  bool fail = true;
  TaskGraph graph;
  const auto first = graph.add({}, [&] { order.push_back(1); });
  const auto second = graph.add({first}, [&] { fail ? throw Cancelled() : order.push_back(2); });
  graph.add({first, second}, [&] { order.push_back(3); });
  CHECK_THROWS_AS(graph.run(), Cancelled);
  fail = false;
  graph.run();
  CHECK(order == std::vector{1, 1, 2, 3});
}

}  // namespace betti::engine
