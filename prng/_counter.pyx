"""The engine of the Philox generators: a key, and a position counted in words."""

cimport numpy as cnp
from libc.stdint cimport uint32_t, uint64_t

from ._base cimport BitGenerator, backend_t

cnp.import_array()


cdef extern from "kernels/philox_block.h" nogil:
    ctypedef struct philox_t:
        uint64_t counter[4]
        uint64_t key[2]
        uint64_t used, stride
        int rounds

    void philox4x32_block(
        uint32_t, uint32_t, uint32_t, uint32_t, uint32_t, uint32_t, int, uint32_t *
    )
    void philox4x64_block(
        uint64_t, uint64_t, uint64_t, uint64_t, uint64_t, uint64_t, int, uint64_t *
    )


cdef class Counter(BitGenerator):
    """A subclass has `rounds` and `stride`, and maps its states to and from (key, position)."""

    cdef int open_engine(self, const backend_t *backend) except -1:
        if self.bits == 32:
            self.open_stream(backend, backend.philox4x32, sizeof(philox_t), 4)
        else:
            self.open_stream(backend, backend.philox4x64, sizeof(philox_t), 8)
        cdef philox_t *engine = <philox_t *>self.engine()
        engine.rounds, engine.stride = self.rounds, self.stride
        return 0

    cdef object position(self):
        cdef philox_t *engine = <philox_t *>self.engine()
        counter = 0
        for i in reversed(range(4)):
            counter = counter << self.bits | engine.counter[i]
        return 4 * counter + engine.used

    cdef int move_to(self, position) except -1:
        cdef philox_t *engine = <philox_t *>self.engine()
        counter, engine.used = divmod(position, 4)
        for i in range(4):
            counter, engine.counter[i] = divmod(counter, 1 << self.bits)
        return 0

    cdef dict read_engine(self):
        cdef philox_t *engine = <philox_t *>self.engine()
        return self._state_of([engine.key[0], engine.key[1]], self.position())

    cdef int write_engine(self, state) except -1:
        key, position = self._position_of(state)
        cdef philox_t *engine = <philox_t *>self.engine()
        engine.key[0], engine.key[1] = key
        return self.move_to(position)

    cdef int jump_engine(self, words) except -1:
        return self.move_to(self.position() + words * self.stride)


def encrypt(cnp.ndarray blocks, cnp.ndarray keys, int rounds):
    """Replace each counter in `blocks` by its block. Both arrays are contiguous, of one dtype."""
    cdef Py_ssize_t _, count = cnp.PyArray_SIZE(blocks) // 4
    cdef bint narrow = cnp.PyArray_ITEMSIZE(blocks) == 4
    cdef uint64_t *c = <uint64_t *>cnp.PyArray_DATA(blocks)
    cdef uint64_t *k = <uint64_t *>cnp.PyArray_DATA(keys)
    cdef uint32_t *c32 = <uint32_t *>c
    cdef uint32_t *k32 = <uint32_t *>k
    with nogil:
        for _ in range(count):
            if narrow:
                philox4x32_block(c32[0], c32[1], c32[2], c32[3], k32[0], k32[1], rounds, c32)
                c32, k32 = c32 + 4, k32 + 2
            else:
                philox4x64_block(c[0], c[1], c[2], c[3], k[0], k[1], rounds, c)
                c, k = c + 4, k + 2
