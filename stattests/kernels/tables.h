/* Fills tables of counts. A table is 16 bits for each cell, which stay in cache, and
   a total that takes them before they can overflow. */
#pragma once
#include "cloned.h"

enum { CHUNK = 1024, MARGIN = 32 };

typedef struct {
    uint16_t *recent;
    int64_t *totals;
    size_t cells, room; /* `room` more counts are known to fit in any one cell */
} table;

CLONED_NARROW static void flush_table(table *from) {
    for (size_t first = 0; first < from->cells; first += CHUNK) {
        size_t count = least(CHUNK, from->cells - first);
        uint16_t *recent = from->recent + first, any = 0;
        int64_t *restrict totals = from->totals + first;
        for (size_t i = 0; i < count; i++) any |= recent[i];
        if (!any) continue; /* which leaves the totals out of the cache */
        for (size_t i = 0; i < count; i++) totals[i] += recent[i];
        memset(recent, 0, count * sizeof *recent);
    }
    from->room = UINT16_MAX;
}

CLONED_NARROW static void find_room(table *in) {
    uint16_t any = 0; /* at least the greatest count */
    for (size_t i = 0; i < in->cells; i++) any |= in->recent[i];
    in->room = UINT16_MAX - any;
    if (in->room < UINT16_MAX / 2) flush_table(in);
}

/* Counts a field of every `step`-th of under 2^15 values of `width` bytes, in `lanes`
   tables of 2^16 cells in turn. */
SPECIALISED void raise_each(const void *from, int width, size_t count, size_t step, int shift,
                            uint16_t mask, size_t lanes, table *to) {
    size_t i = 0, most = count / (step * lanes) + 1;
    if (to->room < most) find_room(to);
    to->room -= most;
    uint16_t *recent = to->recent;
#pragma GCC unroll 2
    for (; i + BATCH * step <= count; i += BATCH * step) {
        size_t batch[BATCH];
        for (int k = 0; k < BATCH; k++) batch[k] = load(from, width, i + k * step) >> shift & mask;
        KEEP_ORDER();
        for (int k = 0; k < BATCH; k++) {
            uint16_t *cell = recent + batch[k] + (k % lanes << 16);
            OPAQUE(cell);
            ++*cell;
        }
    }
    for (; i < count; i += step)
        recent[(load(from, width, i) >> shift & mask) + (i % lanes << 16)]++;
}

SPECIALISED void raise_all(const char *from, int width, size_t count, int shift, uint16_t mask,
                           size_t lanes, table *to) {
    for (size_t first = 0; first < count; first += PIECE, from += width * PIECE) {
        fetch_ahead(from, width * PIECE);
        raise_each(from, width, least(PIECE, count - first), 1, shift, mask, lanes, to);
    }
}

/* Counts the values, shifted right, modulo the size of the table, which is a power of two. */
CLONED static void raise_fields(const void *from, int width, size_t count, int shift, table *to) {
    uint16_t mask = to->cells - 1;
    if (width == 1)
        raise_all(from, 1, count, shift, mask, 1, to);
    else if (width == 2)
        raise_all(from, 2, count, shift, mask, 1, to);
    else if (width == 4)
        raise_all(from, 4, count, shift, mask, 1, to);
    else
        raise_all(from, 8, count, shift, mask, 1, to);
}

static void raise_halves(const void *from, size_t count, table *to) {
    if (to->cells == 4 << 16)
        raise_all(from, 2, count, 0, UINT16_MAX, 4, to);
    else if (to->cells == 2 << 16)
        raise_all(from, 2, count, 0, UINT16_MAX, 2, to);
    else
        raise_all(from, 2, count, 0, UINT16_MAX, 1, to);
}

SPECIALISED void join_pairs(const uint16_t *pair, size_t count, int width, uint16_t square,
                            uint16_t *restrict cell) {
    for (size_t i = 0; i < count; i++) {
        uint16_t joined = pair[i];
        for (int later = 1; later < width; later++) joined = joined * square + pair[i + later];
        cell[i] = joined;
    }
}

/* Counts the tuples of 2 * `width` symbols that start at every 2 * `step`-th, as numbers in `base`
   with the oldest symbol highest. With `high` above 0, a symbol is first classed as 0 below `low`,
   2 above `high`, and else 1. */
CLONED_NARROW static void raise_tuples(const uint8_t *symbols, size_t pairs, uint16_t base,
                                       uint8_t low, uint8_t high, size_t width, size_t step,
                                       table *to) {
    uint8_t digit[2 * (CHUNK + MARGIN)], top = base - 1;
    uint16_t pair[CHUNK + MARGIN], cell[CHUNK], square = base * base;
    for (size_t first = 0; first + width <= pairs; first += CHUNK) {
        size_t count = least(CHUNK, pairs - first - width + 1);
        size_t taken = least(CHUNK + MARGIN, pairs - first); /* whole vectors, where possible */
        const uint8_t *next = symbols + 2 * first;
        if (high)
            for (size_t i = 0; i < 2 * taken; i++) digit[i] = (next[i] >= low) + (next[i] > high);
        else /* a symbol that is out of range must not lead outside the table */
            for (size_t i = 0; i < 2 * taken; i++) digit[i] = next[i] < top ? next[i] : top;
        for (size_t i = 0; i < taken; i++)
            pair[i] = (load16(digit, i) & 255) * base + (load16(digit, i) >> 8);
        if (width == 5)
            join_pairs(pair, count, 5, square, cell);
        else if (width == 4)
            join_pairs(pair, count, 4, square, cell);
        else if (width == 2)
            join_pairs(pair, count, 2, square, cell);
        else if (width == 3)
            join_pairs(pair, count, 3, square, cell);
        else if (width == 6)
            join_pairs(pair, count, 6, square, cell);
        else
            memcpy(cell, pair, 2 * count);
        if (step == 1)
            raise_each(cell, 2, count, 1, 0, UINT16_MAX, 1, to);
        else
            raise_each(cell, 2, count, 2, 0, UINT16_MAX, 1, to);
    }
}
