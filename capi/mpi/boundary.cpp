// The functions of betti_mpi.h.

#include <betti_mpi.h>
#include <fmt/format.h>

#include <climits>

#include "capi/library/handle.hpp"
#include "capi/mpi/mpi_transport.hpp"
#include "capi/mpi/waiting.hpp"

namespace betti::capi {
namespace {

void check_running() {
  int started = 0;
  int ended = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  if (started == 0 || ended != 0) {
    throw Misuse("MPI is not running: call this between MPI_Init and MPI_Finalize");
  }
}

/// Whether MPI lets this process have further threads, which never call it.
bool allows_threads() {
  int level = 0;
  int is_main = 0;
  check_mpi(MPI_Query_thread(&level));
  check_mpi(MPI_Is_thread_main(&is_main));
  if (level < MPI_THREAD_SERIALIZED && is_main == 0) {
    throw Misuse(
        "only the thread that started MPI may call this, unless MPI has the level "
        "MPI_THREAD_SERIALIZED");
  }
  return level >= MPI_THREAD_FUNNELED;
}

void check_communicator(MPI_Comm communicator) {
  if (communicator == MPI_COMM_NULL) {
    throw Misuse("the communicator is MPI_COMM_NULL");
  }
  int joins_two_groups = 0;
  check_mpi(MPI_Comm_test_inter(communicator, &joins_two_groups));
  if (joins_two_groups != 0) {
    throw Misuse("the communicator is an intercommunicator");
  }
}

/// Runs a call on every rank's model, and gives all of them the outcome of the first that fails.
template <class Call>
betti_status on_all_ranks(betti_model* handle, MpiTransport& transport, const Call& call) {
  const betti_status own = guarded(handle, call);
  const parallel::Notice first = transport.settle({own, betti_last_error(handle)});
  const auto status = static_cast<betti_status>(first.code);
  if (status == BETTI_OK || handle == nullptr || handle->busy) {
    return status;
  }
  const bool is_of_one_rank = first.rank > 0 && status == BETTI_MISUSE;
  return fail(
      *handle, status,
      (is_of_one_rank ? fmt::format("rank {}: {}", first.rank, first.text) : first.text).c_str());
}

template <class Communicator>
betti_status solve_on(betti_model* handle, const Communicator& communicator) noexcept {
  try {
    check_running();
    const bool has_threads = allows_threads();
    check_communicator(communicator());
    MpiTransport transport(communicator());
    // No rank may start to wait for one that cannot take part.
    const betti_status ready = on_all_ranks(handle, transport, [&](Model& model) {
      model.share_cores(has_threads ? transport.ranks_on_machine() : INT_MAX);
    });
    return ready != BETTI_OK
               ? ready
               : on_all_ranks(handle, transport, [&](Model& model) { model.solve_on(transport); });
  } catch (...) {
    return guarded(handle, [](Model& /*model*/) { throw; });
  }
}

}  // namespace
}  // namespace betti::capi

betti_status betti_mpi_solve(betti_model* model, MPI_Comm communicator) {
  return betti::capi::solve_on(model, [=] { return communicator; });
}

betti_status betti_mpi_solve_fortran(betti_model* model, MPI_Fint communicator) {
  return betti::capi::solve_on(model, [=] { return MPI_Comm_f2c(communicator); });
}
