! Betti on the ranks of an MPI communicator. Compile this file after betti.f90, and link libbetti_mpi
! in place of libbetti. betti_mpi.h documents the procedure.
module betti_mpi
  use, intrinsic :: iso_c_binding
  use betti, only: betti_model, betti_c_model
  implicit none
  private

  public :: betti_mpi_solve

  interface
    integer(c_int) function c_solve(model, communicator) bind(c, name="betti_mpi_solve_fortran")
      import
      type(c_ptr), value :: model
      integer(c_int), value :: communicator
    end function
  end interface

contains

  !> With the module mpi_f08, pass communicator%MPI_VAL.
  integer function betti_mpi_solve(model, communicator) result(status)
    type(betti_model), intent(in) :: model
    integer, intent(in) :: communicator
    status = c_solve(betti_c_model(model), int(communicator, c_int))
  end function

end module
