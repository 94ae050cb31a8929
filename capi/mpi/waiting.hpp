#pragma once

#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <stdexcept>
#include <string>
#include <thread>

namespace betti::capi {

/// For a communicator whose error handler returns.
inline void check_mpi(int code) {
  if (code != MPI_SUCCESS) {
    std::string text(MPI_MAX_ERROR_STRING, '\0');
    int length = 0;
    MPI_Error_string(code, text.data(), &length);
    throw std::runtime_error("MPI has failed: " + text.substr(0, length));
  }
}

/// MPI's own waits spin. This one sleeps for a small share of the time so far, so that ranks which
/// wait for rank 0's mesh or results leave their cores to it.
template <class Condition>
void wait_until(const Condition& holds) {
  using namespace std::chrono_literals;
  using Clock = std::chrono::steady_clock;
  for (const Clock::time_point start = Clock::now(); !holds();) {
    if (const Clock::duration waited = Clock::now() - start; waited < 500us) {
      std::this_thread::yield();
    } else {
      std::this_thread::sleep_for(std::min<Clock::duration>(waited / 32, 2ms));
    }
  }
}

inline bool is_done(MPI_Request& request) {
  int done = 0;
  check_mpi(MPI_Test(&request, &done, MPI_STATUS_IGNORE));
  return done != 0;
}

/// `start` begins a nonblocking call on the request that it is given.
template <class Start>
void call_and_wait(const Start& start) {
  MPI_Request request = MPI_REQUEST_NULL;
  check_mpi(start(&request));
  wait_until([&] { return is_done(request); });
}

}  // namespace betti::capi
