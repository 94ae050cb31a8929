#include "engine/operators/task_graph.hpp"

#include <tbb/flow_graph.h>

#include <atomic>
#include <deque>
#include <exception>
#include <optional>
#include <utility>

namespace betti::engine {

using tbb::flow::continue_msg;

namespace {

/// If memory runs out between the two copies that a node makes of its body, oneTBB loses the first.
/// So a body owns nothing, and nothing else is made here: the leak checker passes over this
/// function.
[[gnu::noinline, gnu::flatten]] void make_flow_node(
    std::optional<tbb::flow::continue_node<continue_msg>>& node, tbb::flow::graph& graph,
    const std::function<void()>& work) {
  node.emplace(graph, [&work](const continue_msg&) { work(); });
}

}  // namespace

struct TaskGraph::Nodes {
  tbb::flow::graph graph;
  tbb::flow::broadcast_node<continue_msg> start{graph};
  std::deque<std::function<void()>> work;
  std::deque<std::optional<tbb::flow::continue_node<continue_msg>>> steps;
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
};

TaskGraph::TaskGraph(bool in_order) : nodes_(std::make_unique<Nodes>()), in_order_(in_order) {}
TaskGraph::~TaskGraph() = default;

// An exception must not reach oneTBB: it would cancel the loops of other steps, which would then
// go on with half their results.
TaskGraph::Step TaskGraph::add(std::initializer_list<Step> after, std::function<void()> work) {
  Nodes& nodes = *nodes_;
  nodes.work.emplace_back([&nodes, body = std::move(work)] {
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
  auto& step = nodes.steps.emplace_back();
  make_flow_node(step, nodes.graph, nodes.work.back());
  if (after.size() == 0) {
    tbb::flow::make_edge(nodes.start, *step);
  }
  for (const Step earlier : after) {
    tbb::flow::make_edge(*nodes.steps[earlier], *step);
  }
  return static_cast<Step>(nodes.steps.size()) - 1;
}

void TaskGraph::run() {
  if (in_order_) {
    for (const std::function<void()>& step : nodes_->work) {
      step();
    }
  } else {
    nodes_->start.try_put({});
    nodes_->graph.wait_for_all();
  }
  if (nodes_->failed.exchange(false)) {
    std::rethrow_exception(std::exchange(nodes_->failure, nullptr));
  }
}

}  // namespace betti::engine
