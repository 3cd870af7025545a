/* LLL in doubles, for lattices with entries of up to 26 bits or so. It keeps only the triangular
   factor of the basis, which Givens rotations restore after each swap. Rounding can cost it a short
   vector, but whatever it returns is an integer vector, and is judged on fresh data. */
#include <math.h>

#include "cloned.h"

enum { MOST_SWAPS = 1000000 };

typedef double duo __attribute__((vector_size(16), aligned(8), may_alias));

/* A row is `width` numbers: `dim` of the triangular factor, then those that are carried along. */
static inline void subtract(double *restrict row, const double *restrict earlier, double times,
                            size_t column, size_t dim, size_t width) {
    if (!times) return;
    for (size_t i = 0; i <= column; i++) row[i] -= times * earlier[i];
    for (size_t i = dim; i < width; i++) row[i] -= times * earlier[i];
}

/* Swaps depend on neighbouring rows alone. A row is reduced by the others only to keep its numbers
   small, which is needed after a large multiple was taken from it. */
CLONED static void reduce_triangular(double **rows, size_t dim, size_t width, double lovasz) {
    for (size_t k = 1, swaps = 0; k < dim && swaps < MOST_SWAPS;) {
        double *row = rows[k], *before = rows[k - 1];
        double times = rint(row[k - 1] / before[k - 1]);
        double left = row[k - 1] - times * before[k - 1], square = left * left + row[k] * row[k];
        if (!(square < lovasz * before[k - 1] * before[k - 1])) {
            k++;
            continue;
        }
        subtract(row, before, times, k - 1, dim, width);
        if (fabs(times) > 1)
            for (size_t j = k - 1; j--;)
                subtract(row, rows[j], rint(row[j] / rows[j][j]), j, dim, width);
        double cosine = left / sqrt(square), sine = row[k] / sqrt(square);
        rows[k - 1] = row, rows[k] = before;
        /* As a vector, since GCC would fuse the scalar form's operations, whatever its flags. */
        for (size_t j = k - 1; j < dim; j++) {
            duo *both = (duo *)(rows[j] + k - 1);
            *both = cosine * *both + (duo){sine, -sine} * (duo){(*both)[1], (*both)[0]};
        }
        row[k] = 0;
        swaps++;
        k -= k > 1;
    }
}
