#include "stream.h"

#include <stdlib.h>

enum { CACHE_LINE = 64, AHEAD_BYTES = 2048, CHUNK_VALUES = 1024 };

static size_t whole_lines(size_t bytes) { return (bytes + CACHE_LINE - 1) & -(size_t)CACHE_LINE; }
static size_t word_bytes(const stream_t *s) { return (size_t)s->format.doubles.word_bytes; }

static void draw_ahead(stream_t *s) {
    memcpy(s->before_ahead, s->engine, s->engine_bytes);
    s->fill(s->engine, s->ahead, AHEAD_BYTES / word_bytes(s));
    s->cursor = s->ahead;
}

void *stream_settle(stream_t *s) {
    if (s->cursor != s->end) { /* replayed forwards, as some engines cannot step back */
        memcpy(s->engine, s->before_ahead, s->engine_bytes);
        s->fill(s->engine, s->ahead, (size_t)(s->cursor - s->ahead) / word_bytes(s));
        s->cursor = s->end;
    }
    return s->engine;
}

/* Single draws: NumPy's callbacks. */

INLINE uint64_t take(stream_t *s, size_t bytes) {
    if (__builtin_expect(s->cursor == s->end, 0)) draw_ahead(s);
    uint64_t word = 0;
    memcpy(&word, s->cursor, bytes);
    s->cursor += bytes;
    return word;
}

static uint64_t narrow_word(void *s) { return take(s, 4); }
static uint32_t narrow_uint32(void *s) { return (uint32_t)take(s, 4); }
static uint64_t wide_word(void *s) { return take(s, 8); }

static uint64_t narrow_uint64(void *s) {
    const uint64_t high = take(s, 4);
    return high << 32 | take(s, 4);
}

static uint32_t wide_uint32(void *stream) {
    stream_t *s = stream;
    s->has_half = !s->has_half;
    if (!s->has_half) return s->half;
    const uint64_t word = take(s, 8);
    s->half = (uint32_t)(word >> 32);
    return (uint32_t)word;
}

static uint32_t digits_uint32(void *stream) {
    stream_t *s = stream;
    uint64_t digits = 0;
    int bits = 0;
    for (; bits < 32; bits += s->format.digit_bits)
        digits = digits << s->format.digit_bits |
                 (uint64_t)((s->next_word(s) - s->format.low) * s->digit_scale >> 64);
    return (uint32_t)(digits >> (bits - 32));
}

static uint64_t digits_uint64(void *s) {
    const uint64_t high = digits_uint32(s);
    return high << 32 | digits_uint32(s);
}

static double pair_double(void *stream) {
    stream_t *s = stream;
    const int shift = s->format.doubles.shift;
    const uint64_t high = take(s, 4) >> shift << (21 + shift);
    return (double)(int64_t)(high | take(s, 4) >> (11 - shift)) * 0x1p-53;
}

static double wide_double(void *stream) {
    stream_t *s = stream;
    return (double)(int64_t)(take(s, 8) >> s->format.doubles.shift) * s->format.doubles.scale;
}

static double narrow_double(void *stream) {
    stream_t *s = stream;
    const double u = (double)(int64_t)take(s, 4) * s->format.doubles.scale;
    return u > s->format.doubles.least ? u : s->format.doubles.least;
}

static double divided_double(void *stream) {
    stream_t *s = stream;
    const double u = (double)s->next_word(s) / s->format.doubles.divisor;
    return u < 1 ? u : LARGEST_BELOW_ONE;
}

stream_t *stream_new(const backend_t *backend, fill_fn fill, size_t engine_bytes, format_t format) {
    const size_t head = whole_lines(sizeof(stream_t)), engine = whole_lines(engine_bytes);
    char *memory = aligned_alloc(CACHE_LINE, head + 2 * engine + AHEAD_BYTES);
    if (!memory) return NULL;
    memset(memory, 0, head + engine);
    stream_t *s = (stream_t *)memory;
    s->backend = backend, s->fill = fill, s->engine_bytes = engine_bytes, s->format = format;
    s->engine = memory + head, s->before_ahead = memory + head + engine;
    s->ahead = memory + head + 2 * engine;
    s->cursor = s->end = s->ahead + AHEAD_BYTES;
    s->digit_scale = ((uint128_t)1 << (64 + format.digit_bits)) /
                     ((uint128_t)format.span_less_one + 1);

    const int wide = word_bytes(s) == 8;
    s->next_word = wide ? wide_word : narrow_word;
    s->next_uint32 = format.digit_bits ? digits_uint32 : wide ? wide_uint32 : narrow_uint32;
    s->next_uint64 = format.digit_bits ? digits_uint64 : wide ? wide_word : narrow_uint64;
    s->next_double = format.doubles.kind == DOUBLE_FROM_PAIR ? pair_double
                     : format.doubles.kind == DOUBLE_DIVIDED ? divided_double
                     : wide                                  ? wide_double
                                                             : narrow_double;
    return s;
}

/* Draws in bulk. */

uint64_t stream_words_for(const stream_t *s, draw_kind kind, uint64_t n) {
    const int digit_bits = s->format.digit_bits;
    if (kind == DRAW_WORDS) return n;
    if (kind != DRAW_FLOATS) return s->format.doubles.kind == DOUBLE_FROM_PAIR ? 2 * n : n;
    return digit_bits ? n * ((31 + digit_bits) / digit_bits) : n * 4 / word_bytes(s);
}

static void draw_words(stream_t *s, void *words, size_t n) {
    char *out = words;
    size_t bytes = n * word_bytes(s);
    while (bytes) {
        if (s->cursor == s->end) {
            if (bytes >= AHEAD_BYTES) {
                s->fill(s->engine, out, bytes / word_bytes(s));
                return;
            }
            draw_ahead(s);
        }
        const size_t ready = smaller(bytes, (size_t)(s->end - s->cursor));
        memcpy(out, s->cursor, ready);
        s->cursor += ready, out += ready, bytes -= ready;
    }
}

/* The draws below pass through chunks that stay in the first-level cache. */

static void draw_doubles(stream_t *s, double *out, size_t n) {
    _Alignas(CACHE_LINE) char words[8 * CHUNK_VALUES];
    while (n) { /* every chunk but the first starts on a cache line of `out` */
        const size_t count = smaller(n, CHUNK_VALUES - (uintptr_t)out % CACHE_LINE / sizeof *out);
        draw_words(s, words, stream_words_for(s, DRAW_DOUBLES, count));
        s->backend->to_doubles(&s->format.doubles, words, out, count);
        out += count, n -= count;
    }
}

static void draw_normals(stream_t *s, double *out, size_t n) {
    _Alignas(CACHE_LINE) double uniforms[CHUNK_VALUES];
    for (size_t done = 0; done < n; done += CHUNK_VALUES) {
        const size_t count = smaller(n - done, CHUNK_VALUES);
        draw_doubles(s, uniforms, count);
        s->backend->to_normals(uniforms, s->format.normal_for_zero, out + done, count);
    }
}

static void draw_floats(stream_t *s, float *out, size_t n) {
    _Alignas(CACHE_LINE) uint32_t bits[CHUNK_VALUES];
    while (n) {
        size_t count = smaller(n, CHUNK_VALUES);
        if (s->format.digit_bits) {
            for (size_t i = 0; i < count; i++) bits[i] = s->next_uint32(s);
        } else if (s->has_half || count == 1) {
            bits[0] = s->next_uint32(s);
            count = 1;
        } else {
            count -= count % 2;
            draw_words(s, bits, stream_words_for(s, DRAW_FLOATS, count));
            if (word_bytes(s) == 8) s->half = bits[count - 1]; /* as single draws leave it */
        }
        s->backend->to_floats(bits, out, count);
        out += count, n -= count;
    }
}

void stream_draw(stream_t *s, draw_kind kind, void *out, size_t n) {
    switch (kind) {
    case DRAW_WORDS: draw_words(s, out, n); break;
    case DRAW_DOUBLES: draw_doubles(s, out, n); break;
    case DRAW_NORMALS: draw_normals(s, out, n); break;
    case DRAW_FLOATS: draw_floats(s, out, n); break;
    }
}
