"""Small symbols taken from values, and tables of their overlapping tuples."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from stattests.checks._tallies import add_tuples
from stattests.laws.tables import Fit, Reals, fit_table
from stattests.sources.source import Values

Symbols = NDArray[np.uint16]
Side = Literal["high", "low"]
SIDES: tuple[Side, Side] = ("high", "low")
TABLE_BITS = 12  # 4,096 cells stay in the fastest cache


@dataclass(frozen=True)
class Cells:
    """Sorts range(size) into at most 2^bits cells: intervals if "high", remainders if "low"."""

    size: int
    bits: int
    side: Side

    @property
    def span(self) -> int:
        """The values in a full cell."""
        return -(-self.size >> self.bits)

    def of(self, values: Values) -> Symbols:
        if self.side == "low":
            return values.astype(np.uint16) & np.uint16(2**self.bits - 1)
        if self.span.bit_count() == 1:
            return (values >> (self.span.bit_length() - 1)).astype(np.uint16)
        return (values // self.span).astype(np.uint16)

    @cached_property
    def chances(self) -> Reals:
        chances = np.zeros(2**self.bits)
        if self.side == "low":
            each, extra = divmod(self.size, 2**self.bits)
            chances[:extra], chances[extra:] = (each + 1) / self.size, each / self.size
        else:
            full, rest = divmod(self.size, self.span)
            chances[:full], chances[full : full + 1] = self.span / self.size, rest / self.size
        return chances


class TupleTable:
    """Counts overlapping tuples of the `bits` highest or lowest bits of some symbols."""

    def __init__(self, chances: Reals, bits: int, side: Side = "high") -> None:
        self.bits = bits
        self.length = TABLE_BITS // bits
        if side == "high":
            self._shift = len(chances).bit_length() - 1 - bits
            self.chances = chances.reshape(2**bits, -1).sum(axis=1)
        else:
            self._shift = 0
            self.chances = chances.reshape(-1, 2**bits).sum(axis=0)
        self._counts = np.zeros(2 ** (bits * self.length), np.int64)
        self._context = 0

    def add(self, symbols: Symbols) -> None:
        self._context = add_tuples(symbols, self._shift, self.bits, self._counts, self._context)

    def counts(self, length: int) -> NDArray[np.int64]:
        """The counts of shorter tuples follow by summing over the older symbols."""
        counts: NDArray[np.int64] = self._counts.reshape(-1, 2 ** (self.bits * length)).sum(axis=0)
        return counts

    def fit(self, length: int) -> Fit:
        return fit_table(self.counts(length), self.chances)


def tuple_noun(length: int) -> str:
    return {2: "pairs", 3: "triples"}.get(length, f"{length}-tuples")
