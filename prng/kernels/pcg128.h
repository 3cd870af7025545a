/* What the fill loops and the single draws of the 128-bit PCGs share. */
#include "kernels.h"

#define PCG64_MULTIPLIER join(0x2360ed051fc65da4u, 0x4385df649fccf645u)
#define DXSM_MULTIPLIER 0xda942042e4dd58b5u

typedef uint64_t (*output128_fn)(uint64_t high, uint64_t low, int shift);

INLINE uint64_t xsl_rr(uint64_t high, uint64_t low, int shift) {
    const uint64_t word = high ^ low, turn = high >> 58;
    return word >> turn | word << (-turn & 63);
}

INLINE uint64_t dxsm(uint64_t high, uint64_t low, int shift) {
    high = (high ^ high >> 32) * DXSM_MULTIPLIER;
    return (high ^ high >> 48) * (low | 1);
}
