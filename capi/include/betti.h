/* Betti: boundary elements for 3D linear elastostatics. This header is C99.
 *
 * A model holds one job, its assembly and its results. Every call that returns a status leaves the
 * model usable; a call that sets something and fails has changed nothing.
 *
 * - Arrays are dense and row by row: x, y, z of one node, then of the next. Betti copies what it is
 *   given. A `count` is the number of scalars, unless its name says what it counts.
 * - Tensors are [xx, yy, zz, xy, yz, xz], tension is positive, and the units are the caller's.
 * - Text is UTF-8. Text that Betti returns lasts until the next call on the same model.
 * - Separate models work at once from separate threads. One model takes one call at a time, apart
 *   from betti_cancel.
 * - Later releases only add functions, constants and keys.
 */
#ifndef BETTI_H
#define BETTI_H

#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__)
#define BETTI_API __attribute__((visibility("default")))
#else
#define BETTI_API
#endif

#ifdef __cplusplus
#define BETTI_ENUM(name) enum name : int
extern "C" {
#else
#define BETTI_ENUM(name) enum name
#endif

/* ---- Models and errors ---- */

typedef struct betti_model betti_model;

/* clang-format off */
typedef BETTI_ENUM(betti_status) {
  BETTI_OK = 0,
  BETTI_FAILED = 1,         /* None of the below: a full disk, for instance. */
  BETTI_REFUSED = 2,        /* The job, the mesh or a value cannot be solved as given. */
  BETTI_NOT_CONVERGED = 3,  /* The results are those of the last iteration. */
  BETTI_CANCELLED = 4,
  BETTI_OUT_OF_MEMORY = 5,
  BETTI_MISUSE = 6          /* A null pointer, a wrong count or index, a call out of order. */
} betti_status;

typedef BETTI_ENUM(betti_option) {
  BETTI_THREADS = 1,        /* At most so many; 0, the default, is all cores. */
  BETTI_INDEX_BASE = 2,     /* 0 (the default) or 1: the first node, triangle and list position. */
  BETTI_ALLOW_PROGRAMS = 3  /* 1 lets a .geo file start programs. The default is 0. */
} betti_option;

typedef BETTI_ENUM(betti_entity) {
  BETTI_GROUPS = 1,     /* The tags of betti_set_mesh, or the numbers of a file's groups. */
  BETTI_TRIANGLES = 2,
  BETTI_NODES = 3       /* The triangles whose three corners are all among them. */
} betti_entity;

/* The comments give the length of one row of values. */
typedef BETTI_ENUM(betti_quantity) {
  BETTI_DISPLACEMENT = 1,    /* 3 */
  BETTI_DISPLACEMENT_X = 2,  /* 1: this component alone, as on a roller. */
  BETTI_DISPLACEMENT_Y = 3,  /* 1 */
  BETTI_DISPLACEMENT_Z = 4,  /* 1 */
  BETTI_TRACTION = 5,        /* 3 */
  BETTI_PRESSURE = 6,        /* 1: positive pushes on the solid. */
  BETTI_FORCE = 7,           /* 3, in a single row: a total that is spread evenly. */
  BETTI_CRACK = 8,           /* 1, in a single row: not zero makes the triangles a crack. */
  /* These are the job's keys of the same names, each in a single row. */
  BETTI_SLIDING = 9,         /* 1: not zero is true. */
  BETTI_SPRING = 10,         /* 2: normal, tangent */
  BETTI_RIGID = 11,          /* 1: not zero is true. */
  BETTI_MOMENT = 12,         /* 3 */
  BETTI_AT = 13,             /* 3 */
  BETTI_BEARING = 14         /* 3 */
} betti_quantity;

/* Galerkin matrices, as rows by columns, with three scalars for each node or triangle. With normals
 * out of the solid, V t = (M/2 + K) u and D u = (M/2 - K)' t. A quadratic triangle has three
 * scalars for each of its three "mesh.traction_points". */
typedef BETTI_ENUM(betti_operator) {
  BETTI_SINGLE_LAYER = 1,          /* V: triangles by triangles */
  BETTI_DOUBLE_LAYER = 2,          /* K: triangles by nodes */
  BETTI_ADJOINT_DOUBLE_LAYER = 3,  /* K': nodes by triangles */
  BETTI_HYPERSINGULAR = 4,         /* D: nodes by nodes */
  BETTI_MASS = 5,                  /* M: triangles by nodes */
  BETTI_MASS_TRANSPOSED = 6        /* M': nodes by triangles */
} betti_operator;
/* clang-format on */

/* The release of the library that is loaded, as "major.minor.patch". */
BETTI_API const char* betti_version(void);

BETTI_API betti_status betti_create(betti_model** model);

/* Frees the model and sets the pointer to null. A null pointer is ignored. No other call on the
 * model may be running. */
BETTI_API void betti_destroy(betti_model** model);

/* Why the model's last call failed; empty if it did not. Never null, also for a null model. */
BETTI_API const char* betti_last_error(const betti_model* model);

/* ---- The host ---- */

/* Callbacks may come from any thread, but one at a time. Of this header, they may call only
 * betti_cancel on the same model. `fraction` runs from 0 to 1 within a phase, and a result other
 * than zero cancels. */
typedef int (*betti_progress_callback)(void* context, const char* phase, double fraction);
typedef void (*betti_log_callback)(void* context, const char* line);

BETTI_API betti_status betti_set_option(betti_model* model, betti_option option, int32_t value);

/* A null callback removes the one that was set. */
BETTI_API betti_status betti_set_progress(betti_model* model, betti_progress_callback callback,
                                          void* context);
BETTI_API betti_status betti_set_log(betti_model* model, betti_log_callback callback,
                                     void* context);

/* Stops the call that is running, if there is one. Safe from any thread and from a signal
 * handler. */
BETTI_API betti_status betti_cancel(betti_model* model);

/* The folder into which betti_solve and betti_study write their files, whole or not at all, and
 * where a mesh's defect is shown. With null, the default, nothing is written. */
BETTI_API betti_status betti_set_output(betti_model* model, const char* folder);

/* ---- The job. Changing it discards the results. ---- */

/* Start a new job from a file or from JSON text, without the mesh and the conditions that came from
 * arrays. Paths in the text are relative to `folder`, or to the current one if that is null. */
BETTI_API betti_status betti_load_job(betti_model* model, const char* path);
BETTI_API betti_status betti_set_job(betti_model* model, const char* json, const char* folder);

/* Sets one key of the job to a JSON value; a null pointer removes it. Dots lead into objects and
 * lists: betti_set(model, "solver.tolerance", "1e-8"), or "boundary.1.force" and "[0, 0, -5]". */
BETTI_API betti_status betti_set(betti_model* model, const char* key, const char* json);

/* Short for the keys "material.young" and "material.poisson", and for "probes". */
BETTI_API betti_status betti_set_material(betti_model* model, double young, double poisson);
BETTI_API betti_status betti_set_probes(betti_model* model, size_t point_count,
                                        const double* points);

/* Gives the surface as arrays, in place of a mesh file, and removes the conditions that
 * were added. A triangle is three nodes, in either sense. `tags` gives each triangle's group, and
 * may be null. Nodes that no triangle uses are allowed. */
BETTI_API betti_status betti_set_mesh(betti_model* model, size_t node_count, const double* nodes,
                                      size_t triangle_count, const int32_t* triangles,
                                      const int32_t* tags);

/* The same with six nodes for each triangle: its corners 0, 1 and 2, then the nodes on its sides
 * 0-1, 1-2 and 2-0. The mesh has order 2. */
BETTI_API betti_status betti_set_quadratic_mesh(betti_model* model, size_t node_count,
                                                const double* nodes, size_t triangle_count,
                                                const int32_t* triangles, const int32_t* tags);

/* Adds a condition on the listed groups, triangles or nodes of the mesh, as yet without values.
 * Added conditions follow those of the key "boundary", and a later condition replaces an earlier
 * one on the same triangles. `condition` receives its position among the added ones.
 *
 * Triangles and nodes are those of "mesh.elements". The keys "accuracy" and "growth" make new
 * meshes, and so take only conditions on groups, with one row of values. */
BETTI_API betti_status betti_add_condition(betti_model* model, betti_entity entity, size_t count,
                                           const int32_t* ids, int32_t* condition);

/* Sets or replaces one quantity of an added condition: one row for all of its ids, or one row for
 * each. A count of zero removes the quantity. Loads add up, and a component with a displacement
 * takes none. A linear triangle takes the mean of loads that are given at nodes, and a quadratic
 * one interpolates them. A middle node that is not listed takes the mean of its side's ends. */
BETTI_API betti_status betti_set_values(betti_model* model, int32_t condition,
                                        betti_quantity quantity, size_t count,
                                        const double* values);

/* Removes the added conditions but for the first `keep` of them. */
BETTI_API betti_status betti_remove_conditions(betti_model* model, size_t keep);

/* ---- Work ---- */

/* The assembly is kept, and serves again while only loads, boundary values and probes change.
 * If a crack's growth is cancelled or fails, the results and files of its last step remain. */
BETTI_API betti_status betti_solve(betti_model* model);

/* Multiplies a vector by an operator of the model's mesh, material and domain. It needs no solve.
 * Both counts must be exact. Each operator is assembled at its first use. */
BETTI_API betti_status betti_apply(betti_model* model, betti_operator which, size_t input_count,
                                   const double* input, size_t output_count, double* output);

/* Describes a mesh file or a job file for people; with a null path, the model's own job without its
 * added conditions. For a defect the status is BETTI_REFUSED, and `text` is still set. An open
 * surface in a mesh without a job is only listed, as it may be a crack or the ground. */
BETTI_API betti_status betti_inspect(betti_model* model, const char* path, const char** text);

/* The same as one HTML page that works offline. A click on a face gives its selector, and a job's
 * supports and loads are drawn. */
BETTI_API betti_status betti_inspect_html(betti_model* model, const char* path, const char** html);

/* Reruns the study "cuboid", "fichera", "half-space" or "orders" up to a level, or whole if that is
 * negative. `text` receives its tables. */
BETTI_API betti_status betti_study(betti_model* model, const char* name, int32_t max_level,
                                   const char** text);

/* ---- Results, in the caller's numbering ---- */

/* Results give a quadratic element as four flat triangles on its six nodes. They are on the last
 * mesh if "accuracy" or "growth" has made new ones. The second sides of interfaces and the further
 * nodes of cracks' mouths follow the caller's triangles and nodes. So ask for counts after the
 * solve.
 *
 * `name` is one of these fields:
 *   "coordinates"     3 per node; without results, those of the job's mesh
 *   "displacement"    3 per node; on a crack, the jump
 *   "traction"        3 per triangle
 *   "normal"          3 per triangle, out of the solid
 *   "stress"          6 per triangle, at its centroid
 *   "corner_stress"   6 per corner of each triangle
 *   "von_mises_error" 1 per triangle: the greatest estimate at its corners, as a stress
 *   "cylindrical_stress"  6 per triangle, at its centroid, if the job has "cylindrical"
 *   "utilisation"     1 per triangle: the greatest at its corners
 *   "safety_factor"   1 per triangle: the least at its corners, by the job's "fatigue"
 *   "face"            1 per triangle
 *   "material"        1 per triangle: a position in the summary's "materials"
 *   "points.NAME.F"   per point of that line or plane; F is point, displacement or stress
 *   "fronts.N.F"      per point on the front of crack N; F is point, intensity (K1, K2, K3), error
 *                     (of those three) or J
 *   "growth.steps.S.fronts.N.F"   the same after step S
 *   "cases.C.X"       any X of those above, in load case C; likewise "combinations.C.X"
 *                     and "stages.C.X"
 *   "mesh.F"          the job's own mesh, with or without results; F is coordinates, elements (3 or
 * 6 nodes each) or traction_points (1 or 3 for each element) or the dotted key of numbers in the
 * summary: "strain_energy", "probes.0.stress". Leave out a position to get all of them:
 * "probes.stress", "boundary.force". "boundary" lists the job's conditions and then the added ones;
 * "added" lists those alone, so "added.N.force" is the force on the condition N of
 * betti_add_condition. What is unknown, such as the stress outside the solid, is NaN. */
BETTI_API betti_status betti_get_count(betti_model* model, const char* name, size_t* count);
BETTI_API betti_status betti_get(betti_model* model, const char* name, size_t capacity,
                                 double* values);

/* The three nodes of each triangle, as they go with "coordinates". It needs no solve,
 * and betti_get_count gives its count under the name "connectivity". */
BETTI_API betti_status betti_get_connectivity(betti_model* model, size_t capacity, int32_t* nodes);

/* `name` is "summary" (the JSON of summary.json), "digest" (a dozen lines for people), "report"
 * (the page report.html), "warnings" (one per line) or "folder" (where the files went; empty if
 * none were written). */
BETTI_API betti_status betti_get_text(betti_model* model, const char* name, const char** text);

#ifdef __cplusplus
}
#endif

#undef BETTI_ENUM

#endif
