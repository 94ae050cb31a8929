/* A steel bar of 200 x 100 x 100 mm on rollers, from arrays. It is pulled, then also pressed from
 * above. bar.f90 and bar.py do the same.
 *
 *   cc bar.c $(pkg-config --cflags --libs betti) -o bar
 */
#include <betti.h>
#include <stdio.h>
#include <stdlib.h>

enum { left = 1, right, front, back, bottom, top };

/* clang-format off */
static const double nodes[] = {0, 0, 0,    200, 0, 0,    0, 100, 0,    200, 100, 0,
                               0, 0, 100,  200, 0, 100,  0, 100, 100,  200, 100, 100};
static const int32_t triangles[] = {0, 2, 6,  0, 6, 4,  1, 3, 7,  1, 7, 5,  0, 1, 5,  0, 5, 4,
                                    2, 3, 7,  2, 7, 6,  0, 1, 3,  0, 3, 2,  4, 5, 7,  4, 7, 6};
static const int32_t tags[] = {left, left, right,  right,  front, front,
                               back, back, bottom, bottom, top,   top};
/* clang-format on */

static void check(betti_model* model, betti_status status) {
  if (status != BETTI_OK) {
    fprintf(stderr, "%s\n", betti_last_error(model));
    exit(1);
  }
}

static int32_t add(betti_model* model, int32_t group, betti_quantity quantity, double value) {
  int32_t condition = 0;
  check(model, betti_add_condition(model, BETTI_GROUPS, 1, &group, &condition));
  check(model, betti_set_values(model, condition, quantity, 1, &value));
  return condition;
}

static void solve_and_print(betti_model* model) {
  double u[8 * 3];
  check(model, betti_solve(model));
  check(model, betti_get(model, "displacement", 8 * 3, u));
  printf("the far corner moves by %.9f %.9f %.9f mm\n", u[21], u[22], u[23]);
}

int main(void) {
  betti_model* model = NULL;
  const betti_status created = betti_create(&model);
  check(model, created);
  check(model, betti_set_mesh(model, 8, nodes, 12, triangles, tags));
  check(model, betti_set_material(model, 200000, 0.3));
  check(model, betti_set(model, "solver.tolerance", "1e-9"));

  add(model, left, BETTI_DISPLACEMENT_X, 0);
  add(model, front, BETTI_DISPLACEMENT_Y, 0);
  add(model, bottom, BETTI_DISPLACEMENT_Z, 0);
  add(model, right, BETTI_PRESSURE, -100);
  const int32_t on_top = add(model, top, BETTI_PRESSURE, 0);
  solve_and_print(model);

  /* The second load case reuses the assembly. */
  const double pressure = 50;
  check(model, betti_set_values(model, on_top, BETTI_PRESSURE, 1, &pressure));
  solve_and_print(model);

  betti_destroy(&model);
  return 0;
}
