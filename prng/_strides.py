"""Distances between streams."""

import math


def golden_stride(cycle: int) -> int:
    """A stride near 0.618 `cycle` with no factor in common with it.

    Its multiples spread evenly round the cycle, and stay clear of the multiples of large powers of
    two, at which generators with such a modulus nearly repeat themselves.
    """
    stride = (math.isqrt(5 * cycle * cycle) - cycle) // 2 | 1
    while math.gcd(stride, cycle) != 1:
        stride += 2
    return stride
