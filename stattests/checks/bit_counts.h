/* The loops that need a population count or wide registers. */
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* GCC on glibc compiles each twice and lets the loader choose. Elsewhere they stay portable. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define CLONED __attribute__((target_clones("avx2", "default")))
#else
#define CLONED
#endif

enum { PHASES = 4, WEIGHTS = 65 };

static inline uint64_t load64(const void *from, size_t index) {
  uint64_t word;
  memcpy(&word, (const char *)from + 8 * index, 8);
  return word;
}

/* ones[b] += the number of x with bit b set in x, or in x ^ (x rotated right) if turn > 0. */
CLONED static void add_ones_by_position(const void *words, size_t count, int turn, int64_t *ones) {
  const uint64_t low_bits = 0x0101010101010101, mask = turn ? ~(uint64_t)0 : 0;
  /* Each byte of a sum counts one position, and 248 words cannot overflow it. */
  for (size_t start = 0; start < count; start += 248) {
    size_t stop = start + 248 < count ? start + 248 : count;
    uint64_t sums[8] = {0};
    for (size_t i = start; i < stop; i++) {
      uint64_t x = load64(words, i);
      if (mask) x ^= x >> turn | x << (-turn & 63);
      for (int bit = 0; bit < 8; bit++) sums[bit] += x >> bit & low_bits;
    }
    for (int byte = 0; byte < 8; byte++)
      for (int bit = 0; bit < 8; bit++) ones[8 * byte + bit] += sums[bit] >> 8 * byte & 255;
  }
}

/* For each stretch of `length` words, the bits that are not the same in all of them. */
CLONED static void mark_changes(const void *words, size_t stretches, size_t length,
                                uint64_t *changed) {
  for (size_t stretch = 0; stretch < stretches; stretch++) {
    uint64_t first = load64(words, stretch * length), marks = 0;
    for (size_t i = 0; i < length; i++) marks |= load64(words, stretch * length + i) ^ first;
    changed[stretch] = marks;
  }
}

static inline __attribute__((always_inline)) void
tally_xor(const uint32_t *words, size_t count, int wide, size_t lag, int terms, int64_t *counts) {
  for (size_t i = 0; i + (terms - 1) * lag < count; i++) {
    uint64_t x = 0;
    for (int term = 0; term < terms; term++)
      x ^= wide ? load64(words, i + term * lag) : words[i + term * lag];
    counts[i % PHASES * WEIGHTS + __builtin_popcountll(x)]++;
  }
}

/* Tallies the weight of the XOR of 2 or 4 words `lag` apart, by position modulo PHASES.
   Constant arguments let the compiler unroll each case. */
CLONED static void add_xor_weights(const uint32_t *words, size_t count, int wide, size_t lag,
                                   int terms, int64_t *counts) {
  if (wide && terms == 2) tally_xor(words, count / 2, 1, lag, 2, counts);
  else if (wide) tally_xor(words, count / 2, 1, lag, 4, counts);
  else if (terms == 2) tally_xor(words, count, 0, lag, 2, counts);
  else tally_xor(words, count, 0, lag, 4, counts);
}

/* to = from ^ (other shifted up by `shift` bits, 0 to 63); other[-1] is read. */
CLONED static void xor_shifted(uint64_t *restrict to, const uint64_t *from, const uint64_t *other,
                               ptrdiff_t count, int shift) {
  for (ptrdiff_t i = 0; i < count; i++)
    to[i] = from[i] ^ other[i] << shift ^ other[i - 1] >> 1 >> (63 - shift);
}
