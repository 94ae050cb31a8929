#include <functional>
#include <random>

#include "tests/capi/fixture.hpp"

namespace betti::testing {
namespace {

TEST_CASE("every call refuses a null model") {
  betti_model* none = nullptr;
  double x = 0;
  std::int32_t i = 0;
  std::size_t n = 0;
  const char* text = nullptr;
  for (const betti_status status : {betti_create(nullptr),
                                    betti_set_option(none, BETTI_THREADS, 1),
                                    betti_set_progress(none, nullptr, nullptr),
                                    betti_set_log(none, nullptr, nullptr),
                                    betti_cancel(none),
                                    betti_set_output(none, ""),
                                    betti_load_job(none, "job.json"),
                                    betti_set_job(none, "{}", nullptr),
                                    betti_set(none, "domain", nullptr),
                                    betti_set_material(none, 1, 0),
                                    betti_set_probes(none, 0, &x),
                                    betti_set_mesh(none, 0, &x, 0, &i, &i),
                                    betti_add_condition(none, BETTI_NODES, 1, &i, &i),
                                    betti_set_values(none, 0, BETTI_PRESSURE, 1, &x),
                                    betti_remove_conditions(none, 0),
                                    betti_solve(none),
                                    betti_apply(none, BETTI_MASS, 1, &x, 1, &x),
                                    betti_inspect(none, nullptr, &text),
                                    betti_study(none, "cuboid", 0, &text),
                                    betti_get_count(none, "volume", &n),
                                    betti_get(none, "volume", 1, &x),
                                    betti_get_connectivity(none, 1, &i),
                                    betti_get_text(none, "summary", &text)}) {
    CHECK(status == BETTI_MISUSE);
  }
  CHECK(std::string(betti_last_error(none)).find("null") != std::string::npos);
  betti_destroy(nullptr);
  betti_destroy(&none);
  REQUIRE(betti_create(&none) == BETTI_OK);
  betti_destroy(&none);
  CHECK(none == nullptr);
}

TEST_CASE("null arguments are refused, and the results stay") {
  const PulledBar bar;
  bar.check_solves();
  const Handle& m = bar.model;
  const Arrays& a = bar.arrays;
  Doubles x(a.triangles.size());
  std::int32_t i = 1;
  std::size_t n = 0;
  const char* text = nullptr;
  const auto refused = [&](betti_status status) { m.fails(status, BETTI_MISUSE, "null pointer"); };
  refused(betti_load_job(m, nullptr));
  refused(betti_set_job(m, nullptr, nullptr));
  refused(betti_set(m, nullptr, "1"));
  refused(betti_set_probes(m, 1, nullptr));
  refused(betti_set_mesh(m, 3, nullptr, 1, a.triangles.data(), nullptr));
  refused(betti_set_mesh(m, 3, a.nodes.data(), 1, nullptr, nullptr));
  refused(betti_add_condition(m, BETTI_GROUPS, 1, nullptr, &i));
  refused(betti_add_condition(m, BETTI_GROUPS, 1, &i, nullptr));
  refused(betti_set_values(m, 0, BETTI_PRESSURE, 1, nullptr));
  refused(betti_apply(m, BETTI_SINGLE_LAYER, x.size(), nullptr, x.size(), x.data()));
  refused(betti_apply(m, BETTI_SINGLE_LAYER, x.size(), x.data(), x.size(), nullptr));
  refused(betti_inspect(m, nullptr, nullptr));
  refused(betti_study(m, nullptr, 0, &text));
  refused(betti_get_count(m, nullptr, &n));
  refused(betti_get_count(m, "volume", nullptr));
  refused(betti_get(m, nullptr, 1, x.data()));
  refused(betti_get(m, "volume", 1, nullptr));
  refused(betti_get_connectivity(m, x.size(), nullptr));
  refused(betti_get_text(m, nullptr, &text));
  refused(betti_get_text(m, "summary", nullptr));
  CHECK(relative_distance(m.get("displacement"), bar.exact_displacement()) < patch_tolerance);
}

TEST_CASE("indices, counts and constants out of range are refused") {
  const PulledBar bar;
  const Handle& m = bar.model;
  Arrays broken = bar.arrays;
  for (const std::int32_t id : {-1, broken.mesh.triangle_count(), INT32_MAX, INT32_MIN}) {
    const std::string number = std::to_string(id);
    std::int32_t condition = 0;
    broken.triangles[4] = id;
    m.fails(broken.give(m), BETTI_MISUSE, "no node " + number);
    m.fails(betti_add_condition(m, BETTI_NODES, 1, &id, &condition), BETTI_MISUSE, number);
    m.fails(betti_add_condition(m, BETTI_TRIANGLES, 1, &id, &condition), BETTI_MISUSE, number);
    m.fails(betti_add_condition(m, BETTI_GROUPS, 1, &id, &condition), BETTI_REFUSED, number);
    m.fails(betti_set_values(m, id, BETTI_PRESSURE, 0, nullptr), BETTI_MISUSE, number);
  }
  Doubles x(7);
  std::int32_t i = 1;
  m.fails(betti_set_probes(m, static_cast<std::size_t>(-1), x.data()), BETTI_MISUSE, "negative");
  m.fails(betti_set_values(m, bar.pull, BETTI_TRACTION, 2, x.data()), BETTI_MISUSE, "takes 3");
  m.fails(betti_set_values(m, bar.pull, BETTI_FORCE, 6, x.data()), BETTI_MISUSE, "takes 3");
  m.fails(betti_apply(m, BETTI_MASS, 6, x.data(), 6, x.data()), BETTI_MISUSE, "each node");
  m.fails(betti_remove_conditions(m, 5), BETTI_MISUSE, "5");
  m.fails(betti_set_option(m, BETTI_THREADS, -1), BETTI_MISUSE, "-1");
  m.fails(betti_set_option(m, BETTI_INDEX_BASE, 2), BETTI_MISUSE, "0 or 1");
  m.fails(betti_set_option(m, betti_option{99}, 1), BETTI_MISUSE, "99");
  m.fails(betti_add_condition(m, betti_entity{99}, 1, &i, &i), BETTI_MISUSE, "99");
  m.fails(betti_add_condition(m, BETTI_GROUPS, 0, &i, &i), BETTI_REFUSED, "at least one");
  m.fails(betti_set_values(m, 0, betti_quantity{99}, 1, x.data()), BETTI_MISUSE, "99");
  m.fails(betti_apply(m, betti_operator{99}, 1, x.data(), 1, x.data()), BETTI_MISUSE, "99");
  bar.check_solves();
}

TEST_CASE("values that are not finite are refused") {
  const PulledBar bar;
  const Handle& m = bar.model;
  for (const double bad : {std::nan(""), HUGE_VAL}) {
    Arrays broken = bar.arrays;
    broken.nodes[7] = bad;
    m.fails(broken.give(m), BETTI_REFUSED, "row 2");
    const Doubles row{0, bad, 0};
    m.fails(betti_set_values(m, bar.pull, BETTI_TRACTION, 3, row.data()), BETTI_REFUSED, "finite");
    m.fails(betti_set_probes(m, 1, row.data()), BETTI_REFUSED, "finite");
    m.fails(betti_set_material(m, bad, 0.3), BETTI_REFUSED, "finite");
    Doubles product(broken.nodes.size());
    m.fails(betti_apply(m, BETTI_HYPERSINGULAR, product.size(), broken.nodes.data(), product.size(),
                        product.data()),
            BETTI_REFUSED, "finite");
  }
  bar.check_solves();
}

TEST_CASE("bad keys and bad jobs leave the job as it was") {
  const PulledBar bar;
  const Handle& m = bar.model;
  m.fails(betti_set_material(m, 1, 0.6), BETTI_REFUSED, "0.6");
  m.fails(betti_set(m, "solver.tolerence", "1e-3"), BETTI_REFUSED, "tolerance");
  m.fails(betti_set(m, "solver.method", "collocation"), BETTI_REFUSED, "");
  m.fails(betti_set(m, "", "1"), BETTI_MISUSE, "not a key");
  m.fails(betti_set(m, "boundary[0].on", "1"), BETTI_MISUSE, "boundary.1.force");
  m.fails(betti_set_job(m, "{", nullptr), BETTI_REFUSED, "");
  m.fails(betti_load_job(m, "nowhere.json"), BETTI_REFUSED, "nowhere.json");
  bar.check_solves();
}

TEST_CASE("short buffers and unknown names are refused, and nothing is written") {
  const PulledBar bar;
  bar.check_solves();
  const Handle& m = bar.model;
  Doubles x(bar.arrays.nodes.size() - 1, 5);
  Ids ids(bar.arrays.triangles.size() - 1, 5);
  m.fails(betti_get(m, "displacement", x.size(), x.data()), BETTI_MISUSE, "holds only");
  m.fails(betti_get_connectivity(m, ids.size(), ids.data()), BETTI_MISUSE, "holds only");
  for (const char* name : {"strain", "solver", "solver.method", "boundary.9.area", "volume.x",
                           "points.none.stress", "fronts.0.point"}) {
    m.fails(betti_get(m, name, x.size(), x.data()), BETTI_MISUSE, name);
  }
  const char* text = nullptr;
  m.fails(betti_get_text(m, "poem", &text), BETTI_MISUSE, "poem");
  CHECK(x == Doubles(x.size(), 5));
  CHECK(ids == Ids(ids.size(), 5));
}

TEST_CASE("calls in the wrong order are refused") {
  const Handle m;
  double x = 0;
  std::int32_t i = 0;
  m.fails(betti_get(m, "volume", 1, &x), BETTI_MISUSE, "not been solved");
  m.fails(betti_set_values(m, 0, BETTI_PRESSURE, 1, &x), BETTI_MISUSE, "no added condition 0");
  m.fails(betti_add_condition(m, BETTI_NODES, 1, &i, &i), BETTI_REFUSED, "mesh");
  m.fails(betti_apply(m, BETTI_MASS, 1, &x, 1, &x), BETTI_REFUSED, "mesh");
  m.ok(Arrays(bar_mesh()).give(m));
  m.fails(betti_solve(m), BETTI_REFUSED, "material");

  const PulledBar bar;
  bar.check_solves();
  bar.model.set(bar.pull, BETTI_TRACTION, {2, 0, 0});
  bar.model.fails(betti_get(bar.model, "volume", 1, &x), BETTI_MISUSE, "not been solved");
  bar.model.ok(betti_set(bar.model, "mesh.refine", "1"));
  bar.model.fails(betti_solve(bar.model), BETTI_MISUSE, "mesh has changed");
  bar.model.ok(betti_set(bar.model, "mesh.refine", nullptr));
  bar.check_solves(2);
}

TEST_CASE("conditions without a meaning are refused with their place") {
  const PulledBar bar;
  const Handle& m = bar.model;
  std::int32_t condition = 0;
  const std::int32_t lone_node = 1;
  m.fails(betti_add_condition(m, BETTI_NODES, 1, &lone_node, &condition), BETTI_REFUSED, "node 1");
  condition = m.add(BETTI_GROUPS, {2, 4}, BETTI_PRESSURE, {});
  const Doubles step{0, 1};
  m.fails(betti_set_values(m, condition, BETTI_DISPLACEMENT_X, 2, step.data()), BETTI_REFUSED,
          "two values");
  m.ok(betti_remove_conditions(m, condition));
  bar.check_solves();
}

TEST_CASE("a solve that stops short says so, and its results can be read") {
  const PulledBar bar(3);
  bar.model.ok(betti_set(bar.model, "solver.max_iterations", "1"));
  bar.model.fails(betti_solve(bar.model), BETTI_NOT_CONVERGED, "max_iterations");
  CHECK(bar.model.get("converged") == Doubles{0});
  bar.model.ok(betti_set(bar.model, "solver.max_iterations", nullptr));
  bar.check_solves();
}

TEST_CASE("calls in any order give a message exactly when they fail") {
  const Arrays arrays(bar_mesh());
  const Handle m;
  std::mt19937 random(1);
  const auto below = [&](int limit) { return static_cast<std::int32_t>(random() % limit); };
  Doubles x(arrays.triangles.size(), 1);
  std::int32_t id = 0;
  const std::vector<std::function<betti_status()>> calls{
      [&] { return below(8) == 0 ? betti_set_job(m, "{}", nullptr) : arrays.give(m); },
      [&] { return betti_set_material(m, below(3), 0.3); },
      [&] { return betti_add_condition(m, betti_entity{below(4)}, 1, &(id = below(7)), &id); },
      [&] { return betti_add_condition(m, BETTI_GROUPS, 1, &(id = 1 + below(6)), &id); },
      [&] { return betti_set_values(m, below(2), betti_quantity{below(9)}, below(4), x.data()); },
      [&] { return betti_set_values(m, 0, BETTI_DISPLACEMENT, 3, x.data()); },
      [&] { return betti_set_option(m, betti_option{below(4)}, below(3)); },
      [&] { return betti_set(m, "domain", below(2) == 0 ? R"("exterior")" : nullptr); },
      [&] { return betti_get(m, "traction", x.size() - below(2), Doubles(x).data()); },
      [&] { return betti_solve(m); }};
  for (int step = 0; step < 400; ++step) {
    const betti_status status = calls[below(static_cast<int>(calls.size()))]();
    INFO("step ", step, ": ", m.error());
    CHECK(status != BETTI_FAILED);
    CHECK(m.error().empty() == (status == BETTI_OK));
  }
}

}  // namespace
}  // namespace betti::testing
