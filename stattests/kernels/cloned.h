/* GCC on glibc compiles a CLONED function for several instruction sets, and the loader chooses.
   Elsewhere it stays portable. Every version gives the same bits. */
#pragma once
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define DISPATCHES 1
#else
#define DISPATCHES 0
#endif

/* One 512-bit instruction lowers the clock of some processors for a millisecond or so. Mostly
   scalar work loses more by that than it gains, so all that it calls is CLONED_NARROW. */
#if DISPATCHES
#define CLONED_NARROW __attribute__((target_clones("avx2", "default")))
#else
#define CLONED_NARROW
#endif

#if DISPATCHES && __GNUC__ >= 12
#define CLONED __attribute__((target_clones("arch=x86-64-v4", "avx2", "default")))
#else
#define CLONED CLONED_NARROW
#endif

/* For a loop that must be compiled anew for each constant argument. */
#define SPECIALISED static inline __attribute__((always_inline))

#define LOAD(bits)                                                                                 \
    static inline uint##bits##_t load##bits(const void *from, size_t index) {                      \
        uint##bits##_t word;                                                                       \
        memcpy(&word, (const char *)from + sizeof word * index, sizeof word);                      \
        return word;                                                                               \
    }
LOAD(16)
LOAD(32)
LOAD(64)

SPECIALISED uint64_t load(const void *from, int width, size_t index) {
    if (width == 1) return ((const uint8_t *)from)[index];
    return width == 2   ? load16(from, index)
           : width == 4 ? load32(from, index)
                        : load64(from, index);
}

/* A loop that counts finds a batch of cells before it raises any. Where loads may not overtake
   stores of unknown address, as on many virtual machines, that is much faster. */
enum { BATCH = 8 };
#define KEEP_ORDER() __asm__ volatile("" ::: "memory")

/* Hides where a value came from, so that the compiler keeps the instructions as written. */
#define OPAQUE(x) __asm__("" : "+r"(x))

static inline size_t least(size_t a, size_t b) { return a < b ? a : b; }

/* A block is larger than the cache, and the processor's own prefetcher loses track of it among
   pages and tables. This asks for the bytes that lie a page ahead, which need not exist. */
SPECIALISED void fetch_ahead(const void *from, size_t bytes) {
    for (size_t at = 0; at < bytes; at += 64)
        __builtin_prefetch((const void *)((uintptr_t)from + 4096 + at), 0, 2);
}

/* A loop over `count` items of `width` bytes, in pieces that it fetches ahead. */
enum { PIECE = 128 };
#define FOR_EACH_ITEM(i, from, width, count)                                                       \
    for (size_t piece = 0; piece < (count); piece += PIECE)                                        \
        for (size_t i = (fetch_ahead((const char *)(from) + (width) * piece, (width) * PIECE),     \
                         piece),                                                                   \
                    stop = least(count, piece + PIECE);                                            \
             i < stop; i++)
