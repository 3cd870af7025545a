"""Does each byte of a value take all of its patterns equally often?

`chi_squared` reads the two ends of a value. A fault on one byte lane of a bus can sit between them.

Statistic: for each byte, chi-squared on its 256 patterns, and the pattern that strays most.
Null law: the urn bound of `laws.tables`; the binomial law for the single pattern.
Valid: at any length; run from 64 values.
"""

import numpy as np

from stattests.blocks import Block, Layout
from stattests.checks._tallies import count_bytes
from stattests.checks.base import Check, Evidence, Pace
from stattests.checks.positions import Positions
from stattests.laws.tables import fit_table, worst_cell


class ByteFrequency(Check):
    name = "byte_frequency"
    summary = "a byte of the values that favours or avoids some patterns"
    pace = Pace(full=64, every=32)

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._positions = Positions(layout)
        self._counts = np.zeros((8, 256), np.int64)

    @property
    def needs(self) -> int:
        return self._positions.needs

    def feed(self, block: Block) -> None:
        self._counts += count_bytes(block.plain.view(np.uint8))

    def evidence(self) -> list[Evidence]:
        by_byte = self._counts.reshape(self._positions.per_group, -1, 256).sum(axis=0)
        found = []
        for low in range(0, self._positions.bits, 8):
            bits = min(8, self._positions.bits - low)
            counts, chances = by_byte[low // 8, : 2**bits], np.full(2**bits, 0.5**bits)
            what = f"Bits {low}-{low + bits - 1} of the {self._positions.noun}"
            cell, log_p = worst_cell(counts, chances)
            fit = fit_table(counts, chances)
            found += [
                Evidence(
                    log_p,
                    f"{what} read {cell:#04x} in {counts[cell]:,} cases, "
                    f"against {counts.mean():,.1f} expected.",
                ),
                Evidence(fit.log_p, f"{what} are {fit}."),
            ]
        return found
