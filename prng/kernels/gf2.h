/* Polynomials over GF(2), one bit a coefficient, for the jumps of linear recurrences. */

enum { CHUNK_WORDS = GF2_GAP / 64, PAD_WORDS = 2 * CHUNK_WORDS };
typedef uint64_t chunk_t __attribute__((vector_size(GF2_GAP / 8)));

/* sum ^= the GF2_GAP coefficients of `polynomial` from `start` on, which may be negative. */
INLINE void add_chunk(chunk_t *sum, const uint64_t *polynomial, int start) {
    chunk_t low, high;
    memcpy(&low, polynomial + (start >> 6), sizeof low);
    memcpy(&high, polynomial + (start >> 6) + 1, sizeof high);
    *sum ^= low >> (start & 63) ^ high << 1 << (~start & 63);
}

/* Squaring over GF(2) puts a zero between neighbouring coefficients. */
INLINE uint64_t spread(uint64_t x) {
    x = (x | x << 16) & 0x0000ffff0000ffffu;
    x = (x | x << 8) & 0x00ff00ff00ff00ffu;
    x = (x | x << 4) & 0x0f0f0f0f0f0f0f0fu;
    x = (x | x << 2) & 0x3333333333333333u;
    return (x | x << 1) & 0x5555555555555555u;
}

/* A quotient is kept eight times, shifted by 0 to 7 bits, so that a chunk that starts at any bit
 * is a single load. Zeros lie before and after it. */
enum { ROW_WORDS = GF2_WORDS + 2 * PAD_WORDS };
typedef uint64_t quotient_t[8][ROW_WORDS];

INLINE int offset_of_bit(int bit) { return (bit & 7) * 8 * ROW_WORDS + 8 * PAD_WORDS + (bit >> 3); }

INLINE void shift_chunk(quotient_t quotient, int at) {
    for (int shift = 1; shift < 8; shift++) {
        chunk_t shifted = {0};
        add_chunk(&shifted, quotient[0] + PAD_WORDS, at + shift);
        memcpy(quotient[shift] + PAD_WORDS + at / 64, &shifted, sizeof shifted);
    }
}

INLINE void add_chunks(chunk_t *sum, const char *from, const int *offsets, ptrdiff_t count) {
#pragma GCC unroll 8
    for (ptrdiff_t i = 0; i < count; i++) {
        chunk_t chunk;
        memcpy(&chunk, from + offsets[i], sizeof chunk);
        *sum ^= chunk;
    }
}

/* r = r^2 t^extra mod p. Long division by a sparse p yields GF2_GAP quotient bits at a time. */
static void gf2_square(const gf2_modulus_t *p, uint64_t r[GF2_WORDS], int extra,
                       quotient_t quotient) {
    uint64_t square[2 * GF2_WORDS + PAD_WORDS] = {0};
    int above[GF2_MAX_TERMS], below[GF2_MAX_TERMS];
    const int degree = p->degree, top = (degree - 1) / GF2_GAP * GF2_GAP;
    for (int i = 0; i < GF2_WORDS; i++) {
        square[2 * i] = spread(r[i] & 0xffffffffu) << extra;
        square[2 * i + 1] = spread(r[i] >> 32) << extra;
    }
    for (int i = 0; i < p->count; i++) {
        above[i] = offset_of_bit(degree - p->terms[i]);
        below[i] = offset_of_bit(-p->terms[i]);
    }
    for (int at = top, first = p->count; at >= 0; at -= GF2_GAP) {
        chunk_t sum = {0};
        while (first > 0 && p->terms[first - 1] > at) first--;
        add_chunk(&sum, square, degree + at);
        add_chunks(&sum, (char *)quotient + at / 8, above + first, p->count - first);
        memcpy(quotient[0] + PAD_WORDS + at / 64, &sum, sizeof sum);
        shift_chunk(quotient, at);
    }
    shift_chunk(quotient, -GF2_GAP);
    for (int at = 0, count = 0; at <= top; at += GF2_GAP) {
        chunk_t sum = {0};
        while (count < p->count && p->terms[count] < at + GF2_GAP) count++;
        add_chunk(&sum, square, at);
        add_chunks(&sum, (char *)quotient + at / 8, below, count);
        if (at == top) add_chunk(&sum, quotient[0] + PAD_WORDS, at - degree); /* p's top term */
        memcpy(r + at / 64, &sum, sizeof sum);
    }
}

/* r = r / t mod p. Adding p, whose constant term is 1, makes an odd r divisible. */
static void gf2_divide_by_t(const gf2_modulus_t *p, uint64_t r[GF2_WORDS]) {
    if (r[0] & 1) {
        for (int i = 0; i < p->count; i++) r[p->terms[i] / 64] ^= (uint64_t)1 << p->terms[i] % 64;
        r[p->degree / 64] ^= (uint64_t)1 << p->degree % 64;
    }
    for (int i = 0; i < GF2_WORDS - 1; i++) r[i] = r[i] >> 1 | r[i + 1] << 63;
    r[GF2_WORDS - 1] >>= 1;
}

INLINE int bit_at(const uint8_t *bytes, size_t i) { return bytes[i / 8] >> i % 8 & 1; }

static void gf2_power(const gf2_modulus_t *p, const uint8_t *exponent, size_t bits, int negative,
                      uint64_t out[GF2_WORDS]) {
    quotient_t quotient = {{0}};
    int start = 0; /* the leading bits of a positive exponent need no reduction */
    while (bits && !negative && 2 * start + 1 < p->degree)
        start = 2 * start + bit_at(exponent, --bits);
    memset(out, 0, GF2_WORDS * sizeof *out);
    out[start / 64] = (uint64_t)1 << start % 64;
    while (bits--) {
        const int bit = bit_at(exponent, bits);
        gf2_square(p, out, bit && !negative, quotient);
        if (bit && negative) gf2_divide_by_t(p, out);
    }
}

/* Works on a strip of the result at a time, narrow enough to stay in registers. */
static void gf2_combine(const uint64_t polynomial[GF2_WORDS], const void *sequence, int word_bytes,
                        void *out) {
    enum { STRIP = 8 };
    _Static_assert(STRIP * VECTOR_BYTES <= GF2_SLACK_BYTES, "the last strip reads past the key");
    for (size_t at = 0; at < KEY_BYTES; at += STRIP * VECTOR_BYTES) {
        u64v sum[STRIP] = {{0}};
        for (size_t i = 0; i < GF2_WORDS; i++)
            for (uint64_t terms = polynomial[i]; terms; terms &= terms - 1) {
                const size_t term = 64 * i + (size_t)__builtin_ctzll(terms);
                const char *from = (const char *)sequence + term * word_bytes + at;
                for (int j = 0; j < STRIP; j++) sum[j] ^= load(from + j * VECTOR_BYTES);
            }
        for (size_t j = 0; j < STRIP && at + j * VECTOR_BYTES < KEY_BYTES; j++)
            store((char *)out + at + j * VECTOR_BYTES, sum[j]);
    }
}
