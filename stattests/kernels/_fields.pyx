# cython: wraparound=False, boundscheck=False, show_performance_hints=False
"""Inner loops that turn words into small symbols."""

from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t

import numpy as np


cdef extern from "fields.h" nogil:
    void cut_fields(
        const void *source, int width, size_t count, int shift, uint16_t mask, uint16_t *to
    )
    void pack_low_bits(const void *source, int width, size_t count, int bits, uint8_t *to)
    void count_ones(const void *source, size_t count, int width, uint8_t *to)
    void remainders_by_three(const void *source, int width, size_t count, uint8_t *to)
    void mark_words(
        const uint32_t *words, size_t count, uint8_t *weights, uint8_t *remainders, uint8_t *lowest
    )
    void join_words(
        const uint32_t *words, size_t count, size_t length, int shift, int bits, uint64_t *to
    )
    void add_neighbours(const void *source, int width, size_t pairs, int sum_width, void *to)


def fields(values, int shift, int bits):
    """`bits` bits, up to 16, from each value shifted right."""
    cdef const uint8_t[::1] data = np.ascontiguousarray(values).view(np.uint8)
    cdef int width = values.itemsize
    if not (0 <= shift < 8 * width and 0 < bits <= 16):
        raise ValueError("the field does not fit the values")
    result = np.empty(len(values), np.uint16)
    cdef uint16_t[::1] to = result
    with nogil:
        cut_fields(&data[0], width, to.shape[0], shift, (1 << bits) - 1, &to[0])
    return result


def pack_bits(values, int bits):
    """The whole bytes that the low `bits` bits of the values fill, end to end, the first lowest."""
    octets = np.ascontiguousarray(values).view(np.uint8)
    cdef int width = values.itemsize
    cdef size_t count = len(values)
    if not 0 < bits <= 8 * width:
        raise ValueError("the field does not fit the values")
    if bits == 8 * width:
        return octets
    result = np.empty(count * bits // 8 + 8, np.uint8)
    cdef const uint8_t[::1] data = octets
    cdef uint8_t[::1] to = result
    with nogil:
        pack_low_bits(&data[0], width, count, bits, &to[0])
    return result[:count * bits // 8]


def join_fields(const uint32_t[::1] words, Py_ssize_t length, int shift, int bits):
    """One number from each `length` words: `bits` bits of each, shifted right, the first lowest."""
    if not (0 < bits * length <= 64 and 0 <= shift <= 32 - bits):
        raise ValueError("the fields do not fit")
    result = np.empty(words.shape[0] // length, np.uint64)
    cdef uint64_t[::1] to = result
    with nogil:
        join_words(&words[0], to.shape[0], length, shift, bits, &to[0])
    return result


def weights(const uint8_t[::1] data, int width):
    """The ones in each group of 1 or 2 bytes. Bytes beyond a multiple of 4 are left out."""
    if width not in (1, 2):
        raise ValueError("the width must be 1 or 2")
    result = np.empty(data.shape[0] // 4 * (4 // width), np.uint8)
    cdef uint8_t[::1] to = result
    with nogil:
        count_ones(&data[0], data.shape[0] // 4, width, &to[0])
    return result


def remainders(numbers):
    """Of unsigned numbers, modulo 3. NumPy takes many times as long."""
    cdef const uint8_t[::1] data = numbers.view(np.uint8)
    cdef int width = numbers.itemsize
    result = np.empty(len(numbers), np.uint8)
    cdef uint8_t[::1] to = result
    with nogil:
        remainders_by_three(&data[0], width, to.shape[0], &to[0])
    return result


def marks(const uint32_t[::1] words):
    """Each word's ones, its remainder modulo 3, and what `pack_bits` makes of its lowest bit."""
    cdef size_t count = words.shape[0]
    result = np.empty(count, np.uint8), np.empty(count, np.uint8), np.empty(count // 8, np.uint8)
    cdef uint8_t[::1] ones, thirds, lowest
    ones, thirds, lowest = result
    with nogil:
        mark_words(&words[0], count, &ones[0], &thirds[0], &lowest[0])
    return result


def pair_sums(numbers, most):
    """The sums of neighbours, two by two, in a type that holds `most`, which is below 2^16."""
    cdef const uint8_t[::1] data = numbers.view(np.uint8)
    result = np.empty(len(numbers) // 2, np.min_scalar_type(most))
    cdef uint8_t[::1] to = result.view(np.uint8)
    cdef int width = numbers.itemsize, sum_width = result.itemsize
    if not width <= sum_width <= 2:
        raise ValueError("the sums must be as wide as the numbers, and 16 bits at most")
    with nogil:
        add_neighbours(&data[0], width, to.shape[0] // sum_width, sum_width, &to[0])
    return result
