# cython: wraparound=False, show_performance_hints=False
"""Inner loops over bits: counts, and linear algebra over GF(2)."""

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

import numpy as np


cdef extern from "bit_counts.h" nogil:
    enum:
        PHASES
        WEIGHTS
    void add_ones_by_position(
        const void *words, const void *later, size_t count, int turn, int64_t *ones
    )
    uint64_t first_pause(
        const void *words, size_t stretches, size_t length, int stride, uint64_t used
    )
    void add_xor_weights(
        const void *first, const void *second, int terms, int width, size_t count, int64_t *counts
    )


cdef extern from "gf2.h" nogil:
    enum:
        STRIP
    size_t eliminate(uint32_t *rows, size_t height, size_t width, uint32_t *sums)


cdef extern from "shift_registers.h" nogil:
    size_t shortest_register(
        const uint32_t *words, size_t count, int bit, uint64_t *work, bint is_portable
    )

cdef enum:
    CACHED_GROUPS = 16384  # that are read several times before the next are fetched


def ones_and_pauses(const uint8_t[::1] data, size_t groups, int stride, uint64_t used):
    """The ones at each bit of the 64-bit groups, the last padded with zeros. And those of the
    `used` bits of values of `stride` bits that stay put through some stretch of so many groups.
    """
    if not groups or groups % 4 or stride < 1:
        raise ValueError("a stretch must be a multiple of 4 groups, and the stride positive")
    result = np.zeros(64, np.int64)
    cdef int64_t[::1] ones = result
    cdef size_t first = 0, some, count = data.shape[0] // 8
    cdef uint64_t paused = 0, last = int.from_bytes(data[8 * count:], "little")
    with nogil:
        while first < count:
            some = min(count - first, (CACHED_GROUPS // groups + 1) * groups)
            add_ones_by_position(&data[8 * first], NULL, some, 0, &ones[0])
            paused = paused or first_pause(&data[8 * first], some // groups, groups, stride, used)
            first += some
        add_ones_by_position(&last, NULL, 1, 0, &ones[0])
    return result, paused


def differing_bits(const uint8_t[::1] data, size_t lag, const int64_t[::1] turns):
    """How often bit b of a 64-bit group differs from bit (b + turn) % 64 of the group `lag` on."""
    result = np.zeros((turns.shape[0], 64), np.int64)
    cdef int64_t[:, ::1] ones = result
    cdef Py_ssize_t row, part, first, count = data.shape[0] // 8 - <Py_ssize_t>lag
    with nogil:
        for part in range((count + CACHED_GROUPS - 1) // CACHED_GROUPS):
            first = part * CACHED_GROUPS
            for row in range(turns.shape[0]):
                add_ones_by_position(
                    &data[8 * first], &data[8 * (first + lag)],
                    min(count - first, <Py_ssize_t>CACHED_GROUPS), turns[row] & 63, &ones[row, 0],
                )
    return result


def xor_weights(const uint32_t[::1] words, bint wide, size_t lag, int terms):
    """Counts by position modulo 4 and by weight of the XOR of 2 or 4 words, `lag` apart."""
    if terms not in (2, 4):
        raise ValueError("an XOR has 2 or 4 terms")
    result = np.zeros((PHASES, WEIGHTS), np.int64)
    cdef int64_t[:, ::1] counts = result
    cdef Py_ssize_t count = (words.shape[0] >> wide) - (terms - 1) * <Py_ssize_t>lag
    if count > 0:
        with nogil:
            add_xor_weights(&words[0], &words[lag << wide], terms, 4 << wide, count, &counts[0, 0])
    return result


def distances(const uint32_t[::1] first, const uint32_t[::1] second):
    """Counts by weight of the XOR of two arrays, 64 bits at a time, as far as both go."""
    result = np.zeros((PHASES, WEIGHTS), np.int64)
    cdef int64_t[:, ::1] counts = result
    cdef size_t count = min(first.shape[0], second.shape[0]) // 2
    if count:
        with nogil:
            add_xor_weights(&first[0], &second[0], 2, 8, count, &counts[0, 0])
    return result.sum(axis=0)


def linear_complexity(const uint32_t[::1] words, int bit, bint is_portable=False):
    """The length of the shortest shift register that gives that bit of the words.

    `is_portable` does without the processor's carry-less multiplication.
    """
    cdef size_t length, count = words.shape[0]
    cdef uint64_t[::1] work = np.zeros(4 * (count // 64 + 4), np.uint64)
    if not count:
        return 0
    with nogil:
        length = shortest_register(&words[0], count, bit & 31, &work[0], is_portable)
    return length


def ranks(uint32_t[:, :, ::1] matrices):
    """The rank over GF(2) of each matrix, whose rows are packed in words. Overwrites them."""
    result = np.zeros(matrices.shape[0], np.int64)
    cdef int64_t[::1] rank = result
    cdef uint32_t[::1] sums = np.zeros(matrices.shape[2] << STRIP, np.uint32)
    cdef Py_ssize_t index
    with nogil:
        for index in range(matrices.shape[0]):
            rank[index] = eliminate(
                &matrices[index, 0, 0], matrices.shape[1], matrices.shape[2], &sums[0]
            )
    return result
