#include "parallel/halo.hpp"

namespace betti::parallel {
namespace {

// The same indices in ascending ranges that do not touch.
std::vector<Range> united(std::vector<Range> ranges) {
  std::erase_if(ranges, [](Range range) { return range.size() <= 0; });
  std::ranges::sort(ranges, {}, &Range::begin);
  std::vector<Range> result;
  for (const Range range : ranges) {
    if (result.empty() || result.back().end < range.begin) {
      result.push_back(range);
    }
    result.back().end = std::max(result.back().end, range.end);
  }
  return result;
}

}  // namespace

Halo::Halo(const Shares& shares, std::vector<Range> wanted)
    : ranks_(&shares.ranks()), first_own_(shares.own().begin) {
  std::vector<std::vector<Range>> by_owner(ranks_->size());
  for (Range rest : united(std::move(wanted))) {
    while (rest.size() > 0) {
      const int owner = shares.owner(rest.begin);
      rest.begin = by_owner[owner].emplace_back(rest.within(shares.of(owner))).end;
    }
  }
  wanted_own_ = std::exchange(by_owner[ranks_->rank()], {});
  std::vector<Message> requests(by_owner.size());
  for (int rank = 0; rank < ranks_->size(); ++rank) {
    requests[rank].put(by_owner[rank]);
    if (!by_owner[rank].empty()) {
      owners_.push_back({rank, std::move(by_owner[rank])});
    }
  }
  requests = ranks_->exchange(std::move(requests));
  for (int rank = 0; rank < ranks_->size(); ++rank) {
    Link reader{rank, {}};
    requests[rank].take(reader.ranges);
    if (!reader.ranges.empty()) {
      readers_.push_back(std::move(reader));
    }
  }
}

void Halo::send(std::span<const Link> links, const Visit& put) const {
  for (const Link& link : links) {
    Message message;
    for (const Range range : link.ranges) {
      put(range, message);
    }
    ranks_->send(link.rank, std::move(message));
  }
}

void Halo::receive(std::span<const Link> links, const Visit& take) const {
  for (const Link& link : links) {
    Message message = ranks_->receive(link.rank);
    for (const Range range : link.ranges) {
      take(range, message);
    }
  }
}

void Halo::fetch(const Visit& put, const Visit& take) const {
  send(readers_, put);
  receive(owners_, take);
}

void Halo::fetch(std::span<double> all) const {
  fetch([&](Range range, Message& to) { to.put_values(&all[range.begin], range.size()); },
        [&](Range range, Message& from) { from.take_values(&all[range.begin], range.size()); });
}

void Halo::copy(std::span<const double> own, std::span<double> to, int first) const {
  for (const Range range : wanted_own_) {
    std::copy_n(&own[range.begin - first_own_], range.size(), &to[range.begin - first]);
  }
  fetch([&](Range range,
            Message& message) { message.put_values(&own[range.begin - first_own_], range.size()); },
        [&](Range range, Message& message) {
          message.take_values(&to[range.begin - first], range.size());
        });
}

void Halo::send_back(std::span<double> all) const {
  send(owners_, [&](Range range, Message& message) {
    message.put_values(&all[range.begin], range.size());
    std::ranges::fill(range.of(all), 0);
  });
}

void Halo::add_returned(std::span<double> all) const {
  receive(readers_, [&](Range range, Message& message) { add_values(message, range.of(all)); });
}

void complete(const Shares& shares, std::span<double> all) {
  Halo(shares, {{0, shares.total()}}).fetch(all);
}

}  // namespace betti::parallel
