! tenon.h for Fortran 2018. That header documents every name.
!
! Methods are bind(c) procedures with its arguments. `call` and `self` are type(c_ptr), value.
! Texts are ordinary strings here. Nodes, cells and rows are numbered from 0, as they are there.
module tenon
  use, intrinsic :: iso_c_binding
  implicit none
  private :: host_table, host_of, terminated, declare_quantity, report, has_status

  integer(c_int32_t), parameter :: tenon_deflection = 1, tenon_slopes = 2, tenon_normal_slope = 4
  integer(c_int32_t), parameter :: tenon_w = 0, tenon_slope_x = 1, tenon_slope_y = 2, tenon_curvature_xx = 3, &
    tenon_curvature_yy = 4, tenon_curvature_xy = 5, tenon_stretching_x = 6, tenon_stretching_y = 7, &
    tenon_shear_x = 8, tenon_shear_y = 9, tenon_rows = 10
  ! Fortran ignores case, so these have a suffix that keeps them apart from the functions.
  integer(c_int32_t), parameter :: tenon_number_key = 0, tenon_integer_key = 1, tenon_numbers_key = 2, &
    tenon_text_key = 3, tenon_formula_key = 4
  integer(c_int32_t), parameter :: tenon_on_cells = 1, tenon_conserved = 2, tenon_deflects = 4

  type, bind(c) :: tenon_mesh
    integer(c_size_t) :: size, dimension, node_count, cell_count
    type(c_ptr) :: nodes, cell_starts, cell_nodes
  end type

  type, bind(c) :: tenon_data
    integer(c_size_t) :: size
    type(c_ptr) :: quantity
    integer(c_size_t) :: count
    type(c_ptr) :: items, areas, end, mean
  end type

  ! Offering one of these two fills in its size.
  type, bind(c) :: tenon_solver
    integer(c_size_t) :: size = 0
    type(c_funptr) :: create = c_null_funptr, destroy = c_null_funptr, get = c_null_funptr, &
      value = c_null_funptr, receive = c_null_funptr, start = c_null_funptr, advance = c_null_funptr, &
      solve = c_null_funptr, state = c_null_funptr
  end type

  type, bind(c) :: tenon_element
    integer(c_size_t) :: size = 0
    integer(c_int32_t) :: corners = 0, on_nodes = 0, on_edges = 0, degree = 0, has_shear = 0
    type(c_funptr) :: create = c_null_funptr, destroy = c_null_funptr, operators = c_null_funptr
  end type

  type, bind(c) :: host_table
    integer(c_size_t) :: size
    type(c_funptr) :: solver, element, key, range, quantity, numbers, text, formula, boundary, state, status, report
  end type

  abstract interface
    subroutine host_offer(call, name, version, about, methods) bind(c)
      import
      type(c_ptr), value :: call, methods
      character(c_char) :: name(*), version(*), about(*)
    end subroutine
    subroutine host_key(call, name, type, unit, about, fallback) bind(c)
      import
      type(c_ptr), value :: call
      integer(c_int32_t), value :: type
      character(c_char) :: name(*), unit(*), about(*)
      character(c_char), optional :: fallback(*)
    end subroutine
    subroutine host_range(call, above, below) bind(c)
      import
      type(c_ptr), value :: call
      real(c_double), value :: above, below
    end subroutine
    subroutine host_quantity(call, role, name, unit, about, components, flags) bind(c)
      import
      type(c_ptr), value :: call
      integer(c_int32_t), value :: role, components, flags
      character(c_char) :: name(*), unit(*), about(*)
    end subroutine
    integer(c_size_t) function host_list(call, name, items) bind(c)
      import
      type(c_ptr), value :: call
      character(c_char) :: name(*)
      type(c_ptr) :: items
    end function
    type(c_ptr) function host_text(call, key) bind(c)
      import
      type(c_ptr), value :: call
      character(c_char) :: key(*)
    end function
    subroutine host_formula(call, key, count, points, time, values) bind(c)
      import
      type(c_ptr), value :: call
      character(c_char) :: key(*)
      integer(c_size_t), value :: count
      real(c_double), value :: time
      real(c_double) :: points(*), values(*)
    end subroutine
    subroutine host_state(call, name, count, values) bind(c)
      import
      type(c_ptr), value :: call
      character(c_char) :: name(*)
      integer(c_size_t), value :: count
      real(c_double) :: values(*)
    end subroutine
    integer(c_int32_t) function host_status(call) bind(c)
      import
      type(c_ptr), value :: call
    end function
    subroutine host_report(call, severity, key, message, help) bind(c)
      import
      type(c_ptr), value :: call
      integer(c_int32_t), value :: severity
      character(c_char) :: key(*), message(*), help(*)
    end subroutine
  end interface

contains

  function host_of(call) result(host)
    type(c_ptr), intent(in) :: call
    type(host_table) :: host
    type(c_ptr), pointer :: address
    type(host_table), pointer :: table
    call c_f_pointer(call, address)
    call c_f_pointer(address, table)
    host = table
  end function

  function terminated(text)
    character(*), intent(in), optional :: text
    character(:), allocatable :: terminated
    terminated = c_null_char
    if (present(text)) terminated = text // c_null_char
  end function

  ! A text from Tenon, such as the name of a quantity, as a string.
  function tenon_string(address) result(text)
    type(c_ptr), intent(in) :: address
    character(:), allocatable :: text
    character(c_char), pointer :: letters(:)
    call c_f_pointer(address, letters, [huge(0)])
    text = ''
    do while (letters(len(text) + 1) /= c_null_char)
      text = text // letters(len(text) + 1)
    end do
  end function

  subroutine tenon_offer_solver(call, name, version, about, methods)
    type(c_ptr), intent(in) :: call
    character(*), intent(in) :: name, version, about
    type(tenon_solver), value, target :: methods
    procedure(host_offer), pointer :: offer
    type(host_table) :: host
    host = host_of(call)
    call c_f_procpointer(host%solver, offer)
    methods%size = c_sizeof(methods)
    call offer(call, terminated(name), terminated(version), terminated(about), c_loc(methods))
  end subroutine

  subroutine tenon_offer_element(call, name, version, about, methods)
    type(c_ptr), intent(in) :: call
    character(*), intent(in) :: name, version, about
    type(tenon_element), value, target :: methods
    procedure(host_offer), pointer :: offer
    type(host_table) :: host
    host = host_of(call)
    call c_f_procpointer(host%element, offer)
    methods%size = c_sizeof(methods)
    call offer(call, terminated(name), terminated(version), terminated(about), c_loc(methods))
  end subroutine

  ! `above` and `below` stand in for tenon_range.
  subroutine tenon_key(call, name, type, unit, about, fallback, above, below)
    use, intrinsic :: ieee_arithmetic
    type(c_ptr), intent(in) :: call
    character(*), intent(in) :: name, unit, about
    integer(c_int32_t), intent(in) :: type
    character(*), intent(in), optional :: fallback
    real(c_double), intent(in), optional :: above, below
    real(c_double) :: bounds(2)
    procedure(host_key), pointer :: key
    procedure(host_range), pointer :: range
    type(host_table) :: host
    host = host_of(call)
    call c_f_procpointer(host%key, key)
    call c_f_procpointer(host%range, range)
    if (present(fallback)) then
      call key(call, terminated(name), type, terminated(unit), terminated(about), terminated(fallback))
    else
      call key(call, terminated(name), type, terminated(unit), terminated(about))
    end if
    bounds = [-1, 1] * ieee_value(0.0_c_double, ieee_positive_inf)
    if (present(above)) bounds(1) = above
    if (present(below)) bounds(2) = below
    call range(call, bounds(1), bounds(2))
  end subroutine

  subroutine declare_quantity(call, role, name, unit, about, components, flags)
    type(c_ptr), intent(in) :: call
    character(*), intent(in) :: name, unit, about
    integer(c_int32_t), intent(in) :: role, components, flags
    procedure(host_quantity), pointer :: quantity
    type(host_table) :: host
    host = host_of(call)
    call c_f_procpointer(host%quantity, quantity)
    call quantity(call, role, terminated(name), terminated(unit), terminated(about), components, flags)
  end subroutine

  subroutine tenon_gives(call, name, unit, about, components, flags)
    type(c_ptr), intent(in) :: call
    character(*), intent(in) :: name, unit, about
    integer(c_int32_t), intent(in) :: components, flags
    call declare_quantity(call, 0, name, unit, about, components, flags)
  end subroutine

  subroutine tenon_takes(call, name, unit, about, components, flags)
    type(c_ptr), intent(in) :: call
    character(*), intent(in) :: name, unit, about
    integer(c_int32_t), intent(in) :: components, flags
    call declare_quantity(call, 1, name, unit, about, components, flags)
  end subroutine

  subroutine tenon_has_value(call, name, unit, about)
    type(c_ptr), intent(in) :: call
    character(*), intent(in) :: name, unit, about
    call declare_quantity(call, 2, name, unit, about, 1, 0)
  end subroutine

  function tenon_numbers(call, key) result(values)
    type(c_ptr), intent(in) :: call
    character(*), intent(in) :: key
    real(c_double), allocatable :: values(:)
    real(c_double), pointer :: lent(:)
    procedure(host_list), pointer :: list
    type(host_table) :: host
    type(c_ptr) :: address
    integer(c_size_t) :: count
    host = host_of(call)
    call c_f_procpointer(host%numbers, list)
    count = list(call, terminated(key), address)
    call c_f_pointer(address, lent, [count])
    values = lent
  end function

  real(c_double) function tenon_number(call, key)
    type(c_ptr), intent(in) :: call
    character(*), intent(in) :: key
    tenon_number = sum(tenon_numbers(call, key))
  end function

  function tenon_text(call, key) result(value)
    type(c_ptr), intent(in) :: call
    character(*), intent(in) :: key
    character(:), allocatable :: value
    procedure(host_text), pointer :: text
    type(host_table) :: host
    host = host_of(call)
    call c_f_procpointer(host%text, text)
    value = tenon_string(text(call, terminated(key)))
  end function

  ! `points` has a column of three coordinates for each value.
  function tenon_formula(call, key, points, time) result(values)
    type(c_ptr), intent(in) :: call
    character(*), intent(in) :: key
    real(c_double), intent(in) :: points(:, :), time
    real(c_double) :: values(size(points, 2))
    procedure(host_formula), pointer :: formula
    type(host_table) :: host
    host = host_of(call)
    call c_f_procpointer(host%formula, formula)
    call formula(call, terminated(key), size(values, kind=c_size_t), points, time, values)
  end function

  function tenon_boundary(call, name) result(nodes)
    type(c_ptr), intent(in) :: call
    character(*), intent(in) :: name
    integer(c_int32_t), allocatable :: nodes(:)
    integer(c_int32_t), pointer :: lent(:)
    procedure(host_list), pointer :: list
    type(host_table) :: host
    type(c_ptr) :: address
    integer(c_size_t) :: count
    host = host_of(call)
    call c_f_procpointer(host%boundary, list)
    count = list(call, terminated(name), address)
    call c_f_pointer(address, lent, [count])
    nodes = lent
  end function

  subroutine tenon_state(call, name, values)
    type(c_ptr), intent(in) :: call
    character(*), intent(in) :: name
    real(c_double), intent(inout) :: values(:)
    procedure(host_state), pointer :: state
    type(host_table) :: host
    host = host_of(call)
    call c_f_procpointer(host%state, state)
    call state(call, terminated(name), size(values, kind=c_size_t), values)
  end subroutine

  logical function has_status(call, bit)
    type(c_ptr), intent(in) :: call
    integer, intent(in) :: bit
    procedure(host_status), pointer :: status
    type(host_table) :: host
    host = host_of(call)
    call c_f_procpointer(host%status, status)
    has_status = btest(status(call), bit)
  end function

  logical function tenon_has_failed(call)
    type(c_ptr), intent(in) :: call
    tenon_has_failed = has_status(call, 0)
  end function

  logical function tenon_is_transient(call)
    type(c_ptr), intent(in) :: call
    tenon_is_transient = has_status(call, 1)
  end function

  logical function tenon_is_restoring(call)
    type(c_ptr), intent(in) :: call
    tenon_is_restoring = has_status(call, 2)
  end function

  subroutine report(call, severity, key, message, help)
    type(c_ptr), intent(in) :: call
    integer(c_int32_t), intent(in) :: severity
    character(*), intent(in) :: key, message
    character(*), intent(in), optional :: help
    procedure(host_report), pointer :: tell
    type(host_table) :: host
    host = host_of(call)
    call c_f_procpointer(host%report, tell)
    call tell(call, severity, terminated(key), terminated(message), terminated(help))
  end subroutine

  subroutine tenon_refuse(call, key, message, help)
    type(c_ptr), intent(in) :: call
    character(*), intent(in) :: key, message
    character(*), intent(in), optional :: help
    call report(call, 0, key, message, help)
  end subroutine

  subroutine tenon_fail(call, message, help)
    type(c_ptr), intent(in) :: call
    character(*), intent(in) :: message
    character(*), intent(in), optional :: help
    call report(call, 1, '', message, help)
  end subroutine

  subroutine tenon_warn(call, message, help)
    type(c_ptr), intent(in) :: call
    character(*), intent(in) :: message
    character(*), intent(in), optional :: help
    call report(call, 2, '', message, help)
  end subroutine
end module
