! Betti for Fortran 2018. Compile this file with your program and link libbetti.
!
! The procedures are those of betti.h, which documents them, with these differences:
! - nodes, triangles, conditions and list positions count from 1;
! - arrays bring their own counts, and have one column per node or triangle: nodes(3, n);
! - betti_set_mesh takes triangles(3, m), or quadratic ones as triangles(6, m);
! - values may be a scalar, a vector or a matrix;
! - strings are Fortran's, and their trailing blanks are dropped.
module betti
  use, intrinsic :: iso_c_binding
  implicit none
  private

  integer, parameter, public :: BETTI_OK = 0, BETTI_FAILED = 1, BETTI_REFUSED = 2, &
    BETTI_NOT_CONVERGED = 3, BETTI_CANCELLED = 4, BETTI_OUT_OF_MEMORY = 5, BETTI_MISUSE = 6
  integer, parameter, public :: BETTI_THREADS = 1, BETTI_INDEX_BASE = 2, BETTI_ALLOW_PROGRAMS = 3
  integer, parameter, public :: BETTI_GROUPS = 1, BETTI_TRIANGLES = 2, BETTI_NODES = 3
  integer, parameter, public :: BETTI_DISPLACEMENT = 1, BETTI_DISPLACEMENT_X = 2, &
    BETTI_DISPLACEMENT_Y = 3, BETTI_DISPLACEMENT_Z = 4, BETTI_TRACTION = 5, BETTI_PRESSURE = 6, &
    BETTI_FORCE = 7, BETTI_CRACK = 8, BETTI_SLIDING = 9, BETTI_SPRING = 10, BETTI_RIGID = 11, &
    BETTI_MOMENT = 12, BETTI_AT = 13, BETTI_BEARING = 14
  integer, parameter, public :: BETTI_SINGLE_LAYER = 1, BETTI_DOUBLE_LAYER = 2, &
    BETTI_ADJOINT_DOUBLE_LAYER = 3, BETTI_HYPERSINGULAR = 4, BETTI_MASS = 5, &
    BETTI_MASS_TRANSPOSED = 6

  public :: betti_version, betti_create, betti_destroy, betti_last_error, betti_set_option, &
    betti_set_progress, betti_set_log, betti_cancel, betti_set_output, betti_load_job, &
    betti_set_job, betti_set, betti_set_material, betti_set_probes, betti_set_mesh, &
    betti_add_condition, betti_set_values, betti_remove_conditions, betti_solve, betti_apply, &
    betti_inspect, betti_inspect_html, betti_study, betti_get_count, betti_get, &
    betti_get_connectivity, betti_get_text, betti_progress_callback, betti_log_callback, &
    betti_c_model

  abstract interface
    !> True cancels.
    logical function betti_progress_callback(phase, fraction)
      import :: c_double
      character(*), intent(in) :: phase
      real(c_double), intent(in) :: fraction
    end function
    subroutine betti_log_callback(line)
      character(*), intent(in) :: line
    end subroutine
  end interface

  !> What this side keeps for a model, at an address that stays.
  type :: host_state
    procedure(betti_progress_callback), pointer, nopass :: progress => null()
    procedure(betti_log_callback), pointer, nopass :: log => null()
    character(:), allocatable :: complaint  ! About an array's shape, which C cannot see.
  end type

  type, public :: betti_model
    private
    type(c_ptr) :: pointer = c_null_ptr
    type(host_state), pointer :: host => null()
  end type

  interface
    type(c_ptr) function c_version() bind(c, name="betti_version")
      import
    end function
    subroutine c_destroy(model) bind(c, name="betti_destroy")
      import
      type(c_ptr), intent(inout) :: model
    end subroutine
    type(c_ptr) function c_last_error(model) bind(c, name="betti_last_error")
      import
      type(c_ptr), value :: model
    end function
    integer(c_size_t) function c_length(text) bind(c, name="strlen")
      import
      type(c_ptr), value :: text
    end function
    integer(c_int) function c_create(model) bind(c, name="betti_create")
      import
      type(c_ptr), intent(inout) :: model
    end function
    integer(c_int) function c_set_option(model, option, setting) bind(c, name="betti_set_option")
      import
      type(c_ptr), value :: model
      integer(c_int), value :: option, setting
    end function
    integer(c_int) function c_set_progress(model, callback, context) &
        bind(c, name="betti_set_progress")
      import
      type(c_ptr), value :: model, context
      type(c_funptr), value :: callback
    end function
    integer(c_int) function c_set_log(model, callback, context) bind(c, name="betti_set_log")
      import
      type(c_ptr), value :: model, context
      type(c_funptr), value :: callback
    end function
    integer(c_int) function c_cancel(model) bind(c, name="betti_cancel")
      import
      type(c_ptr), value :: model
    end function
    integer(c_int) function c_set_output(model, folder) bind(c, name="betti_set_output")
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in), optional :: folder(*)
    end function
    integer(c_int) function c_load_job(model, path) bind(c, name="betti_load_job")
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: path(*)
    end function
    integer(c_int) function c_set_job(model, json, folder) bind(c, name="betti_set_job")
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: json(*)
      character(kind=c_char), intent(in), optional :: folder(*)
    end function
    integer(c_int) function c_set(model, key, json) bind(c, name="betti_set")
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: key(*)
      character(kind=c_char), intent(in), optional :: json(*)
    end function
    integer(c_int) function c_set_material(model, young, poisson) bind(c, name="betti_set_material")
      import
      type(c_ptr), value :: model
      real(c_double), value :: young, poisson
    end function
    integer(c_int) function c_set_probes(model, count, points) bind(c, name="betti_set_probes")
      import
      type(c_ptr), value :: model, points
      integer(c_size_t), value :: count
    end function
    integer(c_int) function c_add_condition(model, entity, count, ids, condition) &
        bind(c, name="betti_add_condition")
      import
      type(c_ptr), value :: model
      integer(c_int), value :: entity
      integer(c_size_t), value :: count
      integer(c_int32_t), intent(in) :: ids(*)
      integer(c_int32_t), intent(inout) :: condition
    end function
    integer(c_int) function c_set_values(model, condition, quantity, count, values) &
        bind(c, name="betti_set_values")
      import
      type(c_ptr), value :: model, values
      integer(c_int), value :: condition, quantity
      integer(c_size_t), value :: count
    end function
    integer(c_int) function c_remove_conditions(model, keep) bind(c, name="betti_remove_conditions")
      import
      type(c_ptr), value :: model
      integer(c_size_t), value :: keep
    end function
    integer(c_int) function c_solve(model) bind(c, name="betti_solve")
      import
      type(c_ptr), value :: model
    end function
    integer(c_int) function c_apply(model, which, n, input, m, output) bind(c, name="betti_apply")
      import
      type(c_ptr), value :: model, input, output
      integer(c_int), value :: which
      integer(c_size_t), value :: n, m
    end function
    integer(c_int) function c_study(model, name, max_level, text) bind(c, name="betti_study")
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int), value :: max_level
      type(c_ptr), intent(inout) :: text
    end function
    integer(c_int) function c_get_count(model, name, count) bind(c, name="betti_get_count")
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
      integer(c_size_t), intent(inout) :: count
    end function
    integer(c_int) function c_get(model, name, capacity, values) bind(c, name="betti_get")
      import
      type(c_ptr), value :: model, values
      character(kind=c_char), intent(in) :: name(*)
      integer(c_size_t), value :: capacity
    end function
    integer(c_int) function c_get_connectivity(model, capacity, nodes) &
        bind(c, name="betti_get_connectivity")
      import
      type(c_ptr), value :: model
      integer(c_size_t), value :: capacity
      integer(c_int32_t), intent(inout) :: nodes(*)
    end function
    integer(c_int) function c_get_text(model, name, text) bind(c, name="betti_get_text")
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
      type(c_ptr), intent(inout) :: text
    end function
  end interface

  abstract interface
    integer(c_int) function c_mesh_setter(model, n, nodes, m, triangles, tags) bind(c)
      import
      type(c_ptr), value :: model, nodes
      integer(c_size_t), value :: n, m
      integer(c_int32_t), intent(in) :: triangles(*)
      integer(c_int32_t), intent(in), optional :: tags(*)
    end function
    integer(c_int) function c_inspector(model, path, text) bind(c)
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in), optional :: path(*)
      type(c_ptr), intent(inout) :: text
    end function
  end interface
  procedure(c_inspector), bind(c, name="betti_inspect") :: c_inspect
  procedure(c_inspector), bind(c, name="betti_inspect_html") :: c_inspect_html
  procedure(c_mesh_setter), bind(c, name="betti_set_mesh") :: c_set_mesh
  procedure(c_mesh_setter), bind(c, name="betti_set_quadratic_mesh") :: c_set_quadratic_mesh

contains

  function betti_version() result(version)
    character(:), allocatable :: version
    call copy_text(c_version(), version)
  end function

  integer function betti_create(model) result(status)
    type(betti_model), intent(out) :: model
    status = c_create(model%pointer)
    if (status /= BETTI_OK) return
    allocate(model%host)
    status = c_set_option(model%pointer, BETTI_INDEX_BASE, 1)
  end function

  subroutine betti_destroy(model)
    type(betti_model), intent(inout) :: model
    call c_destroy(model%pointer)
    if (associated(model%host)) deallocate(model%host)
  end subroutine

  function betti_last_error(model) result(message)
    type(betti_model), intent(in) :: model
    character(:), allocatable :: message
    call copy_text(c_last_error(model%pointer), message)
    if (.not. associated(model%host)) return
    if (allocated(model%host%complaint)) message = model%host%complaint
  end function

  integer function betti_set_option(model, option, setting) result(status)
    type(betti_model), intent(in) :: model
    integer, intent(in) :: option, setting
    status = c_set_option(handle(model), option, setting)
  end function

  integer function betti_set_progress(model, callback) result(status)
    type(betti_model), intent(in) :: model
    procedure(betti_progress_callback), optional :: callback
    status = c_set_progress(handle(model), c_null_funptr, c_null_ptr)
    if (status /= BETTI_OK .or. .not. present(callback)) return
    model%host%progress => callback
    status = c_set_progress(model%pointer, c_funloc(relay_progress), c_loc(model%host))
  end function

  integer function betti_set_log(model, callback) result(status)
    type(betti_model), intent(in) :: model
    procedure(betti_log_callback), optional :: callback
    status = c_set_log(handle(model), c_null_funptr, c_null_ptr)
    if (status /= BETTI_OK .or. .not. present(callback)) return
    model%host%log => callback
    status = c_set_log(model%pointer, c_funloc(relay_log), c_loc(model%host))
  end function

  integer function betti_cancel(model) result(status)
    type(betti_model), intent(in) :: model
    status = c_cancel(model%pointer)
  end function

  integer function betti_set_output(model, folder) result(status)
    type(betti_model), intent(in) :: model
    character(*), intent(in), optional :: folder
    if (present(folder)) then
      status = c_set_output(handle(model), c_text(folder))
    else
      status = c_set_output(handle(model))
    end if
  end function

  integer function betti_load_job(model, path) result(status)
    type(betti_model), intent(in) :: model
    character(*), intent(in) :: path
    status = c_load_job(handle(model), c_text(path))
  end function

  integer function betti_set_job(model, json, folder) result(status)
    type(betti_model), intent(in) :: model
    character(*), intent(in) :: json
    character(*), intent(in), optional :: folder
    if (present(folder)) then
      status = c_set_job(handle(model), c_text(json), c_text(folder))
    else
      status = c_set_job(handle(model), c_text(json))
    end if
  end function

  integer function betti_set(model, key, json) result(status)
    type(betti_model), intent(in) :: model
    character(*), intent(in) :: key
    character(*), intent(in), optional :: json
    if (present(json)) then
      status = c_set(handle(model), c_text(key), c_text(json))
    else
      status = c_set(handle(model), c_text(key))
    end if
  end function

  integer function betti_set_material(model, young, poisson) result(status)
    type(betti_model), intent(in) :: model
    real(c_double), intent(in) :: young, poisson
    status = c_set_material(handle(model), young, poisson)
  end function

  integer function betti_set_probes(model, points) result(status)
    type(betti_model), intent(in) :: model
    real(c_double), intent(in), contiguous, target :: points(:, :)
    status = check_shape(model, "points", shape(points), 3)
    if (status /= BETTI_OK) return
    status = c_set_probes(handle(model), size(points, 2, c_size_t), address(points))
  end function

  integer function betti_set_mesh(model, nodes, triangles, tags) result(status)
    type(betti_model), intent(in) :: model
    real(c_double), intent(in), contiguous, target :: nodes(:, :)
    integer(c_int32_t), intent(in), contiguous :: triangles(:, :)
    integer(c_int32_t), intent(in), contiguous, optional :: tags(:)
    procedure(c_mesh_setter), pointer :: set
    set => c_set_quadratic_mesh
    status = check_shape(model, "nodes", shape(nodes), 3)
    if (status == BETTI_OK .and. size(triangles, 1) /= 6) then
      set => c_set_mesh
      status = check_shape(model, "triangles", shape(triangles), 3)
    end if
    if (status == BETTI_OK .and. present(tags)) then
      status = check_shape(model, "tags", [size(tags), 1], size(triangles, 2))
    end if
    if (status /= BETTI_OK) return
    status = set(handle(model), size(nodes, 2, c_size_t), address(nodes), &
                 size(triangles, 2, c_size_t), triangles, tags)
  end function

  integer function betti_add_condition(model, entity, ids, condition) result(status)
    type(betti_model), intent(in) :: model
    integer, intent(in) :: entity
    integer(c_int32_t), intent(in), contiguous :: ids(:)
    integer(c_int32_t), intent(out) :: condition
    condition = 0
    status = c_add_condition(handle(model), entity, size(ids, kind=c_size_t), ids, condition)
  end function

  integer function betti_set_values(model, condition, quantity, values) result(status)
    type(betti_model), intent(in) :: model
    integer(c_int32_t), intent(in) :: condition
    integer, intent(in) :: quantity
    real(c_double), intent(in), contiguous, target :: values(..)
    integer :: width
    select case (quantity)
    case (BETTI_DISPLACEMENT, BETTI_TRACTION, BETTI_FORCE, BETTI_MOMENT, BETTI_AT, BETTI_BEARING)
      width = 3
    case default
      width = merge(2, 1, quantity == BETTI_SPRING)
    end select
    status = check_shape(model, "values", shape(values), width)
    if (status /= BETTI_OK) return
    status = c_set_values(handle(model), condition, quantity, size(values, kind=c_size_t), &
                          address(values))
  end function

  integer function betti_remove_conditions(model, keep) result(status)
    type(betti_model), intent(in) :: model
    integer, intent(in) :: keep
    status = c_remove_conditions(handle(model), int(keep, c_size_t))
  end function

  integer function betti_solve(model) result(status)
    type(betti_model), intent(in) :: model
    status = c_solve(handle(model))
  end function

  integer function betti_apply(model, which, input, output) result(status)
    type(betti_model), intent(in) :: model
    integer, intent(in) :: which
    real(c_double), intent(in), contiguous, target :: input(..)
    real(c_double), intent(inout), contiguous, target :: output(..)
    status = check_shape(model, "input", shape(input), 3)
    if (status == BETTI_OK) status = check_shape(model, "output", shape(output), 3)
    if (status /= BETTI_OK) return
    status = c_apply(handle(model), which, size(input, kind=c_size_t), address(input), &
                     size(output, kind=c_size_t), address(output))
  end function

  integer function betti_inspect(model, path, text) result(status)
    type(betti_model), intent(in) :: model
    character(*), intent(in) :: path
    character(:), allocatable, intent(out) :: text
    status = inspect_with(c_inspect, model, path, text)
  end function

  integer function betti_inspect_html(model, path, html) result(status)
    type(betti_model), intent(in) :: model
    character(*), intent(in) :: path
    character(:), allocatable, intent(out) :: html
    status = inspect_with(c_inspect_html, model, path, html)
  end function

  !> A blank path stands for the model's own job.
  integer function inspect_with(inspect, model, path, text) result(status)
    procedure(c_inspector) :: inspect
    type(betti_model), intent(in) :: model
    character(*), intent(in) :: path
    character(:), allocatable, intent(out) :: text
    type(c_ptr) :: answer
    answer = c_null_ptr
    if (len_trim(path) > 0) then
      status = inspect(handle(model), c_text(path), answer)
    else
      status = inspect(handle(model), text=answer)
    end if
    call copy_text(answer, text)
  end function

  integer function betti_study(model, name, max_level, text) result(status)
    type(betti_model), intent(in) :: model
    character(*), intent(in) :: name
    integer, intent(in) :: max_level
    character(:), allocatable, intent(out) :: text
    type(c_ptr) :: answer
    answer = c_null_ptr
    status = c_study(handle(model), c_text(name), max_level, answer)
    call copy_text(answer, text)
  end function

  integer function betti_get_count(model, name, count) result(status)
    type(betti_model), intent(in) :: model
    character(*), intent(in) :: name
    integer, intent(out) :: count
    integer(c_size_t) :: answer
    answer = 0
    status = c_get_count(handle(model), c_text(name), answer)
    count = int(answer)
  end function

  integer function betti_get(model, name, values) result(status)
    type(betti_model), intent(in) :: model
    character(*), intent(in) :: name
    real(c_double), intent(inout), contiguous, target :: values(..)
    status = BETTI_OK
    if (row_length(name) > 0) status = check_shape(model, "values", shape(values), row_length(name))
    if (status /= BETTI_OK) return
    status = c_get(handle(model), c_text(name), size(values, kind=c_size_t), address(values))
  end function

  !> Of the vectors or tensors that betti_get gives under a name; 0 for other numbers.
  pure integer function row_length(name)
    character(*), intent(in) :: name
    select case (name(index(name, ".", back=.true.) + 1:))
    case ("stress", "corner_stress", "stress_across")
      row_length = 6
    case ("connectivity", "coordinates", "displacement", "force", "intensity", "moment", &
          "normal", "point", "principal_stress", "rotation", "traction", "traction_points", &
          "translation")
      row_length = 3
    case default
      row_length = 0
    end select
  end function

  integer function betti_get_connectivity(model, triangles) result(status)
    type(betti_model), intent(in) :: model
    integer(c_int32_t), intent(inout), contiguous :: triangles(:, :)
    status = check_shape(model, "triangles", shape(triangles), 3)
    if (status /= BETTI_OK) return
    status = c_get_connectivity(handle(model), size(triangles, kind=c_size_t), triangles)
  end function

  integer function betti_get_text(model, name, text) result(status)
    type(betti_model), intent(in) :: model
    character(*), intent(in) :: name
    character(:), allocatable, intent(out) :: text
    type(c_ptr) :: answer
    answer = c_null_ptr
    status = c_get_text(handle(model), c_text(name), answer)
    call copy_text(answer, text)
  end function

  !> The betti_model* for one call of a C function that this module does not have.
  type(c_ptr) function betti_c_model(model)
    type(betti_model), intent(in) :: model
    betti_c_model = handle(model)
  end function

  !> The C model, for a new call, whose error is then the last one.
  type(c_ptr) function handle(model)
    type(betti_model), intent(in) :: model
    handle = model%pointer
    if (.not. associated(model%host)) return
    if (allocated(model%host%complaint)) deallocate(model%host%complaint)
  end function

  !> Refuses a matrix whose columns have another length, as a transposed one has.
  integer function check_shape(model, name, extents, length) result(status)
    type(betti_model), intent(in) :: model
    character(*), intent(in) :: name
    integer, intent(in) :: extents(:), length
    character(100) :: message
    status = BETTI_OK
    if (size(extents) < 2) return
    if (extents(1) == length) return
    status = BETTI_MISUSE
    write(message, '(3a, i0, a, i0)') "the first extent of ", name, " is ", extents(1), &
      ", and must be ", length
    if (associated(model%host)) model%host%complaint = trim(message)
  end function

  type(c_ptr) function address(values)
    real(c_double), contiguous, target :: values(..)
    address = c_null_ptr
    if (size(values) > 0) address = c_loc(values)
  end function

  pure function c_text(text)
    character(*), intent(in) :: text
    character(len_trim(text) + 1, c_char) :: c_text
    c_text = trim(text) // c_null_char
  end function

  subroutine copy_text(source, text)
    type(c_ptr), intent(in) :: source
    character(:), allocatable, intent(out) :: text
    character(kind=c_char), pointer :: letters(:)
    if (.not. c_associated(source)) then
      text = ""
      return
    end if
    call c_f_pointer(source, letters, [c_length(source)])
    allocate(character(size(letters)) :: text)
    if (size(letters) > 0) text = transfer(letters, text)
  end subroutine

  integer(c_int) function relay_progress(context, phase, fraction) bind(c, name="")
    type(c_ptr), value :: context, phase
    real(c_double), value :: fraction
    type(host_state), pointer :: host
    character(:), allocatable :: text
    call c_f_pointer(context, host)
    call copy_text(phase, text)
    relay_progress = merge(1, 0, host%progress(text, fraction))
  end function

  subroutine relay_log(context, line) bind(c, name="")
    type(c_ptr), value :: context, line
    type(host_state), pointer :: host
    character(:), allocatable :: text
    call c_f_pointer(context, host)
    call copy_text(line, text)
    call host%log(text)
  end subroutine

end module
