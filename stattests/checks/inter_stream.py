"""Are parallel streams independent of one another?

Statistic: copies at any offset; the k-th output across the streams; correlations of values and bit
    counts at short lags; differences and XORs of pairs; an integer relation across the streams; and
    four tests of single streams on the interleaved one. Each part in `between/` gives its own.
Null law: every stream is sound, and independent of the others. A gross flaw within the streams can
    therefore fail this test too.
Valid: at any length; run from 64 values in all.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from stattests.blocks import Block, Layout
from stattests.checks import signals
from stattests.checks.avalanche import Avalanche
from stattests.checks.base import Check, Evidence, Pace
from stattests.checks.between.copies import Copies
from stattests.checks.between.correlations import Correlations, heat_map
from stattests.checks.between.pairs import Pairs
from stattests.checks.between.seeds import AcrossSeeds
from stattests.checks.chi_squared import ChiSquared
from stattests.checks.hamming_weight import HammingWeight
from stattests.checks.lattice import Lattice, row_plans
from stattests.checks.serial_correlation import SerialCorrelation
from stattests.sources.source import Values

PAIR_PACE = Pace(full=32, every=64)


class InterStream(Check):
    name = "inter_stream"
    summary = "parallel streams that are identical, overlapping or correlated"
    reads_words = False

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._spare: Values = np.empty(0, layout.dtype)
        self._count = 0
        self._copies = Copies(layout)
        self._seeds = AcrossSeeds(layout)
        self._pairs = Pairs(layout)
        kinds = {"values": partial(signals.level, size=layout.size)}
        if layout.is_binary and layout.bits > 1:
            kinds["bit counts"] = partial(signals.weight, bits=layout.bits)
        self._correlations = [Correlations(*kind, layout.streams) for kind in kinds.items()]
        self._across = Lattice(layout, row_plans(layout, layout.streams))
        self._interleaved = [
            check(layout) for check in (ChiSquared, SerialCorrelation, HammingWeight, Avalanche)
        ]

    @property
    def needs(self) -> int:
        return max(64, self.layout.streams)

    def feed(self, block: Block) -> None:
        self._count += len(block.values)
        for check in (self._across, *self._interleaved):
            if check.pace.admits(block):
                check.feed(block)
        values = np.concatenate([self._spare, block.values])
        whole = len(values) - len(values) % self.layout.streams
        rows, self._spare = values[:whole].reshape(-1, self.layout.streams), values[whole:]
        if not len(rows):
            return
        self._copies.add(rows)
        self._seeds.add(rows)
        if PAIR_PACE.admits(block):
            self._pairs.add(rows)
            for part in self._correlations:
                part.add(rows)

    def evidence(self) -> list[Evidence]:
        interleaved = [
            replace(
                found,
                finding=f"Interleaved, the streams fail {check.name}, so they are correlated or "
                f"each is flawed. {found.finding}",
                details={"case": "correlated"},
            )
            for check in self._interleaved
            if self._count >= check.needs
            for found in check.evidence()
        ]
        return [
            *self._copies.evidence(),
            *self._seeds.evidence(),
            *(part.evidence() for part in self._correlations),
            *self._pairs.evidence(),
            *map(_as_relation_between_streams, self._across.evidence()),
            *interleaved,
        ]

    def details(self) -> dict[str, Any]:
        return {"heat": heat_map(self._correlations)}


def _as_relation_between_streams(found: Evidence) -> Evidence:
    vector = found.details.get("vector", [])
    streams = [stream for stream, weight in enumerate(vector) if weight]
    if len(streams) < 2:
        return replace(found, finding=f"One stream is flawed on its own. {found.finding}")
    return replace(
        found,
        finding=f"Streams {', '.join(map(str, streams))} are correlated: weighted by "
        f"{', '.join(str(vector[stream]) for stream in streams)}, the sum of their k-th values "
        f"is constant modulo the range ({found.details['holds']}).",
        details={"case": "correlated", "pair": streams[:2], "vector": vector},
    )
