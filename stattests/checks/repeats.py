"""Do whole values come back: in a cycle, as an echo, as one stuck value, or never?

Statistic: a table remembers up to 65,536 values (groups, if the range is small). Of their
    recurrences: the longest unbroken copy, the commonest value, the commonest lag, and the total.
Null law: a copy of k values has chance size^-k for each pair of places. Occurrences of a value, and
    matches at a lag, are binomial, and the table can only undercount them. A fresh value is in the
    table with chance (values held) / size, which gives the total its bound.
Valid: at any length; run from 64 values or groups.
"""

import math

from stattests.blocks import Block, Layout, group_length, join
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
        self._digits = group_length(layout.size)
        self._seen = Recurrences()

    @property
    def needs(self) -> int:
        return 64 * self._digits

    def feed(self, block: Block) -> None:
        numbers = join(block.values, self.layout.size, self._digits)
        self._seen.add(numbers, rare_only=not FULL_PACE.admits(block))

    def evidence(self) -> list[Evidence]:
        seen, digits, base = self._seen, self._digits, self.layout.size
        size, noun = base**digits, "values" if digits == 1 else f"groups of {digits} values"
        parts = [self.layout.low + seen.top_value // base**place % base for place in range(digits)]
        value = f"{parts[0]} ({parts[0]:#x})" if digits == 1 else " ".join(map(str, parts))
        run_lag, lag = seen.top_run_lag * digits, seen.top_lag * digits
        expected = seen.exposure / size
        by_chance = f"against {seen.count / size:.3g} expected"
        copy = Evidence(
            best_of(-seen.top_run * math.log(size), seen.count**2 / 2 + 1),
            f"The stream repeats itself after {run_lag:,} values, for {seen.top_run * digits:,} or "
            "more in a row: a short cycle, or a copied stretch.",
            "serious",
            {"lag": run_lag},
        )
        stuck = Evidence(
            best_of(log_binomial_tail(seen.top_value_count, seen.count, 1 / size), size),
            f"Among the {noun}, {value} comes at least {seen.top_value_count:,} times, "
            f"{by_chance}.",
            details={"values": parts},
        )
        echo = Evidence(
            best_of(log_binomial_tail(seen.top_lag_count, seen.count, 1 / size), seen.count),
            f"At least {seen.top_lag_count:,} {noun} equal the one {lag:,} before, {by_chance}.",
            details={"lag": lag},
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
