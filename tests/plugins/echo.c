/* A solver that shows what it was given. */
#include "tenon.h"

#include <math.h>
#include <stdlib.h>

static void *create(tenon_call *call, const tenon_mesh *mesh) {
    const double *weights;
    const int32_t *nodes;
    double *levels = calloc(mesh->cell_count, sizeof(double));
    double count = (double)tenon_boundary(call, tenon_text(call, "side"), &nodes);
    for (size_t i = tenon_numbers(call, "weights", &weights); i-- > 0;) {
        for (size_t cell = 0; cell < mesh->cell_count; cell++) levels[cell] += weights[i] * pow(count, tenon_number(call, "power"));
    }
    if (!tenon_is_transient(call) && !tenon_has_failed(call)) tenon_warn(call, "it is steady", NULL);
    return levels;
}

static void destroy(tenon_call *call, void *self) { (void)call, free(self); }

static double arrived[64];

static void receive(tenon_call *call, void *self, const tenon_data *data) {
    (void)call;
    for (size_t i = 0; i < data->count; i++) {
        ((double *)self)[data->items[i]] += data->end[i] - arrived[i];
        arrived[i] = data->end[i];
    }
}

static void solve(tenon_call *call, void *self) { (void)call, (void)self; }

static void get(tenon_call *call, void *self, const char *quantity, size_t count, double *values) {
    (void)call, (void)quantity;
    for (size_t i = 0; i < count; i++) values[i] = ((double *)self)[i];
}

void tenon_c_plugin_v1(tenon_call *call) {
    tenon_solver methods = {.size = sizeof methods, .create = create, .destroy = destroy, .get = get, .receive = receive, .solve = solve};
    tenon_offer_solver(call, "Echo", "1", "Shows what it was given.", &methods);
    tenon_key(call, "weights", TENON_NUMBERS, "", "", "[1]");
    tenon_key(call, "side", TENON_TEXT, "", "", "xmin");
    tenon_key(call, "power", TENON_INTEGER, "", "", "1");
    tenon_gives(call, "level", "", "", 1, TENON_ON_CELLS | TENON_CONSERVED);
    tenon_takes(call, "level", "", "", 1, TENON_ON_CELLS | TENON_CONSERVED);
}
