! A solver that shows what it was given.
module plugin
  use tenon
  implicit none
  private

  type :: levels
    real(c_double) :: own, arrived(64) = 0
  end type

contains

  type(c_ptr) function create(call, mesh) bind(c, name='')
    type(c_ptr), value :: call, mesh
    type(levels), pointer :: new
    logical :: status(3)
    allocate (new)
    new%own = sum(tenon_numbers(call, 'weights'))
    new%own = new%own * size(tenon_boundary(call, tenon_text(call, 'side')))**tenon_number(call, 'power')
    status = [tenon_is_transient(call), tenon_has_failed(call), tenon_is_restoring(call)]
    if (.not. any(status)) call tenon_warn(call, 'it is steady')
    create = c_loc(new)
  end function

  subroutine receive(call, self, data) bind(c, name='')
    type(c_ptr), value :: call, self
    type(tenon_data), intent(in) :: data
    type(levels), pointer :: known
    integer(c_int32_t), pointer :: cells(:)
    real(c_double), pointer :: values(:)
    call c_f_pointer(self, known)
    call c_f_pointer(data%items, cells, [data%count])
    call c_f_pointer(data%end, values, [data%count])
    known%arrived(cells + 1) = values
  end subroutine

  subroutine solve(call, self) bind(c, name='')
    type(c_ptr), value :: call, self
  end subroutine

  subroutine get(call, self, quantity, count, values) bind(c, name='')
    type(c_ptr), value :: call, self, quantity
    integer(c_size_t), value :: count
    real(c_double), intent(out) :: values(count)
    type(levels), pointer :: known
    call c_f_pointer(self, known)
    values = known%own + known%arrived(:count)
  end subroutine

  subroutine offer(call) bind(c, name='tenon_c_plugin_v1')
    type(c_ptr), value :: call
    type(tenon_solver) :: methods
    methods%create = c_funloc(create)
    methods%get = c_funloc(get)
    methods%receive = c_funloc(receive)
    methods%solve = c_funloc(solve)
    call tenon_offer_solver(call, 'Echo', '1', 'Shows what it was given.', methods)
    call tenon_key(call, 'weights', tenon_numbers_key, '', '', '[1]')
    call tenon_key(call, 'side', tenon_text_key, '', '', 'xmin')
    call tenon_key(call, 'power', tenon_integer_key, '', '', '1')
    call tenon_gives(call, 'level', '', '', 1, ior(tenon_on_cells, tenon_conserved))
    call tenon_takes(call, 'level', '', '', 1, ior(tenon_on_cells, tenon_conserved))
  end subroutine
end module
