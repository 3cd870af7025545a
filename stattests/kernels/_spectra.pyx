# cython: wraparound=False, show_performance_hints=False
"""Power spectra of many short segments, and sums of lagged products."""

from libc.stdint cimport int16_t, int64_t, uint8_t

from functools import cache

import numpy as np


cdef extern from "power_spectra.h" nogil:
    enum:
        SEGMENTS_AT_ONCE
    void add_power(
        const float *segments, size_t count, size_t length, const float *roots, float *work,
        double *power,
    )


cdef extern from "products.h" nogil:
    enum:
        LAGS_AT_ONCE
        SHORT_LAGS
    void add_lagged_products(
        const int16_t *x, const int16_t *y, size_t count, size_t lags, int64_t *sums
    )
    void add_short_products(
        const char *numbers, int width, size_t count, int shift, int top, int16_t *last,
        int64_t *sums,
    )


@cache
def _plan(size):
    """The roots of unity, and where frequencies 0 to size / 2 and their negatives end up."""
    roots = np.exp(-2j * np.pi * np.arange(size // 2) / size).astype(np.complex64)
    places = np.arange(size).reshape([2] * (size.bit_length() - 1)).T.ravel()
    frequencies = np.arange(size // 2 + 1)
    return roots.view(np.float32), places[frequencies], places[-frequencies]


def summed_power(const float[:, ::1] segments):
    """The sum of |rfft|^2 over the rows, each padded with zeros to twice its length."""
    cdef size_t first, count = segments.shape[0], length = segments.shape[1]
    if not length or length & (length - 1):
        raise ValueError("the length must be a power of two")
    root_table, positive, negative = _plan(2 * length)
    total = np.zeros(2 * length)
    cdef const float[::1] roots = root_table
    cdef float[::1] work = np.empty(2 * length * SEGMENTS_AT_ONCE, np.float32)
    cdef double[::1] power = total
    for first in range(0, count, SEGMENTS_AT_ONCE):
        with nogil:
            add_power(
                &segments[first, 0], min(count - first, <size_t>SEGMENTS_AT_ONCE), length,
                &roots[0], &work[0], &power[0],
            )
    # For z = a + ib with a and b real, |Z(k)|^2 + |Z(-k)|^2 = 2 |A(k)|^2 + 2 |B(k)|^2.
    return (total[positive] + total[negative]) / 2


def lagged_products(const int16_t[:, ::1] rows, const int16_t[::1] later, Py_ssize_t lags):
    """The sum of row[i] * later[i + lag], for each row and each lag below `lags`. No number may
    exceed 1,023 in size.
    """
    if lags % LAGS_AT_ONCE or later.shape[0] < rows.shape[1] + lags - 1:
        raise ValueError("the lags must be a multiple of 4, and fit the signal")
    result = np.zeros((rows.shape[0], lags), np.int64)
    cdef int64_t[:, ::1] sums = result
    cdef Py_ssize_t row
    if rows.shape[1] and lags:
        with nogil:
            for row in range(rows.shape[0]):
                add_lagged_products(&rows[row, 0], &later[0], rows.shape[1], lags, &sums[row, 0])
    return result


def short_products(numbers, int shift, int top, int16_t[::1] last):
    """For x = 2 (numbers >> shift) - top, which must be within 1,023 of 0: the sums of its products
    at lags 0 to 7, and then its own sum. `last` holds the 8 latest x, before and after.
    """
    cdef const uint8_t[::1] data = np.ascontiguousarray(numbers).view(np.uint8)
    cdef int width = numbers.itemsize
    if not 0 <= shift < 8 * width or last.shape[0] != SHORT_LAGS:
        raise ValueError("the shift must fit the numbers, and 8 must come before them")
    result = np.zeros(SHORT_LAGS + 1, np.int64)
    cdef int64_t[::1] sums = result
    cdef size_t count = len(numbers)
    if count:
        with nogil:
            add_short_products(<const char *>&data[0], width, count, shift, top, &last[0], &sums[0])
    return result
