"""The engine x -> a x + c mod m, under both the LCGs and the PCGs."""

from libc.stdint cimport uint64_t

from ._base cimport BitGenerator, backend_t, fill_fn


cdef extern from "kernels/kernels.h":
    ctypedef unsigned long long uint128_t  # Cython goes by its true size

    ctypedef struct affine_t:
        uint64_t a[1]
        uint64_t c[1]
        uint64_t a_high[1]
        uint64_t c_high[1]
        uint64_t x, x_high, modulus
        int shift, word_bytes

    void affine_tabulate(affine_t *)

cdef object WORD = 2**64


cdef tuple wrapping_power(uint128_t a, uint128_t c, uint128_t n):
    cdef uint128_t total_a = 1, total_c = 0
    while n:
        if n & 1:
            total_a, total_c = a * total_a, a * total_c + c
        a, c, n = a * a, a * c + c, n >> 1
    return total_a, total_c


def affine_power(a, c, m, n):
    """The multiplier and increment of `n` steps of x -> a x + c mod m. `n` may be negative."""
    if a & 1 and not m & (m - 1):  # then m steps bring every state back
        a, c = wrapping_power(a, c, n % m)
        return a % m, c % m
    if n < 0:
        try:
            a = pow(a, -1, m)
        except ValueError:
            raise ValueError(
                f"cannot step back: the multiplier {a} shares a factor with the modulus {m}"
            ) from None
        c, n = -a * c % m, -n
    if a == 1:
        return 1, c * n % m
    # 1 + a + ... + a^(n-1) = (a^n - 1) / (a - 1), and the larger modulus keeps the division exact.
    power = pow(a, n, m * abs(a - 1))
    return power % m, (power - 1) // (a - 1) * c % m


cdef class Affine(BitGenerator):
    """A subclass names its `_kernel`, and maps its states to and from (a, c, x, label).

    `x` is the state that gave the last word. The label is kept, and handed back with `x`.
    """

    cdef object a, c, m, label
    cdef object alignment  # the bits by which the engine's x and c are shifted up

    cdef int open_engine(self, const backend_t *backend) except -1:
        cdef fill_fn fill
        cdef int word_bytes = 4 if self.bits <= 32 else 8
        m = self._modulus()
        state_bits = (m - 1).bit_length()
        self.m, self.alignment = m, 0 if m & (m - 1) else -state_bits % 64
        if self._kernel == "pcg32":
            fill, word_bytes = backend.pcg32, 4
        elif self._kernel == "pcg64":
            fill, word_bytes = backend.pcg64, 8
        elif self._kernel == "pcg64dxsm":
            fill, word_bytes = backend.pcg64dxsm, 8
        elif m == 2**31 - 1:
            fill, word_bytes = backend.lcg_mersenne31, 4
        elif m & (m - 1):
            fill = backend.lcg_any_modulus
        else:
            fill = backend.lcg64 if state_bits <= 64 else backend.lcg128
        self.open_stream(backend, fill, sizeof(affine_t), word_bytes)
        cdef affine_t *engine = <affine_t *>self.engine()
        engine.modulus = m if m & (m - 1) else 0
        engine.shift, engine.word_bytes = 64 - self.bits, word_bytes
        return 0

    cdef object position(self):
        cdef affine_t *engine = <affine_t *>self.engine()
        return (engine.x_high * WORD + engine.x) >> self.alignment

    cdef int move_to(self, x) except -1:
        cdef affine_t *engine = <affine_t *>self.engine()
        engine.x_high, engine.x = divmod(x << self.alignment, WORD)
        return 0

    cdef dict read_engine(self):
        return self._state_of(self.position(), self.label)

    cdef int write_engine(self, state) except -1:
        self.a, self.c, x, self.label = self._map_of(state)
        cdef affine_t *engine = <affine_t *>self.engine()
        engine.a_high[0], engine.a[0] = divmod(self.a, WORD)
        engine.c_high[0], engine.c[0] = divmod(self.c << self.alignment, WORD)
        affine_tabulate(engine)
        return self.move_to(x)

    cdef int jump_engine(self, words) except -1:
        a, c = affine_power(self.a, self.c, self.m, words)
        return self.move_to((a * self.position() + c) % self.m)
