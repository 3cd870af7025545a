/* A Fourier transform in single precision. Every 8th number goes to one lane of a vector, the lanes
   are transformed side by side, and a last step joins them. NumPy's takes several times as long. */
#include "cloned.h"

enum { LANES = 8, FITS_IN_CACHE = 256 };

typedef float lanes __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
typedef struct {
    lanes re, im;
} point;

/* For `count` points. With w = exp(-2 pi i / (LANES count)), and k the reverse of p's bits: */
typedef struct {
    size_t count;
    const float *roots;   /* w^(LANES j), as real and imaginary part, for j < count / 2 */
    const point *delays;  /* w^(k l), at point p and lane l */
    const point *eighths; /* w^(count j l), at point j and lane l */
} plan;

/* Radix 2, decimation in frequency, so the result is in bit-reversed order. */
CLONED static void transform_lanes(point *x, size_t count, const float *roots, size_t stride) {
    for (size_t half = count / 2; half; half /= 2, stride *= 2) {
        for (point *a = x; a < x + count; a += 2 * half)
            for (size_t k = 0; k < half; k++) {
                float cosine = roots[2 * k * stride], sine = roots[2 * k * stride + 1];
                point u = a[k], v = a[k + half];
                lanes re = u.re - v.re, im = u.im - v.im;
                a[k] = (point){u.re + v.re, u.im + v.im};
                a[k + half] = (point){re * cosine - im * sine, re * sine + im * cosine};
            }
        if (half >= FITS_IN_CACHE) {
            transform_lanes(x, half, roots, 2 * stride);
            transform_lanes(x + half, half, roots, 2 * stride);
            return;
        }
    }
}

/* Of `length` numbers and then zeros; `im` may be null. Point p, lane l gets frequency k + count l.
 */
CLONED static void transform(const float *re, const float *im, size_t length, const plan *with,
                             point *x) {
    size_t whole = length / LANES;
    memset(x, 0, with->count * sizeof *x);
    for (size_t p = 0; p < whole; p++) {
        x[p].re = ((const lanes *)re)[p];
        if (im) x[p].im = ((const lanes *)im)[p];
    }
    for (size_t i = LANES * whole; i < length; i++)
        x[whole].re[i % LANES] = re[i], x[whole].im[i % LANES] = im ? im[i] : 0;
    transform_lanes(x, with->count, with->roots, 1);
    for (size_t p = 0; p < with->count; p++) {
        point u = x[p], w = with->delays[p];
        x[p] = (point){u.re * w.re - u.im * w.im, u.re * w.im + u.im * w.re};
    }
    for (size_t p = 0; p < with->count; p++) {
        point sum = {{0}, {0}};
        for (int l = 0; l < LANES; l++) {
            const point *w = with->eighths + l;
            sum.re += x[p].re[l] * w->re - x[p].im[l] * w->im;
            sum.im += x[p].re[l] * w->im + x[p].im[l] * w->re;
        }
        x[p] = sum;
    }
}

CLONED static void add_power(const point *x, size_t count, double *power) {
    for (size_t p = 0; p < count; p++) {
        lanes squares = x[p].re * x[p].re + x[p].im * x[p].im;
        for (int l = 0; l < LANES; l++) power[LANES * p + l] += squares[l];
    }
}
