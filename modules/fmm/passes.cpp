#include "fmm/passes.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <utility>

namespace betti::fmm {
namespace {

// Enough for full batches of each class, few enough for their expansions to stay in the cache.
constexpr int targets_per_task = 24;

template <class Visit>
void visit_boxes(const std::vector<int>& boxes, const Visit& visit) {
  tbb::parallel_for(std::size_t{0}, boxes.size(), [&](std::size_t i) { visit(boxes[i]); });
}

}  // namespace

Passes::Passes(const geometry::ClusterTree& tree, Precision precision,
               const kernels::Material& material, Channels channels,
               std::vector<std::uint8_t> has_tests, const TreeShares& shares)
    : tree_(tree),
      basis_(precision.order),
      channels_(channels),
      has_sources_(tree.boxes.size()),
      all_targets_(targets_for(std::move(has_tests))),
      ranks_(*shares.ranks),
      slots_(tree.boxes.size()) {
  plan_exchange(shares);
  int count = 0;
  std::vector<std::uint8_t> occupied = shares.occupied;
  occupied.resize(tree.boxes.size(), 1);
  for (std::size_t box = 0; box < slots_.size(); ++box) {
    slots_[box] = slots_[box] < 0 || occupied[box] == 0 ? -1 : count++;
  }
  expansions_.resize(static_cast<std::size_t>(count) * length());
  translations_.emplace_back(tree, occupied, channels.kelvin, 1, material, basis_, precision,
                             ranks_);
  if (channels.laplace > 0) {
    translations_.emplace_back(tree, occupied, Kernel::laplace, channels.laplace, material, basis_,
                               precision, ranks_);
  }
}

Passes::Targets Passes::targets_for(std::vector<std::uint8_t> has_tests) const {
  Targets targets{has_tests, std::move(has_tests), {}};
  for (std::size_t box = tree_.boxes.size() - 1; box > 0; --box) {
    targets.needs_local[tree_.boxes[box].parent] |= targets.needs_local[box];
  }
  for (std::size_t depth = first_far_depth; depth < tree_.boxes_at_depth.size(); ++depth) {
    std::ranges::copy_if(tree_.boxes_at_depth[depth], std::back_inserter(targets.boxes),
                         [&](int box) { return targets.needs_local[box] != 0; });
  }
  return targets;
}

// Far lists are mutual, so two ranks that exchange anything do so in both directions.
void Passes::plan_exchange(const TreeShares& shares) {
  std::fill_n(slots_.begin(), shares.holders.size(), -1);
  for (int box = 0; box < std::ssize(shares.holders); ++box) {
    if (!shares.holders[box].contains(ranks_.rank())) {
      continue;
    }
    slots_[box] = 0;
    for (const int other : tree_.far[box]) {
      slots_[other] = 0;
      for (int rank = shares.holders[other].begin; rank < shares.holders[other].end; ++rank) {
        if (std::vector<int>& boxes = boxes_for_rank_[rank]; boxes.empty() || boxes.back() != box) {
          boxes.push_back(box);
        }
      }
    }
  }
  boxes_for_rank_.erase(ranks_.rank());
}

void Passes::upward(const Emit& emit) {
  for (std::size_t depth = tree_.boxes_at_depth.size() - 1; depth >= first_far_depth; --depth) {
    visit_boxes(tree_.boxes_at_depth[depth], [&](int box) {
      if (slots_[box] < 0) {
        return;
      }
      double* multipole = at(box);
      std::fill_n(multipole, length(), 0);
      bool any = emit(box, multipole);
      for (const int child : tree_.boxes[box].children) {
        if (has_sources_[child] != 0) {
          basis_.add_to_parent(tree_.boxes[child], channels(), at(child), multipole);
          any = true;
        }
      }
      has_sources_[box] = any ? 1 : 0;
      load(box);
    });
  }
  send();
}

void Passes::load(int box) {
  const double* multipole = at(box);
  for (Translation& translation : translations_) {
    translation.load(box, has_sources_[box] != 0 ? multipole : nullptr);
    multipole += translation.length();
  }
}

void Passes::send() {
  for (const auto& [rank, boxes] : boxes_for_rank_) {
    parallel::Message message;
    for (const int box : boxes) {
      if (has_sources_[box] != 0) {
        message.put(box);
        message.put_values(at(box), length());
      }
    }
    ranks_.send(rank, std::move(message));
  }
}

void Passes::receive() {
  std::vector<int> changed;
  for (const auto& link : boxes_for_rank_) {
    for (parallel::Message message = ranks_.receive(link.first); message.has_more();) {
      message.take(changed.emplace_back());
      add_values(message, {at(changed.back()), static_cast<std::size_t>(length())});
      has_sources_[changed.back()] = 1;
    }
  }
  std::ranges::sort(changed);
  changed.erase(std::unique(changed.begin(), changed.end()), changed.end());
  visit_boxes(changed, [this](int box) { load(box); });
}

void Passes::across(const Targets& targets, Arithmetic arithmetic) {
  const int count = static_cast<int>(targets.boxes.size());
  tbb::parallel_for(0, count, targets_per_task, [&](int first) {
    translate(std::span(targets.boxes).subspan(first, std::min(targets_per_task, count - first)),
              arithmetic);
  });
}

void Passes::translate(std::span<const int> targets, Arithmetic arithmetic) {
  std::vector<double*> locals;
  for (const int target : targets) {
    std::fill_n(locals.emplace_back(at(target)), length(), 0);
  }
  for (const Translation& translation : translations_) {
    translation.apply(targets, locals, arithmetic);
    for (double*& local : locals) {
      local += translation.length();
    }
  }
}

void Passes::downward(const Targets& targets, const Receive& receive) {
  for (std::size_t depth = first_far_depth; depth < tree_.boxes_at_depth.size(); ++depth) {
    visit_boxes(tree_.boxes_at_depth[depth], [&](int box) {
      const Cluster& cluster = tree_.boxes[box];
      if (targets.needs_local[box] != 0 && cluster.depth > first_far_depth) {
        basis_.add_to_child(cluster, channels(), at(cluster.parent), at(box));
      }
      if (targets.has_tests[box] != 0) {
        receive(box, at(box));
      }
    });
  }
}

void Passes::couple(int target, int source, Translation::Bundle tests, Translation::Bundle sources,
                    double* result) const {
  for (const Translation& translation : translations_) {
    translation.couple(target, source, tests, sources, result);
    tests.data += translation.length();
    sources.data += translation.length();
  }
}

std::size_t Passes::bytes() const {
  std::size_t total = sizeof(double) * expansions_.size();
  for (const Translation& translation : translations_) {
    total += translation.bytes();
  }
  return total;
}

double Passes::flops() const {
  double total = 0;
  for (const Translation& translation : translations_) {
    for (const int target : all_targets_.boxes) {
      total += translation.flops(target);
    }
  }
  return total;
}

}  // namespace betti::fmm
