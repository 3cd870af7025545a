"""Stratified sampling on a grid."""

import math
import numbers
from collections.abc import Iterable, Sized
from dataclasses import KW_ONLY, dataclass
from functools import partial, reduce
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from mcint.arguments import Points, whole_number
from mcint.domain import Column, Domain, Integral, Interval, Marginal
from mcint.estimate import Estimate, gain
from mcint.loop import Sampler
from mcint.methods.base import Method
from mcint.moments import Moments, pool, square
from mcint.stream import Stream

MOST_STRATA = 10**7
PILOT_SHARE = 0.1
# Neyman allocation spreads this share by volume, in case the pilot missed a stratum's variation.
DEFENSIVE_SHARE = 0.1


@dataclass(frozen=True)
class Stratified(Method):
    """Samples each cell of a grid separately, and weights the cells by their volumes.

    `strata` is the number of equal parts of every axis, or a list with an entry for each axis:
    a number of parts, or the edges from one bound to the other. In one dimension the edges may
    be given alone.

    "proportional" allocation shares the samples by volume. "neyman" shares them by volume times
    standard deviation, as measured by a pilot of a tenth of the samples. The pilot counts towards
    `n` but stays out of the estimate, which it would bias.

    `details` has the "gain" over plain sampling, the "pilot" samples and each stratum's "counts".
    """

    strata: Any
    _: KW_ONLY
    allocation: Literal["proportional", "neyman"] = "proportional"

    def __post_init__(self) -> None:
        if self.allocation not in ("proportional", "neyman"):
            raise ValueError(
                f"allocation must be 'proportional' or 'neyman', not {self.allocation!r}"
            )

    def _sampler(self, integral: Integral) -> Sampler:
        edges = _grid(self.strata, integral.domain)
        return _StratifiedSampler(integral, edges, self.allocation == "neyman")


class _Cells:
    """The count, mean and sum of squared deviations in each stratum."""

    def __init__(self, size: int) -> None:
        self.counts = np.zeros(size, np.int64)
        self.means, self.squares = np.zeros(size, complex), np.zeros(size, complex)

    def add(self, where: NDArray[np.intp], summary: tuple[Any, Any, Any]) -> None:
        held = self.counts[where], self.means[where], self.squares[where]
        self.counts[where], self.means[where], self.squares[where] = pool(held, summary)

    @property
    def variances(self) -> NDArray[Any]:
        return self.squares / (self.counts - 1)


class _StratifiedSampler(Sampler):
    def __init__(self, integral: Integral, edges: list[Column], neyman: bool) -> None:
        self._integral, self._edges, self._neyman = integral, edges, neyman
        self._volumes = reduce(lambda a, b: np.outer(a, b).ravel(), map(np.diff, edges))
        self._shares = self._volumes
        self._cells = _Cells(len(self._volumes))
        self._values: Moments | None = None
        self._pilot = 0
        self.least = len(self._volumes) * (4 if neyman else 2)

    def extend(self, stream: Stream, total: int) -> Estimate:
        if self._neyman and not self._pilot:
            self._run_pilot(stream, max(int(total * PILOT_SHARE), self.least // 2))
        count = total - self._pilot - int(self._cells.counts.sum())
        values = self._sample(stream, self._cells, count)
        self._values = self._values + values if self._values else values
        return self._conclude(self._values)

    def _run_pilot(self, stream: Stream, count: int) -> None:
        cells = _Cells(len(self._volumes))
        self._sample(stream, cells, count)
        self._pilot = count
        best = self._volumes * np.sqrt(cells.variances.real + cells.variances.imag)
        if 0 < best.sum() < np.inf:
            best /= best.sum()
            self._shares = (1 - DEFENSIVE_SHARE) * best + DEFENSIVE_SHARE * self._volumes

    def _sample(self, stream: Stream, cells: _Cells, count: int) -> Moments:
        """Adds `count` samples to `cells`, stratum after stratum, and summarises their values."""
        reserved = np.maximum(2 - cells.counts, 0)  # a variance takes two
        shared = np.cumsum(self._shares)
        ends = np.cumsum(reserved) + np.rint(shared / shared[-1] * (count - reserved.sum()))
        kernel = partial(_summarise, self._integral, self._edges, ends.astype(np.int64))
        total: Moments | None = None
        for values, where, summary in stream.map(kernel, count, len(self._edges)):
            cells.add(where, summary)
            total = total + values if total else values
        assert total is not None
        return total

    def _conclude(self, values: Moments) -> Estimate:
        cells, volumes, n = self._cells, self._volumes, values.count + self._pilot
        value = np.sum(volumes * cells.means)
        terms = volumes**2 * cells.variances / cells.counts
        plain = np.sum(volumes * (cells.variances + square(cells.means - value))) / n
        # Welch and Satterthwaite's degrees of freedom for a sum of variances.
        sizes = terms.real + terms.imag
        dof = 1 / np.sum((sizes / sizes.sum()) ** 2 / (cells.counts - 1)) if sizes.any() else np.inf
        warnings = values.doubts()
        if not warnings and not sizes.any():
            warnings = (
                "The values did not vary within any stratum. If the integrand has a step inside "
                "one, the samples missed it, and the error bar means nothing.",
            )
        return Estimate.from_variance(
            value if isinstance(values.mean, complex) else value.real,
            terms.sum(),
            n,
            dof=float(dof),
            warnings=warnings,
            details={
                "gain": gain(plain, terms.sum()),
                "pilot": self._pilot,
                "counts": tuple(cells.counts.tolist()),
            },
        )


def _summarise(
    integral: Integral, edges: list[Column], ends: NDArray[np.int64], start: int, u: Points
) -> tuple[Moments, NDArray[np.intp], tuple[Any, Any, Any]]:
    """Row i of the job lies in the first stratum whose end exceeds i."""
    first, last = np.searchsorted(ends, [start, start + len(u) - 1], side="right")
    counts = np.diff(np.minimum(ends[first : last + 1] - start, len(u)), prepend=0)
    where, counts = first + np.flatnonzero(counts), counts[counts > 0]
    remaining = where
    for axis in reversed(range(len(edges))):
        remaining, part = np.divmod(remaining, len(edges[axis]) - 1)
        low, high = edges[axis][part], edges[axis][part + 1]
        u[:, axis] = np.repeat(low, counts) + np.repeat(high - low, counts) * u[:, axis]
    values = integral.on_cube(u)
    offsets = np.cumsum(counts) - counts
    means = np.add.reduceat(values, offsets) / counts
    squares = np.add.reduceat(square(values - np.repeat(means, counts)), offsets)
    return Moments.of(values), where, (counts, means, squares)


def _grid(strata: Any, domain: Domain) -> list[Column]:
    """The edges along each axis of the unit cube."""
    entries = list(strata) if isinstance(strata, Iterable) else [strata] * domain.dim
    if domain.dim == 1 and len(entries) > 1:
        entries = [entries]
    if len(entries) != domain.dim:
        raise ValueError(
            f"strata needs an entry for each of the {domain.dim} axes, and has {len(entries)}"
        )
    parts = [
        len(entry) - 1 if isinstance(entry, Sized) else whole_number("strata", entry, 1)
        for entry in entries
    ]
    if math.prod(parts) > MOST_STRATA:
        raise ValueError(
            f"a grid of {math.prod(parts):,} strata is above the limit of {MOST_STRATA:,}: "
            "divide only some axes, as in strata=[10, 10, 1, 1], or use LatinHypercube()"
        )
    return [
        np.linspace(0, 1, count + 1) if isinstance(entry, numbers.Real) else _edges(entry, axis)
        for entry, count, axis in zip(entries, parts, domain.axes, strict=True)
    ]


def _edges(entry: Any, axis: Interval | Marginal) -> Column:
    edges = np.array(entry, np.float64)
    rising = edges.ndim == 1 and len(edges) > 1 and np.all(edges[1:] > edges[:-1])
    if rising and axis.low <= edges[1] and edges[-2] <= axis.high:
        unit = axis.to_unit(edges)
        if np.allclose(unit[[0, -1]], [0, 1], rtol=0, atol=1e-12):
            return np.concatenate([[0], unit[1:-1], [1]])
    raise ValueError(f"the edges of strata must rise from {axis.low} to {axis.high}, not {entry}")
