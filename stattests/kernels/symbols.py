"""Small symbols taken from values of any range."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from stattests.engine.tally import Histogram
from stattests.kernels._fields import fields
from stattests.kernels._tallies import add_fields
from stattests.laws.tables import Reals
from stattests.sources.source import Values

Side = Literal["high", "low"]
SIDES: tuple[Side, Side] = ("high", "low")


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

    def _as_field(self, values: Values) -> tuple[Values, int]:
        """Numbers that hold the cells as a field of bits, and where that starts."""
        if self.side == "low":
            return values, 0
        if self.span.bit_count() > 1:
            return values // self.span, 0
        return values, self.span.bit_length() - 1

    def of(self, values: Values) -> NDArray[np.uint16]:
        return fields(*self._as_field(values.ravel()), self.bits).reshape(values.shape)

    def count(self, values: Values, histogram: Histogram) -> None:
        add_fields(*self._as_field(values), histogram)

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

    def coarser(self, cells: NDArray[np.uint16], bits: int) -> NDArray[np.uint8]:
        """Merge these cells into 2^bits."""
        merged = cells >> self.bits - bits if self.side == "high" else cells & 2**bits - 1
        return merged.astype(np.uint8)

    def merged(self, numbers: NDArray[Any], bits: int) -> NDArray[Any]:
        """The counts or chances of those coarser cells."""
        table = (
            numbers.reshape(2**bits, -1) if self.side == "high" else numbers.reshape(-1, 2**bits).T
        )
        totals: NDArray[Any] = np.einsum("ij->i", table)  # several times as quick as `sum`
        return totals


def tuple_noun(length: int) -> str:
    return {2: "pairs", 3: "triples"}.get(length, f"{length}-tuples")
