/* The loops that need a population count or wide registers. */
#include "cloned.h"

enum { PHASES = 4, WEIGHTS = 65, LANES = 8 };

typedef uint64_t quad __attribute__((vector_size(32), aligned(1), may_alias));

/* Adds three bits at each position: their sum stays in `sum`, and their carry is returned. */
static inline uint64_t carry_save(uint64_t *sum, uint64_t a, uint64_t b) {
    uint64_t half = *sum ^ a, carry = (*sum & a) | (half & b);
    *sum = half ^ b;
    return carry;
}

/* Adds 2^level to ones[b] for each byte of `bytes[b % 8]` that stands for bit b. */
static inline void add_byte_counters(uint64_t bytes[8][LANES], int level, int64_t *ones) {
    const uint64_t low_bytes = 0x00FF00FF00FF00FF;
    for (int bit = 0; bit < 8; bit++)
        for (int odd = 0; odd < 2; odd++) {
            uint64_t sums = 0;
            for (int lane = 0; lane < LANES; lane++)
                sums += bytes[bit][lane] >> 8 * odd & low_bytes;
            for (int k = 0; k < 4; k++)
                ones[16 * k + 8 * odd + bit] += (sums >> 16 * k & 65535) << level;
        }
}

SPECIALISED uint64_t term(const void *words, const void *later, int turn, size_t i) {
    uint64_t other = later ? load64(later, i) : 0;
    return load64(words, i) ^ (other >> turn | other << (-turn & 63));
}

/* Harley and Seal's tree of adders turns 16 words into one of sixteens, whose bits are counted in
   bytes. The compiler makes vectors of the lanes. */
SPECIALISED void count_positions(const void *words, const void *later, size_t count, int turn,
                                 int64_t *ones) {
    const uint64_t each_byte = 0x0101010101010101;
    uint64_t sums[4][LANES] = {{0}};
    size_t done = 0;
    while (count - done >= 16 * LANES) {
        uint64_t bytes[8][LANES] = {{0}};
        for (size_t rounds = least(255, (count - done) / (16 * LANES)); rounds--;
             done += 16 * LANES) {
            if (!later) fetch_ahead((const char *)words + 8 * done, 8 * 16 * LANES);
#pragma GCC unroll 1
            for (size_t lane = 0; lane < LANES; lane++) {
                uint64_t x[16];
#pragma GCC unroll 16
                for (int k = 0; k < 16; k++)
                    x[k] = term(words, later, turn, done + k * LANES + lane);
#pragma GCC unroll 4
                for (int level = 0; level < 4; level++)
#pragma GCC unroll 8
                    for (int k = 0; k < 8 >> level; k++)
                        x[k] = carry_save(&sums[level][lane], x[2 * k], x[2 * k + 1]);
#pragma GCC unroll 8
                for (int bit = 0; bit < 8; bit++) bytes[bit][lane] += x[0] >> bit & each_byte;
            }
        }
        add_byte_counters(bytes, 4, ones);
    }
    uint64_t bytes[8][LANES] = {{0}};
    for (int level = 0; level < 4; level++)
        for (int bit = 0; bit < 8; bit++)
            for (int lane = 0; lane < LANES; lane++)
                bytes[bit][lane] += (sums[level][lane] >> bit & each_byte) << level;
    for (; done < count; done++)
        for (int bit = 0; bit < 8; bit++)
            bytes[bit][0] += term(words, later, turn, done) >> bit & each_byte;
    add_byte_counters(bytes, 0, ones);
}

/* ones[b] += the number of words with bit b set; if `later` is given, after XOR with its word
   rotated right by `turn`. */
CLONED static void add_ones_by_position(const void *words, const void *later, size_t count,
                                        int turn, int64_t *ones) {
    if (later)
        count_positions(words, later, count, turn, ones);
    else
        count_positions(words, NULL, count, 0, ones);
}

/* The `used` bits that change in none of the values of `stride` bits, in a multiple of 4 words. */
static inline uint64_t still_bits(const quad *words, size_t length, int stride, uint64_t used) {
    quad marks = {0};
    for (size_t i = 0; i < length / 4; i++) marks |= words[i] ^ words[0][0];
    uint64_t changed = marks[0] | marks[1] | marks[2] | marks[3];
    for (int half = 32; half >= stride; half /= 2) changed |= changed >> half;
    return used & ~changed;
}

/* Those of the first stretch of `length` words that has any. Its first words nearly always tell. */
CLONED static uint64_t first_pause(const void *words, size_t stretches, size_t length, int stride,
                                   uint64_t used) {
    const quad *next = words;
    for (; stretches--; next += length / 4) {
        if (length > 8 && !still_bits(next, 8, stride, used)) continue;
        uint64_t still = still_bits(next, length, stride, used);
        if (still) return still;
    }
    return 0;
}

SPECIALISED int xor_weight(const char *first, const char *second, int terms, int width, size_t i) {
    uint64_t x = load(first, width, i) ^ load(second, width, i);
    for (int term = 2; term < terms; term++) x ^= load(first + term * (second - first), width, i);
    return __builtin_popcountll(x);
}

SPECIALISED void tally_xor(const void *first, const void *second, int terms, int width,
                           size_t count, int64_t *counts) {
    size_t i = 0;
    for (; i + BATCH <= count; i += BATCH) {
        size_t batch[BATCH];
        fetch_ahead((const char *)first + width * i, 1),
            fetch_ahead((const char *)second + width * i, 1);
        for (int k = 0; k < BATCH; k++) batch[k] = xor_weight(first, second, terms, width, i + k);
        KEEP_ORDER();
        for (int k = 0; k < BATCH; k++) counts[k % PHASES * WEIGHTS + batch[k]]++;
    }
    for (; i < count; i++)
        counts[i % PHASES * WEIGHTS + xor_weight(first, second, terms, width, i)]++;
}

/* Tallies the weight of the XOR of 2 or 4 words of 4 or 8 bytes, by position modulo PHASES. Four
   terms lie equally far apart. Constant arguments let the compiler unroll each case. */
CLONED static void add_xor_weights(const void *first, const void *second, int terms, int width,
                                   size_t count, int64_t *counts) {
    if (width == 8 && terms == 2)
        tally_xor(first, second, 2, 8, count, counts);
    else if (width == 8)
        tally_xor(first, second, 4, 8, count, counts);
    else if (terms == 2)
        tally_xor(first, second, 2, 4, count, counts);
    else
        tally_xor(first, second, 4, 4, count, counts);
}
