# cython: wraparound=False, show_performance_hints=False
"""Inner loops over bits: counts, and linear algebra over GF(2)."""

cimport cython
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

import numpy as np


cdef extern from "bit_counts.h" nogil:
    enum:
        PHASES
        WEIGHTS
    void add_ones_by_position(const void *words, size_t count, int turn, int64_t *ones)
    uint64_t first_pause(
        const void *words, size_t stretches, size_t length, int stride, uint64_t used
    )
    void add_xor_weights(
        const uint32_t *words, size_t count, int wide, size_t lag, int terms, int64_t *counts
    )
    void xor_shifted(
        uint64_t *to, const uint64_t *source, const uint64_t *other, ptrdiff_t count, int shift
    )


def ones_by_position(const uint8_t[::1] data, int turn=0):
    """The ones at each bit of the whole 64-bit words, XORed with themselves rotated if turn > 0."""
    result = np.zeros(64, np.int64)
    cdef int64_t[::1] ones = result
    if data.shape[0]:
        with nogil:
            add_ones_by_position(&data[0], data.shape[0] // 8, turn, &ones[0])
    return result


def paused_bits(const uint8_t[::1] data, size_t length, int stride, uint64_t used):
    """Those of the `used` bits that stay put through some stretch of `length` 64-bit words."""
    if length % 4 or stride < 1:
        raise ValueError("the length must be a multiple of 4, and the stride positive")
    cdef size_t stretches = data.shape[0] // (8 * length)
    cdef uint64_t paused = 0
    if stretches:
        with nogil:
            paused = first_pause(&data[0], stretches, length, stride, used)
    return paused


def xor_weights(const uint32_t[::1] words, bint wide, size_t lag, int terms):
    """Counts by position modulo 4 and by weight of the XOR of 2 or 4 words, `lag` apart."""
    result = np.zeros((PHASES, WEIGHTS), np.int64)
    cdef int64_t[:, ::1] counts = result
    if words.shape[0]:
        with nogil:
            add_xor_weights(&words[0], words.shape[0], wide, lag, terms, &counts[0, 0])
    return result


def linear_complexity(bits):
    """The length of the shortest shift register that gives these bits, by Berlekamp-Massey.

    It keeps the products of the sequence with the two connection polynomials, not the polynomials:
    each discrepancy is then a single bit of the current product.
    """
    cdef ptrdiff_t count = len(bits), words = count // 64 + 1
    packed = np.packbits(bits, bitorder="little")
    # Two zero words before each row stand for the bits before the sequence.
    store = np.zeros((3, words + 2), "<u8")
    store.view(np.uint8)[:2, 16:16 + len(packed)] = packed
    cdef uint64_t[:, ::1] rows = store
    cdef uint64_t *current = &rows[0, 2]
    cdef uint64_t *earlier = &rows[1, 2]
    cdef uint64_t *spare = &rows[2, 2]
    cdef ptrdiff_t at, first, shift, length = 0, changed = -1
    with nogil:
        for at in range(count):
            first = at >> 6
            if not current[first] >> (at & 63) & 1:
                continue
            shift = at - changed
            xor_shifted(
                spare + first, current + first, earlier + first - (shift >> 6),
                words - first, shift & 63,
            )
            current, spare = spare, current
            if 2 * length <= at:
                length, changed = at + 1 - length, at
                earlier, spare = spare, earlier
    return length


@cython.boundscheck(False)
def ranks(uint32_t[:, :, ::1] matrices):
    """The rank over GF(2) of each matrix, whose rows are packed in words. Overwrites them."""
    result = np.zeros(matrices.shape[0], np.int64)
    cdef int64_t[::1] rank = result
    cdef Py_ssize_t height = matrices.shape[1], width = matrices.shape[2]
    cdef Py_ssize_t index, row, below, first, column
    cdef uint32_t pivot, mask
    cdef uint32_t *upper
    cdef uint32_t *lower
    with nogil:
        for index in range(matrices.shape[0]):
            for row in range(height):
                upper = &matrices[index, row, 0]
                first = 0
                while first < width and not upper[first]:
                    first += 1
                if first == width:
                    continue
                rank[index] += 1
                pivot = upper[first] & (~upper[first] + 1)
                for below in range(row + 1, height):
                    lower = &matrices[index, below, 0]
                    mask = <uint32_t>0 - <uint32_t>(lower[first] & pivot != 0)
                    for column in range(first, width):
                        lower[column] ^= upper[column] & mask
    return result
