"""Are parallel streams independent of one another?

Statistic: copies at any offset; the k-th output across the streams; correlations of values and bit
    counts at short lags; differences and XORs of pairs; an integer relation across the streams; and
    four tests of single streams on the interleaved one. Each part gives its own.
Null law: every stream is sound, and independent of the others. A gross flaw within the streams can
    therefore fail this test too.
Valid: at any length; run from 64 values in all.
"""

from functools import partial
from typing import Any

import numpy as np

from stattests.blocks import Block, Layout
from stattests.checks.avalanche import Avalanche
from stattests.checks.base import Check, Evidence, Pace
from stattests.checks.chi_squared import ChiSquared
from stattests.checks.hamming_weight import HammingWeight
from stattests.checks.inter_stream.copies import Copies
from stattests.checks.inter_stream.correlations import Correlations, heat_map
from stattests.checks.inter_stream.pairs import Pairs
from stattests.checks.inter_stream.seeds import AcrossSeeds
from stattests.checks.lattice import Lattice, row_probes
from stattests.checks.serial_correlation import SerialCorrelation
from stattests.kernels import signals
from stattests.kernels.windows import Probe
from stattests.sources.source import Values


class AcrossStreams(Lattice):
    """The k-th values of the streams, as the rows of a table."""

    def probes(self, depth: int) -> list[Probe]:
        return row_probes(self.layout, self.layout.streams)


class InterStream(Check):
    name = "inter_stream"
    summary = "parallel streams that are identical, overlapping or correlated"
    reads_words = False

    @classmethod
    def applies(cls, layout: Layout) -> bool:
        return layout.streams > 1

    def prepare(self) -> None:
        layout, tally = self.layout, self.tally
        self._spare: Values | None = None  # the start of a row, within a segment
        self._copies = Copies(tally.under("copies"), layout)
        self._seeds = AcrossSeeds(tally.under("seeds"), layout)
        self._pairs = Pairs(tally.under("pairs"), layout)
        kinds = {"values": partial(signals.level, size=layout.size)}
        if layout.is_binary and layout.bits > 1:
            kinds["bit counts"] = partial(signals.weight, bits=layout.bits)
        self._correlations = [
            Correlations(tally.under(noun), noun, signal, layout.streams)
            for noun, signal in kinds.items()
        ]
        self._for_pairs = self.thinned("pairs of streams", Pace(full=32, every=16))
        self._across = AcrossStreams(layout, tally.under("across"))
        self._interleaved = [
            check(layout, tally.under(check.name))
            for check in (ChiSquared, SerialCorrelation, HammingWeight, Avalanche)
        ]

    @property
    def needs(self) -> int:
        return max(64, self.layout.streams)

    def is_plain(self, found: Evidence) -> bool:
        return True

    def set_opening(self, values: Values) -> None:
        streams = self.layout.streams
        self._copies.seek_starts(values[: len(values) // streams * streams].reshape(-1, streams))

    def feed(self, block: Block) -> None:
        for check in (self._across, *self._interleaved):
            check.read(block)
        streams = self.layout.streams
        if self._spare is None:
            values = block.values[-block.position % streams :]
        else:
            values = np.concatenate([self._spare, block.values])
        whole = len(values) - len(values) % streams
        rows, self._spare = values[:whole].reshape(-1, streams), values[whole:]
        if not len(rows):
            return
        first_row = (block.position + len(block.values) - len(values)) // streams
        self._copies.add(rows, first_row)
        self._seeds.add(rows, first_row)
        if part := self._for_pairs.part(block):
            rows = rows[: len(part.values) // streams + 1]
            self._pairs.add(rows)
            for correlations in self._correlations:
                correlations.add(rows)

    def end_segment(self) -> None:
        self._spare = None
        for part in (self._copies, self._across, *self._interleaved):
            part.end_segment()

    def evidence(self) -> list[Evidence]:
        interleaved = [
            found._replace(
                finding=f"Interleaved, the streams fail {check.name}, so they are correlated or "
                f"each is flawed. {found.finding}",
                details={"case": "correlated"},
            )
            for check in self._interleaved
            if check.is_ready
            for found in check.evidence()
        ]
        between = [
            *self._copies.evidence(),
            *self._seeds.evidence(),
            *(part.evidence() for part in self._correlations),
            *self._pairs.evidence(),
            *map(_as_relation_between_streams, self._across.evidence()),
        ]
        return [*between, *(found._replace(weight=4 / len(interleaved)) for found in interleaved)]

    def details(self) -> dict[str, Any]:
        return {"heat": heat_map(self._correlations)}


def _as_relation_between_streams(found: Evidence) -> Evidence:
    vector = found.details.get("vector", [])
    streams = [stream for stream, weight in enumerate(vector) if weight]
    if len(streams) < 2:
        return found._replace(finding=f"One stream is flawed on its own. {found.finding}")
    return found._replace(
        finding=f"Streams {', '.join(map(str, streams))} are correlated: weighted by "
        f"{', '.join(str(vector[stream]) for stream in streams)}, the sum of their k-th values "
        f"is constant modulo the range ({found.details['holds']}).",
        details={"case": "correlated", "pair": streams[:2], "vector": vector},
    )
