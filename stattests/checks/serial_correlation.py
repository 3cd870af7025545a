"""Does a value, its bit count or any one of its bits echo an earlier one?

Statistic: the autocorrelation of the values at lags 1 to 7. In windows, by
    FFT: lags to 16,383 for the values, and to 4,095 for bit counts and single bits; and the highest
    peak of the mean power spectrum.
Null law: the martingale bound `laws.tails.log_product_tail`. The power at a frequency is a sum of
    squared sub-Gaussian variables, and gets Chernoff's bound.
Valid: at any length; run from 64 values.
"""

import math
from typing import Any

import numpy as np

from stattests.blocks import Block
from stattests.checks.base import Check, Evidence, Pace
from stattests.engine.segments import CLOSELY_SEARCHED, LONG_SEGMENT, MIB
from stattests.kernels import signals
from stattests.kernels.autocorrelation import LongLags, ShortLags
from stattests.laws import bounds, textbook
from stattests.results import Textbook

PIECE = 2**14
BIT_PIECE = 2**12
PLANE_SLICE = 2**16  # values that one plane gets of a block
SHOWN_LAGS = 64
_PACE = Pace(full=4, every=128)


class SerialCorrelation(Check):
    name = "serial_correlation"
    summary = "an echo or a hum in values, bit counts or single bits"
    reads_words = False

    def prepare(self) -> None:
        self._bits, noun = self.layout.plain_bits, self.layout.plain_noun
        nouns = ["the values", f"the bit counts of the {noun}"][: self._bits]
        self._short = ShortLags(self.tally.under("short lags"), "the values")
        nouns += [f"bit {bit} of the {noun}" for bit in range(self._bits) if self._bits > 1]
        self._long = [
            LongLags(self.tally.under(each), each, BIT_PIECE if index else PIECE)
            for index, each in enumerate(nouns)
        ]
        self._for_long = self.thinned("longer lags and single bits", _PACE)

    def feed(self, block: Block) -> None:
        # Any other range goes through floats, for which a whole block would take much memory.
        for piece in [block] if self.layout.is_binary else block.mebibytes():
            self._short.add(signals.coarse_level(piece.values, self.layout.size))
        if part := self._for_long.part(block):
            self._long[0].add(signals.level(part.values, self.layout.size))
            for index in self._turns(part):
                values = part.plain if index < 3 else part.plain[:PLANE_SLICE]
                signal = (
                    signals.plane(values, index - 2)
                    if index > 1
                    else signals.weight(values, self._bits)
                )
                self._long[index].add(signal)

    def _turns(self, block: Block) -> list[int]:
        """Which of the other signals to read. In the first few blocks all get a turn."""
        if self._bits == 1:
            return []
        others, turn = self._bits - 1, block.offset // MIB
        if block.offset >= _PACE.full * MIB:
            if block.offset >= CLOSELY_SEARCHED:
                turn = block.offset // LONG_SEGMENT
            return [1 + turn % 2, 3 + turn // 2 % others]
        turns = min(others, 8 * PLANE_SLICE // max(1, min(len(block.plain), PLANE_SLICE)))
        return [1, 2, *(3 + (turn * turns + k) % others for k in range(turns))]

    def end_segment(self) -> None:
        self._short.forget()

    def evidence(self) -> list[Evidence]:
        found = [self._short.echo()._replace(weight=len(self._long))]
        for index, sums in enumerate(self._long):
            found += [each._replace(is_steady=not index) for each in (sums.echo(), sums.tone())]
        return found

    def details(self) -> dict[str, Any]:
        sums, pairs = self._long[0].by_lag()
        shown = np.clip(sums / pairs, -1, 1)[1 : SHOWN_LAGS + 1]
        return {"correlogram": shown.round(7).tolist(), "pairs": self._long[0].count}

    def textbook(self) -> Textbook | None:
        """The correlation of each value with the next, about the sample's own mean."""
        level = self._short
        sums, pairs = level.by_lag()
        variance = sums[0] / pairs[0] - level.mean**2
        if variance < 1e-4:
            return None
        correlation = float(np.clip((sums[1] / pairs[1] - level.mean**2) / variance, -1, 1))
        return textbook.normal(correlation, correlation * math.sqrt(pairs[0]))

    def bounds(self) -> dict[str, float]:
        sums, pairs = self._short.by_lag()
        limit = bounds.correlation(sums[1:], float(sums[0]), int(pairs[-1]))
        return {"correlation": limit, "correlation_lags": len(sums) - 1}
