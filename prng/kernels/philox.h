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
