# cython: boundscheck=False, wraparound=False, cdivision=True
"""The inner loop of Wolff's cluster algorithm. The checks on its arguments are in ising.py."""

import numpy as np


cdef int _bonds(const signed char *spins, int side) noexcept nogil:
    """The sum of the products of neighbouring spins, in loops that a compiler can vectorise."""
    cdef int sites = side * side, total = 0, i, start
    for i in range(sites - side):
        total += spins[i] * (spins[i + 1] + spins[i + side])
    for i in range(sites - side, sites - 1):
        total += spins[i] * spins[i + 1]
    for i in range(side):  # the periodic edges; a row's end was paired with the next row's start
        start = i * side
        total += spins[i] * spins[sites - side + i] + spins[start + side - 1] * spins[start]
        if i:
            total -= spins[start - 1] * spins[start]
    return total


def flip_clusters(
    signed char[:, ::1] lattice,
    const int[:, ::1] neighbours,
    double bond,
    const double[::1] uniforms,
    double[::1] energies,
):
    """Flips clusters until `energies` is full or too few uniforms remain for another.

    `neighbours` lists four distinct ones for each site. A cluster uses one uniform to choose its
    first site, and one for each aligned neighbour that it meets.
    Returns the numbers of clusters flipped and of uniforms used.
    """
    cdef Py_ssize_t side = lattice.shape[0], sites = side * side, done = 0, used = 0
    cdef Py_ssize_t site, head, tail, k
    cdef Py_ssize_t others[4]
    cdef Py_ssize_t aligned[4]
    cdef Py_ssize_t joins[4]
    cdef signed char old
    cdef signed char *spins = &lattice[0, 0]
    cdef Py_ssize_t[::1] queue = np.empty(sites + 1, np.intp)

    with nogil:
        while done < energies.shape[0] and used + 4 * sites + 2 <= uniforms.shape[0]:
            site = min(<Py_ssize_t>(uniforms[used] * sites), sites - 1)
            used += 1
            old = spins[site]
            spins[site] = -old
            queue[0], head, tail = site, 0, 1
            while head < tail:
                site = queue[head]
                head += 1
                # Branches here would be decided at random, and mispredicted. So there are none,
                # and all four neighbours are read before any is written.
                for k in range(4):
                    others[k] = neighbours[site, k]
                    aligned[k] = spins[others[k]] == old
                    joins[k] = aligned[k] & (uniforms[used] < bond)
                    used += aligned[k]
                for k in range(4):
                    spins[others[k]] = old * (2 * (aligned[k] - joins[k]) - 1)
                    queue[tail] = others[k]
                    tail += joins[k]
            energies[done] = -<double>_bonds(spins, side) / sites
            done += 1
    return done, used
