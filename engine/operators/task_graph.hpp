#pragma once

#include <functional>
#include <initializer_list>
#include <memory>

namespace betti::engine {

/// A oneTBB flow graph of steps that wait for one another. It belongs to the arena in which it is
/// made, and can be run many times.
class TaskGraph {
 public:
  using Step = int;

  /// With `in_order`, the caller runs the steps itself, one by one as they were added. Steps that
  /// wait for other ranks need that.
  explicit TaskGraph(bool in_order = false);
  ~TaskGraph();
  TaskGraph(const TaskGraph&) = delete;
  TaskGraph& operator=(const TaskGraph&) = delete;

  Step add(std::initializer_list<Step> after, std::function<void()> work);
  /// Rethrows the first exception of a step, and can then be run again.
  void run();

 private:
  struct Nodes;
  std::unique_ptr<Nodes> nodes_;
  bool in_order_;
};

}  // namespace betti::engine
