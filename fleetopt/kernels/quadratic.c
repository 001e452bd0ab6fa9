/* The dual active-set method of Goldfarb and Idnani (1983), for a dense convex QP.

   The columns of N are the outward normals of the active limits. The method keeps J and an
   upper triangle R with JᵀHJ = I and JᵀN = (R, 0). Every loop runs along memory: `basis` holds
   the columns of J, and `triangle` the rows of R. */

#include "vectors.h"

enum { FAILED = -2 };
enum { LISTED = 80, PERIOD = 16 }; /* broken limits on the list, and steps that it serves */
#define DEPENDENT 1e-11 /* the share of a normal that lies outside the active ones */
#define FORGIVEN 100.0  /* times the tolerance, for a limit that only round-off breaks */

typedef struct {
    double excess;
    Index limit;
} Candidate;

/* Limits below `n` are the variables' own; the others are rows. */
typedef struct {
    Index n, limits, count;
    const double *rows, *lower, *upper;
    double tolerance;
    double *basis, *triangle, *x;
    Index *active;       /* `count` limits */
    double *weights;     /* their multipliers */
    Index *side;         /* by limit: 1 if active at its upper end, -1 at its lower, or 0 */
    Index *first, *stop; /* by limit: where its normal is not zero */
    double *per_norm;    /* by limit; zero once it is forgiven */
    double *d, *r, *z;   /* Jᵀ times a vector, R⁻¹ times that, and a direction for x */
    Candidate *candidates;
    Index listed, served;
} Programme;

INLINE double along(const Programme *p, Index limit, const double *vector) {
    if (limit < p->n) return vector[limit];
    Index first = p->first[limit];
    return dot(p->stop[limit] - first, p->rows + (limit - p->n) * p->n + first, vector + first);
}

/* By how much x passes that end of the limit. */
INLINE double beyond(const Programme *p, Index limit, Index side) {
    return side * (along(p, limit, p->x) - (side > 0 ? p->upper : p->lower)[limit]);
}

/* The same for the worse end, over the normal's length; zero if the limit holds. */
INLINE double excess(const Programme *p, Index limit) {
    if (p->side[limit]) return 0;
    double value = along(p, limit, p->x);
    double above = value - p->upper[limit], below = p->lower[limit] - value;
    double most = above > below ? above : below;
    return most > p->tolerance ? most * p->per_norm[limit] : 0;
}

static int worse_first(const void *a, const void *b) {
    const Candidate *one = a, *other = b;
    if (one->excess != other->excess) return one->excess < other->excess ? 1 : -1;
    return one->limit < other->limit ? -1 : 1;
}

/* A badly broken limit, or -1 if all hold. Looking at every row would cost more than a step,
   so a list of the worst serves for several steps. */
INLINE Index broken(Programme *p) {
    Index worst = -1;
    double most = 0;
    if (p->served++ < PERIOD)
        for (Index i = 0; i < p->listed; i++) {
            double now = excess(p, p->candidates[i].limit);
            if (now > most) most = now, worst = p->candidates[i].limit;
        }
    if (worst >= 0) return worst;
    p->listed = p->served = 0;
    for (Index limit = 0; limit < p->limits; limit++)
        if ((most = excess(p, limit)) > 0) p->candidates[p->listed++] = (Candidate){most, limit};
    qsort(p->candidates, p->listed, sizeof(Candidate), worse_first);
    if (p->listed > LISTED) p->listed = LISTED;
    return p->listed ? p->candidates[0].limit : -1;
}

/* vector = R⁻¹ vector, by blocks of rows whose long sums need not wait for each other. */
INLINE void substitute_back(const Programme *p, double *vector) {
    const double *triangle = p->triangle;
    for (Index stop = p->count, n = p->n; stop > 0; stop -= LANES) {
        Index first = stop > LANES ? stop - LANES : 0;
        for (Index i = first; i < stop; i++)
            vector[i] -= dot(p->count - stop, triangle + i * n + stop, vector + stop);
        for (Index j = stop - 1; j >= first; j--) {
            double known = vector[j] *= 1 / triangle[j * n + j];
            for (Index i = first; i < j; i++) vector[i] -= triangle[i * n + j] * known;
        }
    }
}

/* vector = R⁻ᵀ vector */
INLINE void substitute_forward(const Programme *p, double *vector) {
    for (Index i = 0; i < p->count; i++) {
        const double *row = p->triangle + i * p->n + i;
        vector[i] /= row[0];
        add_scaled(p->count - i - 1, -vector[i], row + 1, vector + i + 1);
    }
}

INLINE void rotate(Index count, double c, double s, double *restrict a, double *restrict b) {
    EACH(i, count) {
        double first = a[i], second = b[i];
        a[i] = c * first + s * second;
        b[i] = c * second - s * first;
    }
}

/* Takes out the active limit at `place`. Rotations mend R, and carry J and d along. */
INLINE void drop(Programme *p, Index place) {
    Index n = p->n, last = --p->count;
    p->side[p->active[place]] = 0;
    memmove(p->active + place, p->active + place + 1, (last - place) * sizeof(Index));
    memmove(p->weights + place, p->weights + place + 1, (last - place) * sizeof(double));
    for (Index i = 0; i <= last; i++) {
        Index from = i > place ? i : place + 1;
        double *row = p->triangle + i * n + from;
        memmove(row - 1, row, (last + 1 - from) * sizeof(double));
    }
    for (Index i = place; i < last; i++) {
        double *above = p->triangle + i * n + i, *below = above + n;
        double length = sqrt(*above * *above + *below * *below);
        if (length == 0) continue;
        double c = *above / length, s = *below / length;
        rotate(last - i, c, s, above, below);
        rotate(n, c, s, p->basis + i * n, p->basis + (i + 1) * n);
        rotate(1, c, s, p->d + i, p->d + i + 1);
    }
}

/* Makes the limit whose normal gave d and z active. One reflection turns d into R's column. */
INLINE void append(Programme *p, Index limit, Index side, double weight, double free_length) {
    Index n = p->n, k = p->count++;
    double *d = p->d, diagonal = d[k] > 0 ? -free_length : free_length;
    add_scaled(n, -diagonal, p->basis + k * n, p->z);
    d[k] -= diagonal;
    double scale = 1 / (diagonal * d[k]);
    for (Index j = k; j < n; j++) add_scaled(n, scale * d[j], p->z, p->basis + j * n);
    d[k] = diagonal;
    for (Index i = 0; i <= k; i++) p->triangle[i * n + k] = d[i];
    p->active[k] = limit, p->weights[k] = weight, p->side[limit] = side;
}

/* Moves x onto a broken limit, letting go of those whose multipliers reach zero on the way. */
INLINE Index enforce(Programme *p, Index limit) {
    Index n = p->n, side = beyond(p, limit, 1) > 0 ? 1 : -1;
    for (Index j = 0; j < n; j++) p->d[j] = side * along(p, limit, p->basis + j * n);
    double whole = sqrt(dot(n, p->d, p->d)), weight = 0;
    for (;;) {
        Index k = p->count, blocking = -1;
        double over = beyond(p, limit, side), free = dot(n - k, p->d + k, p->d + k);
        int independent = sqrt(free) > DEPENDENT * whole;
        if (!independent && weight == 0 && over < FORGIVEN * p->tolerance) {
            p->per_norm[limit] = 0;
            return 0;
        }
        double step = independent ? fmax(over, 0) / free : INFINITY;
        memcpy(p->r, p->d, k * sizeof(double));
        substitute_back(p, p->r);
        for (Index i = 0; i < k; i++)
            if (p->r[i] > 0 && p->weights[i] < step * p->r[i])
                step = fmax(p->weights[i], 0) / p->r[i], blocking = i;
        if (!isfinite(step)) return FAILED;
        add_scaled(k, -step, p->r, p->weights);
        weight += step;
        if (independent) {
            memset(p->z, 0, n * sizeof(double));
            for (Index j = k; j < n; j++) add_scaled(n, p->d[j], p->basis + j * n, p->z);
            add_scaled(n, -step, p->z, p->x);
        }
        if (blocking < 0) {
            append(p, limit, side, weight, sqrt(free));
            return 0;
        }
        drop(p, blocking);
    }
}

/* The minimum on the guessed limits, without those that depend on others or would pull. */
INLINE void start(Programme *p, const double *slope) {
    Index n = p->n;
    for (Index j = 0; j < n; j++) p->d[j] = dot(n, p->basis + j * n, slope);
    for (Index place = 0; place < p->count;) {
        double squared = 0, diagonal = p->triangle[place * n + place];
        for (Index i = 0; i <= place; i++) squared += pow(p->triangle[i * n + place], 2);
        if (fabs(diagonal) > 1e3 * DEPENDENT * sqrt(squared)) place++;
        else drop(p, place);
    }
    for (;;) {
        for (Index i = 0; i < p->count; i++) {
            Index limit = p->active[i];
            p->r[i] = p->side[limit] > 0 ? p->upper[limit] : -p->lower[limit];
        }
        substitute_forward(p, p->r);
        for (Index i = 0; i < p->count; i++) p->weights[i] = -p->r[i] - p->d[i];
        substitute_back(p, p->weights);
        Index pulling = -1;
        double least = 0;
        for (Index i = 0; i < p->count; i++) {
            double pull = p->weights[i] / p->per_norm[p->active[i]];
            if (pull < least) least = pull, pulling = i;
        }
        if (pulling < 0) break;
        drop(p, pulling);
    }
    memset(p->x, 0, n * sizeof(double));
    for (Index j = 0; j < n; j++)
        add_scaled(n, j < p->count ? p->r[j] : -p->d[j], p->basis + j * n, p->x);
}

/* Puts x back on the active limits, from which round-off has let it drift. */
INLINE void polish(Programme *p) {
    for (Index i = 0; i < p->count; i++) p->r[i] = beyond(p, p->active[i], p->side[p->active[i]]);
    substitute_forward(p, p->r);
    for (Index i = 0; i < p->count; i++) add_scaled(p->n, -p->r[i], p->basis + i * p->n, p->x);
    substitute_back(p, p->r);
    add_scaled(p->count, 1, p->r, p->weights);
}

INLINE void measure_normals(Programme *p) {
    for (Index limit = 0; limit < p->limits; limit++) {
        p->per_norm[limit] = 1;
        if (limit < p->n) continue;
        const double *row = p->rows + (limit - p->n) * p->n;
        Index first = 0, stop = p->n;
        while (first < stop && row[first] == 0) first++;
        while (first < stop && row[stop - 1] == 0) stop--;
        p->first[limit] = first, p->stop[limit] = stop;
        if (first < stop) p->per_norm[limit] = 1 / sqrt(along(p, limit, row));
    }
}

/* `active` (n), `side`, `basis` and `triangle` describe `count` guessed limits. Gives x and, by
   limit, the multipliers. Returns the number of steps, or FAILED. */
KERNEL Index solve_quadratic(Index n, Index limits, const double *slope, const double *rows,
                             const double *lower, const double *upper, double tolerance,
                             Index count, Index *active, Index *side, double *basis,
                             double *triangle, double *x, double *multipliers) {
    double *numbers = malloc((4 * n + limits) * sizeof(double));
    Index *spans = malloc(2 * limits * sizeof(Index)), steps = OUT_OF_MEMORY;
    Candidate *candidates = malloc(limits * sizeof(Candidate));
    if (numbers && spans && candidates) {
        Programme p = {
            .n = n, .limits = limits, .count = count, .rows = rows, .lower = lower,
            .upper = upper, .tolerance = tolerance, .basis = basis, .triangle = triangle, .x = x,
            .active = active, .side = side, .first = spans, .stop = spans + limits,
            .weights = numbers, .d = numbers + n, .r = numbers + 2 * n, .z = numbers + 3 * n,
            .per_norm = numbers + 4 * n, .candidates = candidates,
        };
        measure_normals(&p);
        start(&p, slope);
        polish(&p);
        for (steps = 0;; steps++) {
            Index limit = broken(&p);
            if (limit < 0) polish(&p), limit = broken(&p);
            if (limit < 0) break;
            if (steps > 10 * limits + 1000 || enforce(&p, limit) == FAILED) {
                steps = FAILED;
                break;
            }
        }
        for (Index i = 0; i < p.count; i++)
            multipliers[active[i]] = side[active[i]] * fmax(p.weights[i], 0);
    }
    free(numbers), free(spans), free(candidates);
    return steps;
}
