"""Exact shortest vectors of a reduced integer lattice, by Schnorr-Euchner enumeration.

Floating point only prunes, and only on a lower bound of the length. Whatever survives is
measured in integers.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport fabs, fmax, rint

cdef enum:
    MAX_DIM = 32

# A centre sums at most 31 products x * mu, with |mu| <= 1 correctly rounded, so its error is below
# 33 * 2^-53 * sum|x|. A length sums 32 positive terms, so its relative error is below 40 * 2^-53.
cdef double MARGIN = 2.0 ** -40


cdef object dot(list left, list right):
    cdef object total = 0
    cdef Py_ssize_t i
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


cdef class Search:
    cdef list basis, found
    cdef object best  # the least squared length so far, exact
    cdef double radius  # never below `best`
    cdef int dim
    cdef unsigned int nodes
    cdef double norm[MAX_DIM]  # squared Gram-Schmidt lengths
    cdef double mu[MAX_DIM][MAX_DIM]  # mu[k][j]: the share of direction k in basis vector j > k
    cdef double x[MAX_DIM]

    def __init__(self, list basis):
        if not 1 <= len(basis) <= MAX_DIM:
            raise ValueError(f"a basis must have 1 to {MAX_DIM} vectors")
        self.basis = basis
        self.dim = len(basis)
        self.found = []
        self.shrink(min([dot(row, row) for row in basis]))
        self.orthogonalise()

    cdef int orthogonalise(self) except -1:
        """Fraction-free Gram-Schmidt: each double is one rounding of an exact ratio."""
        cdef list minors = [1], scaled = [], row, other
        cdef int i, j, k
        for j in range(self.dim):
            row = []
            scaled.append(row)
            for k in range(j + 1):
                other = scaled[k]
                entry = dot(self.basis[j], self.basis[k])
                for i in range(k):
                    entry = (entry * minors[i + 1] - row[i] * other[i]) // minors[i]
                row.append(entry)
                if k < j:
                    self.mu[k][j] = entry / minors[k + 1]
                    if fabs(self.mu[k][j]) > 1:
                        raise ValueError("the basis must be reduced")
            if row[j] == 0:
                raise ValueError("the basis vectors must be independent")
            minors.append(row[j])
            self.norm[j] = row[j] / minors[j]
        return 0

    cdef int shrink(self, length) except -1:
        self.best = length
        self.radius = float(length) * (1 + MARGIN)
        self.found.clear()
        return 0

    cdef int measure(self) except -1:
        cdef list row, vector = [0] * len(self.basis[0])
        cdef int i, j
        for j in range(self.dim):
            if self.x[j]:
                factor, row = int(self.x[j]), self.basis[j]
                for i in range(len(vector)):
                    vector[i] += factor * row[i]
        length = dot(vector, vector)
        if length < self.best:
            self.shrink(length)
        if length == self.best:
            self.found.append(tuple(vector))
        return 0

    cdef int descend(self, int k, double above, double weight) except -1:
        """Try each x[k], nearest the centre first. `weight` is the sum of |x| above level k."""
        cdef double centre = 0, value, step, gap, length
        cdef int j
        if k < 0:
            return self.measure() if weight else 0
        self.nodes += 1
        if self.nodes & 0xFFFFF == 0:
            PyErr_CheckSignals()
        for j in range(k + 1, self.dim):
            centre -= self.x[j] * self.mu[k][j]
        value = rint(centre)
        step = 1 if centre >= value else -1
        while True:
            gap = fmax(fabs(value - centre) - MARGIN * weight, 0)
            length = above + gap * gap * self.norm[k]
            if length > self.radius:
                return 0
            self.x[k] = value
            self.descend(k - 1, length, weight + fabs(value))
            if weight:
                value += step
                step = -step - 1 if step > 0 else -step + 1
            else:
                value += 1  # of v and -v, visit the one whose last coefficient is positive


def shortest_vectors(list basis):
    """The least squared length of a non-zero vector, and all vectors of it, up to sign."""
    cdef Search search = Search(basis)
    search.descend(search.dim - 1, 0, 0)
    return search.best, search.found
