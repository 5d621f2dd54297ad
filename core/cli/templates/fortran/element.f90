module plugin
  use tenon
  implicit none
  private

contains

  ! An empty name keeps a method out of the library's symbols.
  subroutine operators(call, self, corners, r, s, rows) bind(c, name='')
    type(c_ptr), value :: call, self
    real(c_double), intent(in) :: corners(2, 3)
    real(c_double), value :: r, s
    real(c_double), intent(inout) :: rows(6, 0:tenon_rows - 1)
    ! The area coordinates, and their derivatives.
    real(c_double) :: l(3), lx(3), ly(3), twice_area, height, rise, bulge(tenon_w:tenon_curvature_xy), weights(6)
    integer :: side, k, row

    l = [1 - r - s, r, s]
    lx = cshift(corners(2, :), 1) - cshift(corners(2, :), 2)
    ly = cshift(corners(1, :), 2) - cshift(corners(1, :), 1)
    twice_area = lx(2) * ly(3) - lx(3) * ly(2)
    lx = lx / twice_area
    ly = ly / twice_area
    rows(1:3, tenon_w) = l
    rows(1:3, tenon_slope_x) = lx
    rows(1:3, tenon_slope_y) = ly
    do side = 1, 3
      ! With L of the opposite corner, L (L - 1) / |grad L| is zero at all corners. Its slope is the
      ! outward normal at the middle of this side, and zero at the middles of the others.
      k = mod(side + 1, 3) + 1
      height = 1 / hypot(lx(k), ly(k))
      rise = 2 * l(k) - 1
      bulge = [l(k) * (l(k) - 1), rise * lx(k), rise * ly(k), 2 * lx(k)**2, 2 * ly(k)**2, 4 * lx(k) * ly(k)]
      weights = 0
      weights(3 + side) = height
      ! It takes back the normal slope of each linear function.
      weights(1:3) = height**2 * (lx(k) * lx + ly(k) * ly)
      do row = tenon_w, tenon_curvature_xy
        rows(:, row) = rows(:, row) + bulge(row) * weights
      end do
    end do
    rows(:, tenon_stretching_x:tenon_stretching_y) = rows(:, tenon_slope_x:tenon_slope_y)
  end subroutine

  subroutine offer(call) bind(c, name='tenon_c_plugin_v1')
    type(c_ptr), value :: call
    type(tenon_element) :: element

    element = tenon_element(corners=3, on_nodes=tenon_deflection, on_edges=tenon_normal_slope, degree=2)
    element%operators = c_funloc(operators)
    call tenon_offer_element(call, 'Example', '0.1.0', "Morley's triangle, whose deflection is quadratic.", element)
  end subroutine
end module
