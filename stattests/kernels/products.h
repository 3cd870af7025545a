/* Sums of products of small integers, which are exact on every machine. */
#include "cutting.h"

/* A chunk of products of numbers up to 1,023 fits in 32 bits. */
enum { PRODUCT_CHUNK = 2048, LAGS_AT_ONCE = 4, SHORT_LAGS = 8 };

/* sums[k] += the sum of x[i] * y[i + k] over i < count, for k < lags, a multiple of LAGS_AT_ONCE.
 */
CLONED static void add_lagged_products(const int16_t *x, const int16_t *y, size_t count,
                                       size_t lags, int64_t *sums) {
    for (size_t first = 0; first < count; first += PRODUCT_CHUNK)
        for (size_t lag = 0; lag < lags; lag += LAGS_AT_ONCE) {
            const int16_t *now = x + first, *then = y + first + lag;
            int32_t part[LAGS_AT_ONCE] = {0};
            for (size_t i = 0, length = least(PRODUCT_CHUNK, count - first); i < length; i++)
                for (int k = 0; k < LAGS_AT_ONCE; k++) part[k] += now[i] * then[i + k];
            for (int k = 0; k < LAGS_AT_ONCE; k++) sums[lag + k] += part[k];
        }
}

/* For x = 2 (number >> shift) - top: sums[k] += the sum of x[i] * x[i - k] for k < SHORT_LAGS, and
   sums[SHORT_LAGS] += the sum of x. `last` holds the SHORT_LAGS latest x, before and after. */
CLONED static void add_short_products(const char *from, int width, size_t count, int shift, int top,
                                      int16_t *last, int64_t *sums) {
    _Alignas(64) int16_t room[32 + PRODUCT_CHUNK];
    int16_t *x = room + 32;
    for (size_t length; count; count -= length, from += width * length) {
        length = least(PRODUCT_CHUNK, count);
        memcpy(x - SHORT_LAGS, last, SHORT_LAGS * sizeof *x);
        cut_scaled(from, width, length, shift, UINT16_MAX, 2, top, (uint16_t *)x);
        int32_t part[SHORT_LAGS + 1] = {0};
        for (ptrdiff_t i = 0; i < (ptrdiff_t)length; i++) {
            for (int k = 0; k < SHORT_LAGS; k++) part[k] += x[i] * x[i - k];
            part[SHORT_LAGS] += x[i];
        }
        for (int k = 0; k <= SHORT_LAGS; k++) sums[k] += part[k];
        memcpy(last, x + length - SHORT_LAGS, SHORT_LAGS * sizeof *x);
    }
}
