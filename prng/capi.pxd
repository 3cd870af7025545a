# Drawing from Cython without the GIL: `from prng cimport capi`. No header or library is needed.
#
# Keep a reference to the generator while its stream is in use, and hold `generator.lock` if other
# threads may draw from it. Every function continues the stream that Python sees.

from libc.stdint cimport uint32_t, uint64_t

ctypedef void *Stream

cdef Stream stream_of(object generator) except NULL

cdef uint64_t next_word(Stream stream) noexcept nogil
cdef uint32_t next_uint32(Stream stream) noexcept nogil
cdef uint64_t next_uint64(Stream stream) noexcept nogil
cdef double next_double(Stream stream) noexcept nogil

# `out` holds n values. Words are uint32_t, or uint64_t where the generator's `bits` is above 32.
cdef void fill_words(Stream stream, void *out, size_t n) noexcept nogil
cdef void fill_doubles(Stream stream, double *out, size_t n) noexcept nogil
cdef void fill_normals(Stream stream, double *out, size_t n) noexcept nogil
