/* LCGs and PCGs: one table of affine maps, and an output function for each. */
#include "pcg128.h"

#define MERSENNE31 0x7fffffffu

typedef uint64_t (*step64_fn)(const affine_t *e, size_t row, uint64_t x);
typedef uint64_t (*output64_fn)(uint64_t x, int shift);

INLINE uint64_t step_wrapping(const affine_t *e, size_t row, uint64_t x) {
    return e->a[row] * x + e->c[row];
}

/* 2^31 = 1 modulo 2^31 - 1, so the high bits of the product fold onto the low ones. */
INLINE uint64_t step_mersenne31(const affine_t *e, size_t row, uint64_t x) {
    const uint64_t product = (uint64_t)(uint32_t)e->a[row] * (uint32_t)x + e->c[row];
    const uint32_t folded = ((uint32_t)product & MERSENNE31) + (uint32_t)(product >> 31);
    return folded < folded - MERSENNE31 ? folded : folded - MERSENNE31;
}

INLINE uint64_t step_dividing(const affine_t *e, size_t row, uint64_t x) {
    return (uint64_t)(((uint128_t)e->a[row] * x + e->c[row]) % e->modulus);
}

INLINE uint128_t step128(const affine_t *e, size_t row, uint128_t x) {
    return join(e->a_high[row], e->a[row]) * x + join(e->c_high[row], e->c[row]);
}

INLINE uint64_t top_bits(uint64_t x, int shift) { return x >> shift; }
INLINE uint64_t whole_state(uint64_t x, int shift) { return x; }
INLINE uint64_t top_bits128(uint64_t high, uint64_t low, int shift) { return high >> shift; }

INLINE uint64_t xsh_rr(uint64_t x, int shift) {
    const uint32_t word = (uint32_t)((x ^ x >> 18) >> 27), turn = (uint32_t)(x >> 59);
    return word >> turn | word << (-turn & 31);
}

INLINE void fill_affine64(affine_t *restrict e, void *restrict out, size_t n, int word_bytes,
                          step64_fn step, output64_fn output) {
    const int shift = e->shift;
    uint64_t x = e->x;
    for (size_t done = 0; done < n; done += AFFINE_ROWS) {
        const size_t rows = smaller(n - done, AFFINE_ROWS);
        for (size_t i = 0; i < rows; i++)
            store_word(out, done + i, word_bytes, output(step(e, i, x), shift));
        x = step(e, rows - 1, x);
    }
    e->x = x;
}

INLINE void fill_affine128(affine_t *restrict e, void *restrict out, size_t n, int word_bytes,
                           output128_fn output) {
    const int shift = e->shift;
    uint128_t x = join(e->x_high, e->x);
    for (size_t done = 0; done < n; done += AFFINE_ROWS) {
        const size_t rows = smaller(n - done, AFFINE_ROWS);
        for (size_t i = 0; i < rows; i++) {
            const uint128_t y = step128(e, i, x);
            store_word(out, done + i, word_bytes, output((uint64_t)(y >> 64), (uint64_t)y, shift));
        }
        x = step128(e, rows - 1, x);
    }
    e->x = (uint64_t)x, e->x_high = (uint64_t)(x >> 64);
}

#if WIDE_X86
typedef u64v (*vector_output_fn)(u128v x, int shift);

INLINE u64v vector_top_bits(u128v x, int shift) { return x.high >> shift; }
INLINE u64v vector_xsl_rr(u128v x, int shift) { return rotate_right(x.high ^ x.low, x.high >> 58); }

INLINE u64v vector_dxsm(u128v x, int shift) {
    const u64v mixed = multiply(x.high ^ x.high >> 32, broadcast(DXSM_MULTIPLIER));
    return multiply(mixed ^ mixed >> 48, x.low | 1);
}

INLINE u128v vector_step128(const affine_t *e, size_t row, u128v x) {
    const u64v a = load(e->a + row), a_high = load(e->a_high + row);
    u128v y = multiply_add(a, x.low, load(e->c + row));
    const u64v top =
        multiply_halves(a, high_halves(x.high)) + multiply_halves(high_halves(a), x.high) +
        multiply_halves(a_high, high_halves(x.low)) + multiply_halves(high_halves(a_high), x.low);
    y.high += multiply_halves(a, x.high) + multiply_halves(a_high, x.low) + (top << 32) +
              load(e->c_high + row);
    return y;
}

/* Fills whole batches of rows, and returns the number of words. A step and its output are too long
 * a chain to overlap well, so as many states as the registers hold are made first. */
INLINE size_t vector_affine128(affine_t *restrict e, uint64_t *restrict out, size_t n,
                               vector_output_fn output) {
    enum { HELD = VECTOR_BYTES == 64 ? 8 : 2 };
    const int shift = e->shift;
    uint128_t x = join(e->x_high, e->x);
    size_t done = 0;
    for (; done + AFFINE_ROWS <= n; done += AFFINE_ROWS) {
        const u128v start = {broadcast((uint64_t)(x >> 64)), broadcast((uint64_t)x)};
        x = step128(e, AFFINE_ROWS - 1, x);
        for (size_t row = 0; row < AFFINE_ROWS; row += HELD * LANES) {
            u128v states[HELD];
            for (int i = 0; i < HELD; i++) states[i] = vector_step128(e, row + i * LANES, start);
            for (int i = 0; i < HELD; i++, out += LANES) store(out, output(states[i], shift));
        }
    }
    e->x = (uint64_t)x, e->x_high = (uint64_t)(x >> 64);
    return done;
}
#endif

#if VECTOR_BYTES == 32
/* The halves of two vectors, packed in the order of rows 0 1 4 5 2 3 6 7. */
#define PACK(a, b, halves) (u32v) _mm256_shuffle_ps((__m256)(a), (__m256)(b), halves)
enum { LOW_HALVES = 0x88, HIGH_HALVES = 0xdd };

/* Packing the states first lets eight words share each step of the output function. */
static size_t vector_pcg32(affine_t *restrict e, uint32_t *restrict out, size_t n) {
    size_t done = 0;
    for (; done + AFFINE_ROWS <= n; done += AFFINE_ROWS) {
        const u64v x = broadcast(e->x);
        e->x = step_wrapping(e, AFFINE_ROWS - 1, e->x);
        for (size_t i = 0; i < AFFINE_ROWS; i += 2 * LANES) {
            const u64v y = multiply(load(e->a + i), x) + load(e->c + i);
            const u64v z = multiply(load(e->a + i + LANES), x) + load(e->c + i + LANES);
            const u32v low = PACK(y, z, LOW_HALVES), high = PACK(y, z, HIGH_HALVES);
            const __m256i word = (__m256i)(low >> 27 ^ high << 5 ^ high >> 13);
            const u32v turn = high >> 27;
            const __m256i turned = _mm256_srlv_epi32(word, (__m256i)turn) |
                                   _mm256_sllv_epi32(word, (__m256i)(32 - turn));
            store(out + done + i, (u64v)_mm256_permute4x64_epi64(turned, 0xd8));
        }
    }
    return done;
}
#endif

static void fill_lcg64(void *engine, void *out, size_t n) {
    affine_t *e = engine;
    if (e->word_bytes == 4)
        fill_affine64(e, out, n, 4, step_wrapping, top_bits);
    else
        fill_affine64(e, out, n, 8, step_wrapping, top_bits);
}

static void fill_lcg128(void *engine, void *out, size_t n) {
    affine_t *e = engine;
    size_t done = 0;
#if WIDE_X86
    if (e->word_bytes == 8) done = vector_affine128(e, out, n, vector_top_bits);
#endif
    fill_affine128(e, (uint64_t *)out + done, n - done, e->word_bytes, top_bits128);
}

static void fill_lcg_mersenne31(void *engine, void *out, size_t n) {
    fill_affine64(engine, out, n, 4, step_mersenne31, whole_state);
}

static void fill_lcg_any_modulus(void *engine, void *out, size_t n) {
    affine_t *e = engine;
    fill_affine64(e, out, n, e->word_bytes, step_dividing, whole_state);
}

static void fill_pcg32(void *engine, void *out, size_t n) {
    size_t done = 0;
#if VECTOR_BYTES == 32
    done = vector_pcg32(engine, out, n);
#endif
    fill_affine64(engine, (uint32_t *)out + done, n - done, 4, step_wrapping, xsh_rr);
}

static void fill_pcg64(void *engine, void *out, size_t n) {
    size_t done = 0;
#if WIDE_X86
    done = vector_affine128(engine, out, n, vector_xsl_rr);
#endif
    fill_affine128(engine, (uint64_t *)out + done, n - done, 8, xsl_rr);
}

static void fill_pcg64dxsm(void *engine, void *out, size_t n) {
    size_t done = 0;
#if WIDE_X86
    done = vector_affine128(engine, out, n, vector_dxsm);
#endif
    fill_affine128(engine, (uint64_t *)out + done, n - done, 8, dxsm);
}
