#include "tenon.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <string_view>
#include <vector>

namespace {

struct Bed {
    double stiffness, mass, back_pressure;
    std::vector<double> deflection, velocity, pressure;
};

Bed &bed(void *self) { return *static_cast<Bed *>(self); }

void *create(tenon_call *call, const tenon_mesh *mesh) {
    if (mesh->dimension != 2) {
        tenon_refuse(call, nullptr, "a bed needs a mesh in the x-y plane", "use `Rectangle`");
        return nullptr;
    }
    const std::vector<double> zeros(mesh->node_count);
    auto self = std::make_unique<Bed>(Bed{tenon_number(call, "stiffness"), tenon_number(call, "mass"),
                                          tenon_number(call, "back_pressure"), zeros, zeros, zeros});
    tenon_formula(call, "initial_velocity", mesh->node_count, mesh->nodes, 0.0, self->velocity.data());
    return self.release();
}

void destroy(tenon_call *, void *self) { delete &bed(self); }

void receive(tenon_call *, void *self, const tenon_data *data) {
    for (size_t i = 0; i < data->count; i++) bed(self).pressure.at(data->items[i]) = data->mean[i];
}

// The trapezoidal rule.
void advance(tenon_call *, void *self, double start, double end) {
    auto &[stiffness, mass, back_pressure, deflection, velocity, pressure] = bed(self);
    const double dt = end - start, inertia = mass + 0.25 * dt * dt * stiffness;
    for (size_t i = 0; i < deflection.size(); i++) {
        const double force = back_pressure - pressure[i] - stiffness * deflection[i];
        const double change = dt * (mass * velocity[i] + 0.5 * dt * force) / inertia;
        deflection[i] += change;
        velocity[i] = 2.0 * change / dt - velocity[i];
    }
}

void get(tenon_call *, void *self, const char *quantity, size_t count, double *values) {
    const auto &along_z = std::string_view(quantity) == "displacement" ? bed(self).deflection : bed(self).velocity;
    for (size_t i = 0; i < count; i++) values[i] = i % 3 == 2 ? along_z.at(i / 3) : 0.0;
}

double value(tenon_call *, void *self, const char *) {
    const Bed &own = bed(self);
    double most = 0.0;
    for (size_t i = 0; i < own.deflection.size(); i++) {
        most = std::max(most, own.mass * std::pow(own.velocity[i], 2) + own.stiffness * std::pow(own.deflection[i], 2));
    }
    return 0.5 * most;
}

void state(tenon_call *call, void *self) {
    Bed &own = bed(self);
    tenon_state(call, "deflection", own.deflection.size(), own.deflection.data());
    tenon_state(call, "velocity", own.velocity.size(), own.velocity.data());
    tenon_state(call, "pressure", own.pressure.size(), own.pressure.data());
}

} // namespace

void tenon_c_plugin_v1(tenon_call *call) {
    // An exception must not reach Tenon, so each method is guarded.
    tenon_solver methods{};
    methods.size = sizeof methods;
    methods.create = tenon_guarded<create>;
    methods.destroy = tenon_guarded<destroy>;
    methods.get = tenon_guarded<get>;
    methods.value = tenon_guarded<value>;
    methods.receive = tenon_guarded<receive>;
    methods.advance = tenon_guarded<advance>;
    methods.state = tenon_guarded<state>;
    tenon_offer_solver(call, "Example", "0.1.0", "A mass on springs at each node of a plane.", &methods);
    tenon_key(call, "stiffness", TENON_NUMBER, "Pa/m", "That of the springs, for a unit area.", nullptr);
    tenon_range(call, 0.0, INFINITY);
    tenon_key(call, "mass", TENON_NUMBER, "kg/m²", "That of a unit area.", nullptr);
    tenon_range(call, 0.0, INFINITY);
    tenon_key(call, "back_pressure", TENON_NUMBER, "Pa", "The pressure that pushes it towards +z.", "0");
    tenon_key(call, "initial_velocity", TENON_FORMULA, "m/s", "Its velocity along z at the start.", "0");
    tenon_gives(call, "displacement", "m", "its motion, along z", 3, TENON_DEFLECTS);
    tenon_gives(call, "velocity", "m/s", "the rate of that", 3, 0);
    tenon_takes(call, "pressure", "Pa", "what pushes it towards -z", 1, TENON_CONSERVED);
    tenon_has_value(call, "energy", "J/m²", "the greatest energy of a unit area");
}
