# cython: wraparound=False, boundscheck=False, cdivision=True, show_performance_hints=False
"""Inner loops that fill tables. Each checks its sizes first, so that no index can stray."""

from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t

import numpy as np


cdef extern from "tables.h" nogil:
    ctypedef struct table:
        uint16_t *recent
        int64_t *totals
        size_t cells, room
    void flush_table(table *source)
    void raise_fields(const void *source, int width, size_t count, int shift, table *to)
    void raise_halves(const void *source, size_t count, table *to)
    void raise_tuples(
        const uint8_t *symbols, size_t pairs, uint16_t base, uint8_t low, uint8_t high,
        size_t width, size_t step, table *to,
    )


cdef extern from "sightings.h" nogil:
    enum:
        LISTED
    void raise_gaps(
        const uint16_t *symbols, uint32_t count, uint64_t *seen, uint32_t *found, table *gaps,
        int64_t *waits,
    )
    size_t list_counts(const uint64_t *seen, uint8_t *counts)


cdef extern from "transforms.h" nogil:
    void turn_table(const float *source, size_t cells, size_t base, const float *basis, float *to)
    void turn_by_thirds(const float *source, size_t cells, float *to)
    void subtract_means(
        const int64_t *counts, size_t cells, double total, const double *chances, size_t step,
        float *to,
    )
    double sum_pearson(
        const int64_t *counts, size_t rows, size_t columns, const double *chances,
        const double *inverses, size_t *used,
    )
    void add_marginal(const int64_t *counts, size_t cells, size_t newer, int64_t *shorter)


cdef table table_of(histogram, size) except *:
    cdef uint16_t[::1] recent = histogram.recent
    cdef int64_t[::1] totals = histogram.totals
    if not size == recent.shape[0] == totals.shape[0]:
        raise ValueError("the table does not fit the symbols")
    return table(&recent[0], &totals[0], size, 0)


def flush(histogram):
    """Move the recent counts to the totals."""
    cdef table source = table_of(histogram, len(histogram.totals))
    with nogil:
        flush_table(&source)


def add_fields(values, int shift, histogram):
    """Count the values, shifted right, modulo the histogram's size, a power of two up to 2^16."""
    cdef const uint8_t[::1] data = np.ascontiguousarray(values).view(np.uint8)
    cdef int width = values.itemsize
    cdef table to = table_of(histogram, len(histogram.totals))
    if not (0 <= shift < 8 * width and 0 < to.cells <= 2 ** 16):
        raise ValueError("the field does not fit the values")
    with nogil:
        raise_fields(&data[0], width, data.shape[0] // width, shift, &to)


def add_halves(const uint8_t[::1] data, histogram):
    """Count the pairs of bytes, in one, two or four tables of 2^16 cells in turn."""
    cdef table to = table_of(histogram, len(histogram.totals))
    if to.cells not in (2 ** 16, 2 ** 17, 2 ** 18):
        raise ValueError("the table does not fit the symbols")
    with nogil:
        raise_halves(&data[0], data.shape[0] // 2, &to)


def add_tuples(const uint8_t[::1] symbols, base, length, size_t step, histogram, middle=(0, 0)):
    """Count the tuples that start at every `step`-th symbol, the oldest symbol highest.

    With `middle`, each symbol is first classed as below, within or above that range.
    """
    if length not in range(2, 13, 2) or step not in (2, 4) or base ** length > 2 ** 16:
        raise ValueError("such tuples cannot be counted")
    cdef uint8_t low, high
    low, high = middle
    cdef table to = table_of(histogram, (3 if high else base) ** length)
    cdef size_t radix = 3 if high else base, width = length // 2
    with nogil:
        raise_tuples(&symbols[0], symbols.shape[0] // 2, radix, low, high, width, step // 2, &to)


def overlapping_counts(const int64_t[::1] counts, Py_ssize_t base, int step):
    """From tuples at every `step`-th position, the counts of the shorter ones at all positions."""
    cdef Py_ssize_t older = 1, newer = int(base) ** (step - 1), cells = counts.shape[0] // newer
    cdef Py_ssize_t row
    result = np.zeros(cells, np.int64)
    cdef int64_t[::1] shorter = result
    with nogil:
        while newer:
            for row in range(older):
                add_marginal(&counts[row * cells * newer], cells, newer, &shorter[0])
            older, newer = older * base, newer // base
    return result


def pearson(const int64_t[:, ::1] counts, const double[::1] chances):
    """Pearson's statistic of each row against the chances, summed; and the rows that are used."""
    if counts.shape[1] != chances.shape[0]:
        raise ValueError("the chances do not fit the table")
    cdef double[::1] inverses = 1 / np.asarray(chances)
    cdef size_t used = 0
    cdef double statistic = sum_pearson(
        &counts[0, 0], counts.shape[0], counts.shape[1], &chances[0], &inverses[0], &used
    )
    return statistic, used


def sightings(const uint16_t[::1] symbols, size_t longest):
    """Counts of the distances between equal symbols, and of the waits that the end cuts short, as
    far as they are below `longest`. Also the counts of the symbols, by position modulo 4, or None
    if one of those is above 255.
    """
    if not 0 < longest <= 2 ** 16 or symbols.shape[0] > 2 ** 30:
        raise ValueError("the table does not fit the symbols")
    lengths, frequencies = np.zeros((2, longest), np.int64), np.empty((4, 2 ** 16), np.uint8)
    cdef int64_t[:, ::1] totals = lengths
    cdef uint8_t[:, ::1] counts = frequencies
    cdef uint16_t[::1] recent = np.zeros(longest, np.uint16)
    cdef uint64_t[::1] seen = np.zeros(2 ** 16, np.uint64)
    cdef uint32_t[::1] found = np.empty(LISTED, np.uint32)
    cdef table gaps = table(&recent[0], &totals[0, 0], longest, 0)
    cdef size_t counted
    with nogil:
        raise_gaps(&symbols[0], symbols.shape[0], &seen[0], &found[0], &gaps, &totals[1, 0])
        counted = list_counts(&seen[0], &counts[0, 0])
    return lengths[0], lengths[1], frequencies if counted == len(symbols) else None


def add_runs(const unsigned char[::1] rises, int64_t[::1] counts):
    """Count the lengths of rising runs, skipping the value that ends each.

    rises[i] says whether value i exceeds the one before. A run that reaches the last cell's length
    stops there. None starts so late that the end could cut it short, which would favour short runs.
    Cell 0 collects the steps that end no run.
    """
    cdef size_t goes_on, ends, length = 0, longest = counts.shape[0] - 1
    cdef Py_ssize_t i, last_start = rises.shape[0] - counts.shape[0]
    with nogil:
        for i in range(rises.shape[0]):
            if i > last_start and not length:
                break
            goes_on = (rises[i] != 0) | (length == 0)
            length += goes_on
            ends = (goes_on ^ 1) | (length == longest)
            counts[length * ends] += 1
            length *= ends ^ 1


def along_axes(
    const int64_t[::1] counts, const double[::1] chances, const float[:, ::1] basis, int length
):
    """Apply a matrix along each axis of a flattened table, less its means.

    One chance may serve all cells. Without a basis it takes Fourier's for 3 symbols, and returns a
    second row, of imaginary parts. BLAS would wake its threads, whose spinning would cost more.
    """
    cdef Py_ssize_t cells = counts.shape[0], parts = 1 + (basis is None)
    if len(chances) not in (1, cells) or (parts == 1 and not 0 < len(basis) == basis.shape[1]):
        raise ValueError("the basis or the chances do not fit the table")
    cdef float[:, ::1] table = np.zeros((parts, cells), np.float32), to = np.empty_like(table)
    subtract_means(
        &counts[0], cells, np.sum(counts), &chances[0], chances.shape[0] > 1, &table[0, 0]
    )
    for _ in range(length):
        with nogil:
            if parts == 2:
                turn_by_thirds(&table[0, 0], cells, &to[0, 0])
            else:
                turn_table(&table[0, 0], cells, basis.shape[0], &basis[0, 0], &to[0, 0])
        table, to = to, table
    return np.asarray(table)
