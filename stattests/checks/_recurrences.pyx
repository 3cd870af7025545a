# cython: wraparound=False
"""The table behind the `repeats` test."""

cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libc.stdlib cimport calloc, free

ctypedef fused wide_value:
    uint32_t
    uint64_t

cdef enum:
    SLOT_BITS = 15
    RARE_MASK = 0x0FF0
    RARE_BITS = 0x05A0
    LAG_SLOTS = 4096
    PATIENCE = 64  # rivals that a value which has recurred outlasts
    FOREVER = 255
    LANDMARKS = 32
    GROUP = 32


cdef struct Slot:
    uint64_t value
    uint64_t stamp  # 256 times the position, which counts from 1, plus the patience; 0 if empty


cdef struct Votes:
    uint64_t lag
    uint64_t count


cdef struct Memory:
    Slot slots[2 << SLOT_BITS]
    uint64_t recurred[2 << SLOT_BITS]  # stale unless the slot has patience
    Votes votes[LAG_SLOTS]


cdef inline bint has_rare(const wide_value *values) noexcept nogil:
    """Free of branches, so that compilers vectorise it."""
    cdef uint32_t found = 0
    cdef int i
    for i in range(GROUP):
        found += <uint32_t>values[i] & RARE_MASK == RARE_BITS
    return found


@cython.final
cdef class Recurrences:
    """Remembers some values in a hash table, and records how they come back.

    One value in 256 goes to the second half of the table, where it lasts that much longer. A value
    that has recurred resists eviction, and a few at each doubling of the length stay for good. So a
    distant copy, a rare value and a long cycle are all noticed. Counts are never too high.
    """

    cdef Memory *memory
    cdef uint64_t held[2]  # in each half of the table
    cdef uint64_t landmarks_left[2]
    cdef uint64_t last_landmark, run, run_lag, run_end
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
    def add(self, const wide_value[::1] values, bint rare_only=False):
        """With `rare_only`, pass over the values of the first half, at a tenth of the cost."""
        cdef const wide_value *first = &values[0]
        cdef size_t i, group, total = values.shape[0]
        cdef uint64_t start = self.count + 1
        if self.count >= 2 * self.last_landmark:
            self.last_landmark = self.count
            self.landmarks_left[:] = [LANDMARKS, LANDMARKS]
        self.exposure += <double>total * (self.held[1] + (0 if rare_only else self.held[0]))
        self.count += total
        with nogil:
            if rare_only:
                for group in range((total + GROUP - 1) // GROUP):
                    if (group + 1) * GROUP > total or has_rare(first + group * GROUP):
                        for i in range(group * GROUP, min((group + 1) * GROUP, total)):
                            if first[i] & RARE_MASK == RARE_BITS:
                                self._see(first[i], True, start + i)
            else:
                for i in range(total):
                    self._see(first[i], first[i] & RARE_MASK == RARE_BITS, start + i)

    cdef inline void _see(self, uint64_t value, size_t half, uint64_t at) noexcept nogil:
        # Fibonacci hashing
        cdef uint64_t index = half << SLOT_BITS | value * 0x9E3779B97F4A7C15ULL >> (64 - SLOT_BITS)
        cdef Slot *slot = &self.memory.slots[index]
        cdef uint64_t patience = slot.stamp & 255
        if not slot.stamp:
            self.held[half] += 1
            self.exposure += self.count - at
        elif slot.value == value:
            self._recur(index, at)
            patience = max(patience, <uint64_t>PATIENCE)
        elif patience:
            slot.stamp -= patience != FOREVER
            return
        if self.landmarks_left[half]:
            self.landmarks_left[half] -= 1
            self.memory.recurred[index] *= patience != 0
            patience = FOREVER
        slot.value, slot.stamp = value, at << 8 | patience

    cdef void _recur(self, uint64_t index, uint64_t at) noexcept nogil:
        cdef Slot slot = self.memory.slots[index]
        cdef uint64_t lag = at - (slot.stamp >> 8)
        cdef Votes *votes = &self.memory.votes[lag & (LAG_SLOTS - 1)]
        cdef uint64_t times = self.memory.recurred[index] + 1 if slot.stamp & 255 else 1
        self.hits += 1

        self.memory.recurred[index] = times
        if times >= self.top_value_count:
            self.top_value, self.top_value_count = slot.value, times + 1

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
