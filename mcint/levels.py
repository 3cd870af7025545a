"""Multilevel Monte Carlo: a cheap approximation, plus ever rarer and finer corrections."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial, reduce
from operator import add
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mcint.arguments import as_values, require_finite, whole_number
from mcint.estimate import Estimate
from mcint.loop import Goal, Progress, run
from mcint.moments import Moments
from mcint.stream import Stream, block_rows

Correction: TypeAlias = Callable[[int, int, np.random.Generator], ArrayLike]

FIRST_LEVELS = 3  # the fewest that show how fast the corrections shrink
FIRST_SAMPLES = 256  # on each new level
# The shares of the tolerance. With both spent in full, the 95% margin is 0.98 of it.
STDERR_SHARE, BIAS_SHARE = 0.45, 0.225
# From level to level the bias is taken to shrink by a factor in this range, whatever a noisy
# fit says. The upper end is a first-order scheme whose step is halved.
SLOWEST_DECAY, FASTEST_DECAY = math.sqrt(2), 2.0


def multilevel(
    correction: Correction,
    n: float | None = None,
    *,
    rtol: float | None = None,
    atol: float | None = None,
    cost: Callable[[int], float] = lambda level: 2.0**level,
    max_level: int = 16,
    rng: Any = None,
    executor: Executor | None = None,
    max_pending: int | None = None,
    progress: Progress = False,
) -> Estimate:
    """Estimates the limit of E[P(level)], where P(level) is an ever finer simulation.

    Parameters
    ----------
    correction : callable
        `correction(level, m, rng)` returns m samples of P(level) - P(level - 1), the two computed
        from the same random numbers, or of P(0) on level 0. `rng` is a NumPy Generator.
    n : int, optional
        A cap on the samples of all levels together, 10^8 by default.
    rtol, atol : float
        The 95% interval, which allows for the bias, is to lie within max(atol, rtol * |value|).
        One of the two is required.
    cost : callable
        The cost of a sample on a level, in steps of the simulation: 2^level by default.
    max_level : int
        The finest level that may be used.

    The other arguments are those of `integrate`.

    Returns
    -------
    Estimate
        `stderr` is the sampling error, and `bias` the estimated error of the finest level.
        `details` has the total "cost", and for each level its "counts", "means" and "variances".
    """
    if rtol is None and atol is None:
        raise ValueError("multilevel chooses its levels for a tolerance: give rtol or atol")
    sampler = _Levels(correction, cost, whole_number("max_level", max_level, FIRST_LEVELS - 1))
    return run(sampler, Goal(n, rtol, atol), rng, executor, max_pending, progress)


class _Levels:
    least = FIRST_LEVELS * FIRST_SAMPLES

    def __init__(
        self, correction: Correction, cost: Callable[[int], float], max_level: int
    ) -> None:
        self._correction, self._cost, self._max_level = correction, cost, max_level
        self._levels: list[Moments] = []
        self._costs: list[float] = []

    def reach(self, stream: Stream, goal: Goal) -> Estimate:
        for _ in range(FIRST_LEVELS):
            self._add_level(stream)
        while True:
            estimate = self._estimate()
            # Where the value is lost in noise, rtol is taken of the noise.
            tolerance = goal.tolerance(max(abs(estimate.value), estimate.stderr))
            room = goal.cap - estimate.n
            too_coarse = estimate.bias > BIAS_SHARE * tolerance
            if estimate.stderr > STDERR_SHARE * tolerance and room:
                self._top_up(stream, STDERR_SHARE * tolerance, room)
            elif too_coarse and len(self._levels) <= self._max_level and room >= FIRST_SAMPLES:
                self._add_level(stream)
            else:
                break
        warnings = self._doubts()
        if room < FIRST_SAMPLES:
            warnings += goal.cap_warnings(estimate)
        elif too_coarse:
            warnings += (
                f"At max_level = {self._max_level} the bias is still about {estimate.bias:.2g}, "
                f"too much for the tolerance of {tolerance:.2g}.",
            )
        return replace(estimate, warnings=warnings)

    def _add_level(self, stream: Stream) -> None:
        level = len(self._levels)
        cost = float(self._cost(level))
        if not 0 < cost < math.inf:
            raise ValueError(f"cost({level}) must be a positive number, not {cost}")
        self._costs.append(cost)
        self._levels.append(self._sample(stream, level, FIRST_SAMPLES))

    def _top_up(self, stream: Stream, stderr: float, room: int) -> None:
        """The cheapest counts for this standard error go as sqrt(variance / cost)."""
        counts, variances, costs = self._counts(), self._variances(), np.array(self._costs)
        best = np.sqrt(variances / costs) * np.sum(np.sqrt(variances * costs)) / stderr / stderr
        # Aim a little high, to finish soon, but grow in steps, as early variances are rough.
        extra = np.ceil(np.clip(1.02 * best - counts, 0, 15 * counts))
        extra = np.diff(np.rint(np.cumsum(extra) * min(room / extra.sum(), 1)), prepend=0)
        for level in np.flatnonzero(extra).tolist():
            self._levels[level] += self._sample(stream, level, int(extra[level]))

    def _sample(self, stream: Stream, level: int, count: int) -> Moments:
        # A block may hold several cachefuls, since a simulation often keeps one step at a time.
        rows = block_rows(count, max(self._costs[level] / self._costs[0] / 16, 1))
        kernel = partial(_summarise, self._correction, level, rows, count)
        stream.drawn += math.ceil(count * self._costs[level] / self._costs[0])
        return reduce(add, stream.map_seeded(kernel, -(-count // rows), count))

    def _counts(self) -> NDArray[np.int64]:
        return np.array([level.count for level in self._levels])

    def _variances(self) -> NDArray[np.float64]:
        return np.array([level.variance.real + level.variance.imag for level in self._levels])

    def _doubts(self) -> tuple[str, ...]:
        """Looks at the level that adds most to the error, and at any where the spread vanishes."""
        variances = self._variances()
        vanishing = np.flatnonzero((variances[1:] == 0) & (variances[:-1] > 0)) + 1
        levels = sorted({np.argmax(variances / self._counts()), *vanishing})
        return tuple(f"Level {i}: {text}" for i in levels for text in self._levels[i].doubts())

    def _bias(self) -> float:
        """The sum of the corrections left out, if they go on shrinking as the last ones did."""
        sizes = np.array([abs(level.mean) for level in self._levels[1:]])
        decay = FASTEST_DECAY
        if sizes.all():
            slope = np.polyfit(np.arange(len(sizes)), np.log(sizes), 1)[0]
            decay = float(np.exp(np.clip(-slope, *np.log([SLOWEST_DECAY, FASTEST_DECAY]))))
        # The level before the last guards against a last mean that is small by chance.
        return float(max(sizes[-1], sizes[-2] / decay)) / (decay - 1)

    def _estimate(self) -> Estimate:
        counts = self._counts()
        return Estimate.from_variance(
            sum(level.mean for level in self._levels),
            sum(level.variance / level.count for level in self._levels),
            int(counts.sum()),
            bias=self._bias(),
            details={
                "cost": float(np.sum(counts * self._costs)),
                "counts": tuple(counts.tolist()),
                "means": tuple(level.mean for level in self._levels),
                "variances": tuple(self._variances().tolist()),
            },
        )


def _summarise(
    correction: Correction, level: int, rows: int, count: int, index: int, rng: np.random.Generator
) -> Moments:
    size, name = min(rows, count - index * rows), f"the correction on level {level}"
    values = as_values(correction(level, size, rng), size, name)
    require_finite(values, name)
    return Moments.of(values)
