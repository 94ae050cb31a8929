#include "engine/operators/task_graph.hpp"

#include <tbb/flow_graph.h>

#include <atomic>
#include <deque>
#include <exception>
#include <utility>

namespace betti::engine {

using tbb::flow::continue_msg;

struct TaskGraph::Nodes {
  tbb::flow::graph graph;
  tbb::flow::broadcast_node<continue_msg> start{graph};
  std::deque<tbb::flow::continue_node<continue_msg>> steps;
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
};

TaskGraph::TaskGraph() : nodes_(std::make_unique<Nodes>()) {}
TaskGraph::~TaskGraph() = default;

// An exception must not reach oneTBB: it would cancel the loops of other steps, which would then
// go on with half their results.
TaskGraph::Step TaskGraph::add(std::initializer_list<Step> after, std::function<void()> work) {
  Nodes& nodes = *nodes_;
  nodes.steps.emplace_back(nodes.graph, [&nodes, body = std::move(work)](const continue_msg&) {
    try {
      if (!nodes.failed) {
        body();
      }
    } catch (...) {
      if (!nodes.failed.exchange(true)) {
        nodes.failure = std::current_exception();
      }
    }
  });
  if (after.size() == 0) {
    tbb::flow::make_edge(nodes.start, nodes.steps.back());
  }
  for (const Step earlier : after) {
    tbb::flow::make_edge(nodes.steps[earlier], nodes.steps.back());
  }
  return static_cast<Step>(nodes.steps.size()) - 1;
}

void TaskGraph::run() {
  nodes_->start.try_put({});
  nodes_->graph.wait_for_all();
  if (nodes_->failed.exchange(false)) {
    std::rethrow_exception(std::exchange(nodes_->failure, nullptr));
  }
}

}  // namespace betti::engine
