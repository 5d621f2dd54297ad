#include "tenon.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    size_t count;
    double stiffness, mass, back_pressure;
    double *deflection, *velocity, *pressure; /* three parts of one block, with a value for each node */
} bed;

static void *create(tenon_call *call, const tenon_mesh *mesh) {
    size_t count = mesh->node_count;
    if (mesh->dimension != 2) {
        tenon_refuse(call, NULL, "a bed needs a mesh in the x-y plane", "use `Rectangle`");
        return NULL;
    }
    bed *self = malloc(sizeof(bed));
    double *block = calloc(3 * count, sizeof(double));
    if (!self || !block) {
        free(self);
        free(block);
        tenon_fail(call, "there is not enough memory", "use a coarser mesh");
        return NULL;
    }
    *self = (bed){count, tenon_number(call, "stiffness"), tenon_number(call, "mass"),
                  tenon_number(call, "back_pressure"), block, block + count, block + 2 * count};
    tenon_formula(call, "initial_velocity", count, mesh->nodes, 0.0, self->velocity);
    return self;
}

static void destroy(tenon_call *call, void *own) {
    (void)call;
    free(((bed *)own)->deflection);
    free(own);
}

static void receive(tenon_call *call, void *own, const tenon_data *data) {
    bed *self = own;
    (void)call;
    for (size_t i = 0; i < data->count; i++) self->pressure[data->items[i]] = data->mean[i];
}

/* The trapezoidal rule. */
static void advance(tenon_call *call, void *own, double start, double end) {
    bed *self = own;
    double dt = end - start, inertia = self->mass + 0.25 * dt * dt * self->stiffness;
    (void)call;
    for (size_t i = 0; i < self->count; i++) {
        double force = self->back_pressure - self->pressure[i] - self->stiffness * self->deflection[i];
        double change = dt * (self->mass * self->velocity[i] + 0.5 * dt * force) / inertia;
        self->deflection[i] += change;
        self->velocity[i] = 2.0 * change / dt - self->velocity[i];
    }
}

static void get(tenon_call *call, void *own, const char *quantity, size_t count, double *values) {
    bed *self = own;
    const double *along_z = strcmp(quantity, "displacement") == 0 ? self->deflection : self->velocity;
    (void)call;
    for (size_t i = 0; i < count; i++) values[i] = i % 3 == 2 ? along_z[i / 3] : 0.0;
}

static double value(tenon_call *call, void *own, const char *name) {
    bed *self = own;
    double most = 0.0;
    (void)call, (void)name;
    for (size_t i = 0; i < self->count; i++) {
        most = fmax(most, self->mass * pow(self->velocity[i], 2) + self->stiffness * pow(self->deflection[i], 2));
    }
    return 0.5 * most;
}

static void state(tenon_call *call, void *own) {
    bed *self = own;
    tenon_state(call, "deflection", self->count, self->deflection);
    tenon_state(call, "velocity", self->count, self->velocity);
    tenon_state(call, "pressure", self->count, self->pressure);
}

void tenon_c_plugin_v1(tenon_call *call) {
    tenon_solver methods = {.size = sizeof methods, .create = create, .destroy = destroy, .get = get,
                            .value = value, .receive = receive, .advance = advance, .state = state};
    tenon_offer_solver(call, "CSolver", "0.1.0", "A mass on springs at each node of a plane.", &methods);
    tenon_key(call, "stiffness", TENON_NUMBER, "Pa/m", "That of the springs, for a unit area.", NULL);
    tenon_range(call, 0.0, INFINITY);
    tenon_key(call, "mass", TENON_NUMBER, "kg/m²", "That of a unit area.", NULL);
    tenon_range(call, 0.0, INFINITY);
    tenon_key(call, "back_pressure", TENON_NUMBER, "Pa", "The pressure that pushes it towards +z.", "0");
    tenon_key(call, "initial_velocity", TENON_FORMULA, "m/s", "Its velocity along z at the start.", "0");
    tenon_gives(call, "displacement", "m", "its motion, along z", 3, TENON_DEFLECTS);
    tenon_gives(call, "velocity", "m/s", "the rate of that", 3, 0);
    tenon_takes(call, "pressure", "Pa", "what pushes it towards -z", 1, TENON_CONSERVED);
    tenon_has_value(call, "energy", "J/m²", "the greatest energy of a unit area");
}
