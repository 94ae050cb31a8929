/* Solves a job file on all ranks, and prints its strain energy. ranks.f90 does the same.
 *
 *   mpicc ranks.c -lbetti_mpi -o ranks && mpirun -n 2 ./ranks job.json
 */
#include <betti_mpi.h>
#include <stdio.h>

int main(int count, char** words) {
  int provided = 0;
  int rank = 0;
  MPI_Init_thread(&count, &words, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);

  /* Only rank 0 has the job, and only it gets the results. */
  betti_model* model = NULL;
  betti_create(&model); /* If it fails on any rank, the solve says so on all. */
  if (rank == 0 && betti_load_job(model, count > 1 ? words[1] : "job.json") != BETTI_OK) {
    fprintf(stderr, "%s\n", betti_last_error(model));
    MPI_Abort(MPI_COMM_WORLD, 2);
  }
  const betti_status status = betti_mpi_solve(model, MPI_COMM_WORLD);
  if (rank == 0) {
    double energy = 0;
    if (status == BETTI_OK && betti_get(model, "strain_energy", 1, &energy) == BETTI_OK) {
      printf("the strain energy is %.9e\n", energy);
    } else {
      fprintf(stderr, "%s\n", betti_last_error(model));
    }
  }

  betti_destroy(&model);
  MPI_Finalize();
  return status == BETTI_OK ? 0 : 1;
}
