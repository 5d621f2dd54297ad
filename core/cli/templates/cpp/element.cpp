#include "tenon.h"

#include <array>
#include <cmath>

namespace {

constexpr int unknowns = 6;

// w, its two slopes and its three curvatures.
using Function = std::array<double, 6>;

void operators(tenon_call *, void *, const double *corners, double r, double s, double *rows) {
    const auto add = [rows](int unknown, double weight, const Function &function) {
        for (int row = TENON_W; row <= TENON_CURVATURE_XY; row++) rows[row * unknowns + unknown] += weight * function[row];
        rows[TENON_STRETCHING_X * unknowns + unknown] += weight * function[TENON_SLOPE_X];
        rows[TENON_STRETCHING_Y * unknowns + unknown] += weight * function[TENON_SLOPE_Y];
    };
    const auto x = [corners](int corner) { return corners[2 * (corner % 3)]; };
    const auto y = [corners](int corner) { return corners[2 * (corner % 3) + 1]; };
    const double twice_area = (x(1) - x(0)) * (y(2) - y(0)) - (x(2) - x(0)) * (y(1) - y(0));
    // The area coordinates, and their derivatives.
    std::array<double, 3> l{1.0 - r - s, r, s}, lx{}, ly{};
    for (int i = 0; i < 3; i++) {
        lx[i] = (y(i + 1) - y(i + 2)) / twice_area;
        ly[i] = (x(i + 2) - x(i + 1)) / twice_area;
        add(i, 1.0, {l[i], lx[i], ly[i]});
    }
    for (int side = 0; side < 3; side++) {
        // With L of the opposite corner, L (L - 1) / |grad L| is zero at all corners. Its slope is the
        // outward normal at the middle of this side, and zero at the middles of the others.
        const int k = (side + 2) % 3;
        const double height = 1.0 / std::hypot(lx[k], ly[k]), rise = 2.0 * l[k] - 1.0;
        const Function bulge{l[k] * (l[k] - 1.0), rise * lx[k],        rise * ly[k],
                             2.0 * lx[k] * lx[k], 2.0 * ly[k] * ly[k], 4.0 * lx[k] * ly[k]};
        add(3 + side, height, bulge);
        // It takes back the normal slope of each linear function.
        for (int i = 0; i < 3; i++) add(i, height * height * (lx[k] * lx[i] + ly[k] * ly[i]), bulge);
    }
}

} // namespace

void tenon_c_plugin_v1(tenon_call *call) {
    tenon_element element{};
    element.size = sizeof element;
    element.corners = 3;
    element.on_nodes = TENON_DEFLECTION;
    element.on_edges = TENON_NORMAL_SLOPE;
    element.degree = 2;
    // An exception must not reach Tenon.
    element.operators = tenon_guarded<operators>;
    tenon_offer_element(call, "Example", "0.1.0", "Morley's triangle, whose deflection is quadratic.", &element);
}
