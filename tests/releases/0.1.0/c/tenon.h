/* Tenon's interface for field solvers and plate elements in C (C99) and C++ (C++17).
 *
 * A plugin is a shared library that defines tenon_c_plugin_v1. It links to nothing of Tenon's.
 *
 * Calls. Tenon calls one method of an instance at a time, though not always from the same thread.
 * A case can hold several instances, so keep their data behind `self`, and not in globals.
 * `call` is valid until the method returns, and on its thread only.
 *
 * Memory. Tenon copies every text and table that it is given. The mesh, and what tenon_numbers,
 * tenon_text and tenon_boundary return, stay valid until `destroy` has returned. All else is
 * lent for one call. Nodes and cells are numbered from 0.
 *
 * Errors. Call tenon_refuse or tenon_fail, and return. Never exit, abort, longjmp or throw.
 *
 * Growth. Structs only gain members at their end, and begin with their size. A method that a
 * plugin does not know of is taken as NULL, so a library built today loads in every later release.
 */
#ifndef TENON_H
#define TENON_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#include <exception>
extern "C" {
#endif

typedef struct tenon_call tenon_call;

/* ---- Field solvers ---- */

/* The dimension and the number of corners tell a cell's shape. In the plane they run anticlockwise. */
typedef struct tenon_mesh {
    size_t size;
    size_t dimension, node_count, cell_count;
    const double *nodes;        /* x, y and z of one node after another */
    const int32_t *cell_starts; /* where each cell begins in cell_nodes, and where the last ends */
    const int32_t *cell_nodes;
} tenon_mesh;

/* What another field sends for the coming window. Values have all components of one item after another. */
typedef struct tenon_data {
    size_t size;
    const char *quantity;
    size_t count;
    const int32_t *items; /* nodes; or cells, for a quantity with TENON_ON_CELLS */
    const double *areas;  /* the length, area or volume of the place that each item stands for */
    const double *end;    /* the values at the end of the window */
    const double *mean;   /* their mean over the window, which keeps the impulse of a load */
} tenon_data;

/* The order of calls: create; receive for each exchange; start; then for each window receive and
 * advance, or in a steady case receive and solve; destroy. After create, `get`, `value` and `state`
 * may come at any time between those. Only `create` and `get` are required. */
typedef struct tenon_solver {
    size_t size; /* sizeof(tenon_solver) */
    /* Returns `self`. `tenon check` comes this far, so refuse here what cannot be solved. */
    void *(*create)(tenon_call *call, const tenon_mesh *mesh);
    void (*destroy)(tenon_call *call, void *self);
    /* Fills all `count` numbers of a quantity that it gives, for every node or every cell. */
    void (*get)(tenon_call *call, void *self, const char *quantity, size_t count, double *values);
    /* One of the single numbers that it declares. */
    double (*value)(tenon_call *call, void *self, const char *name);
    void (*receive)(tenon_call *call, void *self, const tenon_data *data);
    void (*start)(tenon_call *call, void *self);
    /* Having these is what lets it run in time, and in a steady case. */
    void (*advance)(tenon_call *call, void *self, double start, double end);
    void (*solve)(tenon_call *call, void *self);
    /* Lists with tenon_state all that a later step depends on, received data too. The same list
     * saves and restores. Having it is what lets a scheme repeat a window. */
    void (*state)(tenon_call *call, void *self);
} tenon_solver;

/* ---- Plate elements ---- */

/* The unknowns at a corner or on an edge, to be joined by |. They are ordered corner by corner and
 * then edge by edge, and at each as they stand here. Edge i runs from corner i to the next. */
enum {
    TENON_DEFLECTION = 1,
    TENON_SLOPES = 2,      /* at a corner: dw/dx, then dw/dy */
    TENON_NORMAL_SLOPE = 4 /* at the middle of an edge: along the normal out of the cell */
};

/* The rows of the operators. The weight of an unknown is rows[row * unknowns + unknown]. */
enum {
    TENON_W,
    TENON_SLOPE_X,
    TENON_SLOPE_Y,
    TENON_CURVATURE_XX,
    TENON_CURVATURE_YY,
    TENON_CURVATURE_XY, /* twice the mixed derivative */
    TENON_STRETCHING_X, /* the slopes whose squares stretch the mid-surface */
    TENON_STRETCHING_Y,
    TENON_SHEAR_X, /* dw/dx less the slope; a thin element leaves these two alone */
    TENON_SHEAR_Y,
    TENON_ROWS
};

/* Only `operators` is required. Without `create`, `self` is NULL. */
typedef struct tenon_element {
    size_t size;       /* sizeof(tenon_element) */
    int32_t corners;   /* 3 or 4 */
    int32_t on_nodes, on_edges;
    int32_t degree;    /* of the deflection, which sets the rules of integration */
    int32_t has_shear; /* not 0 if it deforms in transverse shear */
    void *(*create)(tenon_call *call);
    void (*destroy)(tenon_call *call, void *self);
    /* Fills rows that start as zeros. `corners` has x and y of each corner, anticlockwise. The natural
     * coordinates r and s run from 0 to 1: r from the first corner to the second, s to the last. */
    void (*operators)(tenon_call *call, void *self, const double *corners, double r, double s, double *rows);
} tenon_element;

/* ---- The host. Use the functions that follow it. ---- */

enum { TENON_NUMBER, TENON_INTEGER, TENON_NUMBERS, TENON_TEXT, TENON_FORMULA };

enum {
    TENON_ON_CELLS = 1,  /* one value for each cell, and not for each node */
    TENON_CONSERVED = 2, /* a load or flux per unit area, whose total a mapper must keep */
    TENON_DEFLECTS = 4   /* the body's own motion, which pictures are drawn displaced by */
};

typedef struct tenon_host {
    size_t size;
    void (*solver)(tenon_call *, const char *, const char *, const char *, const tenon_solver *);
    void (*element)(tenon_call *, const char *, const char *, const char *, const tenon_element *);
    void (*key)(tenon_call *, const char *, int32_t, const char *, const char *, const char *);
    void (*range)(tenon_call *, double, double);
    void (*quantity)(tenon_call *, int32_t, const char *, const char *, const char *, int32_t, int32_t);
    size_t (*numbers)(tenon_call *, const char *, const double **);
    const char *(*text)(tenon_call *, const char *);
    void (*formula)(tenon_call *, const char *, size_t, const double *, double, double *);
    size_t (*boundary)(tenon_call *, const char *, const int32_t **);
    void (*state)(tenon_call *, const char *, size_t, double *);
    int32_t (*status)(tenon_call *);
    void (*report)(tenon_call *, int32_t, const char *, const char *, const char *);
} tenon_host;

struct tenon_call {
    const tenon_host *host;
};

/* ---- The entry point, and what it calls ---- */

/* Define this. It is called once, and offers each component, followed by its keys and quantities. */
#ifdef _WIN32
__declspec(dllexport)
#else
__attribute__((visibility("default")))
#endif
void tenon_c_plugin_v1(tenon_call *call);

static inline void tenon_offer_solver(tenon_call *call, const char *name, const char *version,
                                      const char *about, const tenon_solver *methods) {
    call->host->solver(call, name, version, about, methods);
}

static inline void tenon_offer_element(tenon_call *call, const char *name, const char *version,
                                       const char *about, const tenon_element *methods) {
    call->host->element(call, name, version, about, methods);
}

/* A key in the case file, which Tenon checks before `create`. `fallback` is its default as a case
 * would have it ("0.5", "[1, 2]"; a text without quotes), or NULL if the key is required. */
static inline void tenon_key(tenon_call *call, const char *name, int32_t type, const char *unit,
                             const char *about, const char *fallback) {
    call->host->key(call, name, type, unit, about, fallback);
}

/* The last key must lie strictly between these, either of which may be infinite. */
static inline void tenon_range(tenon_call *call, double above, double below) {
    call->host->range(call, above, below);
}

/* A quantity for results and exchanges: a scalar with 1 component, or a vector with 3. */
static inline void tenon_gives(tenon_call *call, const char *name, const char *unit, const char *about,
                               int32_t components, int32_t flags) {
    call->host->quantity(call, 0, name, unit, about, components, flags);
}

/* A quantity that `receive` takes. */
static inline void tenon_takes(tenon_call *call, const char *name, const char *unit, const char *about,
                               int32_t components, int32_t flags) {
    call->host->quantity(call, 1, name, unit, about, components, flags);
}

/* A single number that `value` gives. */
static inline void tenon_has_value(tenon_call *call, const char *name, const char *unit, const char *about) {
    call->host->quantity(call, 2, name, unit, about, 1, 0);
}

/* ---- What any method may call ---- */

/* Points `values` to a list of numbers, and returns its length. */
static inline size_t tenon_numbers(tenon_call *call, const char *key, const double **values) {
    return call->host->numbers(call, key, values);
}

static inline double tenon_number(tenon_call *call, const char *key) {
    const double *values;
    return tenon_numbers(call, key, &values) > 0 ? values[0] : 0.0;
}

static inline const char *tenon_text(tenon_call *call, const char *key) {
    return call->host->text(call, key);
}

/* Works out a formula of x, y, z and t at `count` points of three coordinates each. */
static inline void tenon_formula(tenon_call *call, const char *key, size_t count, const double *points,
                                 double time, double *values) {
    call->host->formula(call, key, count, points, time, values);
}

/* Points `nodes` to those of a boundary, a patch or "all", and returns their number. A name that
 * the mesh lacks refuses the case. */
static inline size_t tenon_boundary(tenon_call *call, const char *name, const int32_t **nodes) {
    return call->host->boundary(call, name, nodes);
}

/* Within `state` only: saves or restores an array of fixed length. */
static inline void tenon_state(tenon_call *call, const char *name, size_t count, double *values) {
    call->host->state(call, name, count, values);
}

/* Whether an error has been reported in this call, also by one of the functions above. */
static inline int tenon_has_failed(tenon_call *call) { return call->host->status(call) & 1; }

/* Whether the case advances in time. */
static inline int tenon_is_transient(tenon_call *call) { return call->host->status(call) & 2; }

/* Whether `state` is putting values back, so that what is derived from them must be renewed. */
static inline int tenon_is_restoring(tenon_call *call) { return call->host->status(call) & 4; }

/* The case is wrong. Tenon points at `key`. It and `help` may be NULL. */
static inline void tenon_refuse(tenon_call *call, const char *key, const char *message, const char *help) {
    call->host->report(call, 0, key, message, help);
}

/* The solve has failed. Tenon adds the field and the time. */
static inline void tenon_fail(tenon_call *call, const char *message, const char *help) {
    call->host->report(call, 1, NULL, message, help);
}

/* Something is doubtful, and the run goes on. */
static inline void tenon_warn(tenon_call *call, const char *message, const char *help) {
    call->host->report(call, 2, NULL, message, help);
}

#ifdef __cplusplus
}

/* In a table of methods, tenon_guarded<method> turns an exception into a failed solve. */
template <auto method> struct tenon_guard;

template <class Result, class... Rest, Result (*method)(tenon_call *, Rest...)> struct tenon_guard<method> {
    static Result run(tenon_call *call, Rest... rest) noexcept {
        try {
            return method(call, rest...);
        } catch (const std::exception &exception) {
            tenon_fail(call, exception.what(), nullptr);
        } catch (...) {
            tenon_fail(call, "the plugin threw an exception", nullptr);
        }
        return Result();
    }
};

template <auto method> constexpr auto tenon_guarded = tenon_guard<method>::run;
#endif

#endif
