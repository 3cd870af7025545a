"""Do whole values come back: in a cycle, as an echo, as one stuck value, or never?

Statistic: a table remembers up to 65,536 values (words, if the range is small). Of their
    recurrences: the longest unbroken copy, the commonest value, the commonest lag, and the total.
Null law: a copy of k values has chance size^-k for each pair of places. Occurrences of a value, and
    matches at a lag, are binomial, and the table can only undercount them. A fresh value is in the
    table with chance (values held) / size, which gives the total its bound.
Valid: at any length; run from 64 values or words.
"""

import math

from stattests.blocks import Block, Layout
from stattests.checks._recurrences import Recurrences
from stattests.checks.base import Check, Evidence, Pace
from stattests.laws.tails import best_of, log_binomial_tail, log_count_two_sided

FULL_PACE = Pace(full=40, every=64)  # in the other blocks, 1 value in 256 is looked up


class Repeats(Check):
    name = "repeats"
    summary = "a short cycle, a copied stretch, a stuck value, too many or too few repeats"
    reads_words = False

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._on_values = layout.size > 2**16
        self._size = layout.size if self._on_values else 2**layout.word_bits
        self._noun = "values" if self._on_values else layout.word_noun
        self._seen = Recurrences()

    @property
    def needs(self) -> int:
        return 64 if self._on_values else self.layout.values_for(64)

    def feed(self, block: Block) -> None:
        values = block.values if self._on_values else block.words
        self._seen.add(values, rare_only=not FULL_PACE.admits(block))

    def evidence(self) -> list[Evidence]:
        seen, size, noun = self._seen, self._size, self._noun
        if not seen.count:
            return []
        value = seen.top_value + (self.layout.low if self._on_values else 0)
        expected = seen.exposure / size
        by_chance = f"against {seen.count / size:.3g} expected"
        copy = Evidence(
            best_of(-seen.top_run * math.log(size), seen.count**2 / 2 + 1),
            f"The stream repeats itself after {seen.top_run_lag:,} {noun}, for {seen.top_run:,} or "
            "more in a row: a short cycle, or a copied stretch.",
            "serious",
            {"lag": seen.top_run_lag},
        )
        stuck = Evidence(
            best_of(log_binomial_tail(seen.top_value_count, seen.count, 1 / size), size),
            f"Among the {noun}, {value} ({value:#x}) comes at least {seen.top_value_count:,} "
            f"times, {by_chance}.",
            details={"value": value},
        )
        echo = Evidence(
            best_of(log_binomial_tail(seen.top_lag_count, seen.count, 1 / size), seen.count),
            f"At least {seen.top_lag_count:,} {noun} equal the one {seen.top_lag:,} before, "
            f"{by_chance}.",
            details={"lag": seen.top_lag},
        )
        total = Evidence(
            float(log_count_two_sided(seen.hits, expected)),
            f"Recent {noun} come back {seen.hits:,} times, against {expected:,.1f} expected"
            + (": the state may be no larger than the output." if seen.hits < expected else "."),
            "subtle" if seen.hits < expected else None,
        )
        # A stuck value also makes short copies, and a frequent echo makes a few by chance.
        if seen.top_run_lag == 1 or seen.top_run < 16:
            ordered = [echo, stuck] if seen.top_lag_count > seen.top_value_count else [stuck, echo]
            return [*ordered, copy, total]
        return [copy, stuck, echo, total]
