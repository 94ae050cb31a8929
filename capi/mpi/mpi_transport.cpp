#include "capi/mpi/mpi_transport.hpp"

#include <array>
#include <climits>
#include <ctime>

#include "capi/mpi/waiting.hpp"

namespace betti::capi {
namespace {

constexpr int data_tag = 0;
constexpr int alarm_tag = 1;
constexpr std::chrono::microseconds poll_interval{250};

double thread_seconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

}  // namespace

MpiTransport::MpiTransport(MPI_Comm communicator) {
  check_mpi(MPI_Comm_rank(communicator, &rank_));
  check_mpi(MPI_Comm_size(communicator, &size_));
  incoming_.resize(size_);
  sent_ = accepted_ = expected_ = std::vector<int>(size_);
  check_mpi(MPI_Comm_dup(communicator, &communicator_));
  MPI_Comm neighbours = MPI_COMM_NULL;
  check_mpi(
      MPI_Comm_split_type(communicator_, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &neighbours));
  check_mpi(MPI_Comm_size(neighbours, &ranks_on_machine_));
  check_mpi(MPI_Allreduce(&rank_, &machine_, 1, MPI_INT, MPI_MIN, neighbours));
  check_mpi(MPI_Comm_free(&neighbours));
}

MpiTransport::~MpiTransport() { MPI_Comm_free(&communicator_); }

void MpiTransport::send(int to, parallel::Message message) {
  if (message.words().size() > INT_MAX) {
    throw std::length_error("a message between two ranks would exceed MPI's 16 GB");
  }
  Transfer& transfer = outgoing_.emplace_back(Transfer{std::move(message)});
  const std::span words = transfer.message.words();
  check_mpi(MPI_Isend(words.data(), static_cast<int>(words.size()), MPI_UINT64_T, to, data_tag,
                      communicator_, &transfer.request));
  ++sent_[to];
  effort_.bytes_sent += static_cast<double>(words.size_bytes());
}

// If there is no memory for the message, it stays where it is.
bool MpiTransport::accept(int from) {
  int found = 0;
  MPI_Status status;
  check_mpi(MPI_Iprobe(from, MPI_ANY_TAG, communicator_, &found, &status));
  if (found == 0) {
    return false;
  }
  int count = 0;
  check_mpi(MPI_Get_count(&status, MPI_UINT64_T, &count));
  Transfer& transfer =
      incoming_[status.MPI_SOURCE].emplace_back(Transfer{parallel::Message(count)});
  check_mpi(MPI_Irecv(transfer.message.words().data(), count, MPI_UINT64_T, status.MPI_SOURCE,
                      status.MPI_TAG, communicator_, &transfer.request));
  ++accepted_[status.MPI_SOURCE];
  alarmed_ = alarmed_ || status.MPI_TAG == alarm_tag;
  return true;
}

void MpiTransport::advance() {
  outgoing_.remove_if([](Transfer& transfer) { return is_done(transfer.request); });
  while (accept(MPI_ANY_SOURCE)) {
  }
  if (alarmed_) {
    throw parallel::Interrupted();
  }
}

parallel::Message MpiTransport::receive(int from) {
  std::list<Transfer>& queue = incoming_[from];
  const double start = thread_seconds();
  wait_until([&] {
    advance();
    return !queue.empty() && is_done(queue.front().request);
  });
  effort_.waiting_seconds += thread_seconds() - start;
  parallel::Message message = std::move(queue.front().message);
  queue.pop_front();
  return message;
}

void MpiTransport::poll() {
  if (std::this_thread::get_id() == thread_ && std::chrono::steady_clock::now() > next_poll_) {
    advance();
    next_poll_ = std::chrono::steady_clock::now() + poll_interval;
  }
}

parallel::Notice MpiTransport::settle(const parallel::Notice& own) {
  if (own.code != 0) {
    raise_alarm();
  }
  drop_messages();
  return first_notice(own);
}

// It allocates nothing, as memory may have run out.
void MpiTransport::raise_alarm() {
  for (int to = 0; to < size_; ++to) {
    if (to != rank_) {
      MPI_Request request = MPI_REQUEST_NULL;
      check_mpi(MPI_Isend(nullptr, 0, MPI_UINT64_T, to, alarm_tag, communicator_, &request));
      check_mpi(MPI_Request_free(&request));
      ++sent_[to];
    }
  }
}

// Each rank learns how many messages were sent to it, and takes them all.
void MpiTransport::drop_messages() {
  call_and_wait([&](MPI_Request* request) {
    return MPI_Ialltoall(sent_.data(), 1, MPI_INT, expected_.data(), 1, MPI_INT, communicator_,
                         request);
  });
  const auto finish = [](std::list<Transfer>& transfers) {
    transfers.remove_if([](Transfer& transfer) { return is_done(transfer.request); });
    return transfers.empty();
  };
  wait_until([&] {
    bool done = finish(outgoing_);
    for (int from = 0; from < size_; ++from) {
      while (finish(incoming_[from]) && accepted_[from] < expected_[from] && accept(from)) {
      }
      done = done && incoming_[from].empty() && accepted_[from] == expected_[from];
    }
    return done;
  });
  std::ranges::fill(sent_, 0);
  std::ranges::fill(accepted_, 0);
  alarmed_ = false;
}

parallel::Notice MpiTransport::first_notice(const parallel::Notice& own) {
  parallel::Notice first;
  const int candidate = own.code != 0 ? rank_ : size_;
  call_and_wait([&](MPI_Request* request) {
    return MPI_Iallreduce(&candidate, &first.rank, 1, MPI_INT, MPI_MIN, communicator_, request);
  });
  if (first.rank == size_) {
    return {};
  }
  std::array head{own.code, static_cast<int>(own.text.size())};
  check_mpi(MPI_Bcast(head.data(), 2, MPI_INT, first.rank, communicator_));
  first.code = head[0];
  first.text = first.rank == rank_ ? own.text : std::string(head[1], '\0');
  check_mpi(MPI_Bcast(first.text.data(), head[1], MPI_CHAR, first.rank, communicator_));
  return first;
}

}  // namespace betti::capi
