"""Are single values and overlapping tuples spread evenly, but not too evenly?

Statistic: Pearson's chi-squared on the high and the low 1 to 12 bits, alone and in tuples of up to
    11; the one cell that strays most; and the strongest pattern among the tuples (see `tuples`).
Null law: the exact law of `laws.pearson` for the faces of a small range. Else the urn bound of
    `laws.tables` on both tails, with the exact chance of each cell in any range; the binomial law
    for the single cell; a martingale bound for the pattern.
Valid: at any length; run from 30 values.
"""

from typing import Any

import numpy as np

from stattests.blocks import MOST_FACES, Block
from stattests.checks.base import Check, Evidence, Pace
from stattests.engine.tally import Histogram
from stattests.kernels._fields import pair_sums
from stattests.kernels.symbols import SIDES, Cells, Side, tuple_noun
from stattests.kernels.tuples import TupleTable
from stattests.laws import bounds, textbook
from stattests.laws.pearson import log_pearson_tail
from stattests.laws.tables import Counts, Fit, fit_table, worst_cell
from stattests.results import Textbook
from stattests.sources import meanings

FINEST = 12  # bits: 4,096 cells stay in the fastest cache
MOST_EXACT = 2**40  # values; beyond, rounding would spoil the binomial law and the urn bound
# Bits of a symbol: the length of the tuples that are counted, and the step between them.
TUPLES = {6: (2, 2), 4: (4, 2), 3: (4, 2), 2: (6, 2), 1: (12, 2)}


class ChiSquared(Check):
    name = "chi_squared"
    summary = "values and tuples spread unevenly, or too evenly, in high or low bits"
    reads_words = False
    needs_order = False

    def prepare(self) -> None:
        layout, finest = self.layout, min(self.layout.bits, FINEST)
        self._table = layout.meaning if isinstance(layout.meaning, meanings.Counts) else None
        self._has_faces = layout.size <= MOST_FACES or bool(self._table)
        self._cells = {side: Cells(layout.size, finest, side) for side in SIDES}
        self._widths = sorted({min(bits, finest) for bits in (FINEST, 6, 4, 2, 1)}, reverse=True)
        # Where the cells are the values themselves, the two sides are the same.
        self._kinds = [
            (side, bits)
            for side in SIDES
            for bits in self._widths
            if side == "high" or bits < layout.bits
        ]
        self._singles = {
            side: self.tally.keep(side, Histogram(2**finest))
            for side, bits in self._kinds
            if bits == finest
        }
        self._tuples = {
            (side, bits): TupleTable(
                self.tally, f"{side} {bits}", self._chances(side, bits), *TUPLES.get(bits, (2, 2))
            )
            for side, bits in self._kinds
            if bits <= 6
        }
        self._for_others = self.thinned("low bits and tuples", Pace(full=4, every=16))

    @property
    def needs(self) -> int:
        return 30

    @property
    def weight(self) -> float:
        """For a die and the like, the counts of the faces are what matters most."""
        return 24 if self._has_faces else 1

    def _chances(self, side: Side, bits: int) -> Any:
        return self._cells[side].merged(self._cells[side].chances, bits)

    def _counts(self, side: Side, bits: int) -> Counts:
        return self._cells[side].merged(
            self._singles.get(side, self._singles["high"]).export(), bits
        )

    def feed(self, block: Block) -> None:
        high, halves = self._singles["high"], block.values.itemsize // 2
        if halves and (counts := block.half_counts) is not None:
            for sums in counts[halves - 1 :: halves]:
                for halvings in range(1, 17 - FINEST):
                    sums = pair_sums(sums, 255 << halvings)
                high.totals += sums
        else:
            self._cells["high"].count(block.values, high)
        if part := self._for_others.part(block):
            if "low" in self._singles:
                self._cells["low"].count(part.values, self._singles["low"])
            finest = {side: self._cells[side].of(part.values) for side in self._singles}
            for (side, bits), table in self._tuples.items():
                symbols = self._cells[side].coarser(finest.get(side, finest["high"]), bits)
                table.add(symbols)
                if table.length == table.step:
                    table.add(symbols[1:])

    def evidence(self) -> list[Evidence]:
        if self._table:
            return self._of_faces(1)
        kinds = self._kinds[self._has_faces :]
        cells = [self._worst_cell(*kind) for kind in kinds]
        others = [self._fit(*kind, 1, self._fit_singles(*kind)) for kind in kinds]
        of_tuples = [found for kind in self._tuples for found in self._of_tuples(*kind)]
        others += sorted(of_tuples, key=lambda found: found.details.get("dimension", 99))
        if not self._has_faces:
            return cells + others
        return [*self._of_faces(len(cells) + len(others) + 1), *cells, *others]

    def _of_faces(self, rest: int) -> list[Evidence]:
        """Half of this test's false alarms go to Pearson's statistic, and a quarter to one face."""
        layout, counts = self.layout, self._faces
        chances = np.full(layout.size, 1 / layout.size)
        if counts.sum() <= MOST_EXACT:
            (face, log_p), fit = worst_cell(counts, chances), fit_table(counts, chances)
        else:
            face, log_p = int(np.abs(counts - counts.mean()).argmax()), 0.0
            fit = Fit(self._statistic, layout.size - 1, 0.0)
        named = (
            f"The {layout.noun} {layout.name(face)} comes up {counts[face]:,} times, against "
            f"{counts.mean():,.1f} expected."
        )
        is_uneven = fit.chi2 > fit.freedom
        is_cause = is_uneven and layout.has_own_terms
        single = Evidence(log_p, named, details={"face": face}, weight=rest, is_cause=is_cause)
        whole = Evidence(
            fit.log_p,
            f"The {layout.noun}s are {fit}." + f" {named}" * is_uneven,
            details={"chi2": fit.chi2, "freedom": fit.freedom, "dimension": 1, "face": face},
            is_cause=is_cause,
        )
        return [single, whole._replace(log_p=log_pearson_tail(counts), weight=2 * rest), whole]

    def is_plain(self, found: Evidence) -> bool:
        if self.layout.kind == "distribution":
            return "between" in found.details or "equally likely" in found.finding
        is_of_whole_values = found.finding.startswith(f"Among the {self.layout.noun}s, ")
        return "face" in found.details or is_of_whole_values or super().is_plain(found)

    @property
    def _statistic(self) -> float:
        counts = self._faces.tolist()
        total: int = sum(counts)
        squares: int = sum(count**2 for count in counts)
        return (len(counts) * squares - total**2) / total

    @property
    def _faces(self) -> Counts:
        if self._table:
            return np.array(self._table.counts, np.int64)
        return self._singles["high"].export()[: self.layout.size]

    def _fit_singles(self, side: Side, bits: int) -> Fit:
        return fit_table(self._counts(side, bits), self._chances(side, bits))

    def _of_tuples(self, side: Side, bits: int) -> list[Evidence]:
        table = self._tuples[side, bits]
        if table.length == table.step:
            return [self._fit(side, bits, 2, fit_table(table.counts, table.chances))]
        lengths = sorted({2, table.overlapping_length})
        found = [
            self._fit(side, bits, *pair) for pair in zip(lengths, table.fits(lengths), strict=True)
        ]
        pattern = table.pattern()
        places = [back for back, used in enumerate(pattern.functions[::-1]) if used]
        finding = (
            f"Among the {self._noun(side, bits)}, those at distances "
            f"{', '.join(map(str, places))} depend on one another: a product that should average 0 "
            f"averages {pattern.mean:+.2g}."
        )
        if len(places) == 1:
            finding = f"The {self._noun(side, bits)} are uneven, at least at some positions."
        return [*found, Evidence(pattern.log_p, finding)]

    def _fit(self, side: Side, bits: int, length: int, fit: Fit) -> Evidence:
        what = self._noun(side, bits)
        finding = f"Among the {what}, {tuple_noun(length)} are {fit}."
        if length == 1:
            finding = f"The {what} are {fit}."
        details = {"chi2": fit.chi2, "freedom": fit.freedom, "dimension": length}
        return Evidence(fit.log_p, finding, details=details)

    def _noun(self, side: Side, bits: int) -> str:
        if self.layout.kind == "distribution" and side == "high":
            return f"values in {2**bits:,} equally likely bins"
        if bits == self.layout.bits:
            return f"{self.layout.noun}s"
        if self.layout.is_binary:
            return f"{side}est bits" if bits == 1 else f"{side} {bits} bits"
        return f"values in {2**bits} bins" if side == "high" else f"values modulo {2**bits}"

    def _worst_cell(self, side: Side, bits: int) -> Evidence:
        counts, chances = self._counts(side, bits), self._chances(side, bits)
        cell, log_p = worst_cell(counts, chances)
        law, details = self.layout.meaning, {}
        is_telling = side == "high" and log_p < -3  # quantiles can be slow to compute
        if isinstance(law, meanings.Distribution) and law.quantile and is_telling:
            low, high = law.quantile(np.array([cell, cell + 1]) / 2**bits)
            details = {"between": [cell / 2**bits, (cell + 1) / 2**bits]}
            part = f"a share of 1 in {2**bits:,} of {law.name}"
            what = f"Values from {low:.5g} to {high:.5g} ({part}) come up"
        elif self.layout.is_binary:
            what = f"In the {self._noun(side, bits)}, {cell:0{bits}b} comes up"
        elif side == "high":
            what = f"Bin {cell + 1} of {2**bits} across the range is hit"
        else:
            remainder = (cell + self.layout.low) % len(counts)
            what = f"Values of the form {len(counts)}k + {remainder} come up"
        expected = counts.sum() * chances[cell]
        finding = f"{what} {counts[cell]:,} times, against {expected:,.1f} expected."
        return Evidence(log_p, finding, details=details)

    def partly_examined(self) -> dict[str, int]:
        return {} if self._table else super().partly_examined()

    def details(self) -> dict[str, Any]:
        layout = self.layout
        if layout.size > MOST_FACES:
            return {}
        details: dict[str, Any] = {"counts": self._faces.tolist()}
        return details | {"labels": list(layout.labels)} if layout.labels else details

    def textbook(self) -> Textbook:
        """Pearson's test of the faces, or of as many bins as expect five values each."""
        if self._has_faces:
            return textbook.chi_squared(self._statistic, self.layout.size - 1)
        fit = self._fit_singles("high", min(FINEST, (self.values // 5).bit_length() - 1))
        return textbook.chi_squared(fit.chi2, fit.freedom)

    def bounds(self) -> dict[str, float]:
        if not self._has_faces or self.layout.is_ranked or self.layout.kind == "distribution":
            return {}
        low, high = bounds.face_chances(self._faces)
        return {"face_chance_low": low, "face_chance_high": high}
