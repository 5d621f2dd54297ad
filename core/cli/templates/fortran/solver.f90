module plugin
  use tenon
  implicit none
  private

  type :: bed
    real(c_double) :: stiffness, mass, back_pressure
    real(c_double), allocatable :: deflection(:), velocity(:), pressure(:)
  end type

contains

  ! An empty name keeps a method out of the library's symbols.
  type(c_ptr) function create(call, mesh) bind(c, name='')
    type(c_ptr), value :: call
    type(tenon_mesh), intent(in) :: mesh
    type(bed), pointer :: own
    real(c_double), pointer :: nodes(:, :)

    create = c_null_ptr
    if (mesh%dimension /= 2) then
      call tenon_refuse(call, '', 'a bed needs a mesh in the x-y plane', 'use `Rectangle`')
      return
    end if
    call c_f_pointer(mesh%nodes, nodes, [3_c_size_t, mesh%node_count])
    allocate (own)
    own%stiffness = tenon_number(call, 'stiffness')
    own%mass = tenon_number(call, 'mass')
    own%back_pressure = tenon_number(call, 'back_pressure')
    allocate (own%deflection(mesh%node_count), own%pressure(mesh%node_count), source=0.0_c_double)
    own%velocity = tenon_formula(call, 'initial_velocity', nodes, 0.0_c_double)
    create = c_loc(own)
  end function

  subroutine destroy(call, self) bind(c, name='')
    type(c_ptr), value :: call, self
    type(bed), pointer :: own

    call c_f_pointer(self, own)
    deallocate (own)
  end subroutine

  subroutine receive(call, self, data) bind(c, name='')
    type(c_ptr), value :: call, self
    type(tenon_data), intent(in) :: data
    type(bed), pointer :: own
    integer(c_int32_t), pointer :: nodes(:)
    real(c_double), pointer :: mean(:)

    call c_f_pointer(self, own)
    call c_f_pointer(data%items, nodes, [data%count])
    call c_f_pointer(data%mean, mean, [data%count])
    own%pressure(nodes + 1) = mean
  end subroutine

  ! The trapezoidal rule.
  subroutine advance(call, self, start, end) bind(c, name='')
    type(c_ptr), value :: call, self
    real(c_double), value :: start, end
    type(bed), pointer :: own
    real(c_double) :: dt, force, change
    integer :: i

    call c_f_pointer(self, own)
    dt = end - start
    do i = 1, size(own%deflection)
      force = own%back_pressure - own%pressure(i) - own%stiffness * own%deflection(i)
      change = dt * (own%mass * own%velocity(i) + dt * force / 2) / (own%mass + dt**2 * own%stiffness / 4)
      own%deflection(i) = own%deflection(i) + change
      own%velocity(i) = 2 * change / dt - own%velocity(i)
    end do
  end subroutine

  subroutine get(call, self, quantity, count, values) bind(c, name='')
    type(c_ptr), value :: call, self, quantity
    integer(c_size_t), value :: count
    real(c_double), intent(out) :: values(3, count / 3)
    type(bed), pointer :: own

    call c_f_pointer(self, own)
    values(1:2, :) = 0
    values(3, :) = merge(own%deflection, own%velocity, tenon_string(quantity) == 'displacement')
  end subroutine

  real(c_double) function energy(call, self, name) bind(c, name='')
    type(c_ptr), value :: call, self, name
    type(bed), pointer :: own

    call c_f_pointer(self, own)
    energy = maxval(own%mass * own%velocity**2 + own%stiffness * own%deflection**2) / 2
  end function

  subroutine state(call, self) bind(c, name='')
    type(c_ptr), value :: call, self
    type(bed), pointer :: own

    call c_f_pointer(self, own)
    call tenon_state(call, 'deflection', own%deflection)
    call tenon_state(call, 'velocity', own%velocity)
    call tenon_state(call, 'pressure', own%pressure)
  end subroutine

  subroutine offer(call) bind(c, name='tenon_c_plugin_v1')
    type(c_ptr), value :: call
    type(tenon_solver) :: methods

    methods%create = c_funloc(create)
    methods%destroy = c_funloc(destroy)
    methods%get = c_funloc(get)
    methods%value = c_funloc(energy)
    methods%receive = c_funloc(receive)
    methods%advance = c_funloc(advance)
    methods%state = c_funloc(state)
    call tenon_offer_solver(call, 'Example', '0.1.0', 'A mass on springs at each node of a plane.', methods)
    call tenon_key(call, 'stiffness', tenon_number_key, 'Pa/m', 'That of the springs, for a unit area.', above=0d0)
    call tenon_key(call, 'mass', tenon_number_key, 'kg/m²', 'That of a unit area.', above=0d0)
    call tenon_key(call, 'back_pressure', tenon_number_key, 'Pa', 'The pressure that pushes it towards +z.', '0')
    call tenon_key(call, 'initial_velocity', tenon_formula_key, 'm/s', 'Its velocity along z at the start.', '0')
    call tenon_gives(call, 'displacement', 'm', 'its motion, along z', 3, tenon_deflects)
    call tenon_gives(call, 'velocity', 'm/s', 'the rate of that', 3, 0)
    call tenon_takes(call, 'pressure', 'Pa', 'what pushes it towards -z', 1, tenon_conserved)
    call tenon_has_value(call, 'energy', 'J/m²', 'the greatest energy of a unit area')
  end subroutine
end module
