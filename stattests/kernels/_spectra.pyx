# cython: wraparound=False, cdivision=True, show_performance_hints=False
"""Power spectra of many short segments, and sums of lagged products."""

cimport cython
from libc.stdint cimport int16_t, int64_t, uint8_t, uint32_t

from functools import cache

import numpy as np


cdef extern from "power_spectra.h" nogil:
    enum:
        LANES
    ctypedef struct point:
        pass
    ctypedef struct plan:
        size_t count
        const float *roots
        const point *delays
        const point *eighths
    void transform(const float *re, const float *im, size_t length, const plan *how, point *x)
    void add_power(const point *x, size_t count, double *power)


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


def _turns(shares):
    """The real and the imaginary parts of each row of exp(-2 pi i shares), side by side."""
    angles = -2 * np.pi * shares
    return np.hstack([np.cos(angles), np.sin(angles)]).astype(np.float32).ravel()


@cache
def _tables(count):
    """Those of a plan, and the place among all the lanes at which each frequency ends up."""
    lanes, size = np.arange(LANES), LANES * count
    reverse = np.arange(count).reshape([2] * (count.bit_length() - 1)).T.ravel()
    return (
        _turns(np.arange(count // 2)[:, None] / count),
        _turns(np.outer(reverse, lanes) / size),
        _turns(np.outer(lanes, lanes) / LANES),
        np.add.outer(lanes, LANES * reverse).ravel().astype(np.uint32),
    )


@cython.boundscheck(False)
def power_and_products(const float[:, ::1] rows):
    """Summed over the rows: |rfft|^2, and the products at each lag within a row.

    Rows are padded with zeros to a power of two that is at least twice their length, and 16.
    """
    cdef size_t k, pair, height = rows.shape[0], length = rows.shape[1]
    if not length:
        raise ValueError("the rows are empty")
    cdef size_t size = 2 << int(max(LANES, length) - 1).bit_length()
    cdef const float[::1] roots, delays, eighths
    cdef const uint32_t[::1] places
    roots, delays, eighths, places = _tables(size // LANES)
    cdef plan how = plan(size // LANES, &roots[0], <point *>&delays[0], <point *>&eighths[0])
    cdef float[::1] work = np.empty(2 * size, np.float32), in_order = np.empty(size, np.float32)
    cdef point *x = <point *>&work[0]
    result = np.empty(size // 2 + 1), np.empty(length)
    cdef double[::1] power, products, squares = np.zeros(size)
    power, products = result
    with nogil:
        for pair in range((height + 1) // 2):
            second = &rows[2 * pair + 1, 0] if 2 * pair + 1 < height else NULL
            transform(&rows[2 * pair, 0], second, length, &how, x)
            add_power(x, how.count, &squares[0])
        # For z = a + ib with a and b real, |Z(k)|^2 + |Z(-k)|^2 = 2 |A(k)|^2 + 2 |B(k)|^2.
        for k in range(size // 2 + 1):
            power[k] = (squares[places[k]] + squares[places[-k & (size - 1)]]) / 2
            in_order[k] = in_order[-k & (size - 1)] = power[k] / size
        transform(&in_order[0], NULL, size, &how, x)
        for k in range(length):
            products[k] = work[2 * places[k] - places[k] % LANES]
    return result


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
