#pragma once

#include <functional>
#include <vector>

#include "engine/control.hpp"
#include "parallel/communicator.hpp"

namespace betti::engine {

/// What one rank may use, as it was when the job began.
struct RankMemory {
  int machine = 0;  ///< The lowest rank on it.
  double machine_bytes = 0, process_bytes = 0;
};

/// The ranks of a job. Rank 0 runs the job as one process would, and calls on the others for each
/// solve that is worth dividing. Until it joins others, a process is a team of one.
class Team {
 public:
  Team() = default;
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  static const Team& of_one();

  [[nodiscard]] const parallel::Communicator& ranks() const { return ranks_; }
  /// Per rank; empty for one process.
  [[nodiscard]] const std::vector<RankMemory>& memory() const { return memory_; }

  using Work = std::function<void(const Control&)>;
  /// Called by all ranks. Rank 0 runs `lead`. Until that ends, the others run `assist` once for
  /// each of its calls of `together`, and `forget` after each that fails.
  struct Roles {
    std::function<void()> lead;
    Work assist;
    std::function<void()> forget;
  };
  void run(parallel::Transport& transport, const Roles& roles, const Control& control);

  /// Runs work in which the ranks wait for one another. If it throws on any of them, it soon stops
  /// on all, and throws the same kind of exception there.
  void together(const Work& work, const Control& control) const;

 private:
  void learn_memory();
  void play(const Roles& roles, const Control& control) const;

  parallel::Transport* transport_ = nullptr;
  parallel::Communicator ranks_;
  std::vector<RankMemory> memory_;
};

}  // namespace betti::engine
