#include <omp.h>

#include <atomic>
#include <cfenv>
#include <clocale>
#include <csignal>
#include <set>
#include <stdexcept>
#include <thread>

#include "tests/capi/fixture.hpp"

namespace betti::testing {
namespace {

/// `action(phase, fraction)` must outlive its use.
template <class Action>
void on_progress(const Handle& model, Action& action) {
  const auto relay = [](void* context, const char* phase, double fraction) -> int {
    return (*static_cast<Action*>(context))(phase, fraction);
  };
  model.ok(betti_set_progress(model, relay, &action));
}

TEST_CASE("a cancellation at any report leaves the model usable") {
  for (const char* kind : {R"("dense")", R"("fmm")"}) {
    betti_status status = BETTI_CANCELLED;
    int cancellations = 0;
    for (int reports = 1; status == BETTI_CANCELLED; reports *= 2) {
      const PulledBar bar;
      bar.model.ok(betti_set(bar.model, "solver.operator", kind));
      int left = reports;
      auto count_down = [&](const char*, double) { return --left == 0; };
      on_progress(bar.model, count_down);
      status = betti_solve(bar.model);
      if (status != BETTI_OK) {
        bar.model.fails(status, BETTI_CANCELLED, "cancelled");
        ++cancellations;
      }
      bar.model.ok(betti_set_progress(bar.model, nullptr, nullptr));
      bar.check_solves();
    }
    CHECK(cancellations > 1);
  }
}

TEST_CASE("another thread can cancel, but make no other call") {
  const PulledBar bar;
  betti_status intrusion = BETTI_OK;
  auto intrude = [&](const char*, double) {
    std::thread([&] {
      intrusion = betti_set_material(bar.model, 1, 0);
      betti_cancel(bar.model);
    }).join();
    return 0;
  };
  on_progress(bar.model, intrude);
  CHECK(betti_solve(bar.model) == BETTI_CANCELLED);
  CHECK(intrusion == BETTI_MISUSE);

  bar.model.ok(betti_set_progress(bar.model, nullptr, nullptr));
  CHECK(betti_cancel(bar.model) == BETTI_OK);
  bar.check_solves();
}

TEST_CASE("an exception from a callback ends at the boundary") {
  const PulledBar bar;
  auto complain = [](const char*, double) -> int { throw std::runtime_error("from the host"); };
  on_progress(bar.model, complain);
  bar.model.fails(betti_solve(bar.model), BETTI_FAILED, "from the host");
  bar.model.ok(betti_set_progress(bar.model, nullptr, nullptr));
  bar.check_solves();
}

TEST_CASE("with one thread, all reports come from the caller's, and lie in range") {
  const PulledBar bar(2);
  bar.model.ok(betti_set_option(bar.model, BETTI_THREADS, 1));
  std::set<std::thread::id> threads;
  bool in_range = true;
  auto record = [&](const char* phase, double fraction) {
    threads.insert(std::this_thread::get_id());
    in_range = in_range && *phase != '\0' && fraction >= 0 && fraction <= 1;
    return 0;
  };
  on_progress(bar.model, record);
  int lines = 0;
  const auto count = [](void* context, const char*) { ++*static_cast<int*>(context); };
  bar.model.ok(betti_set_log(bar.model, count, &lines));
  bar.check_solves();
  CHECK(threads == std::set{std::this_thread::get_id()});
  CHECK(in_range);
  CHECK(lines > 0);
}

TEST_CASE("models work at once inside an OpenMP region, to the same bits") {
  constexpr int count = 4;
  const PulledBar alone(2);
  alone.check_solves();
  const std::array<PulledBar, count> bars{PulledBar(2), PulledBar(2), PulledBar(2), PulledBar(2)};
  std::array<betti_status, count> statuses{};
  const int host_threads = omp_get_max_threads();
#pragma omp parallel for num_threads(count)
  for (int i = 0; i < count; ++i) {
    betti_set_option(bars[i].model, BETTI_THREADS, i);
    statuses[i] = betti_solve(bars[i].model);
  }
  for (int i = 0; i < count; ++i) {
    bars[i].model.ok(statuses[i]);
    CHECK(bars[i].model.get("displacement") == alone.model.get("displacement"));
  }
  CHECK(omp_get_max_threads() == host_threads);
}

TEST_CASE("the host's locale, signals and floating-point settings stay") {
  const auto handlers = [] {
    std::vector<void (*)(int)> all;
    for (const int number : {SIGINT, SIGTERM, SIGPIPE, SIGCHLD, SIGFPE, SIGSEGV}) {
      struct sigaction action {};
      sigaction(number, nullptr, &action);
      all.push_back(action.sa_handler);
    }
    return all;
  };
  const PulledBar plain;
  plain.check_solves();
  const PulledBar bar;
  const auto handlers_before = handlers();
  const std::string locale_before = std::setlocale(LC_ALL, nullptr);

  constexpr int traps = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;
  std::fenv_t saved;
  std::feholdexcept(&saved);
  std::fesetround(FE_UPWARD);
  feenableexcept(traps);
  const betti_status status = betti_solve(bar.model);
  const std::array after{std::fegetround(), fegetexcept(), std::fetestexcept(FE_ALL_EXCEPT)};
  std::fesetenv(&saved);

  bar.model.ok(status);
  CHECK(after == std::array{FE_UPWARD, traps, 0});
  CHECK(bar.model.get("displacement") == plain.model.get("displacement"));
  CHECK(handlers() == handlers_before);
  CHECK(std::setlocale(LC_ALL, nullptr) == locale_before);
}

}  // namespace
}  // namespace betti::testing
