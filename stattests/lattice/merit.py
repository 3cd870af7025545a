"""Normalised merit: a shortest vector's length over the most that its density allows."""

from functools import cache
from math import e, log2, pi, sqrt

# gamma_t^t, for Hermite's constant gamma_t. It is known exactly in these dimensions.
_HERMITE_POWERS = {2: 4 / 3, 3: 2, 4: 4, 5: 8, 6: 64 / 3, 7: 64, 8: 256}
# Rogers's bound on the centre density of a sphere packing, in dimensions 9 to 24.
_ROGERS = (
    *(0.06007, 0.05953, 0.06136, 0.06559, 0.07253, 0.08278, 0.09735, 0.11774),
    *(0.14624, 0.18629, 0.24308, 0.32454, 0.44289, 0.61722, 0.87767, 1.27241),
)


def rogers_approximation(dim: int) -> float:
    """Leech's closed form for Rogers's bound."""
    exponent = dim / 2 * log2(dim / (4 * e * pi)) + 1.5 * log2(dim) - log2(e / sqrt(pi))
    return float(2 ** (exponent + 5.25 / (dim + 2.5)))


@cache
def _hermite(dim: int) -> float:
    if dim <= 8:
        return float(_HERMITE_POWERS[dim] ** (1 / dim))
    density = _ROGERS[dim - 9] if dim <= 24 else rogers_approximation(dim)
    return float(4 * density ** (2 / dim))


def merit(nu2: int, dim: int, modulus: int) -> float:
    return sqrt(nu2 / (_hermite(dim) * modulus ** (2 / dim)))
