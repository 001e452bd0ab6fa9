/* The two sums behind every gradient, without the large arrays that NumPy would build for them. */

#include "vectors.h"

enum { MOST_DEFORMATIONS = 6 };

typedef struct {
    double value, change; /* a complex step */
} Stepped;

/* For each element, adds the change of bᵀ(D b u + initial) to its entries of `result`.
   It takes `width` columns, a constant, of the `count` that both arrays have. */
INLINE void add_changes(int width, Index elements, Index deformations, Index dofs,
                        const Stepped *compatibility, const Stepped *rigidity,
                        const Stepped *initial, const Index *equations, const Index *entries,
                        double per_step, Index count, const double *displacements,
                        double *result) {
    for (Index e = 0; e < elements; e++) {
        const Stepped *b = compatibility + e * deformations * dofs;
        const Stepped *d = rigidity + e * deformations * deformations;
        double strain[MOST_DEFORMATIONS][LANES], strain_change[MOST_DEFORMATIONS][LANES];
        double force[MOST_DEFORMATIONS][LANES], force_change[MOST_DEFORMATIONS][LANES];
        for (Index i = 0; i < deformations; i++) {
            double sum[LANES] = {0}, change[LANES] = {0};
            for (Index j = 0; j < dofs; j++) {
                const double *u = displacements + equations[e * dofs + j] * count;
                add_scaled(width, b[i * dofs + j].value, u, sum);
                add_scaled(width, b[i * dofs + j].change, u, change);
            }
            EACH(c, width) strain[i][c] = sum[c], strain_change[i][c] = change[c];
        }
        for (Index i = 0; i < deformations; i++) {
            double sum[LANES], change[LANES];
            Stepped held = initial[e * deformations + i];
            EACH(c, width) sum[c] = held.value, change[c] = held.change;
            for (Index j = 0; j < deformations; j++) {
                add_scaled(width, d[i * deformations + j].value, strain[j], sum);
                add_scaled(width, d[i * deformations + j].value, strain_change[j], change);
                add_scaled(width, d[i * deformations + j].change, strain[j], change);
            }
            EACH(c, width) force[i][c] = sum[c], force_change[i][c] = change[c];
        }
        for (Index j = 0; j < dofs; j++) {
            double change[LANES] = {0};
            for (Index i = 0; i < deformations; i++) {
                add_scaled(width, b[i * dofs + j].change, force[i], change);
                add_scaled(width, b[i * dofs + j].value, force_change[i], change);
            }
            add_scaled(width, per_step, change, result + entries[e * dofs + j] * count);
        }
    }
}

KERNEL Index add_force_changes(Index elements, Index deformations, Index dofs,
                               const Stepped *compatibility, const Stepped *rigidity,
                               const Stepped *initial, const Index *equations,
                               const Index *entries, double per_step, Index count,
                               const double *displacements, double *result) {
#define COLUMNS(width)                                                                          \
    for (; done + width <= count; done += width)                                                \
    add_changes(width, elements, deformations, dofs, compatibility, rigidity, initial,          \
                equations, entries, per_step, count, displacements + done, result + done)
    Index done = 0;
    COLUMNS(LANES);
    COLUMNS(4);
    COLUMNS(1);
    return 0;
}

/* result[r, v] = Σ adjoints[equations[e], adjoint[r]] · pseudo[e, load[r]] over the entries e of
   variable v, which begin at first[v]. */
KERNEL Index work_by_variable(Index variables, const Index *first, const Index *equations,
                              Index rows, Index adjoint_count, const double *adjoints,
                              const Index *adjoint, Index load_count, const double *pseudo,
                              const Index *load, double *result) {
    double *restrict sums = malloc((rows + 1) * sizeof(double));
    if (!sums) return OUT_OF_MEMORY;
    for (Index v = 0; v < variables; v++) {
        memset(sums, 0, rows * sizeof(double));
        Index e = first[v];
        for (; e + 4 <= first[v + 1]; e += 4) { /* four share the cost of looking up a row */
            const double *a[4], *p = pseudo + e * load_count;
            for (int i = 0; i < 4; i++) a[i] = adjoints + equations[e + i] * adjoint_count;
            for (Index r = 0; r < rows; r++) {
                const double *own = p + load[r];
                Index c = adjoint[r];
                sums[r] += (a[0][c] * own[0] + a[1][c] * own[load_count]) +
                           (a[2][c] * own[2 * load_count] + a[3][c] * own[3 * load_count]);
            }
        }
        for (; e < first[v + 1]; e++)
            for (Index r = 0; r < rows; r++)
                sums[r] += adjoints[equations[e] * adjoint_count + adjoint[r]] *
                           pseudo[e * load_count + load[r]];
        for (Index r = 0; r < rows; r++) result[r * variables + v] = sums[r];
    }
    free(sums);
    return 0;
}
