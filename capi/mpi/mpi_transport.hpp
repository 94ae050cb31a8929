#pragma once

#include <mpi.h>

#include <chrono>
#include <list>
#include <thread>
#include <vector>

#include "parallel/transport.hpp"

namespace betti::capi {

/// A Transport on a duplicate of a communicator. It uses only messages from one rank to another
/// while the ranks work, because a collective call cannot be taken back when one of them fails.
class MpiTransport final : public parallel::Transport {
 public:
  /// All ranks make it, and settle it before they destroy it.
  explicit MpiTransport(MPI_Comm communicator);
  ~MpiTransport() override;

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }
  [[nodiscard]] int machine() const override { return machine_; }
  [[nodiscard]] parallel::Effort effort() const override { return effort_; }
  /// How many ranks share this one's memory, itself included.
  [[nodiscard]] int ranks_on_machine() const { return ranks_on_machine_; }

  void send(int to, parallel::Message message) override;
  parallel::Message receive(int from) override;
  void poll() override;
  parallel::Notice settle(const parallel::Notice& own) override;

 private:
  struct Transfer {
    parallel::Message message;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  /// Starts to receive one message, if one has come. Returns whether it had.
  bool accept(int from);
  /// Frees what has been sent, and accepts what has come. Throws Interrupted after an alarm.
  void advance();
  void raise_alarm();
  void drop_messages();
  parallel::Notice first_notice(const parallel::Notice& own);

  MPI_Comm communicator_ = MPI_COMM_NULL;
  int rank_ = 0, size_ = 1, machine_ = 0, ranks_on_machine_ = 1;
  std::thread::id thread_ = std::this_thread::get_id();
  std::chrono::steady_clock::time_point next_poll_;
  std::list<Transfer> outgoing_;
  std::vector<std::list<Transfer>> incoming_;  ///< Per rank.
  /// Per rank, the messages since the last `settle`: to it, from it, and as it has counted those.
  std::vector<int> sent_, accepted_, expected_;
  bool alarmed_ = false;
  parallel::Effort effort_;
};

}  // namespace betti::capi
