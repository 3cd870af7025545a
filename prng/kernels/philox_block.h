/* The Philox block functions. */
#ifndef PRNG_PHILOX_BLOCK_H
#define PRNG_PHILOX_BLOCK_H

#include "kernels.h"

enum { PHILOX_ROUNDS = 10 };

#define PHILOX32_MULTIPLIER0 0xd2511f53u
#define PHILOX32_MULTIPLIER1 0xcd9e8d57u
#define PHILOX32_KEY_STEP0 0x9e3779b9u
#define PHILOX32_KEY_STEP1 0xbb67ae85u
#define PHILOX64_MULTIPLIER0 0xd2e7470ee14c6c93u
#define PHILOX64_MULTIPLIER1 0xca5a826395121157u
#define PHILOX64_KEY_STEP0 0x9e3779b97f4a7c15u
#define PHILOX64_KEY_STEP1 0xbb67ae8584caa73bu

INLINE void philox4x32_block(uint32_t c0, uint32_t c1, uint32_t c2, uint32_t c3, uint32_t k0,
                             uint32_t k1, int rounds, uint32_t *out) {
#pragma GCC unroll 10
    for (int round = 0; round < rounds; round++) {
        const uint64_t p0 = (uint64_t)PHILOX32_MULTIPLIER0 * c0;
        const uint64_t p1 = (uint64_t)PHILOX32_MULTIPLIER1 * c2;
        c0 = (uint32_t)(p1 >> 32) ^ c1 ^ k0, c1 = (uint32_t)p1;
        c2 = (uint32_t)(p0 >> 32) ^ c3 ^ k1, c3 = (uint32_t)p0;
        k0 += PHILOX32_KEY_STEP0, k1 += PHILOX32_KEY_STEP1;
    }
    out[0] = c0, out[1] = c1, out[2] = c2, out[3] = c3;
}

INLINE void philox4x64_block(uint64_t c0, uint64_t c1, uint64_t c2, uint64_t c3, uint64_t k0,
                             uint64_t k1, int rounds, uint64_t *out) {
#pragma GCC unroll 10
    for (int round = 0; round < rounds; round++) {
        const uint128_t p0 = (uint128_t)PHILOX64_MULTIPLIER0 * c0;
        const uint128_t p1 = (uint128_t)PHILOX64_MULTIPLIER1 * c2;
        c0 = (uint64_t)(p1 >> 64) ^ c1 ^ k0, c1 = (uint64_t)p1;
        c2 = (uint64_t)(p0 >> 64) ^ c3 ^ k1, c3 = (uint64_t)p0;
        k0 += PHILOX64_KEY_STEP0, k1 += PHILOX64_KEY_STEP1;
    }
    out[0] = c0, out[1] = c1, out[2] = c2, out[3] = c3;
}

#endif
