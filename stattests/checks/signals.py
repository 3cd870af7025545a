"""Turns values into signals of mean 0 and variance 1, for correlations.

Uniform and binomial variables are strictly sub-Gaussian, which `laws.tails` relies on.
"""

import math

import numpy as np
from numpy.typing import NDArray

from stattests.blocks import bit_plane
from stattests.sources.source import Values

Signal = NDArray[np.float32]


def _standardise(numbers: Values, mean: float, variance: float) -> Signal:
    signal = numbers.astype(np.float32)
    signal -= np.float32(mean)
    signal *= np.float32(1 / math.sqrt(variance))
    return signal


def level(values: Values, size: int) -> Signal:
    return _standardise(values, (size - 1) / 2, (size**2 - 1) / 12)


def weight(values: Values, bits: int) -> Signal:
    return _standardise(np.bitwise_count(values), bits / 2, bits / 4)


def plane(values: Values, bit: int) -> Signal:
    return _standardise(bit_plane(values, bit), 1 / 2, 1 / 4)
