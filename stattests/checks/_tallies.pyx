# cython: wraparound=False
"""Inner loops that fill tables. Indices are masked to their tables, so bounds go unchecked."""

cimport cython
from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free

import numpy as np

ctypedef fused wide_value:
    uint32_t
    uint64_t

cdef uint64_t GOLDEN = 0x9E3779B97F4A7C15  # 2^64 / phi: a product's top bits are a good hash


@cython.boundscheck(False)
def add_tuples(
    const uint16_t[::1] symbols, int shift, int bits, int64_t[::1] counts, size_t context
):
    """Count overlapping tuples of `bits` bits from each symbol, the newest lowest.

    The length of `counts` is a power of two. Returns the context to continue from.
    """
    cdef size_t mask = counts.shape[0] - 1, radix = 1 << bits
    cdef int64_t *table = &counts[0]
    cdef Py_ssize_t i
    with nogil:
        for i in range(symbols.shape[0]):
            context = context << bits | symbols[i] >> shift & (radix - 1)
            table[context & mask] += 1
    return context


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


cdef enum:
    SLOT_BITS = 15
    LAG_SLOTS = 4096
    PATIENCE = 64  # rivals that a value which has recurred outlasts
    FOREVER = 255
    LANDMARKS = 32


cdef struct Votes:
    uint64_t lag
    uint64_t count


cdef struct Memory:
    uint64_t value[1 << SLOT_BITS]
    uint64_t seen_at[1 << SLOT_BITS]  # positions count from 1; 0 marks an empty slot
    uint64_t recurred[1 << SLOT_BITS]  # stale unless the slot has patience
    unsigned char patience[1 << SLOT_BITS]
    Votes votes[LAG_SLOTS]


@cython.final
cdef class Recurrences:
    """Remembers some values in a hash table, and records how they come back.

    A value that has recurred resists eviction, and a few values at each doubling of the length stay
    for good, so that a rare value and a long cycle are both noticed. Counts are never too high.
    """

    cdef Memory *memory
    cdef uint64_t held, last_landmark, run, run_lag, run_end
    cdef readonly uint64_t count, hits
    cdef readonly double exposure  # the sum, over the values, of how many were remembered then
    cdef readonly uint64_t top_value, top_value_count
    cdef readonly uint64_t top_lag, top_lag_count
    cdef readonly uint64_t top_run_lag, top_run

    def __cinit__(self):
        self.memory = <Memory *>calloc(1, sizeof(Memory))
        if not self.memory:
            raise MemoryError

    def __dealloc__(self):
        free(self.memory)

    @cython.boundscheck(False)
    def add(self, const wide_value[::1] values):
        cdef Memory *memory = self.memory
        cdef Py_ssize_t i, total = values.shape[0]
        cdef uint64_t value, slot, at = self.count
        cdef Py_ssize_t landmarks = LANDMARKS if at >= 2 * self.last_landmark else 0
        if landmarks:
            self.last_landmark = at
        with nogil:
            self.exposure += <double>self.held * total
            for i in range(total):
                at += 1
                value = values[i]
                slot = value * GOLDEN >> (64 - SLOT_BITS)
                if memory.value[slot] == value and memory.seen_at[slot]:
                    self._recur(slot, at)
                elif memory.patience[slot]:
                    memory.patience[slot] -= memory.patience[slot] != FOREVER
                    continue
                elif self.held < 1 << SLOT_BITS and not memory.seen_at[slot]:
                    self.held += 1
                    self.exposure += total - 1 - i
                memory.value[slot] = value
                memory.seen_at[slot] = at
                if i < landmarks:
                    self._pin(slot)
        self.count = at

    cdef void _pin(self, uint64_t slot) noexcept nogil:
        if not self.memory.patience[slot]:
            self.memory.recurred[slot] = 0
        self.memory.patience[slot] = FOREVER

    cdef void _recur(self, uint64_t slot, uint64_t at) noexcept nogil:
        cdef Memory *memory = self.memory
        cdef uint64_t lag = at - memory.seen_at[slot]
        cdef Votes *votes = &memory.votes[lag % LAG_SLOTS]
        self.hits += 1

        memory.recurred[slot] = memory.recurred[slot] + 1 if memory.patience[slot] else 1
        memory.patience[slot] = max(memory.patience[slot], PATIENCE)
        if memory.recurred[slot] >= self.top_value_count:
            self.top_value, self.top_value_count = memory.value[slot], memory.recurred[slot] + 1

        # Boyer and Moore's majority vote among the lags that share a slot.
        if votes.lag == lag or not votes.count:
            votes.lag = lag
            votes.count += 1
            if votes.count > self.top_lag_count:
                self.top_lag, self.top_lag_count = lag, votes.count
        else:
            votes.count -= 1

        self.run = self.run + 1 if lag == self.run_lag and at == self.run_end + 1 else 1
        self.run_lag, self.run_end = lag, at
        if self.run > self.top_run:
            self.top_run_lag, self.top_run = lag, self.run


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
