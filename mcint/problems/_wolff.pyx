"""The inner loop of Wolff's cluster algorithm."""

cimport cython

import numpy as np


@cython.boundscheck(False)
@cython.wraparound(False)
def flip_clusters(
    signed char[::1] spins,
    const int[:, ::1] neighbours,
    double bond,
    const double[::1] uniforms,
    double[::1] energies,
):
    """Flips clusters until `energies` is full or too few uniforms remain for another.

    `neighbours` lists each site's four, the two that lie ahead of it first. Each cluster uses one
    uniform to choose its first site, and one for each aligned neighbour that it meets.
    Returns the numbers of clusters flipped and of uniforms used.
    """
    cdef Py_ssize_t sites = spins.shape[0], done = 0, used = 0, top, side
    cdef int site, other, aligned, joins, bonds
    cdef signed char old
    cdef int[::1] stack = np.empty(sites + 1, np.intc)

    with nogil:
        while done < energies.shape[0] and used + 4 * sites + 2 <= uniforms.shape[0]:
            site = min(<int>(uniforms[used] * sites), sites - 1)
            used += 1
            old = spins[site]
            spins[site] = -old
            stack[0], top = site, 1
            while top:
                top -= 1
                site = stack[top]
                for side in range(4):
                    # No branches, since they would be decided at random and mispredicted.
                    other = neighbours[site, side]
                    aligned = spins[other] == old
                    joins = aligned & (uniforms[used] < bond)
                    used += aligned
                    spins[other] ^= -2 * joins  # swaps 1 and -1
                    stack[top] = other
                    top += joins
            bonds = 0
            for site in range(sites):
                bonds += spins[site] * (spins[neighbours[site, 0]] + spins[neighbours[site, 1]])
            energies[done] = -<double>bonds / sites
            done += 1
    return done, used
