! A steel bar of 200 x 100 x 100 mm on rollers, from arrays. It is pulled, then also pressed from
! above. bar.c and bar.py do the same.
!
!   gfortran $(pkg-config --variable=fortran_source betti) bar.f90 $(pkg-config --libs betti) -o bar
program bar
  use betti
  implicit none

  integer, parameter :: left = 1, right = 2, front = 3, back = 4, bottom = 5, top = 6
  double precision, parameter :: nodes(3, 8) = reshape([ &
    0, 0, 0,    200, 0, 0,    0, 100, 0,    200, 100, 0, &
    0, 0, 100,  200, 0, 100,  0, 100, 100,  200, 100, 100], [3, 8])
  integer, parameter :: triangles(3, 12) = reshape([ &
    1, 3, 7,  1, 7, 5,  2, 4, 8,  2, 8, 6,  1, 2, 6,  1, 6, 5, &
    3, 4, 8,  3, 8, 7,  1, 2, 4,  1, 4, 3,  5, 6, 8,  5, 8, 7], [3, 12])
  integer, parameter :: tags(12) = [left, left, right, right, front, front, &
                                    back, back, bottom, bottom, top, top]
  type(betti_model) :: model
  integer :: condition

  call check(betti_create(model))
  call check(betti_set_mesh(model, nodes, triangles, tags))
  call check(betti_set_material(model, 200000d0, 0.3d0))
  call check(betti_set(model, "solver.tolerance", "1e-9"))

  call add(left, BETTI_DISPLACEMENT_X, 0d0)
  call add(front, BETTI_DISPLACEMENT_Y, 0d0)
  call add(bottom, BETTI_DISPLACEMENT_Z, 0d0)
  call add(right, BETTI_PRESSURE, -100d0)
  call add(top, BETTI_PRESSURE, 0d0)
  call solve_and_print()

  ! The second load case reuses the assembly.
  call check(betti_set_values(model, condition, BETTI_PRESSURE, 50d0))
  call solve_and_print()

  call betti_destroy(model)

contains

  subroutine check(status)
    integer, intent(in) :: status
    if (status /= BETTI_OK) error stop betti_last_error(model)
  end subroutine

  subroutine add(group, quantity, amount)
    integer, intent(in) :: group, quantity
    double precision, intent(in) :: amount
    call check(betti_add_condition(model, BETTI_GROUPS, [group], condition))
    call check(betti_set_values(model, condition, quantity, amount))
  end subroutine

  subroutine solve_and_print()
    double precision :: u(3, 8)
    call check(betti_solve(model))
    call check(betti_get(model, "displacement", u))
    print '(a, 3f13.9, a)', "the far corner moves by", u(:, 8), " mm"
  end subroutine

end program
