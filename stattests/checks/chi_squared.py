"""Are single values and overlapping tuples spread evenly, but not too evenly?

Statistic: Pearson's chi-squared on the high and the low 1 to 12 bits, alone and in tuples of up to
    12; and the one cell that strays most.
Null law: the urn bound of `laws.tables` on both tails, with the exact chance of each cell in any
    range; the binomial law for the single cell.
Valid: at any length; run from 64 values.
"""

from stattests.blocks import Block, Layout
from stattests.checks.base import Check, Evidence, Pace
from stattests.checks.symbols import SIDES, TABLE_BITS, Cells, Side, TupleTable, tuple_noun
from stattests.laws.tables import worst_cell


class ChiSquared(Check):
    name = "chi_squared"
    summary = "values and tuples spread unevenly, or too evenly, in high or low bits"
    reads_words = False
    pace = Pace(full=16, every=128)

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        finest = min(layout.bits, TABLE_BITS)
        self._cells = {side: Cells(layout.size, finest, side) for side in SIDES}
        self._tables = {
            (side, bits): TupleTable(self._cells[side].chances, bits, side)
            for side in SIDES
            for bits in sorted({min(bits, finest) for bits in (12, 6, 4, 2, 1)}, reverse=True)
            if side == "high" or bits < layout.bits
        }

    def feed(self, block: Block) -> None:
        symbols = {side: cells.of(block.values) for side, cells in self._cells.items()}
        for (side, _), table in self._tables.items():
            table.add(symbols[side])

    def evidence(self) -> list[Evidence]:
        found = [self._worst_cell(side, table) for (side, _), table in self._tables.items()]
        for length in range(1, TABLE_BITS + 1):
            for (side, bits), table in self._tables.items():
                if length == table.length or length <= min(2, table.length):
                    fit = table.fit(length)
                    what = self._noun(side, bits)
                    what = (
                        f"The {what}" if length == 1 else f"Among the {what}, {tuple_noun(length)}"
                    )
                    details = {"chi2": fit.chi2, "freedom": fit.freedom, "dimension": length}
                    found.append(Evidence(fit.log_p, f"{what} are {fit}.", details=details))
        return found

    def _noun(self, side: Side, bits: int) -> str:
        if bits == self.layout.bits:
            return "values"
        if self.layout.is_binary:
            return f"{side}est bits" if bits == 1 else f"{side} {bits} bits"
        return f"values in {2**bits} bins" if side == "high" else f"values modulo {2**bits}"

    def _worst_cell(self, side: Side, table: TupleTable) -> Evidence:
        counts = table.counts(1)
        cell, log_p = worst_cell(counts, table.chances)
        if table.bits == self.layout.bits:
            what = f"The value {self.layout.low + cell} comes up"
        elif self.layout.is_binary:
            what = f"In the {self._noun(side, table.bits)}, {cell:0{table.bits}b} comes up"
        elif side == "high":
            what = f"Bin {cell + 1} of {2**table.bits} across the range is hit"
        else:
            remainder = (cell + self.layout.low) % len(counts)
            what = f"Values of the form {len(counts)}k + {remainder} come up"
        expected = counts.sum() * table.chances[cell]
        return Evidence(log_p, f"{what} {counts[cell]:,} times, against {expected:,.1f} expected.")
