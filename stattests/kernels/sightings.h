/* When each 16-bit symbol was last seen, and how often. Most of the work is to fetch the symbol's
   entry, so one pass serves both the gaps and the frequencies. */
#include "tables.h"

enum { ROUND = 512, LISTED = 16384 }; /* symbols between siftings, and between counts of the gaps */

/* The time of the last sighting, and above it a byte of counts for each position modulo 4. */
typedef uint64_t sighting;

/* What the symbol at a position adds to its entry, once the old time is cleared. */
static inline sighting stamp_of(uint32_t now, size_t position) {
    return now + position + ((sighting)1 << (32 + 8 * (position % 4)));
}

SPECIALISED void sight(size_t symbol, sighting stamp, sighting *seen, uint32_t *last_time) {
    sighting old = seen[symbol];
    *last_time = old;
    OPAQUE(symbol);
    seen[symbol] = (old & ~(sighting)UINT32_MAX) + stamp;
    KEEP_ORDER();
}

/* Six instructions for a symbol, provided that it has all the registers to itself. */
__attribute__((noinline)) static void sight_all(const uint16_t *symbols, size_t count, uint32_t now,
                                                sighting *seen, uint32_t *last_times) {
    sighting stamps[4] = {stamp_of(now, 0), stamp_of(now, 1), stamp_of(now, 2), stamp_of(now, 3)};
    for (; count >= 32; count -= 32, symbols += 32, last_times += 32) {
        fetch_ahead(symbols, 1);
#pragma GCC unroll 8
        for (size_t i = 0; i < 32; i += 4) {
            size_t batch[4] = {symbols[i], symbols[i + 1], symbols[i + 2], symbols[i + 3]};
            KEEP_ORDER();
            for (int k = 0; k < 4; k++) sight(batch[k], stamps[k] + i, seen, last_times + i + k);
        }
        for (int k = 0; k < 4; k++) {
            stamps[k] += 32;
            OPAQUE(stamps[k]);
        }
    }
    for (size_t i = 0; i < count; i++)
        sight(symbols[i], stamp_of(stamps[0], i), seen, last_times + i);
}

/* Lists the gaps that are below `cells`, and returns how many. It may write as far as `count`. */
typedef size_t sieve(const uint32_t *last_times, size_t count, uint32_t now, uint32_t cells,
                     uint32_t *found);

static size_t sift(const uint32_t *last_times, size_t count, uint32_t now, uint32_t cells,
                   uint32_t *found) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i += BATCH) {
        uint32_t batch[BATCH];
        for (size_t k = 0; k < BATCH; k++) batch[k] = i + k < count ? last_times[i + k] : 0;
        KEEP_ORDER();
        for (size_t k = 0; k < BATCH && i + k < count; k++) {
            found[kept] = now++ - batch[k];
            kept += found[kept] < cells; /* a branch would be mispredicted */
        }
    }
    return kept;
}

#if DISPATCHES
#include <immintrin.h>

static uint8_t lanes_of[256][8]; /* the places of each byte's ones */

__attribute__((constructor)) static void list_lanes(void) {
    for (int mask = 0; mask < 256; mask++)
        for (int lane = 0, found = 0; lane < 8; lane++)
            if (mask >> lane & 1) lanes_of[mask][found++] = lane;
}

/* For a multiple of 64 times, all below 2^31. */
__attribute__((target("avx2"))) static size_t sift_by_eights(const uint32_t *last_times,
                                                             size_t count, uint32_t now,
                                                             uint32_t cells, uint32_t *found) {
    __v8si times = (__v8si){0, 1, 2, 3, 4, 5, 6, 7} + (int)now;
    size_t kept = 0;
    for (size_t i = 0; i < count; i += 64) {
        __m256i batch[8];
        unsigned masks[8];
        for (int k = 0; k < 8; k++, times += 8) {
            __v8si gaps =
                times - (__v8si)_mm256_loadu_si256((const void *)(last_times + i + 8 * k));
            masks[k] = _mm256_movemask_ps((__m256)(gaps - (int)cells));
            __m256i lanes = _mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)lanes_of[masks[k]]));
            batch[k] = _mm256_permutevar8x32_epi32((__m256i)gaps, lanes);
        }
        KEEP_ORDER();
        for (int k = 0; k < 8; k++) {
            _mm256_storeu_si256((void *)(found + kept), batch[k]);
            kept += __builtin_popcount(masks[k]);
        }
    }
    return kept;
}
#endif

/* Counts the distances between equal symbols that fit the table, and the waits that the end cuts
   short. `seen` starts at zero, and has a place for every symbol. `found` holds LISTED gaps. */
static void raise_gaps(const uint16_t *symbols, uint32_t count, sighting *seen, uint32_t *found,
                       table *gaps, int64_t *waits) {
    sieve *sift_round = sift;
#if DISPATCHES
    if (__builtin_cpu_supports("avx2")) sift_round = sift_by_eights;
#endif
    uint32_t cells = gaps->cells, last_times[ROUND];
    for (size_t first = 0; first < count; first += LISTED) {
        size_t kept = 0;
        for (size_t at = first; at < least(first + LISTED, count); at += ROUND) {
            size_t some = least(ROUND, count - at);
            sight_all(symbols + at, some, cells + at, seen, last_times);
            kept += (some == ROUND ? sift_round : sift)(last_times, some, cells + at, cells,
                                                        found + kept);
        }
        raise_each(found, 4, kept, 1, 0, UINT16_MAX, 1, gaps);
    }
    for (uint32_t wait = 0; wait < cells && wait < count; wait++)
        waits[wait] += (uint32_t)seen[symbols[count - 1 - wait]] == cells + count - 1 - wait;
    flush_table(gaps);
}

/* counts[position modulo 4][symbol]. Returns their sum, which is too small if any wrapped. */
CLONED_NARROW static size_t list_counts(const sighting *seen, uint8_t *restrict counts) {
    uint32_t sum = 0;
    for (size_t symbol = 0; symbol < 1 << 16; symbol++) {
        uint32_t four = seen[symbol] >> 32;
        for (int p = 0; p < 4; p++) sum += counts[(p << 16) + symbol] = four >> 8 * p;
    }
    return sum;
}
