! Solves a job file on all ranks, and prints its strain energy. ranks.c does the same.
!
!   mpifort $PREFIX/include/betti.f90 $PREFIX/include/betti_mpi.f90 ranks.f90 -lbetti_mpi -o ranks
program ranks
  use mpi_f08
  use betti
  use betti_mpi
  implicit none

  type(betti_model) :: model
  character(4096) :: path
  integer :: provided, rank
  double precision :: energy

  call MPI_Init_thread(MPI_THREAD_FUNNELED, provided)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank)
  call get_command_argument(1, path)

  ! Only rank 0 has the job, and only it gets the results.
  call check(betti_create(model))
  if (rank == 0) call check(betti_load_job(model, path))
  call check(betti_mpi_solve(model, MPI_COMM_WORLD%MPI_VAL))
  if (rank == 0) then
    call check(betti_get(model, "strain_energy", energy))
    print '(a, es16.9)', "the strain energy is", energy
  end if

  call betti_destroy(model)
  call MPI_Finalize()

contains

  subroutine check(status)
    integer, intent(in) :: status
    if (status /= BETTI_OK) error stop betti_last_error(model)
  end subroutine

end program
