/* From words to the small symbols that tables count. */
#include "cutting.h"

/* A field of up to 16 bits from each value of `width` bytes. */
CLONED static void cut_fields(const void *from, int width, size_t count, int shift, uint16_t mask,
                              uint16_t *to) {
    cut_scaled(from, width, count, shift, mask, 1, 0, to);
}

/* Writes up to 8 bytes beyond the last whole one. */
SPECIALISED void pack_each(const void *from, int width, size_t count, int bits, uint8_t *to) {
    uint64_t mask = UINT64_MAX >> (64 - bits), held = 0;
    int filled = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t field = load(from, width, i) & mask;
        held |= field << filled;
        filled += bits;
        if (filled >= 64) {
            memcpy(to, &held, 8);
            to += 8;
            filled -= 64;
            held = field >> 1 >> (bits - filled - 1);
        }
    }
    memcpy(to, &held, 8);
}

/* The same for whole runs of 256 words and 1, 4 or 8 bits, in loops that compilers vectorise. */
SPECIALISED size_t pack_words(const uint32_t *from, size_t count, int bits, uint8_t *restrict to) {
    uint8_t low[256];
    for (size_t run = 0; run < count / 256; run++, from += 256, to += 32 * bits) {
        fetch_ahead(from, 256 * sizeof *from);
        for (int i = 0; i < 256; i++) low[i] = from[i] & ((1 << bits) - 1);
        for (int i = 0; i < 32 * bits; i++)
            to[i] = bits == 8   ? low[i]
                    : bits == 4 ? load16(low, i) | load16(low, i) >> 4
                                : load64(low, i) * 0x0102040810204080 >> 56;
    }
    return count - count % 256;
}

/* The low `bits` bits of each value, end to end, the first lowest. */
CLONED static void pack_low_bits(const void *from, int width, size_t count, int bits, uint8_t *to) {
    if (width == 4) {
        size_t done = bits == 1   ? pack_words(from, count, 1, to)
                      : bits == 4 ? pack_words(from, count, 4, to)
                      : bits == 8 ? pack_words(from, count, 8, to)
                                  : 0;
        pack_each((const uint32_t *)from + done, 4, count - done, bits, to + done * bits / 8);
    } else if (width == 1)
        pack_each(from, 1, count, bits, to);
    else if (width == 2)
        pack_each(from, 2, count, bits, to);
    else
        pack_each(from, 8, count, bits, to);
}

static inline uint32_t ones_in_each_byte(uint32_t x) {
    x -= x >> 1 & 0x55555555;
    x = (x & 0x33333333) + (x >> 2 & 0x33333333);
    return (x + (x >> 4)) & 0x0F0F0F0F;
}

/* The ones in each group of 1 or 2 bytes, for `count` words of 4 bytes. */
CLONED static void count_ones(const void *from, size_t count, int width, uint8_t *restrict to) {
    if (width == 1)
        FOR_EACH_ITEM (i, from, 4, count) {
            uint32_t x = ones_in_each_byte(load32(from, i));
            memcpy(to + 4 * i, &x, 4);
        }
    else
        FOR_EACH_ITEM (i, from, 4, count) {
            uint32_t x = ones_in_each_byte(load32(from, i));
            x = (x + (x >> 8)) & 0x00FF00FF;
            uint16_t both = x | x >> 8;
            memcpy(to + 2 * i, &both, 2);
        }
}

CLONED static void remainders_by_three(const void *from, int width, size_t count,
                                       uint8_t *restrict to) {
    if (width == 1)
        for (size_t i = 0; i < count; i++) to[i] = ((const uint8_t *)from)[i] % 3;
    else if (width == 2)
        for (size_t i = 0; i < count; i++) to[i] = load16(from, i) % 3;
    else
        for (size_t i = 0; i < count; i++) to[i] = load(from, width, i) % 3;
}

static inline uint16_t ones_in_each_nibble(uint16_t x) {
    x -= x >> 1 & 0x5555;
    return (x & 0x3333) + (x >> 2 & 0x3333);
}

/* Up to PIECE words, by their halves, of which a vector holds twice as many. */
SPECIALISED void mark_piece(const uint32_t *words, size_t count, uint8_t *restrict weights,
                            uint8_t *restrict remainders, uint8_t *restrict lowest) {
    uint8_t odd[PIECE];
    for (size_t i = 0; i < count; i++) {
        uint16_t low = load32(words, i), high = load32(words, i) >> 16;
        uint16_t ones = ones_in_each_nibble(low) + ones_in_each_nibble(high);
        ones = (ones & 0x0F0F) + (ones >> 4 & 0x0F0F);
        weights[i] = ones + (ones >> 8);
        uint16_t sum = low + high; /* as 2^16 is 1 modulo 3, a carry counts for 1 */
        remainders[i] = (uint16_t)(sum + (sum < low)) % 3;
        odd[i] = low & 1;
    }
    for (size_t i = 0; i < count / 8; i++) lowest[i] = load64(odd, i) * 0x0102040810204080 >> 56;
}

/* Each word's ones and its remainder modulo 3, and the whole bytes that the lowest bits fill. */
CLONED static void mark_words(const uint32_t *words, size_t count, uint8_t *weights,
                              uint8_t *remainders, uint8_t *lowest) {
    size_t at = 0;
    for (; at + PIECE <= count; at += PIECE) {
        fetch_ahead(words + at, PIECE * sizeof *words);
        mark_piece(words + at, PIECE, weights + at, remainders + at, lowest + at / 8);
    }
    mark_piece(words + at, count - at, weights + at, remainders + at, lowest + at / 8);
}

/* The sums of neighbours, two by two. Each is of `width` bytes, and each sum of `sum_width`. */
CLONED_NARROW static void add_neighbours(const void *from, int width, size_t pairs, int sum_width,
                                         void *restrict to) {
    uint8_t *narrow = to;
    uint16_t *wide = to;
    if (sum_width == 1)
        for (size_t i = 0; i < pairs; i++) narrow[i] = load16(from, i) + (load16(from, i) >> 8);
    else if (width == 1)
        for (size_t i = 0; i < pairs; i++)
            wide[i] = (load16(from, i) & 255) + (load16(from, i) >> 8);
    else
        for (size_t i = 0; i < pairs; i++) wide[i] = load32(from, i) + (load32(from, i) >> 16);
}

/* Each `length` words give one number: `bits` bits of each, shifted right, the first lowest. */
SPECIALISED void join_each(const uint32_t *words, size_t count, size_t length, int shift, int bits,
                           uint64_t *restrict to) {
    uint32_t mask = UINT32_MAX >> (32 - bits);
    FOR_EACH_ITEM (i, words, 4 * length, count) {
        uint64_t joined = 0;
        for (size_t k = 0; k < length; k++)
            joined |= (uint64_t)(words[i * length + k] >> shift & mask) << k * bits;
        to[i] = joined;
    }
}

CLONED static void join_words(const uint32_t *words, size_t count, size_t length, int shift,
                              int bits, uint64_t *to) {
    if (length == 1)
        join_each(words, count, 1, shift, bits, to);
    else if (length == 2)
        join_each(words, count, 2, shift, bits, to);
    else if (length == 4)
        join_each(words, count, 4, shift, bits, to);
    else if (length == 8)
        join_each(words, count, 8, shift, bits, to);
    else if (length == 16)
        join_each(words, count, 16, shift, bits, to);
    else
        join_each(words, count, length, shift, bits, to);
}
