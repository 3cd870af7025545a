"""Is each value the sum, difference or XOR of two earlier ones, as in lagged Fibonacci generators?

Statistic: a search by sorting proposes lags a and b, up to 32,768, for which x[n] is near
    +-x[n-a] +-x[n-b] + constant, or x[n-a] XOR x[n-b]; the statistic is how often that holds later.
    Only leading bits must agree, so carries and truncation do not hide a relation. Reversed bits
    and packed fields of 24, 31 and 48 bits are searched too, at lags up to 2,000.
Null law: binomial, on values not used to find the lags (see `relations`).
Valid: at any length; run from 64 values.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stattests.blocks import Block, Layout
from stattests.checks.base import Check, Evidence
from stattests.checks.relations import (
    MOST_WINDOWS,
    SMALLEST_RANGE,
    Judgement,
    View,
    describe_hits,
    judge_residues,
    judge_sum,
    main_views,
    reversed_view,
    unpacked_views,
)
from stattests.sources.source import Values

Integers = NDArray[np.int64]

LONGEST_LAG = 2**15
TRIALS = 8  # positions at which a candidate must hold
PRECISION = 22  # leading bits compared
SLACK = 5  # in units of the last bit compared: covers a carry and the rounding of six values
MOST_CANDIDATES = 2**16


@dataclass(frozen=True)
class Relation:
    """x[n] = signs . (x[n - lags[0]], x[n - lags[1]]), or their XOR if `signs` is empty."""

    lags: tuple[int, int]
    signs: tuple[int, ...]

    def __str__(self) -> str:
        first, second = (f"x[n-{lag}]" for lag in self.lags)
        if not self.signs:
            return f"x[n] = {first} XOR {second}"
        lead, joint = "-" if self.signs[0] < 0 else "", "-" if self.signs[1] < 0 else "+"
        return f"x[n] = {lead}{first} {joint} {second}"

    def judge(self, values: Values, start: int, size: int) -> Judgement:
        """Judge on the values from `start`, which the search must not have seen."""
        stop = min(len(values), start + MOST_WINDOWS)
        first, second, newest = (values[start - 1 - lag : stop - lag] for lag in (*self.lags, 0))
        if self.signs:
            return judge_sum([-self.signs[0], -self.signs[1], 1], [first, second, newest], size)
        xors = first ^ second ^ newest
        return judge_residues((xors[1:] ^ xors[:-1]).tolist(), size, lambda most: (most + 1) / size)


def _matches(keys: Integers, lowest: Integers, highest: Integers) -> tuple[Integers, Integers]:
    """The pairs (i, j) with lowest[i] <= keys[j] <= highest[i], for sorted keys."""
    starts = np.searchsorted(keys, lowest)
    counts = np.zeros_like(starts)
    some = np.flatnonzero(keys.take(starts, mode="clip") <= highest)  # most rows match nothing
    counts[some] = np.searchsorted(keys, highest[some], "right") - starts[some]
    counts = np.minimum(counts, 8 + 4 * MOST_CANDIDATES // len(keys))  # bounds degenerate input
    rows = np.repeat(np.arange(len(counts)), counts)
    return rows, starts[rows] + np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]


def find_relation(values: Values, size: int, signs: tuple[int, ...]) -> Relation | None:
    """The lags of one kind of relation that holds at the last few values, if there are any."""
    scale = min(size, 2**PRECISION)
    if size.bit_count() == 1:
        leading = (values >> (size // scale).bit_length() - 1).astype(np.int64)
    else:
        leading = (values * (scale / size)).astype(np.int64)
    # Differences remove a constant. steps[k] lies k places before the newest value.
    steps = (np.diff(leading) % scale if signs else leading[1:] ^ leading[:-1])[::-1]
    slack = SLACK if signs else 0

    def partner(first: Integers, trial: int) -> Integers:
        """What the step at the second lag must be."""
        now, then = steps[trial], steps[first + trial]
        wanted: Integers = signs[1] * (now - signs[0] * then) % scale if signs else now ^ then
        return wanted

    lags = np.arange(1, len(steps) - TRIALS + 1)
    wanted = partner(lags, 0)
    by_key, by_wanted = lags[steps[lags].argsort()], wanted.argsort()
    keys = steps[by_key]
    keys, wanted = np.concatenate([keys - scale, keys, keys + scale]), wanted[by_wanted]
    rows, columns = _matches(keys, wanted - slack, wanted + slack)
    first, second = lags[by_wanted[rows]], by_key[columns % len(lags)]
    for trial in range(1, TRIALS):
        holds = (partner(first, trial) - steps[second + trial] + slack) % scale <= 2 * slack
        first, second = first[holds], second[holds]
    if not len(first):
        return None
    best = np.lexsort((first, np.maximum(first, second)))[0]
    return Relation((int(first[best]), int(second[best])), signs)


class Search:
    """Looks for one kind of relation, at ever longer lags, until it has found one."""

    def __init__(self, view: View, signs: tuple[int, ...]) -> None:
        self._view, self._signs = view, signs
        scale = min(view.size, 2**PRECISION)
        self._longest = min(LONGEST_LAG, math.isqrt(MOST_CANDIDATES * scale // (2 * SLACK + 1)))
        self._searched = self._judged = 0
        self._relation: Relation | None = None
        self._evidence = Evidence()

    def evidence(self) -> Evidence:
        values, size = self._view.values, self._view.size
        reach = min(len(values) - 32, self._longest + TRIALS + 1)
        if not self._relation and reach > max(self._searched, 2 * TRIALS):
            self._searched = reach
            self._relation = find_relation(values[:reach], size, self._signs)
        if self._relation and self._judged < min(len(values), self._searched + MOST_WINDOWS):
            self._judged = len(values)
            judgement = self._relation.judge(values, self._searched, size)
            self._evidence = Evidence(
                judgement.log_p,
                f"The {self._view.name} obey {self._relation}, up to a constant "
                f"({describe_hits(judgement, size)}).",
                # Simulations that combine few values at a time never span a longer lag.
                "serious" if max(self._relation.lags) <= 1000 else "subtle",
                {"lags": list(self._relation.lags)},
            )
        return self._evidence


class SparseRelation(Check):
    name = "sparse_relation"
    summary = "a value that is the sum or XOR of two earlier ones, at lags up to 32,768"
    reads_words = False

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        length = LONGEST_LAG + TRIALS + 1 + MOST_WINDOWS
        self._views = [*main_views(layout, length), reversed_view(layout, 2048)]
        self._views += unpacked_views(layout, 2048)
        self._searches = [
            Search(view, signs)
            for view in self._views
            for signs in [(), (1, 1), (1, -1), (-1, -1)]
            if signs or view.size.bit_count() == 1
        ]

    @property
    def needs(self) -> int:
        return 64 if self.layout.size >= SMALLEST_RANGE else self.layout.values_for(64)

    def feed(self, block: Block) -> None:
        for view in self._views:
            view.feed(block)

    def evidence(self) -> list[Evidence]:
        return [search.evidence() for search in self._searches]
