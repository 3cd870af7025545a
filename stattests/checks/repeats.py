"""Does the stream come back: as a cycle, a copied block, an echo or a stuck value; or never?

Statistic: fingerprints of 128 bits, taken wherever the bits show an anchor pattern, about once in
    512 bytes. A copy has the same anchors as its original, so it is found at any distance and any
    alignment. The lowest bit alone is followed in the same way. In windows, a table also remembers
    32,768 recent values (groups, if the range is small); of their recurrences: the longest unbroken
    copy, the commonest value, the commonest lag, and the total.
Null law: a copy of k values has chance size^-k for each pair of places. Occurrences of a value, and
    matches at a lag, are binomial, and the table can only undercount them. A fresh value is in the
    table with chance (values held) / size, which gives the total its bound.
Valid: at any length; run from 64 values or groups.
"""

import math

from stattests.blocks import Block, group_length, join
from stattests.checks.base import Check, Evidence, Pace
from stattests.engine.segments import WINDOW_SPACING
from stattests.engine.tally import Strongest
from stattests.evidence import combined
from stattests.kernels._fields import pack_bits
from stattests.kernels._recurrences import Recurrences
from stattests.kernels.fingerprints import Fingerprints
from stattests.laws.tails import best_of, log_binomial_tail, log_count_two_sided

_UNIT = (
    2.0**-30
)  # of the expected number's fraction; its whole part is kept apart, lest it overflow


class Repeats(Check):
    name = "repeats"
    summary = "a cycle, a copied block, a stuck value, too many or too few repeats"
    reads_words = False

    def prepare(self) -> None:
        layout = self.layout
        self._copies = Fingerprints(self.tally.under("values"), layout, layout.size, "The stream")
        self._low_copies = None
        if layout.size % 2 == 0 and layout.bits > 8:
            noun = "Bit 0 of the values"
            self._low_copies = Fingerprints(self.tally.under("low bit"), layout, 2, noun)
        self._digits = group_length(layout.size)
        self._for_table = self.thinned("recurrences of single values", Pace(full=32, every=32))
        self._strongest = self.tally.keep("recurrences", Strongest())
        self._totals = self.tally.counts("recurrences: seen; expected, whole and fraction", 3)
        self._table: Recurrences | None = None
        self._table_end = 0
        self._table_share = 0.0

    @property
    def needs(self) -> int:
        return 64 * self._digits

    def feed(self, block: Block) -> None:
        self._copies.add(pack_bits(block.values, self.layout.bits), block)
        if self._low_copies:
            is_shared = self.layout.words_are_values
            self._low_copies.add(
                block.marks.lowest_bits if is_shared else pack_bits(block.values, 1), block
            )
        if part := self._for_table.part(block):
            if part.offset != self._table_end:
                self._close_table()
            if self._table is None:
                segment = part.segment
                self._table = Recurrences()
                self._table_share = segment.share / math.ceil(
                    (segment.end - segment.start) / WINDOW_SPACING
                )
            self._table.add(join(part.values, self.layout.size, self._digits))
            self._table_end = part.offset + part.bytes

    def end_segment(self) -> None:
        self._close_table()
        for copies in filter(None, [self._copies, self._low_copies]):
            copies.end_segment()

    def _close_table(self) -> None:
        if table := self._table:
            self._strongest.offer(self._recurrences(table))
            self._totals += [
                table.hits,
                *divmod(round(self._expected(table) / _UNIT), round(1 / _UNIT)),
            ]
            self._table = None

    def _expected(self, table: Recurrences) -> float:
        return float(table.exposure / self.layout.size**self._digits)

    def evidence(self) -> list[Evidence]:
        hits, whole, fraction = self._totals.tolist()
        expected = whole + fraction * _UNIT
        recurrences = self._strongest.evidence
        if table := self._table:
            hits, expected = hits + table.hits, expected + self._expected(table)
            recurrences = self._recurrences(table)
        total = Evidence(
            float(log_count_two_sided(hits, expected)),
            f"Recent {self._noun} come back {hits:,} times, against {expected:,.1f} expected"
            + (": the state may be no larger than the output." if hits < expected else "."),
            "subtle" if hits < expected else None,
            is_steady=False,
        )
        low = [self._low_copies.evidence("subtle")] if self._low_copies else []
        copies = self._copies.evidence("serious")
        # The table sees a long cycle only as an echo, and a stuck value explains its own copies.
        is_cycle = (
            copies.is_cause and not recurrences.is_cause and "values" not in recurrences.details
        )
        return [*([copies, recurrences] if is_cycle else [recurrences, copies]), *low, total]

    def is_plain(self, found: Evidence) -> bool:
        if self.layout.is_ranked or found.finding.startswith("Bit"):
            return False
        return self.layout.kind != "distribution" or "values" not in found.details

    @property
    def _noun(self) -> str:
        return "values" if self._digits == 1 else f"groups of {self._digits} values"

    def _recurrences(self, seen: Recurrences) -> Evidence:
        digits, base, noun = self._digits, self.layout.size, self._noun
        size = base**digits
        parts = [self.layout.low + seen.top_value // base**place % base for place in range(digits)]
        value = f"{parts[0]} ({parts[0]:#x})" if digits == 1 else " ".join(map(str, parts))
        run_lag, lag = seen.top_run_lag * digits, seen.top_lag * digits
        if self.layout.labels:
            value = " ".join(self.layout.name(part - self.layout.low) for part in parts)
        by_chance = f"against {seen.count / size:.3g} expected"
        copy = Evidence(
            best_of(-seen.top_run * math.log(size), seen.count**2 / 2 + 1),
            f"The stream repeats itself after {run_lag:,} values, for {seen.top_run * digits:,} or "
            "more in a row: a short cycle, or a copied stretch.",
            "serious",
            {"lag": run_lag},
            is_cause=2 * seen.hits > seen.count,
        )
        stuck = Evidence(
            best_of(log_binomial_tail(seen.top_value_count, seen.count, 1 / size), size),
            f"Among {seen.count:,} {noun}, {value} comes at least {seen.top_value_count:,} times, "
            f"{by_chance}.",
            details={"values": parts},
        )
        echo = Evidence(
            best_of(log_binomial_tail(seen.top_lag_count, seen.count, 1 / size), seen.count + 1),
            f"At least {seen.top_lag_count:,} of {seen.count:,} {noun} equal the one {lag:,} "
            f"before, {by_chance}.",
            details={"lag": lag},
        )
        # A stuck value also makes short copies, and a frequent echo makes a few by chance.
        ordered = [echo, stuck] if seen.top_lag_count > seen.top_value_count else [stuck, echo]
        is_copy = seen.top_run_lag > 1 and seen.top_run >= 16
        return combined([copy, *ordered] if is_copy else [*ordered, copy]).among(
            1 / self._table_share
        )
