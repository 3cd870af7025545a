/* Linear algebra over GF(2). */
#include "cloned.h"

enum { STRIP = 8, LINE = 16 }; /* the most columns at a time; the words of a cache line */

SPECIALISED void add_rows(uint32_t *to, const uint32_t *a, const uint32_t *b, size_t first,
                          size_t width) {
    typedef uint32_t line __attribute__((vector_size(4 * LINE), aligned(4), may_alias));
    if (width % LINE)
        for (size_t i = first; i < width; i++) to[i] = a[i] ^ b[i];
    else
        for (size_t i = first - first % LINE; i < width; i += LINE)
            *(line *)(to + i) = *(const line *)(a + i) ^ *(const line *)(b + i);
}

/* The rank of `height` rows of `width` words, which it overwrites. By the method of the four
   Russians: for a strip of columns, `sums` holds all sums of the pivot rows so far, each under its
   bits in the strip. It has 2^STRIP rows, of which the first is zeros. */
CLONED static size_t eliminate(uint32_t *rows, size_t height, size_t width, uint32_t *sums) {
    size_t rank = 0, strip = height < 512 ? STRIP / 2 : STRIP;
    for (size_t column = 0; column < 32 * width && rank < height; column += strip) {
        uint8_t spanned[1 << STRIP] = {0}, is_spanned[1 << STRIP] = {1};
        size_t first = column / 32, count = 1;
        for (uint32_t *row = rows + rank * width; row < rows + height * width; row += width) {
            size_t bits = row[first] >> column % 32 & ((1 << strip) - 1);
            if (is_spanned[bits]) {
                add_rows(row, row, sums + bits * width, first, width);
                continue;
            }
            for (size_t k = 0; k < count; k++) {
                size_t sum = spanned[count + k] = spanned[k] ^ bits;
                is_spanned[sum] = 1;
                add_rows(sums + sum * width, sums + spanned[k] * width, row, first, width);
            }
            count *= 2;
            add_rows(row, rows + rank++ * width, sums, first, width); /* an earlier row moves in */
        }
    }
    return rank;
}
