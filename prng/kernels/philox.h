/* Philox as a stream: word i is word i % 4 of the block at counter + i / 4. */
#include "philox_block.h"

/* Writes whole blocks from the counter on. Only the counter's lowest word may change among them. */
typedef void (*blocks_fn)(const philox_t *e, void *out, size_t blocks);

INLINE void plain_blocks32(const philox_t e, uint32_t *out, size_t from, size_t to, int rounds) {
    for (size_t i = from; i < to; i++)
        philox4x32_block((uint32_t)e.counter[0] + (uint32_t)i, e.counter[1], e.counter[2],
                         e.counter[3], e.key[0], e.key[1], rounds, out + 4 * i);
}

INLINE void plain_blocks64(const philox_t e, uint64_t *out, size_t from, size_t to, int rounds) {
    for (size_t i = from; i < to; i++)
        philox4x64_block(e.counter[0] + i, e.counter[1], e.counter[2], e.counter[3], e.key[0],
                         e.key[1], rounds, out + 4 * i);
}

#if WIDE_X86
/* A lane holds one block. Several vectors go through the rounds together, to hide the latency. */
enum { PHILOX32_VECTORS = VECTOR_BYTES / 16, PHILOX64_VECTORS = 2 };

/* Words sit in the low halves of the lanes; the multiplier ignores whatever is above them. */
INLINE size_t vector_blocks32(const philox_t e, uint32_t *out, size_t blocks, int rounds) {
    size_t done = 0;
    u64v counter = INTERLEAVED_LANES + e.counter[0];
    for (; done + PHILOX32_VECTORS * LANES <= blocks; done += PHILOX32_VECTORS * LANES) {
        u64v c[PHILOX32_VECTORS][4], k0 = broadcast(e.key[0]), k1 = broadcast(e.key[1]);
        for (int v = 0; v < PHILOX32_VECTORS; v++, counter += LANES)
            for (int i = 0; i < 4; i++) c[v][i] = i ? broadcast(e.counter[i]) : counter;
#pragma GCC unroll 10
        for (int round = 0; round < rounds; round++) {
            for (int v = 0; v < PHILOX32_VECTORS; v++) {
                const u64v p0 = multiply_halves(c[v][0], broadcast(PHILOX32_MULTIPLIER0));
                const u64v p1 = multiply_halves(c[v][2], broadcast(PHILOX32_MULTIPLIER1));
                c[v][0] = xor3(high_halves(p1), c[v][1], k0), c[v][1] = p1;
                c[v][2] = xor3(high_halves(p0), c[v][3], k1), c[v][3] = p0;
            }
            k0 += PHILOX32_KEY_STEP0, k1 += PHILOX32_KEY_STEP1;
        }
        for (int v = 0; v < PHILOX32_VECTORS; v++, out += 4 * LANES) {
            const u64v front = join_halves(c[v][1], c[v][0]), back = join_halves(c[v][3], c[v][2]);
            store(out, even_lanes(front, back));
            store(out + 2 * LANES, odd_lanes(front, back));
        }
    }
    return done;
}

INLINE size_t vector_blocks64(const philox_t e, uint64_t *out, size_t blocks, int rounds) {
    size_t done = 0;
    u64v counter = INTERLEAVED_LANES + e.counter[0];
    for (; done + PHILOX64_VECTORS * LANES <= blocks; done += PHILOX64_VECTORS * LANES) {
        u64v c[PHILOX64_VECTORS][4], k0 = broadcast(e.key[0]), k1 = broadcast(e.key[1]);
        for (int v = 0; v < PHILOX64_VECTORS; v++, counter += LANES)
            for (int i = 0; i < 4; i++) c[v][i] = i ? broadcast(e.counter[i]) : counter;
#pragma GCC unroll 10
        for (int round = 0; round < rounds; round++) {
            for (int v = 0; v < PHILOX64_VECTORS; v++) {
                const u128v p0 = multiply_add(c[v][0], broadcast(PHILOX64_MULTIPLIER0), (u64v){0});
                const u128v p1 = multiply_add(c[v][2], broadcast(PHILOX64_MULTIPLIER1), (u64v){0});
                c[v][0] = xor3(p1.high, c[v][1], k0), c[v][1] = p1.low;
                c[v][2] = xor3(p0.high, c[v][3], k1), c[v][3] = p0.low;
            }
            k0 += PHILOX64_KEY_STEP0, k1 += PHILOX64_KEY_STEP1;
        }
        for (int v = 0; v < PHILOX64_VECTORS; v++)
            for (int odd = 0; odd < 2; odd++, out += 2 * LANES) {
                const u64v front = odd ? odd_lanes(c[v][0], c[v][1]) : even_lanes(c[v][0], c[v][1]);
                const u64v back = odd ? odd_lanes(c[v][2], c[v][3]) : even_lanes(c[v][2], c[v][3]);
                store(out, first_pairs(front, back));
                store(out + LANES, second_pairs(front, back));
            }
    }
    return done;
}

static void blocks32(const philox_t *e, void *out, size_t blocks) {
    const size_t done = e->rounds == PHILOX_ROUNDS ? vector_blocks32(*e, out, blocks, PHILOX_ROUNDS)
                                                   : vector_blocks32(*e, out, blocks, e->rounds);
    plain_blocks32(*e, out, done, blocks, e->rounds);
}

static void blocks64(const philox_t *e, void *out, size_t blocks) {
    const size_t done = e->rounds == PHILOX_ROUNDS ? vector_blocks64(*e, out, blocks, PHILOX_ROUNDS)
                                                   : vector_blocks64(*e, out, blocks, e->rounds);
    plain_blocks64(*e, out, done, blocks, e->rounds);
}
#else
static void blocks32(const philox_t *e, void *out, size_t blocks) {
    if (e->rounds == PHILOX_ROUNDS)
        plain_blocks32(*e, out, 0, blocks, PHILOX_ROUNDS);
    else
        plain_blocks32(*e, out, 0, blocks, e->rounds);
}

static void blocks64(const philox_t *e, void *out, size_t blocks) {
    if (e->rounds == PHILOX_ROUNDS)
        plain_blocks64(*e, out, 0, blocks, PHILOX_ROUNDS);
    else
        plain_blocks64(*e, out, 0, blocks, e->rounds);
}
#endif

INLINE void skip_words(philox_t *e, uint64_t words, int word_bits) {
    uint128_t carry = (e->used + words) / 4;
    e->used = (e->used + words) % 4;
    for (int i = 0; i < 4; i++) {
        carry += e->counter[i];
        e->counter[i] = (uint64_t)carry & UINT64_MAX >> (64 - word_bits);
        carry >>= word_bits;
    }
}

INLINE void fill_philox(philox_t *e, char *out, size_t n, int word_bytes, blocks_fn blocks) {
    const uint64_t largest = UINT64_MAX >> (64 - 8 * word_bytes);
    while (n) {
        size_t count;
        if (e->used || n < 4 || e->stride > 1) {
            union {
                uint32_t narrow[4];
                uint64_t wide[4];
            } block;
            blocks(e, &block, 1);
            count = e->stride > 1 ? 1 : smaller(n, 4 - e->used);
            memcpy(out, (char *)&block + e->used * word_bytes, count * word_bytes);
        } else {
            count = 4 * (smaller(n / 4 - 1, largest - e->counter[0]) + 1); /* stop at a carry */
            blocks(e, out, count / 4);
        }
        skip_words(e, count * e->stride, 8 * word_bytes);
        out += count * word_bytes, n -= count;
    }
}

static void fill_philox4x32(void *engine, void *out, size_t n) {
    fill_philox(engine, out, n, 4, blocks32);
}

static void fill_philox4x64(void *engine, void *out, size_t n) {
    fill_philox(engine, out, n, 8, blocks64);
}
