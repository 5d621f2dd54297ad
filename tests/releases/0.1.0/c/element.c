#include "tenon.h"

#include <math.h>

enum { UNKNOWNS = 6 };

/* Lets an unknown add to w, its two slopes and its three curvatures. */
static void add(double *rows, int unknown, double weight, const double function[6]) {
    for (int row = TENON_W; row <= TENON_CURVATURE_XY; row++) rows[row * UNKNOWNS + unknown] += weight * function[row];
    rows[TENON_STRETCHING_X * UNKNOWNS + unknown] += weight * function[TENON_SLOPE_X];
    rows[TENON_STRETCHING_Y * UNKNOWNS + unknown] += weight * function[TENON_SLOPE_Y];
}

static void operators(tenon_call *call, void *self, const double *corners, double r, double s, double *rows) {
    const double *a = corners, *b = corners + 2, *c = corners + 4;
    double twice_area = (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1]);
    /* The area coordinates, and their derivatives. */
    double l[3] = {1.0 - r - s, r, s}, lx[3], ly[3];
    (void)call, (void)self;
    for (int i = 0; i < 3; i++) {
        const double *next = corners + 2 * ((i + 1) % 3), *last = corners + 2 * ((i + 2) % 3);
        lx[i] = (next[1] - last[1]) / twice_area;
        ly[i] = (last[0] - next[0]) / twice_area;
        add(rows, i, 1.0, (double[6]){l[i], lx[i], ly[i]});
    }
    for (int side = 0; side < 3; side++) {
        /* With L of the opposite corner, L (L - 1) / |grad L| is zero at all corners. Its slope is the
         * outward normal at the middle of this side, and zero at the middles of the others. */
        int k = (side + 2) % 3;
        double height = 1.0 / hypot(lx[k], ly[k]), rise = 2.0 * l[k] - 1.0;
        double bulge[6] = {l[k] * (l[k] - 1.0), rise * lx[k],        rise * ly[k],
                           2.0 * lx[k] * lx[k], 2.0 * ly[k] * ly[k], 4.0 * lx[k] * ly[k]};
        add(rows, 3 + side, height, bulge);
        /* It takes back the normal slope of each linear function. */
        for (int i = 0; i < 3; i++) add(rows, i, height * height * (lx[k] * lx[i] + ly[k] * ly[i]), bulge);
    }
}

void tenon_c_plugin_v1(tenon_call *call) {
    tenon_element element = {.size = sizeof element, .corners = 3, .on_nodes = TENON_DEFLECTION,
                             .on_edges = TENON_NORMAL_SLOPE, .degree = 2, .operators = operators};
    tenon_offer_element(call, "CElement", "0.1.0", "Morley's triangle, whose deflection is quadratic.", &element);
}
