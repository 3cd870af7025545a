"""Latin hypercubes and scrambled Sobol' points.

The points of one design are not independent, so their spread says nothing about its error.
The error bar comes from the spread between independent replicates of the design.
"""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from functools import partial, reduce
from operator import add
from typing import Any

import numpy as np

from mcint.arguments import whole_number
from mcint.domain import Integral
from mcint.estimate import Estimate, gain
from mcint.loop import Sampler
from mcint.methods.base import Method, Tally, merge
from mcint.moments import Moments
from mcint.stream import BLOCK_VALUES, Stream

LARGEST_HYPERCUBE = 2**20  # coordinates; a longer run takes more replicates instead
SOBOL_BITS = 32  # more make scrambling slow, and SciPy's fast_forward fail


@dataclass(frozen=True)
class _Replicated(Method):
    _: KW_ONLY
    replicates: int = 16

    def __post_init__(self) -> None:
        object.__setattr__(self, "replicates", whole_number("replicates", self.replicates, 2))


class LatinHypercube(_Replicated):
    """Stratifies every axis at once, which removes the variance of the integrand's additive part.

    The samples are divided among at least `replicates` hypercubes. `details` has the "gain" over
    plain sampling and the number of "replicates".
    """

    def _sampler(self, integral: Integral) -> Sampler:
        return _HypercubeSampler(integral, self.replicates)


class Sobol(_Replicated):
    """Scrambled Sobol' points, whose error on a smooth integrand falls faster than n^-1/2.

    A replicate's size must be a power of two. To use nearly all of `n`, a run makes from
    `replicates` to twice as many. `details` has the "gain" and the number of "replicates".
    """

    def _sampler(self, integral: Integral) -> Sampler:
        return _SobolSampler(integral, self.replicates)


class _HypercubeSampler(Sampler):
    def __init__(self, integral: Integral, replicates: int) -> None:
        self._integral, self.least = integral, replicates
        self._size = 0
        self._tally: Tally = ()

    def extend(self, stream: Stream, total: int) -> Estimate:
        dim = self._integral.domain.dim
        # The first round fixes the size, since only like replicates may be averaged.
        self._size = self._size or min(total // self.least, max(LARGEST_HYPERCUBE // dim, 1))
        count = total // self._size - (self._tally[1].count if self._tally else 0)
        if count:
            kernel = partial(_hypercube, self._integral, self._size)
            for values in stream.map_seeded(kernel, count, count * self._size):
                self._tally = merge(self._tally, (values, _means([values])))
            stream.drawn += count * self._size * dim
        return _conclude(*self._tally)


def _hypercube(integral: Integral, size: int, index: int, rng: np.random.Generator) -> Moments:
    u = rng.random((size, integral.domain.dim))
    for column in u.T:
        column += rng.permutation(size)
    u /= size
    return Moments.of(integral.on_cube(u))


class _SobolSampler(Sampler):
    """Later rounds lengthen the same sequences, and so keep their faster convergence."""

    def __init__(self, integral: Integral, replicates: int) -> None:
        self._integral, self.least = integral, replicates
        self._seeds: list[int] = []
        self._replicates: list[Moments] = []

    def extend(self, stream: Stream, total: int) -> Estimate:
        if not self._seeds:
            count = total // _power_of_two_within(total // self.least)
            self._seeds = list(stream.map_seeded(_seed, count, 0))
        done = self._replicates[0].count if self._replicates else 0
        size = _power_of_two_within(total // len(self._seeds))
        if size > done:
            tasks = (partial(_sobol, self._integral, seed, done, size) for seed in self._seeds)
            added = stream.map_tasks(tasks, size - done, (size - done) * len(self._seeds))
            self._replicates = list(merge(tuple(self._replicates), tuple(added)))
        return _conclude(reduce(add, self._replicates), _means(self._replicates))

    def next_total(self, total: int, excess: float) -> int:
        return 2 * total


def _seed(index: int, rng: np.random.Generator) -> int:
    return int.from_bytes(rng.bytes(16))


def _sobol(integral: Integral, seed: int, start: int, stop: int) -> Moments:
    from scipy.stats import qmc

    dim = integral.domain.dim
    rng = np.random.default_rng(seed)
    # Random digits after SciPy's last, without which every replicate would be biased alike.
    shift = rng.random() * 2.0**-SOBOL_BITS
    engine = qmc.Sobol(dim, bits=SOBOL_BITS, rng=rng)
    if start:
        engine.fast_forward(start)
    rows = min(_power_of_two_within(max(BLOCK_VALUES // dim, 1)), start or stop)
    blocks = (engine.random(rows) + shift for _ in range(start, stop, rows))
    return reduce(add, (Moments.of(integral.on_cube(u)) for u in blocks))


def _power_of_two_within(limit: int) -> int:
    return 1 << (limit.bit_length() - 1)


def _means(replicates: Iterable[Moments]) -> Moments:
    return Moments.of(np.array([replicate.mean for replicate in replicates]))


def _conclude(values: Moments, means: Moments) -> Estimate:
    warnings = values.doubts()
    if not warnings and means.squares == 0:
        warnings = (
            "Every replicate gave the same value. If the integrand has a step, they may all have "
            "missed it alike, and the error bar then means nothing.",
        )
    details: dict[str, Any] = {
        "gain": gain(values.variance / values.count, means.variance / means.count),
        "replicates": means.count,
    }
    return means.estimate(values.count, warnings=warnings, details=details)
