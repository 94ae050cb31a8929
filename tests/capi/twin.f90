! The Fortran module's own work: strings, shapes, indices from one, and callbacks.
module twin_callbacks
  implicit none
  integer :: lines = 0
contains
  logical function stop_at_once(phase, fraction)
    character(*), intent(in) :: phase
    double precision, intent(in) :: fraction
    stop_at_once = len(phase) > 0 .and. fraction >= 0 .and. fraction <= 1
  end function

  subroutine count_line(line)
    character(*), intent(in) :: line
    if (len(line) > 0) lines = lines + 1
  end subroutine
end module

program twin
  use betti
  use twin_callbacks
  implicit none

  double precision, parameter :: nodes(3, 4) = reshape([0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1], [3, 4])
  integer, parameter :: triangles(3, 4) = reshape([1, 2, 3, 1, 2, 4, 1, 3, 4, 2, 3, 4], [3, 4])
  type(betti_model) :: model
  character(:), allocatable :: text
  character(40) :: padded_key = "solver.tolerance"
  double precision :: wide(6, 4), product(3, 4), stress(6), area
  integer :: condition, count, corners(3, 4)

  call fails(betti_solve(model), BETTI_MISUSE, "null")
  call ok(betti_create(model))
  call expect(index(betti_version(), ".") > 1, "the version")
  call ok(betti_set_job(model, '{"material": {"young": 1, "poisson": 0.25}}'))
  call ok(betti_set(model, padded_key, "1e-9"))
  call fails(betti_set(model, "solver.tolerence", "1"), BETTI_REFUSED, "tolerance")
  call fails(betti_load_job(model, "nowhere.json  "), BETTI_REFUSED, "nowhere.json")
  call fails(betti_set_mesh(model, transpose(nodes), triangles), BETTI_MISUSE, "extent of nodes")
  call fails(betti_set_mesh(model, nodes, triangles, [1]), BETTI_MISUSE, "extent of tags")
  call fails(betti_set_mesh(model, nodes, triangles - 1), BETTI_MISUSE, "from 1 to 4")
  call ok(betti_set_mesh(model, nodes, triangles))
  call ok(betti_get_connectivity(model, corners))
  call expect(all(corners == triangles), "the connectivity")
  call ok(betti_inspect(model, "", text))
  call expect(index(text, "triangles") > 0, "the inspection")

  ! A uniform dilatation of 1/100 has the stress 1/50.
  call ok(betti_add_condition(model, BETTI_NODES, [1, 2, 3, 4], condition))
  call expect(condition == 1, "the first condition's position")
  call ok(betti_set_values(model, condition, BETTI_DISPLACEMENT, nodes / 100))
  call ok(betti_set_probes(model, reshape([0.2d0, 0.2d0, 0.2d0], [3, 1])))
  call ok(betti_set_progress(model, stop_at_once))
  call fails(betti_solve(model), BETTI_CANCELLED, "cancelled")
  call ok(betti_set_progress(model))
  call ok(betti_set_log(model, count_line))
  call ok(betti_solve(model))
  call expect(lines > 0, "the log")
  call ok(betti_get(model, "probes.1.stress", stress))
  call expect(norm2(50 * stress - [1, 1, 1, 0, 0, 0]) < 1d-3, "the stress")
  call ok(betti_get(model, "boundary.1.area", area))
  call expect(abs(area - (3 + sqrt(3d0)) / 2) < 1d-12, "the area")
  call ok(betti_get_count(model, "stress", count))
  call expect(count == 24, "the count")
  call fails(betti_get(model, "stress", stress), BETTI_MISUSE, "holds only 6")
  call fails(betti_get(model, "displacement", wide), BETTI_MISUSE, "extent of values is 6")
  call ok(betti_get_text(model, "summary", text))
  call expect(index(text, '"converged"') > 0, "the summary")

  wide = 7
  call ok(betti_get(model, "displacement", wide(1:6:2, :)))
  call expect(norm2(wide(1:6:2, :) - nodes / 100) < 1d-12, "a section with gaps")
  call expect(norm2(wide(2:6:2, :) - 7) < 1d-12, "the gaps")
  call ok(betti_apply(model, BETTI_MASS, wide(2:6:2, :), product))
  call expect(abs(sum(product) - 21 * area) < 1d-9, "the mass matrix")

  call ok(betti_remove_conditions(model, 0))
  call solve_quadratic()
  call betti_destroy(model)
  call betti_destroy(model)
  print '(a)', "all held"

contains

  !> On six-node triangles, the second case's pressure of 1/50 shrinks the solid by 1/100.
  subroutine solve_quadratic()
    integer, parameter :: sides(2, 6) = reshape([1, 2, 1, 3, 1, 4, 2, 3, 2, 4, 3, 4], [2, 6])
    integer, parameter :: elements(6, 4) = reshape([1, 2, 3, 5, 8, 6, 1, 2, 4, 5, 9, 7, &
                                                    1, 3, 4, 6, 10, 7, 2, 3, 4, 8, 10, 9], [6, 4])
    double precision :: points(3, 10), u(3, 10)
    integer :: facets(3, 16)
    points(:, :4) = nodes
    points(:, 5:) = (nodes(:, sides(1, :)) + nodes(:, sides(2, :))) / 2
    call ok(betti_set_mesh(model, points, elements))
    call ok(betti_add_condition(model, BETTI_TRIANGLES, [1, 2, 3], condition))
    call ok(betti_set_values(model, condition, BETTI_SLIDING, 1d0))
    call ok(betti_set(model, "cases", '[{"name": "none"}, {"name": "deep", "boundary": ' // &
                      '[{"on": {"faces": [4]}, "pressure": 0.02}]}]'))
    call ok(betti_set(model, "combinations", '[{"name": "twice", "factors": {"deep": 2}}]'))
    call ok(betti_set(model, "sections", '[{"plane": {"z": 0.5}}]'))
    call ok(betti_inspect_html(model, "", text))
    call expect(index(text, "<!doctype html>") == 1, "the page")
    call ok(betti_solve(model))
    call ok(betti_get_connectivity(model, facets))
    call expect(all(facets(:, 5) == [1, 5, 7]), "the facets")
    call ok(betti_get(model, "cases.2.displacement", u))
    call expect(norm2(100 * u + points) < 1d-3, "the second case")
    call ok(betti_get(model, "combinations.1.displacement", u))
    call expect(norm2(50 * u + points) < 1d-3, "the combination")
    call ok(betti_get(model, "combinations.1.sections.1.force.3", area))
    call expect(abs(area + 0.04d0 / 8) < 1d-5, "the section")
  end subroutine

  subroutine expect(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (.not. holds) error stop "wrong: " // what
  end subroutine

  subroutine ok(status)
    integer, intent(in) :: status
    call expect(status == BETTI_OK .and. len(betti_last_error(model)) == 0, betti_last_error(model))
  end subroutine

  subroutine fails(status, wanted, words)
    integer, intent(in) :: status, wanted
    character(*), intent(in) :: words
    call expect(status == wanted .and. index(betti_last_error(model), words) > 0, &
                words // " / " // betti_last_error(model))
  end subroutine

end program
