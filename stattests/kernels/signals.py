"""Turns values into signals of mean 0 and variance 1, for correlations.

Uniform and binomial variables are strictly sub-Gaussian, which `laws.tails` relies on.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stattests.blocks import bit_plane
from stattests.kernels._fields import marks
from stattests.sources.source import Values

Signal = NDArray[np.float32]
_UNIT = 2.0**-10  # of sums in a tally: fine beside one product, and 2^53 of them fit


def _standardise(numbers: Values, mean: float, variance: float) -> Signal:
    signal = numbers.astype(np.float32)
    signal -= np.float32(mean)
    signal *= np.float32(1 / math.sqrt(variance))
    return signal


def level(values: Values, size: int) -> Signal:
    return _standardise(values, (size - 1) / 2, (size**2 - 1) / 12)


class CoarseLevel(NamedTuple):
    """A level in whole units, up to 1,023 each way: twice (`numbers` >> `shift`), less `top`."""

    numbers: Values
    shift: int
    top: int
    unit: float


def coarse_level(values: Values, size: int) -> CoarseLevel:
    """Rounding is the same on both sides of the middle and never outwards, so the mean stays 0 and
    the variable stays sub-Gaussian.
    """
    if size <= 2**10 or size.bit_count() == 1:
        shift = max(0, (size - 1).bit_length() - 10)
        steps = size >> shift
        return CoarseLevel(values, shift, steps - 1, math.sqrt(3 / (steps**2 - 1)))
    level = ((values - (size - 1) / 2) * (1022 / size)).astype(np.int16)
    return CoarseLevel((level + 511).view(np.uint16), 0, 1022, math.sqrt(3) / 1022)


def weight(values: Values, bits: int) -> Signal:
    if values.itemsize == 4 and values.ndim == 1:  # several times as quick
        return _standardise(marks(values.view(np.uint32))[0], bits / 2, bits / 4)
    return _standardise(np.bitwise_count(values), bits / 2, bits / 4)


def plane(values: Values, bit: int) -> Signal:
    return _standardise(bit_plane(values, bit), 1 / 2, 1 / 4)


def in_units(sums: ArrayLike) -> NDArray[np.int64]:
    """Sums of signals or their products, as a tally keeps them."""
    return np.rint(np.multiply(sums, 1 / _UNIT)).astype(np.int64)


def real(units: NDArray[Any]) -> NDArray[np.float64]:
    sums: NDArray[np.float64] = units * _UNIT
    return sums
