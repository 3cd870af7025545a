# cython: wraparound=False, boundscheck=False, show_performance_hints=False
"""Inner loops that compare a stream with itself at a distance."""

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

import numpy as np


cdef extern from "matches.h" nogil:
    size_t list_fingerprints(
        const uint8_t *data, size_t length, int zeros, uint64_t *rows, size_t room
    )
    void add_equal_bytes(const uint8_t *data, size_t length, size_t lag, int64_t *equal)
    void add_closeness(
        const uint32_t *first, const uint32_t *second, size_t count, uint32_t *near,
        uint32_t *very_near,
    )
    void add_small(
        const uint32_t *words, size_t pairs, uint32_t mask, uint32_t reach, int64_t *hits
    )

cdef enum:
    CACHED_BYTES = 32640  # that every lag reads before the next are fetched

cdef uint64_t GOLDEN = 0x9E3779B97F4A7C15  # 2^64 / phi: a product's top bits are a good hash


def fingerprints(const uint8_t[::1] data, int zeros, size_t room):
    """Rows of 128 bits and their position, from after each one that so many zeros follow."""
    if not 8 <= zeros <= 16:
        raise ValueError("an anchor has 8 to 16 zeros")
    result = np.empty((room, 3), np.uint64)
    cdef uint64_t[:, ::1] rows = result
    cdef size_t found
    with nogil:
        found = list_fingerprints(&data[0], data.shape[0], zeros, &rows[0, 0], room)
    return result[:found].copy()


def add_echoes(
    const uint8_t[::1] data, const int64_t[::1] lags, const int64_t[::1] lengths,
    int64_t[:, ::1] equal,
):
    """For each lag, count which of the first so many bytes equal the one that far on.

    The counts are by place modulo 8.
    """
    cdef Py_ssize_t row, piece, first
    if not equal.shape[0] == lags.shape[0] == lengths.shape[0] or equal.shape[1] != 8:
        raise ValueError("the table does not fit the lags")
    for row in range(lags.shape[0]):
        if lags[row] < 0 or not 0 <= lengths[row] <= data.shape[0] - lags[row]:
            raise ValueError("a lag reaches beyond the data")
    with nogil:
        for piece in range(data.shape[0] // CACHED_BYTES + 1):
            first = piece * CACHED_BYTES
            for row in range(lags.shape[0]):
                if first < lengths[row]:
                    add_equal_bytes(
                        &data[first], min(lengths[row] - first, <int64_t>CACHED_BYTES), lags[row],
                        &equal[row, 0],
                    )


def may_recur(keys):
    """The positions of the 32-bit keys that come more than once, and of a few others."""
    cdef const uint32_t[::1] given = keys, ordered = np.sort(keys)
    cdef uint8_t[::1] is_suspect = np.zeros(2 ** 16, np.uint8)
    result = np.empty(len(keys), np.int64)
    cdef int64_t[::1] positions = result
    cdef Py_ssize_t at, found = 0
    with nogil:
        for at in range(1, ordered.shape[0]):
            if ordered[at] == ordered[at - 1]:
                is_suspect[ordered[at] & 0xFFFF] = True
        for at in range(given.shape[0]):
            if is_suspect[given[at] & 0xFFFF]:
                positions[found] = at
                found += 1
    return result[:found]


def close_successors(const uint32_t[::1] words, const int64_t[:, ::1] pairs, Py_ssize_t lags):
    """For lag = 1, 2, ..., how many pairs of positions have close words that far on.

    The two rows count those within 1/8 and within 1/256 of the range of 32 bits.
    """
    result = np.zeros((2, lags), np.uint32)
    cdef uint32_t[:, ::1] close = result
    cdef Py_ssize_t row, first, second
    for row in range(pairs.shape[0]):
        first, second = pairs[row, 0], pairs[row, 1]
        if not 0 <= first < second < words.shape[0]:
            raise ValueError("a pair lies outside the words")
        with nogil:
            add_closeness(
                &words[first] + 1, &words[second] + 1, min(lags, words.shape[0] - 1 - second),
                &close[0, 0], &close[1, 0],
            )
    return result


def small_differences(uint32_t[:, ::1] rows, const int64_t[::1] masks, const int64_t[:, ::1] reach):
    """Take repeated differences of the rows, in place, and count the small ones in the first.

    The counts are by mask, by order from 1, and by even or odd column. A difference is small if its
    masked bits are within reach[mask, order] of 0.
    """
    cdef Py_ssize_t order, row, column, orders = rows.shape[0] - 1, columns = rows.shape[1]
    if reach.shape[0] != masks.shape[0] or reach.shape[1] != orders:
        raise ValueError("the reaches do not fit the rows")
    result = np.zeros((masks.shape[0], orders, 2), np.int64)
    cdef int64_t[:, :, ::1] hits = result
    cdef uint32_t *words = &rows[0, 0]
    with nogil:
        for order in range(orders):
            for column in range((orders - order) * columns):
                words[column] = words[column + columns] - words[column]
            for row in range(masks.shape[0]):
                add_small(words, columns // 2, masks[row], reach[row, order], &hits[row, order, 0])
    return result


def find_windows(
    const uint64_t[:, ::1] rows, int shift, uint64_t[::1] hashes, const unsigned char[::1] wanted,
    Py_ssize_t room,
):
    """Roll a hash down each column, and list (row, column, hash) where `wanted` marks its top bits.

    A value leaves the hash after 64 / shift rows. `wanted` has 2^20 cells; `room` caps the list.
    """
    if wanted.shape[0] != 1 << 20 or hashes.shape[0] != rows.shape[1]:
        raise ValueError("the tables do not fit the rows")
    result = np.empty((room, 3), np.uint64)
    cdef uint64_t[:, ::1] found = result
    cdef Py_ssize_t row, column, count = 0
    cdef uint64_t rolled
    with nogil:
        for row in range(rows.shape[0]):
            for column in range(rows.shape[1]):
                rolled = (hashes[column] << shift) + rows[row, column] * GOLDEN
                hashes[column] = rolled
                if wanted[rolled >> 44] and count < room:
                    found[count, 0], found[count, 1], found[count, 2] = row, column, rolled
                    count += 1
    return result[:count]
