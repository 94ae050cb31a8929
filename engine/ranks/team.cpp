#include "engine/ranks/team.hpp"

#include <fmt/format.h>

#include <array>
#include <exception>

#include "engine/ranks/free_memory.hpp"

namespace betti::engine {
namespace {

enum Stop : int { finished, dismissed, cancelled, out_of_memory, failed };

struct Dismissed : std::exception {};

// For the exception that is being handled.
parallel::Notice notice_of_exception() {
  try {
    throw;
  } catch (const parallel::Interrupted&) {
    return {finished};
  } catch (const Cancelled&) {
    return {cancelled};
  } catch (const std::bad_alloc&) {
    return {out_of_memory};
  } catch (const std::exception& error) {
    return {failed, error.what()};
  } catch (...) {
    return {failed, "an exception of an unknown type was thrown"};
  }
}

void throw_for(const parallel::Notice& notice) {
  switch (notice.code) {
    case finished:
      return;
    case dismissed:
      throw Dismissed();
    case cancelled:
      throw Cancelled();
    case out_of_memory:
      throw std::bad_alloc();
    default:
      throw std::runtime_error(fmt::format("rank {} failed: {}", notice.rank, notice.text));
  }
}

// Rank 0's last notice ends the others' wait for work, however its job ends.
struct Dismissal {
  parallel::Transport& transport;

  void after(const std::function<void()>& job) const {
    try {
      job();
    } catch (...) {
      transport.settle({dismissed});
      throw;
    }
    transport.settle({dismissed});
  }
};

}  // namespace

const Team& Team::of_one() {
  static const Team one;
  return one;
}

void Team::run(parallel::Transport& transport, const Roles& roles, const Control& control) {
  const auto leave = [](Team* team) {
    team->transport_ = nullptr;
    team->ranks_ = parallel::Communicator();
    team->memory_.clear();
  };
  const std::unique_ptr<Team, decltype(leave)> membership(this);
  transport_ = &transport;
  ranks_ = parallel::Communicator(&transport);
  together([this](const Control& /*watched*/) { learn_memory(); }, control);
  play(roles, control);
}

void Team::learn_memory() {
  const std::vector<double> all = ranks_.gathered(std::array{
      static_cast<double>(transport_->machine()), machine_memory_bytes(), process_memory_bytes()});
  for (std::size_t i = 0; i < all.size() && ranks_.size() > 1; i += 3) {
    memory_.push_back({static_cast<int>(all[i]), all[i + 1], all[i + 2]});
  }
}

void Team::play(const Roles& roles, const Control& control) const {
  if (ranks_.rank() == 0) {
    Dismissal{*transport_}.after(roles.lead);
    return;
  }
  for (;;) {
    try {
      together(roles.assist, control);
    } catch (const Dismissed&) {
      return;
    } catch (...) {
      // Rank 0 has the failure too, and may go on with another mesh.
      roles.forget();
    }
  }
}

void Team::together(const Work& work, const Control& control) const {
  parallel::Notice own;
  std::exception_ptr failure;
  try {
    Control watched = control;
    watched.cancelled = [&] {
      transport_->poll();
      return control.cancelled && control.cancelled();
    };
    work(watched);
  } catch (...) {
    own = notice_of_exception();
    failure = std::current_exception();
  }
  const parallel::Notice first = transport_->settle(own);
  if (first.code != finished && first.rank == ranks_.rank()) {
    std::rethrow_exception(failure);
  }
  throw_for(first);
}

}  // namespace betti::engine
