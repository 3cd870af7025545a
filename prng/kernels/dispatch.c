/* The choice of instruction set, made at run time. */
#include "kernels.h"

extern const backend_t prng_portable, prng_avx2, prng_avx512;

const backend_t *prng_backend(int index) {
    const backend_t *usable[3];
    int count = 0;
#ifdef __x86_64__
    const int avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
                     __builtin_cpu_supports("bmi2");
    if (avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw"))
        usable[count++] = &prng_avx512;
    if (avx2) usable[count++] = &prng_avx2;
#endif
    usable[count++] = &prng_portable;
    return index < count ? usable[index] : NULL;
}
