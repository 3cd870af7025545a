"""Do successive values lie on a few parallel planes? The spectral test, from data alone.

Statistic: lattice reduction proposes a short integer vector h for which sum(h[i] x[n+i]) is nearly
    constant modulo the range; the statistic is how often that holds in later windows. It is tried
    on the values, on every 2nd, 16th and 192nd, on low, reversed and byte-swapped bits, and on the
    rows of a table.
Null law: binomial, on values not used to find h (see `relations`).
Valid: at any length; run from 32 values. Reaches LCGs of 128 bits and recurrences of 33 terms, and
    more terms and wider strides as a run grows.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stattests.blocks import Block, Layout
from stattests.engine.segments import MIB
from stattests.evidence import Evidence
from stattests.kernels._reduction import reduced_rows
from stattests.kernels.relations import (
    FEWEST_WINDOWS,
    MOST_WINDOWS,
    SMALLEST_RANGE,
    Judgement,
    Series,
    describe_hits,
    judge_sum,
    leading_bits,
    main_series,
    reversed_series,
    value_series,
    word_series,
)
from stattests.kernels.windows import Probe, Search
from stattests.lattice.reduction import lll
from stattests.sources.source import Values

WORTH_SIMPLIFYING = -100.0  # a log p
LOVASZ = 0.9  # quicker than the usual 0.99, and a true relation is far shorter than the rest
FITS_DOUBLES = 2**24  # the largest scale for LLL in floating point
LONGEST_ROW = 8


def short_relation(windows: Values, size: int, precision: int) -> list[int]:
    """A short h for which h . window is nearly the same in all rows, by LLL reduction.

    Only `precision` leading bits take part, so that noise in the others does not hide a relation.
    """
    scale = min(size, 2**precision)
    if scale <= FITS_DOUBLES:
        leading = leading_bits(windows, size, scale)
    else:
        leading = windows.astype(object) * scale // size
    # Differences between windows remove an additive constant.
    return list(_reduce(tuple(map(tuple, (np.diff(leading, axis=0) % scale).T.tolist())), scale))


@lru_cache(maxsize=32)  # a growing window asks again
def _reduce(steps: tuple[tuple[int, ...], ...], scale: int) -> tuple[int, ...]:
    """A short h for which h . steps is near 0 modulo `scale`."""
    terms, count = len(steps), len(steps[0])
    basis = np.diag(
        np.array([scale] * count + [1] * terms, float if scale <= FITS_DOUBLES else object)
    )
    basis[count:, :count] = steps
    if scale <= FITS_DOUBLES:
        rows = reduced_rows(np.hstack([basis, basis[:, count:]]), LOVASZ)
    else:
        rows = np.array(lll(basis.tolist()), object)[:, count:]
    return next(tuple(map(int, row)) for row in rows if any(row))


@dataclass(frozen=True)
class Plan:
    """One search: `terms` values to a window, `trials` windows to find the relation."""

    series: Series
    terms: int
    trials: int
    precision: int
    stride: int = 1
    start: int = 0
    row_width: int = 0  # if set, windows are the rows of a table

    def probe(self, is_routine: bool = True) -> Probe:
        windows = self.trials + MOST_WINDOWS
        if self.row_width:
            numbers = min(self.row_width * (windows + 1), max(2**18, self.row_width * 32))
        else:
            numbers = self.start + self.stride * (windows + self.terms - 1)
        return Probe(
            self.series.values_for(numbers), partial(_search, self), is_routine, self.stride
        )

    def windows(self, block: Block) -> Values:
        values = self.series.of(block)
        if self.row_width:
            values = values[-block.position % self.row_width :]
            rows = values[: len(values) // self.row_width * self.row_width]
            return rows.reshape(-1, self.row_width)[: self.trials + MOST_WINDOWS, : self.terms]
        values = values[self.start :: self.stride]
        if len(values) < self.terms:
            return np.empty((0, self.terms), values.dtype)
        return sliding_window_view(values, self.terms)[: self.trials + MOST_WINDOWS]


def _judge(plan: Plan, windows: Values) -> tuple[list[int], Judgement]:
    """The relation without the zeros at its ends, and how well it holds."""
    found = short_relation(windows[: plan.trials + 1], plan.series.size, plan.precision)
    used = [place for place, weight in enumerate(found) if weight]
    sign = 1 if found[used[-1]] > 0 else -1
    vector = [sign * weight for weight in found[: used[-1] + 1]]
    # The search saw whole windows. Zeros at the end move the newest value back among those.
    seen = 0 if plan.row_width else plan.terms - len(vector)
    later = windows[plan.trials + seen :]
    judgement = judge_sum([vector[i] for i in used], [later[:, i] for i in used], plan.series.size)
    return (vector if plan.row_width else vector[used[0] :]), judgement


def _search(plan: Plan, block: Block) -> Evidence:
    windows = plan.windows(block)
    if len(windows) <= plan.trials + FEWEST_WINDOWS:
        return Evidence()
    vector, judgement = _judge(plan, windows)
    if judgement.log_p < WORTH_SIMPLIFYING:
        # Prefer a relation of fewer terms if its planes are about as far apart. The p-value stays
        # that of the planned search; only the wording improves.
        for terms in range(2, min(len(vector), 6)):
            shorter = replace(plan, terms=terms)
            other, holds = _judge(shorter, shorter.windows(block))
            if holds.log_p < WORTH_SIMPLIFYING and math.hypot(*other) <= 2 * math.hypot(*vector):
                return _describe(plan, other, holds)._replace(log_p=judgement.log_p)
    return _describe(plan, vector, judgement)


def _describe(plan: Plan, vector: list[int], judgement: Judgement) -> Evidence:
    norm = math.hypot(*vector)
    if plan.row_width:
        what = "The rows"
    elif plan.stride == 1:
        what = f"Successive {plan.series.name}"
    else:
        what = f"The {plan.series.name} taken {plan.stride} apart"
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
    holds = describe_hits(judgement, plan.series.size)
    return Evidence(
        judgement.log_p,
        f"{what} {relation} ({holds}).",
        # About norm^terms points fill the lattice, and ordinary simulations draw 2^36 or fewer.
        "serious" if len(vector) * math.log2(norm) <= 36 else "subtle",
        {
            "vector": vector,
            "stride": plan.stride,
            "view": "rows" if plan.row_width else plan.series.name,
            "spacing": 1 / norm,
            "holds": holds,
        },
        is_cause=judgement.mostly_holds and len(vector) > 1,
    )


def row_probes(layout: Layout, width: int) -> list[Probe]:
    if width < 2 or layout.size < SMALLEST_RANGE:
        return []
    precisions = sorted({min(layout.bits, bits) for bits in (20, 64)})
    terms = min(width, LONGEST_ROW)
    return [Plan(value_series(layout), terms, 8, p, row_width=width).probe() for p in precisions]


def stream_probes(layout: Layout, depth: int) -> list[Probe]:
    """Cheap searches come first, as a conclusive one spares the rest."""
    main, *others = main_series(layout)
    noun = layout.word_noun
    others += [
        word_series(layout, f"low 16 bits of the {noun}", 16, lambda w: w.astype(np.uint16)),
        reversed_series(layout),
    ]
    if layout.word_bits == 32:
        others.append(word_series(layout, f"byte-swapped {noun}", 32, lambda w: w.byteswap()))
    routine = [
        Plan(main, 8, 8, 64),
        Plan(main, 8, 8, 20, start=128),  # past a header, and blind to noise in the low bits
        Plan(main, 20, 16, 24),
        Plan(main, 34, 12, 18),
        Plan(main, 20, 16, 24, stride=2, start=1),
        Plan(main, 10, 8, 24, stride=16),
        *(Plan(series, 10, 8, 24) for series in others),
    ]
    deep = [Plan(main, 10, 8, 24, stride=192)]
    if depth > MIB:
        # Each doubling of the depth tries wider strides, and more terms.
        stride = depth // 2**14
        deep += [Plan(main, 10, 8, 24, stride=times * stride) for times in (2, 3, 5, 7)]
        deep.append(Plan(main, 8 * (depth // MIB).bit_length() + 32, 8, 14))
    return [plan.probe() for plan in routine] + [plan.probe(False) for plan in deep]


class Lattice(Search):
    name = "lattice"
    summary = "values on a few parallel planes, as in any LCG; names the relation"
    reads_words = False

    @property
    def needs(self) -> int:
        return 32 if self.layout.size >= SMALLEST_RANGE else self.layout.values_for(32)

    def probes(self, depth: int) -> list[Probe]:
        return row_probes(self.layout, self.layout.row_width) + stream_probes(self.layout, depth)
