"""Means and variances that merge without cancellation, and what they say about an error bar.

Nothing here calls BLAS, whose sums depend on its thread count and so differ between processes.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcint.estimate import Estimate, rounding_error

TAIL_SIZE = 200
TAIL_COLUMNS = 509  # a prime, since Sobol' points recur at powers of two
# With fewer points than this behind the variance, a 95% interval covers under about 92%.
FEWEST_EFFECTIVE_POINTS = 10


def square(x: Any) -> Any:
    """Squares real and imaginary parts separately, so that one sum carries both variances."""
    return x.real**2 + 1j * x.imag**2 if np.iscomplexobj(x) else x * x


def pool(first: tuple[Any, Any, Any], second: tuple[Any, Any, Any]) -> tuple[Any, Any, Any]:
    """Merges two (count, mean, sum of squared deviations), of scalars or of arrays."""
    (count_a, mean_a, squares_a), (count_b, mean_b, squares_b) = first, second
    count = count_a + count_b
    shift, share = mean_b - mean_a, count_b / count
    return count, mean_a + shift * share, squares_a + squares_b + square(shift) * (count_a * share)


@dataclass(frozen=True)
class Moments:
    """A summary of real or complex values. `a + b` summarises both samples."""

    count: int
    mean: complex
    squares: complex  # the sum of square(value - mean)
    tail: NDArray[np.float64]  # the largest |value - mean of its block|^2, rising

    @classmethod
    def of(cls, values: NDArray[Any]) -> "Moments":
        with np.errstate(over="ignore", invalid="ignore"):  # Estimate refuses an infinite variance
            mean = values.sum() / len(values)
            squares = square(values - mean)
            total = squares.sum()
        sizes = squares.real + squares.imag if np.iscomplexobj(squares) else squares
        return cls(len(values), mean.item(), total.item(), _keep_largest(sizes))

    def __add__(self, other: "Moments") -> "Moments":
        pooled = pool(
            (self.count, self.mean, self.squares), (other.count, other.mean, other.squares)
        )
        return Moments(*pooled, _keep_largest(np.concatenate([self.tail, other.tail])))

    @property
    def variance(self) -> complex:
        return self.squares / (self.count - 1)

    def estimate(self, n: int, **fields: Any) -> Estimate:
        """The mean of these independent values, which took `n` samples to get."""
        variance = self.variance / self.count
        return Estimate.from_variance(self.mean, variance, n, dof=self.count - 1, **fields)

    def doubts(self) -> tuple[str, ...]:
        """Why an error bar that rests on the spread of these values may be wrong."""
        total = self.squares.real + self.squares.imag
        if (total / self.count) ** 0.5 <= rounding_error(self.mean):
            return (
                f"All {self.count:,} values were equal, to rounding. If they can differ, the "
                "samples missed the place where they do, and the error bar means nothing.",
            )
        tail = self.tail[::-1]
        index = _tail_index(tail[: self.count // 50])
        if index < 2:
            return (
                f"The largest values follow a power law of index {index:.2f}. An index below 2 "
                "means infinite variance, and an error bar that is too small. Sample the peak or "
                "the tails more often, by a change of variable or a proposal with heavier tails.",
            )
        with np.errstate(invalid="ignore"):
            concentration = float(np.sum((tail / total) ** 2))
        if concentration * FEWEST_EFFECTIVE_POINTS > 1:
            return (
                f"The error bar rests on about {min(1 / concentration, self.count):.0f} of "
                f"{self.count:,} values and may be far too small. The cause is too few samples, "
                "a rare event, a narrow peak or infinite variance.",
            )
        return ()


def _keep_largest(sizes: NDArray[np.float64]) -> NDArray[np.float64]:
    """Sorts only the maxima of many columns. A run has many blocks, so its own few largest values
    hardly ever share a column.
    """
    whole = len(sizes) - len(sizes) % TAIL_COLUMNS
    if whole:
        sizes = np.concatenate([sizes[:whole].reshape(-1, TAIL_COLUMNS).max(axis=0), sizes[whole:]])
    return np.sort(sizes)[-TAIL_SIZE:].copy()


def _tail_index(tail: NDArray[np.float64]) -> float:
    """Hill's estimate of a in P(|deviation| > x) ~ x^-a, from falling squared deviations."""
    tail = tail[(tail > 0) & np.isfinite(tail)]
    # A level top is a bounded function. Under a power law with a <= 2 its chance is below 3e-6.
    if len(tail) < 20 or tail[0] < 1.3 * tail[9]:
        return np.inf
    return float(2 / np.mean(np.log(tail[:-1]) - np.log(tail[-1])))
