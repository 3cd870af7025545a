# cython: wraparound=False, cdivision=True
"""Inner loops that fill tables. Indices are masked to their tables, so bounds go unchecked."""

cimport cython
from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memset

import numpy as np

cdef uint64_t GOLDEN = 0x9E3779B97F4A7C15  # 2^64 / phi: a product's top bits are a good hash


cdef inline size_t roll_tuples(
    const uint16_t *symbols, size_t count, int shift, int bits, int64_t *counts, size_t context
) noexcept nogil:
    cdef size_t i, mask = (1 << 12 // bits * bits) - 1
    cdef uint32_t fresh[4096]  # half the size of `counts`, to leave room in the fastest cache
    memset(fresh, 0, sizeof(fresh))
    for i in range(count):
        context = context << bits | symbols[i] >> shift & ((1 << bits) - 1)
        fresh[context & mask] += 1
    for i in range(mask + 1):
        counts[i] += fresh[i]
    return context


@cython.boundscheck(False)
def add_tuples(
    const uint16_t[::1] symbols, int shift, int bits, int64_t[::1] counts, size_t context
):
    """Count overlapping tuples of `bits` bits from each symbol, the newest lowest.

    A tuple has as many symbols as fit in 12 bits. Returns the context to continue from.
    """
    if not 1 <= bits <= 12 or counts.shape[0] != 1 << 12 // bits * bits:
        raise ValueError("the table does not fit the tuples")
    cdef const uint16_t *first = &symbols[0]
    cdef size_t count = symbols.shape[0]
    with nogil:
        # A constant width makes the loop twice as fast.
        if bits == 1:
            context = roll_tuples(first, count, shift, 1, &counts[0], context)
        elif bits == 2:
            context = roll_tuples(first, count, shift, 2, &counts[0], context)
        elif bits == 4:
            context = roll_tuples(first, count, shift, 4, &counts[0], context)
        elif bits == 6:
            context = roll_tuples(first, count, shift, 6, &counts[0], context)
        else:
            context = roll_tuples(first, count, shift, bits, &counts[0], context)
    return context


@cython.boundscheck(False)
def count_bytes(const unsigned char[::1] data):
    """How often each pattern comes at each byte of the whole 64-bit groups."""
    result = np.zeros((8, 256), np.uint32)  # a block is far too short to overflow these
    cdef uint32_t[:, ::1] view = result
    cdef uint32_t *counts = &view[0, 0]
    cdef const unsigned char *first = &data[0]
    cdef size_t group, byte, groups = data.shape[0] // 8
    with nogil:
        for group in range(groups):
            for byte in range(8):
                counts[256 * byte + first[8 * group + byte]] += 1
    return result


@cython.boundscheck(False)
def add_gaps(
    const uint32_t[::1] words, int shift, int64_t start, int64_t[::1] last_seen, int64_t[::1] counts
):
    """Count the distances between equal symbols; first sights and long gaps go to the last cell.

    The length of `last_seen` is a power of two, and `start` is the position of the first word.
    """
    cdef uint32_t symbol, mask = last_seen.shape[0] - 1
    cdef uint64_t longest = counts.shape[0] - 1
    cdef Py_ssize_t i
    with nogil:
        for i in range(words.shape[0]):
            symbol = words[i] >> shift & mask
            counts[min(<uint64_t>(start + i - last_seen[symbol]), longest)] += 1
            last_seen[symbol] = start + i


@cython.boundscheck(False)
def add_runs(const unsigned char[::1] rises, int64_t[::1] counts, size_t length):
    """Count the lengths of rising runs, skipping the value that ends each.

    rises[i] says whether value i exceeds the one before. Cell 0 collects the steps that end no run.
    Returns the length of the open run, which is 0 just after a skipped value.
    """
    cdef size_t goes_on, longest = counts.shape[0] - 1
    cdef Py_ssize_t i
    with nogil:
        for i in range(rises.shape[0]):
            goes_on = (rises[i] != 0) | (length == 0)
            counts[min(length, longest) & (goes_on - 1)] += 1
            length = (length + 1) * goes_on
    return length


@cython.boundscheck(False)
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
