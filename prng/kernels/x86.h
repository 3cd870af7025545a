/* What AVX2 and AVX-512 do in one or two instructions, and compilers do not find by themselves. */

#if VECTOR_BYTES == 64

/* The 64-bit products of the low halves of a and b. */
INLINE u64v multiply_halves(u64v a, u64v b) {
    return (u64v)_mm512_mul_epu32((__m512i)a, (__m512i)b);
}

/* The low half of `low` under the low half of `high`. */
INLINE u64v join_halves(u64v high, u64v low) {
    return (u64v)_mm512_mask_shuffle_epi32((__m512i)low, 0xaaaa, (__m512i)high, _MM_PERM_CCAA);
}

/* a0 b0 a2 b2 ..., and a1 b1 a3 b3 ... */
INLINE u64v even_lanes(u64v a, u64v b) {
    return (u64v)_mm512_unpacklo_epi64((__m512i)a, (__m512i)b);
}
INLINE u64v odd_lanes(u64v a, u64v b) {
    return (u64v)_mm512_unpackhi_epi64((__m512i)a, (__m512i)b);
}

/* Pairs of lanes from a and b in turn: the first half of them, and the second. */
INLINE u64v first_pairs(u64v a, u64v b) {
    return (u64v)_mm512_permutex2var_epi64((__m512i)a, (__m512i)(u64v){0, 1, 8, 9, 2, 3, 10, 11},
                                           (__m512i)b);
}
INLINE u64v second_pairs(u64v a, u64v b) {
    return (u64v)_mm512_permutex2var_epi64((__m512i)a, (__m512i)(u64v){4, 5, 12, 13, 6, 7, 14, 15},
                                           (__m512i)b);
}

INLINE u64v xor3(u64v a, u64v b, u64v c) {
    return (u64v)_mm512_ternarylogic_epi64((__m512i)a, (__m512i)b, (__m512i)c, 0x96);
}

INLINE u64v rotate_right(u64v x, u64v turn) {
    return (u64v)_mm512_rorv_epi64((__m512i)x, (__m512i)turn);
}

/* Bit i is set where lane i of x is above `limit`. */
INLINE unsigned lanes_above(f64v x, double limit) {
    return _mm512_cmp_pd_mask((__m512d)x, _mm512_set1_pd(limit), _CMP_GT_OQ);
}

/* Lanes that even_lanes and then odd_lanes put in order. */
#define INTERLEAVED_LANES ((u64v){0, 4, 1, 5, 2, 6, 3, 7})

#else

INLINE u64v multiply_halves(u64v a, u64v b) {
    return (u64v)_mm256_mul_epu32((__m256i)a, (__m256i)b);
}

INLINE u64v join_halves(u64v high, u64v low) {
    return (u64v)_mm256_blend_epi32((__m256i)low, _mm256_shuffle_epi32((__m256i)high, 0xa0), 0xaa);
}

INLINE u64v even_lanes(u64v a, u64v b) {
    return (u64v)_mm256_unpacklo_epi64((__m256i)a, (__m256i)b);
}
INLINE u64v odd_lanes(u64v a, u64v b) {
    return (u64v)_mm256_unpackhi_epi64((__m256i)a, (__m256i)b);
}

INLINE u64v first_pairs(u64v a, u64v b) {
    return (u64v)_mm256_permute2x128_si256((__m256i)a, (__m256i)b, 0x20);
}
INLINE u64v second_pairs(u64v a, u64v b) {
    return (u64v)_mm256_permute2x128_si256((__m256i)a, (__m256i)b, 0x31);
}

INLINE u64v xor3(u64v a, u64v b, u64v c) { return a ^ (b ^ c); }

INLINE u64v rotate_right(u64v x, u64v turn) { /* these shifts give 0 for a count of 64 */
    return (u64v)(_mm256_srlv_epi64((__m256i)x, (__m256i)turn) |
                  _mm256_sllv_epi64((__m256i)x, (__m256i)(64 - turn)));
}

INLINE unsigned lanes_above(f64v x, double limit) {
    return (unsigned)_mm256_movemask_pd(
        _mm256_cmp_pd((__m256d)x, _mm256_set1_pd(limit), _CMP_GT_OQ));
}

#define INTERLEAVED_LANES ((u64v){0, 2, 1, 3})

#endif

/* The high halves, moved down for multiply_halves. What is left above them is not zero. */
INLINE u64v high_halves(u64v x) {
#if VECTOR_BYTES == 64
    return x >> 32;
#else
    return (u64v)_mm256_shuffle_epi32((__m256i)x, 0xf5); /* spares the multiplier's ports */
#endif
}

/* a b modulo 2^64. */
INLINE u64v multiply(u64v a, u64v b) {
#if VECTOR_BYTES == 64
    return a * b;
#else
    const u64v cross = multiply_halves(high_halves(a), b) + multiply_halves(a, high_halves(b));
    return multiply_halves(a, b) + (cross << 32);
#endif
}

typedef struct {
    u64v high, low;
} u128v;

/* a b + c, from four products of halves. None of the sums can overflow. */
INLINE u128v multiply_add(u64v a, u64v b, u64v c) {
    const u64v a1 = high_halves(a), b1 = high_halves(b);
    const u64v bottom = multiply_halves(a, b) + (c & UINT32_MAX);
    const u64v cross = multiply_halves(a1, b) + (c >> 32) + (bottom >> 32);
    const u64v middle = multiply_halves(a, b1) + (cross & UINT32_MAX);
    return (u128v){multiply_halves(a1, b1) + (cross >> 32) + (middle >> 32),
                   join_halves(middle, bottom)};
}
