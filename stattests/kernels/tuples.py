"""Tables of overlapping tuples of small symbols, and the search of them for one strong pattern.

Chi-squared spreads its attention over all the cells. Most flaws lie along a single direction: a
product of one function of each symbol, whose mean should be 0. A fast transform gives all such
products at once, and the largest shows a flaw from some 30 times less data.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stattests.engine.tally import Histogram, Tally
from stattests.kernels._tallies import add_tuples, along_axes, overlapping_counts
from stattests.laws.tables import Counts, Fit, Reals, fit_table
from stattests.laws.tails import best_of, log_product_tail

Parts = NDArray[np.float32]  # a row of real parts, and perhaps one of imaginary parts

UNREMARKABLE = 5.0  # standard errors, which the largest of a table's products reaches by chance


def transform(counts: Counts, chances: Reals | float, basis: Reals | None, length: int) -> Parts:
    """Apply a matrix along each of the `length` axes of a flattened table, less its means.

    None stands for Fourier's matrix of 3 rows.
    """
    if basis is not None and (np.abs(basis) == 1).all():  # Walsh's go a bit or two at a time
        bits = length * (len(basis).bit_length() - 1)
        step = 2 - bits % 2
        basis, length = contrasts((0.5**step,) * 2**step), bits // step
    matrix = None if basis is None else np.array(basis, np.float32, order="C")
    return along_axes(counts, np.atleast_1d(chances), matrix, length)


def _strongest(parts: Parts) -> tuple[int, float]:
    """The place and the size of the largest number but the first."""
    squares = np.einsum("pc,pc->c", parts, parts)[1:]
    best = int(squares.argmax())
    return best + 1, math.sqrt(squares[best])


@functools.lru_cache(maxsize=64)
def contrasts(law: tuple[float, ...]) -> Reals:
    """Rows of functions of a symbol: 1, and then others of mean 0 that are orthonormal.

    They are Walsh's functions for fair bits, and else polynomials of rising degree.
    """
    base, chances = len(law), np.array(law)
    if base.bit_count() == 1 and chances.min() == chances.max():
        shared_bits = np.bitwise_count(np.bitwise_and.outer(np.arange(base), np.arange(base)))
        return np.where(shared_bits % 2, -1.0, 1.0)
    possible = np.flatnonzero(chances)
    roots = np.sqrt(chances[possible])
    chebyshev = np.cos(np.outer(np.arccos(np.linspace(-1, 1, len(roots))), range(len(roots))))
    orthogonal, triangle = np.linalg.qr(roots[:, None] * chebyshev)
    rows = np.zeros((base, base))
    rows[: len(roots), possible] = (orthogonal * np.sign(triangle.diagonal())).T / roots
    return rows


@functools.lru_cache(maxsize=32)
def _cell_chances(chances: tuple[float, ...], length: int) -> Reals | float:
    if len(set(chances)) == 1:
        return chances[0] ** length
    return functools.reduce(np.multiply.outer, [np.array(chances)] * length).ravel()


@dataclass(frozen=True)
class Pattern:
    """A product of one function of each symbol, the oldest first, and how far its mean is off."""

    log_p: float = 0.0
    functions: tuple[
        int, ...
    ] = ()  # rows of the basis; those of the constant are cut from the ends
    mean: float = 0.0


class TupleTable:
    """Counts the tuples that start at every `step`-th symbol.

    Each holds `step` shorter tuples, so the table also knows those at every position, for a
    fraction of the work. Tuples do not reach from one block into the next.
    """

    def __init__(self, tally: Tally, name: str, chances: Reals, length: int, step: int) -> None:
        self.chances, self.base, self.length, self.step = chances, len(chances), length, step
        self.overlapping_length = length - step + 1
        self._histogram = tally.keep(name, Histogram(self.base**length))

    def add(self, symbols: NDArray[np.uint8], middle: tuple[int, int] = (0, 0)) -> None:
        """With `middle`, each symbol is first classed as below, within or above that range."""
        add_tuples(symbols, self.base, self.length, self.step, self._histogram, middle)

    @property
    def counts(self) -> Counts:
        return self._histogram.export()

    def overlapping(self) -> Counts:
        return overlapping_counts(self.counts, self.base, self.step)

    def fits(self, lengths: list[int]) -> list[Fit]:
        """Chi-squared for the overlapping tuples of these lengths, which rise."""
        table, fits = self.overlapping(), []
        for length in reversed(lengths):
            table = np.einsum("ij->j", table.reshape(-1, self.base**length))
            fits.append(fit_table(table, self.chances))
        return fits[::-1]

    def strongest(self, basis: Reals | None) -> tuple[Counts, list[int]]:
        """The table and the rows of `basis` of the largest z-score; no rows if it is small.

        None stands for Fourier's basis, as in `transform`.
        """
        counts = self.counts
        tuples = int(counts.sum())
        if 4 * tuples < len(counts):  # so few cannot stand out among so many products
            return counts, []
        chances = _cell_chances(tuple(self.chances), self.length)
        scores = transform(counts, chances, basis, self.length)
        # A shorter tuple's product stands at `step` places, among constant functions.
        shorter = self.base**self.overlapping_length
        shifts = [scores[:, :: self.base**newer][:, :shorter] for newer in range(self.step)]
        pooled = _strongest(sum(shifts[1:], shifts[0]) / np.float32(math.sqrt(self.step)))
        whole = _strongest(scores)
        is_pooled = pooled[1] >= 0.9 * whole[1]
        best, size = pooled if is_pooled else whole
        if size < UNREMARKABLE * math.sqrt(tuples):
            return counts, []
        length = self.overlapping_length if is_pooled else self.length
        rows = [int(row) for row in np.unravel_index(best, [self.base] * length)]
        return self.overlapping() if is_pooled else counts, rows

    @property
    def products(self) -> int:
        """How many `strongest` chooses among."""
        return int(self.base**self.length + self.base**self.overlapping_length)

    def pattern(self) -> Pattern:
        table, rows = self.strongest(basis := contrasts(tuple(self.chances)))
        if not rows:
            return Pattern()
        log_p, mean = judge_product(table, basis[rows], rows)
        used = np.flatnonzero(rows)
        functions = tuple(rows[used[0] : used[-1] + 1])
        return Pattern(best_of(log_p, self.products), functions, mean)


def judge_product(table: Counts, functions: Reals, rows: list[int]) -> tuple[float, float]:
    """A p-value for the sum of the products, and their mean.

    Each product is a = (the older factors) times a fresh factor u of mean 0 and variance 1. Since
    exp(x - x^2 / 6) <= 1 + x + x^2 / 3, such a sum behaves as a sub-Gaussian one whose variance is
    the sum of (a^2 u^2 + 2 a^2) / 3.
    """

    def total(factors: Reals) -> float:
        rest = table.astype(float)
        for factor in factors:
            rest = np.einsum("i,ij->j", factor, rest.reshape(len(factor), -1))
        return float(rest[0])

    older = functions**2
    older[np.flatnonzero(rows)[-1]] = 1
    terms, products = int(table.sum()), total(functions)
    energy = (total(functions**2) + 2 * total(older)) / 3
    return log_product_tail(products, energy, terms), products / terms
