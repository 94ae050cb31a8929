// betti-mpi. Rank 0 is the ordinary command, and the others help with its solve.

#include <betti_mpi.h>

#include <cstdio>

#include "capi/cli/arguments.hpp"
#include "capi/mpi/waiting.hpp"

namespace betti::cli {
namespace {

/// What rank 0 tells the others: to help with so many threads, or to end with a status.
struct Word {
  int helps = 0;
  int number = 0;
};

Word from_rank_zero(Word word = {}) {
  capi::call_and_wait([&](MPI_Request* request) {
    return MPI_Ibcast(&word, 2, MPI_INT, 0, MPI_COMM_WORLD, request);
  });
  return word;
}

int lead(int count, char** words) {
  const Solve solve = [](betti_model* model, const Request& request) {
    from_rank_zero({1, request.threads});
    return betti_mpi_solve(model, MPI_COMM_WORLD);
  };
  const int status = run_arguments(count, words, {"betti-mpi", solve, true});
  std::fflush(stdout);
  return from_rank_zero({0, status}).number;
}

// A model that could not be made is null, and betti_mpi_solve tells rank 0 of that.
int help() {
  for (;;) {
    const Word word = from_rank_zero();
    if (word.helps == 0) {
      return word.number;
    }
    betti_model* model = nullptr;
    betti_create(&model);
    betti_set_option(model, BETTI_THREADS, word.number);
    betti_mpi_solve(model, MPI_COMM_WORLD);
    betti_destroy(&model);
  }
}

}  // namespace
}  // namespace betti::cli

int main(int count, char** words) {
  int provided = 0;
  int rank = 0;
  MPI_Init_thread(&count, &words, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  try {
    const int status = rank == 0 ? betti::cli::lead(count, words) : betti::cli::help();
    MPI_Finalize();
    return status;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "betti: error: %s\n", error.what());
    return MPI_Abort(MPI_COMM_WORLD, betti::cli::exit_failed);
  }
}
