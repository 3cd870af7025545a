"""Do successive values lie on a few parallel planes? The spectral test, from data alone.

Statistic: lattice reduction proposes a short integer vector h for which sum(h[i] x[n+i]) is nearly
    constant modulo the range; the statistic is how often that holds in later windows. It is tried
    on the values, on every 2nd, 16th and 192nd, on low, reversed and byte-swapped bits, and on the
    rows of a table.
Null law: binomial, on values not used to find h (see `relations`).
Valid: at any length; run from 32 values. Reaches LCGs of 128 bits and recurrences of 33 terms.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stattests.blocks import Block, Layout
from stattests.checks.base import Check, Evidence
from stattests.checks.relations import (
    FEWEST_WINDOWS,
    MOST_WINDOWS,
    SMALLEST_RANGE,
    Judgement,
    View,
    describe_hits,
    judge_sum,
    main_views,
    reversed_view,
)
from stattests.sources.source import Values

CONCLUSIVE = -100.0  # a log p that makes further searches pointless
LOVASZ = 0.9  # quicker than the usual 0.99, and a true relation is far shorter than the rest
LONGEST_ROW = 8
KEPT_VALUES = 2**14


def short_relation(windows: Values, size: int, precision: int) -> list[int]:
    """A short h for which h . window is nearly the same in all rows, by LLL reduction.

    Only `precision` leading bits take part, so that noise in the others does not hide a relation.
    """
    from flint import fmpz_mat

    scale = min(size, 2**precision)
    # Differences between windows remove an additive constant.
    steps = np.diff(windows.astype(object) * scale // size, axis=0) % scale
    count, terms = steps.shape
    basis = np.zeros((terms + count, terms + count), object)
    np.fill_diagonal(basis, [1] * terms + [scale] * count)
    basis[:terms, terms:] = steps.T
    reduced = fmpz_mat(basis.tolist()).lll(False, LOVASZ)
    rows = ([int(reduced[row, i]) for i in range(terms)] for row in range(len(basis)))
    return next(vector for vector in rows if any(vector))


@dataclass(frozen=True)
class Plan:
    """One search: `terms` values to a window, `trials` windows to find the relation."""

    view: View
    terms: int
    trials: int
    precision: int
    stride: int = 1
    start: int = 0
    row_width: int = 0  # if set, windows are the rows of a table

    def windows(self) -> Values:
        values = self.view.values
        if self.row_width:
            rows = values[: len(values) // self.row_width * self.row_width]
            return rows.reshape(-1, self.row_width)[: self.trials + MOST_WINDOWS, : self.terms]
        values = values[self.start :: self.stride]
        if len(values) < self.terms:
            return np.empty((0, self.terms), values.dtype)
        return sliding_window_view(values, self.terms)[: self.trials + MOST_WINDOWS]


class Search:
    """Runs a plan once there is data for it, and judges its relation as more arrives."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._vector: list[int] = []
        self._judged = 0
        self._evidence = Evidence()

    @property
    def is_ready(self) -> bool:
        return len(self.plan.windows()) > self.plan.trials + FEWEST_WINDOWS

    def judge(self) -> tuple[list[int], Judgement]:
        """The relation without the zeros at its ends, and how well it holds."""
        plan, windows = self.plan, self.plan.windows()
        if not self._vector:
            self._vector = short_relation(
                windows[: plan.trials + 1], plan.view.size, plan.precision
            )
        used = np.flatnonzero(np.array(self._vector, object))
        sign = 1 if self._vector[used[-1]] > 0 else -1
        vector = [sign * term for term in self._vector[: used[-1] + 1]]
        # The search saw whole windows. Zeros at the end move the newest value back among those.
        seen = 0 if plan.row_width else plan.terms - len(vector)
        later = windows[plan.trials + seen :]
        judgement = judge_sum(
            [vector[i] for i in used], [later[:, i] for i in used], plan.view.size
        )
        return (vector if plan.row_width else vector[used[0] :]), judgement

    def evidence(self) -> Evidence:
        if len(self.plan.windows()) > self._judged:
            self._judged = len(self.plan.windows())
            vector, judgement = self.judge()
            if judgement.log_p < CONCLUSIVE:
                # The p-value stays that of the planned search; only the wording improves.
                vector, shown = self._simplest(vector, judgement)
                self._evidence = replace(self._describe(vector, shown), log_p=judgement.log_p)
            else:
                self._evidence = self._describe(vector, judgement)
        return self._evidence

    def _simplest(self, vector: list[int], judgement: Judgement) -> tuple[list[int], Judgement]:
        """Prefer a relation of fewer terms if its planes are about as far apart."""
        for terms in range(2, min(len(vector), 6)):
            other, holds = Search(replace(self.plan, terms=terms)).judge()
            if holds.log_p < CONCLUSIVE and math.hypot(*other) <= 2 * math.hypot(*vector):
                return other, holds
        return vector, judgement

    def _describe(self, vector: list[int], judgement: Judgement) -> Evidence:
        plan, norm = self.plan, math.hypot(*vector)
        if plan.row_width:
            what = "The rows"
        elif plan.stride == 1:
            what = f"Successive {plan.view.name}"
        else:
            what = f"The {plan.view.name} taken {plan.stride} apart"
        terms = {place: weight for place, weight in enumerate(vector, 1) if weight}
        if 2 * len(terms) < len(vector):
            weights = ", ".join(f"{weight} at place {place}" for place, weight in terms.items())
        else:
            weights = ", ".join(map(str, vector))
        relation = (
            f"lie on planes {1 / norm:.2g} apart in {len(vector)} dimensions: weighted by "
            f"{weights}, their sum is constant modulo the range"
        )
        if len(vector) == 1:
            relation = "hardly change" if norm == 1 else f"keep to {weights} equal steps"
        holds = describe_hits(judgement, plan.view.size)
        return Evidence(
            judgement.log_p,
            f"{what} {relation} ({holds}).",
            # About norm^terms points fill the lattice, and ordinary simulations draw 2^36 or fewer.
            "serious" if len(vector) * math.log2(norm) <= 36 else "subtle",
            {
                "vector": vector,
                "stride": plan.stride,
                "view": "rows" if plan.row_width else plan.view.name,
                "spacing": 1 / norm,
                "holds": holds,
            },
        )


def row_plans(layout: Layout, width: int) -> list[Plan]:
    if width < 2 or layout.size < SMALLEST_RANGE:
        return []
    length = min(width * (MOST_WINDOWS + 8), max(2**20, width * 32))
    view = View("values", layout.size, lambda block: block.values, length)
    precisions = {min(layout.bits, bits) for bits in (20, 64)}
    return [Plan(view, min(width, LONGEST_ROW), 8, p, row_width=width) for p in sorted(precisions)]


def stream_plans(layout: Layout) -> list[Plan]:
    """Cheap searches come first, as a conclusive one spares the rest."""
    main, *others = main_views(layout, KEPT_VALUES)
    bits, noun = layout.word_bits, layout.word_noun
    twisted = [
        View(
            f"low 16 bits of the {noun}", 2**16, lambda block: block.words.astype(np.uint16), 1024
        ),
        reversed_view(layout, 1024),
    ]
    if bits == 32:
        twisted.append(View(f"byte-swapped {noun}", 2**32, lambda b: b.words.byteswap(), 1024))
    return [
        Plan(main, 8, 8, 64),
        Plan(main, 8, 8, 20, start=128),  # past a header, and blind to noise in the low bits
        Plan(main, 20, 16, 24),
        Plan(main, 34, 12, 18),
        Plan(main, 20, 16, 24, stride=2, start=1),
        *(Plan(main, 10, 8, 24, stride=stride) for stride in (16, 192)),
        *(Plan(view, 10, 8, 24) for view in others + twisted),
    ]


class Lattice(Check):
    name = "lattice"
    summary = "values on a few parallel planes, as in any LCG; names the relation"
    reads_words = False

    def __init__(self, layout: Layout, plans: list[Plan] | None = None) -> None:
        super().__init__(layout)
        if plans is None:
            plans = row_plans(layout, layout.row_width) + stream_plans(layout)
        self._searches = [Search(plan) for plan in plans]
        self._views = list(dict.fromkeys(plan.view for plan in plans))

    @property
    def needs(self) -> int:
        return 32 if self.layout.size >= SMALLEST_RANGE else self.layout.values_for(32)

    def feed(self, block: Block) -> None:
        for view in self._views:
            view.feed(block)

    def evidence(self) -> list[Evidence]:
        found: list[Evidence] = []
        for search in self._searches:
            if search.is_ready:
                settled = any(each.log_p < CONCLUSIVE for each in found)
                found.append(Evidence() if settled else search.evidence())
        return found
