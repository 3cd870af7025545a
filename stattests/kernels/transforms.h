/* Sums over whole tables of tuples: products of one function of each symbol, marginals,
   and Pearson's statistic. */
#include "cloned.h"

enum { SLICE = 128 };

/* to[i][j] = the sum over k of basis[j][k] * from[k][i], which moves the first axis to the end. */
SPECIALISED void turn_many(const float *from, size_t cells, size_t base, const float *basis,
                           float *restrict to) {
    size_t rest = cells / base;
    for (size_t first = 0; first < rest; first += SLICE)
        for (size_t j = 0, count = least(SLICE, rest - first); j < base; j++) {
            float sums[SLICE] = {0};
            for (size_t k = 0; k < base; k++)
                for (size_t i = 0; i < count; i++)
                    sums[i] += basis[j * base + k] * from[k * rest + first + i];
            for (size_t i = 0; i < count; i++) to[(first + i) * base + j] = sums[i];
        }
}

/* The same where `base` is a small constant, so that the sums stay in registers. */
SPECIALISED void turn_few(const float *from, size_t cells, size_t base, const float *basis,
                          float *restrict to) {
    for (size_t i = 0, rest = cells / base; i < rest; i++)
#pragma GCC unroll 4
        for (size_t j = 0; j < base; j++) {
            float sum = basis[j * base] * from[i];
#pragma GCC unroll 4
            for (size_t k = 1; k < base; k++) sum += basis[j * base + k] * from[k * rest + i];
            to[i * base + j] = sum;
        }
}

CLONED static void turn_table(const float *from, size_t cells, size_t base, const float *basis,
                              float *to) {
    if (base == 3)
        turn_few(from, cells, 3, basis, to);
    else if (base == 4)
        turn_few(from, cells, 4, basis, to);
    else
        turn_many(from, cells, base, basis, to);
}

/* The same for the basis exp(2 pi i j k / 3). The real parts come first, then the imaginary ones.
 */
CLONED static void turn_by_thirds(const float *from, size_t cells, float *restrict to) {
    size_t rest = cells / 3;
    for (int part = 0; part < 2; part++) {
        const float *same = from + part * cells, *other = from + !part * cells;
        float sine = part ? 0.8660254f : -0.8660254f, *turned = to + part * cells;
        for (size_t i = 0; i < rest; i++) {
            float sum = same[rest + i] + same[2 * rest + i], along = same[i] - 0.5f * sum;
            float across = sine * (other[rest + i] - other[2 * rest + i]);
            turned[3 * i] = same[i] + sum;
            turned[3 * i + 1] = along + across;
            turned[3 * i + 2] = along - across;
        }
    }
}

/* to = counts - total * chances, where `step` is 0 if one chance serves all cells. */
CLONED static void subtract_means(const int64_t *counts, size_t cells, double total,
                                  const double *chances, size_t step, float *restrict to) {
    if (step)
        for (size_t i = 0; i < cells; i++) to[i] = counts[i] - total * chances[i];
    else
        for (size_t i = 0; i < cells; i++) to[i] = counts[i] - total * chances[0];
}

/* shorter[c] += the counts of the tuples that are c and then any `newer` others. */
SPECIALISED void sum_each(const int64_t *counts, size_t cells, size_t newer,
                          int64_t *restrict shorter) {
    for (size_t cell = 0; cell < cells; cell++)
        for (size_t last = 0; last < newer; last++) shorter[cell] += counts[cell * newer + last];
}

CLONED static void add_marginal(const int64_t *counts, size_t cells, size_t newer,
                                int64_t *shorter) {
    if (newer == 1)
        sum_each(counts, cells, 1, shorter);
    else if (newer == 3)
        sum_each(counts, cells, 3, shorter);
    else if (newer == 9)
        sum_each(counts, cells, 9, shorter);
    else
        sum_each(counts, cells, newer, shorter);
}

SPECIALISED double pearson_each(const int64_t *counts, size_t rows, size_t columns,
                                const double *chances, const double *inverses, size_t *used) {
    double statistic = 0;
    size_t filled = 0;
    for (const int64_t *row = counts; row < counts + rows * columns; row += columns) {
        int64_t total = 0;
        for (size_t c = 0; c < columns; c++) total += row[c];
        double sums[8] = {0}; /* which a vector can hold */
        size_t c = 0;
        for (; c + 8 <= columns; c += 8)
            for (size_t k = 0; k < 8; k++) {
                double stray = row[c + k] - total * chances[c + k];
                sums[k] += stray * stray * inverses[c + k];
            }
        double squares = 0;
        for (size_t k = 0; k < 8 && columns >= 8; k++) squares += sums[k];
        for (; c < columns; c++) {
            double stray = row[c] - total * chances[c];
            squares += stray * stray * inverses[c];
        }
        statistic += squares / (total + !total);
        filled += total != 0;
    }
    *used = filled;
    return statistic;
}

/* Pearson's statistic of each row against the chances, summed. `used` rows are not empty. */
CLONED static double sum_pearson(const int64_t *counts, size_t rows, size_t columns,
                                 const double *chances, const double *inverses, size_t *used) {
    if (columns == 3) return pearson_each(counts, rows, 3, chances, inverses, used);
    return pearson_each(counts, rows, columns, chances, inverses, used);
}
