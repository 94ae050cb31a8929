/* Betti on the ranks of an MPI communicator. This header is C99.
 *
 * Link libbetti_mpi in place of libbetti: it has all of betti.h, and this. Later releases only add
 * functions.
 */
#ifndef BETTI_MPI_H
#define BETTI_MPI_H

#include <betti.h>
#include <mpi.h>

#ifdef __cplusplus
extern "C" {
#endif

/* betti_solve, divided among the ranks of an intracommunicator. All of them call it, each with a
 * model of its own.
 *
 * - Rank 0's model has the job, and gets the results and writes the files. Of the other models only
 *   the number of threads, the callbacks and betti_cancel count. Their results are discarded.
 * - Every rank gets the same status, and the same betti_last_error. A rank that fails, runs out of
 *   memory or is cancelled stops them all, and the models stay usable.
 * - Each model keeps its part of the assembly for the next call.
 * - Only the calling thread calls MPI, so MPI_THREAD_FUNNELED is enough for the thread that started
 *   MPI. Any other needs MPI_THREAD_SERIALIZED, or gets BETTI_MISUSE. Under MPI_THREAD_SINGLE, the
 *   default number of threads is one.
 * - The messages go through a duplicate of the communicator, which has its error handler and is
 *   freed before the return.
 */
BETTI_API betti_status betti_mpi_solve(betti_model* model, MPI_Comm communicator);

/* The same for a handle of Fortran, or of mpi4py's `py2f`. */
BETTI_API betti_status betti_mpi_solve_fortran(betti_model* model, MPI_Fint communicator);

#ifdef __cplusplus
}
#endif

#endif
