/* The loops that need a population count or wide registers. */
#include "cloned.h"

enum { PHASES = 4, WEIGHTS = 65 };

static inline uint64_t load64(const void *from, size_t index) {
  uint64_t word;
  memcpy(&word, (const char *)from + 8 * index, 8);
  return word;
}

typedef uint64_t quad __attribute__((vector_size(32), aligned(1), may_alias));

/* ones[b] += the number of x with bit b set in x, or in x ^ (x rotated right) if turn > 0.
   Counts gather in 4-bit fields for 15 steps, then in bytes for 17 times that. */
CLONED static void add_ones_by_position(const void *words, size_t count, int turn, int64_t *ones) {
  const uint64_t each_nibble = 0x1111111111111111, low_nibbles = 0x0F0F0F0F0F0F0F0F;
  const quad *next = words;
  for (size_t rounds = count / 60; rounds;) {
    quad bytes[8] = {{0}};
    for (int round = 0; round < 17 && rounds; round++, rounds--) {
      quad nibbles[4] = {{0}};
      for (int step = 0; step < 15; step++) {
        quad x = *next++;
        if (turn) x ^= x >> turn | x << (64 - turn);
        for (int bit = 0; bit < 4; bit++) nibbles[bit] += x >> bit & each_nibble;
      }
      for (int bit = 0; bit < 8; bit++) bytes[bit] += nibbles[bit % 4] >> bit / 4 * 4 & low_nibbles;
    }
    const unsigned char *sums = (const unsigned char *)bytes;
    for (int bit = 0; bit < 64; bit++)
      for (int lane = 0; lane < 4; lane++) ones[bit] += sums[bit % 8 * 32 + lane * 8 + bit / 8];
  }
  for (size_t i = count - count % 60; i < count; i++) {
    uint64_t x = load64(words, i);
    if (turn) x ^= x >> turn | x << (64 - turn);
    for (int bit = 0; bit < 64; bit++) ones[bit] += x >> bit & 1;
  }
}

/* In the first stretch of `length` words, a multiple of 4, where some of the `used` bits change in
   none of a word's values of `stride` bits: those bits. Else 0. */
CLONED static uint64_t first_pause(const void *words, size_t stretches, size_t length, int stride,
                                   uint64_t used) {
  const quad *next = words;
  for (size_t stretch = 0; stretch < stretches; stretch++) {
    uint64_t first = (*next)[0];
    quad marks = {0};
    for (size_t i = 0; i < length; i += 4) marks |= *next++ ^ first;
    uint64_t changed = marks[0] | marks[1] | marks[2] | marks[3];
    for (int half = 32; half >= stride; half /= 2) changed |= changed >> half;
    if (used & ~changed) return used & ~changed;
  }
  return 0;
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
