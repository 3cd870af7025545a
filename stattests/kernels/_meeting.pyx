# cython: wraparound=False, boundscheck=False, show_performance_hints=False
"""The searches behind `sparse_relation`."""

from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.stdlib cimport abs

import numpy as np


cdef extern from "remainders.h" nogil:
    enum:
        TRITS
        MOST_TERMS
    ctypedef struct trits:
        pass
    ctypedef struct trit_search:
        const trits *lagged
        int longest, terms
        long long greatest
        int best[MOST_TERMS]
    void extend_sum(trit_search *search, const trits *sum, int depth, int first)

POSITIONS = TRITS

cdef enum:
    MOST_PARTNERS = 64  # tried for each half, which bounds the work on degenerate input


cdef struct Search:
    const uint32_t *steps
    bint is_xor
    uint32_t slack
    int trials


cdef inline uint32_t total(Search *search, const int32_t *half, int trial) noexcept nogil:
    """Of two terms. A term is a lag with the sign of its weight, or 0 for none."""
    cdef uint32_t first = search.steps[abs(half[0]) + trial] * ((half[0] > 0) - (half[0] < 0))
    cdef uint32_t second = search.steps[abs(half[1]) + trial] * ((half[1] > 0) - (half[1] < 0))
    return first ^ second if search.is_xor else first + second


cdef inline uint32_t rest(Search *search, uint32_t part, int trial) noexcept nogil:
    return search.steps[trial] ^ part if search.is_xor else search.steps[trial] - part


cdef inline bint holds(Search *search, const int32_t *left, const int32_t *right) noexcept nogil:
    cdef int trial
    cdef uint32_t wanted
    for trial in range(2, search.trials):
        wanted = rest(search, total(search, left, trial), trial)
        if <uint32_t>(wanted - total(search, right, trial) + search.slack) > 2 * search.slack:
            return False
    return True


def meet(
    const uint32_t[::1] steps, const int32_t[:, ::1] halves, bint is_xor, uint32_t slack, int trials
):
    """The first two halves whose terms add up to steps[0], and so on for each of the trials.

    Sums are modulo 2^32, and may be off by `slack`. Returns their four terms, or None.
    """
    cdef Py_ssize_t i, count = halves.shape[0]
    if halves.shape[1] != 2 or not count or np.abs(halves).max() + max(2, trials) > len(steps):
        raise ValueError("the lags do not fit the steps")
    cdef Search search = Search(&steps[0], is_xor, slack, trials)
    cdef int shift = min(31, max(31 - int(count).bit_length(), int(2 * slack).bit_length()))
    # A hash table of the halves so far, by the leading bits of their totals. An entry is the totals
    # of two trials, which reject nearly all false partners, and the entry before.
    cdef int32_t[::1] newest = np.zeros(1 << 32 - shift, np.int32)
    cdef uint32_t[:, ::1] entries = np.empty((count + 1, 3), np.uint32)
    cdef uint32_t part, second, wanted, also, bucket, entry = 0
    cdef int side, tried
    with nogil:
        for i in range(count):
            part, second = total(&search, &halves[i, 0], 0), total(&search, &halves[i, 0], 1)
            entries[i + 1, 0], entries[i + 1, 1] = part, second
            entries[i + 1, 2] = newest[part >> shift]
            newest[part >> shift] = i + 1
            wanted, also = rest(&search, part, 0), rest(&search, second, 1)
            for side in range(2):
                bucket = <uint32_t>(wanted + slack if side else wanted - slack) >> shift
                if side and bucket == <uint32_t>(wanted - slack) >> shift:
                    break
                entry, tried = newest[bucket], 0
                while entry and tried < MOST_PARTNERS:
                    if (
                        <uint32_t>(also - entries[entry, 1] + slack) <= 2 * slack
                        and <uint32_t>(wanted - entries[entry, 0] + slack) <= 2 * slack
                        and holds(&search, &halves[i, 0], &halves[entry - 1, 0])
                    ):
                        with gil:
                            return np.asarray(halves)[[i, entry - 1]].ravel().tolist()
                    entry, tried = entries[entry, 2], tried + 1
    return None


def most_uneven_sum(remainders, int terms):
    """Up to `terms` lags, with signs, whose remainders make the most uneven sum with that at lag 0.

    Sums are taken modulo 3, at the last `POSITIONS` places. The lags reach back to the first.
    """
    if len(remainders) <= TRITS or not 0 < terms <= MOST_TERMS:
        raise ValueError("there are too few remainders, or too many terms")
    lagged = np.lib.stride_tricks.sliding_window_view(remainders, TRITS)[::-1]
    planes = lagged == 1, lagged == 2
    cdef const uint64_t[:, ::1] rows = np.column_stack(
        [np.packbits(plane, axis=1).view(np.uint64) for plane in planes]
        + [plane.sum(axis=1, dtype=np.uint64) for plane in planes]
    )
    cdef trit_search search
    search.lagged, search.longest = <const trits *>&rows[0, 0], rows.shape[0] - 1
    search.terms, search.greatest = terms, 0
    with nogil:
        extend_sum(&search, search.lagged, 0, 1)
    return [lag for lag in search.best if lag]
