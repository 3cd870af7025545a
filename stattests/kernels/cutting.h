/* Cuts a field of up to 16 bits from each value. */
#include "cloned.h"

SPECIALISED void cut_each(const void *from, int width, size_t count, int shift, uint16_t mask,
                          int times, int less, uint16_t *restrict to) {
    FOR_EACH_ITEM (i, from, width, count) {
        uint16_t field =
            width == 8 ? load64(from, i) >> shift : (uint32_t)load(from, width, i) >> shift;
        to[i] = times * (field & mask) - less;
    }
}

/* to = times * field - less, modulo 2^16, for values of `width` bytes. */
SPECIALISED void cut_scaled(const void *from, int width, size_t count, int shift, uint16_t mask,
                            int times, int less, uint16_t *to) {
    if (width == 1)
        cut_each(from, 1, count, shift, mask, times, less, to);
    else if (width == 2)
        cut_each(from, 2, count, shift, mask, times, less, to);
    else if (width == 4)
        cut_each(from, 4, count, shift, mask, times, less, to);
    else
        cut_each(from, 8, count, shift, mask, times, less, to);
}
