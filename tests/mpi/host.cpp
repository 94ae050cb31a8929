// Three ranks run these tests side by side, so a check must not end a test on one of them.

#include <betti_mpi.h>

#include <atomic>
#include <cstdlib>
#include <new>

#include "tests/capi/fixture.hpp"

namespace {

/// The allocation that brings this to zero fails.
std::atomic<long> allocations_left{0};

}  // namespace

[[gnu::noinline]] void* operator new(std::size_t size) {
  void* memory = --allocations_left == 0 ? nullptr : std::malloc(std::max<std::size_t>(size, 1));
  return memory != nullptr ? memory : throw std::bad_alloc();
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*size*/) noexcept {
  std::free(memory);
}

namespace betti::testing {
namespace {

int world_rank() {
  static const struct World {
    World() {
      int provided = 0;
      MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
      MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    }
    ~World() { MPI_Finalize(); }
    int rank = 0;
  } world;
  return world.rank;
}

/// Every rank has the job, so any of them can lead.
struct SharedBar : PulledBar {
  SharedBar() : PulledBar(8) {
    model.ok(betti_set(model, "solver", R"({"fmm": {"order": 6}})"));
    model.ok(betti_set_option(model, BETTI_THREADS, 2));
    const auto count = [](void* context, const char* phase, double /*fraction*/) {
      auto& bar = *static_cast<SharedBar*>(context);
      bar.strips += std::string(phase) == "assembly" ? 1 : 0;
      return phase == bar.cancelled_phase ? 1 : 0;
    };
    model.ok(betti_set_progress(model, count, this));
  }

  /// Returns how many strips this rank has assembled.
  int check_solves_on(MPI_Comm communicator, double stress = 1) {
    strips = 0;
    CHECK_MESSAGE(betti_mpi_solve(model, communicator) == BETTI_OK, model.error());
    int place = 0;
    MPI_Comm_rank(communicator, &place);
    Doubles found(arrays.nodes.size());
    const betti_status status = betti_get(model, "displacement", found.size(), found.data());
    CHECK(status == (place == 0 ? BETTI_OK : BETTI_MISUSE));
    CHECK((place > 0 || relative_distance(found, exact_displacement(stress)) < patch_tolerance));
    return strips;
  }

  int rank = world_rank();
  int strips = 0;
  std::string cancelled_phase;
};

TEST_CASE("a call before MPI_Init is refused") {
  const Handle model;
  model.fails(betti_mpi_solve(model, MPI_COMM_WORLD), BETTI_MISUSE, "MPI_Init");
}

TEST_CASE("each rank assembles a part, and keeps it for the next loads") {
  SharedBar bar;
  const int part = bar.check_solves_on(MPI_COMM_WORLD);
  bar.model.set(bar.pull, BETTI_TRACTION, {2, 0, 0});
  CHECK(bar.check_solves_on(MPI_COMM_WORLD, 2) == 0);
  int parts = 0;
  MPI_Allreduce(&part, &parts, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  CHECK(part > 0);
  CHECK(part < parts);
}

TEST_CASE("a model goes from one communicator to another, and to a solve alone") {
  SharedBar bar;
  bar.check_solves_on(MPI_COMM_WORLD);
  MPI_Comm reversed = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, bar.rank % 2, -bar.rank, &reversed);
  CHECK(bar.check_solves_on(reversed) > 0);
  MPI_Comm_free(&reversed);
  bar.check_solves();
}

TEST_CASE("misuse on one rank is an error on all") {
  SharedBar bar;
  bar.model.fails(betti_mpi_solve(bar.model, MPI_COMM_NULL), BETTI_MISUSE, "MPI_COMM_NULL");
  const betti_status status = betti_mpi_solve(
      bar.rank == 2 ? nullptr : static_cast<betti_model*>(bar.model), MPI_COMM_WORLD);
  bar.model.fails(status, BETTI_MISUSE, bar.rank == 2 ? "" : "rank 2: the model is a null");
  bar.model.ok(betti_set(bar.model, "material", nullptr));
  bar.model.fails(betti_mpi_solve(bar.model, MPI_COMM_WORLD), BETTI_REFUSED, "material");
}

TEST_CASE("any rank can cancel, and the models stay usable") {
  SharedBar bar;
  for (int rank = 0; const char* phase : {"solve", "assembly", "solve"}) {
    bar.cancelled_phase = bar.rank == rank++ ? phase : "";
    bar.model.fails(betti_mpi_solve(bar.model, MPI_COMM_WORLD), BETTI_CANCELLED, "cancelled");
  }
  bar.cancelled_phase.clear();
  bar.check_solves_on(MPI_COMM_WORLD);
}

TEST_CASE("a rank that runs out of memory stops them all, and the models stay usable") {
  SharedBar bar;
  bar.model.ok(betti_set_option(bar.model, BETTI_THREADS, 1));
  const long before = allocations_left;
  bar.check_solves_on(MPI_COMM_WORLD);
  const long in_a_solve = before - allocations_left;
  constexpr int trials = 9;
  for (int trial = 0; trial < trials; ++trial) {
    // A new material needs a new assembly.
    bar.model.ok(betti_set_material(bar.model, young + 1 + trial, poisson));
    allocations_left = bar.rank == trial % 3 ? in_a_solve * (trial + 1) / (trials + 2) : 0;
    const betti_status status = betti_mpi_solve(bar.model, MPI_COMM_WORLD);
    allocations_left = 0;
    bar.model.fails(status, BETTI_OUT_OF_MEMORY, "out of memory");
  }
  bar.model.ok(betti_set_material(bar.model, young, poisson));
  bar.check_solves_on(MPI_COMM_WORLD);
}

}  // namespace
}  // namespace betti::testing
