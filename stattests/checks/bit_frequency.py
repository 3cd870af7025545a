"""Is every bit 1 half of the time, all along the stream?

Statistic: the ones at each bit, at each bit of every 2nd to 8th value, and in all; the worst bit
    of any one block; the sum of the blocks' squared z-scores; a bit that stays put for 96 values.
Null law: binomial; Chernoff's bound for the sum of squares; 2^-88 or less for each stretch.
Valid: at any length; run from 64 values.
"""

import math

import numpy as np

from stattests.blocks import Block
from stattests.checks.base import Check, Evidence
from stattests.engine.tally import Strongest
from stattests.kernels._bits import ones_and_pauses
from stattests.kernels.positions import Positions
from stattests.kernels.signals import in_units, real
from stattests.laws import bounds, textbook
from stattests.laws.tables import Counts
from stattests.laws.tails import LOG2, best_of, log_binomial_two_sided, log_square_sum_tail
from stattests.results import Textbook

STRETCH = 96  # values


def _spans(numbers: list[int]) -> str:
    """[0, 1, 2, 5] reads "0-2, 5"."""
    starts = [n for n in numbers if n - 1 not in numbers]
    ends = [n for n in numbers if n + 1 not in numbers]
    return ", ".join(f"{a}" if a == b else f"{a}-{b}" for a, b in zip(starts, ends, strict=True))


class BitFrequency(Check):
    name = "bit_frequency"
    summary = "a bit that is biased, stuck or drifting"

    def prepare(self) -> None:
        self._positions = Positions(self.layout)
        self._ones = self.tally.counts("ones", self._positions.per_group, self._positions.bits)
        self._trials = self.tally.counts("trials", self._positions.per_group)
        self._blocks = self.tally.counts("blocks", 1)
        self._squares = self.tally.counts("squares", 1)
        self._burst = self.tally.keep("burst", Strongest())
        self._pause = self.tally.keep("pause", Strongest())

    @property
    def needs(self) -> int:
        return self._positions.needs

    def feed(self, block: Block) -> None:
        data, count = block.plain.view(np.uint8), len(block.plain)
        if not count:
            return
        lanes, bits = self._ones.shape
        ones, paused = ones_and_pauses(data, STRETCH // lanes, self._positions.stride, 2**bits - 1)
        ones = ones[self._positions.used].reshape(lanes, bits)
        self._ones += ones
        self._trials += (count + np.arange(lanes)[::-1]) // lanes
        self._blocks += 1
        by_bit = ones.sum(axis=0)
        self._squares += in_units(np.square(2.0 * by_bit - count).sum() / count)
        self._burst.offer(self._worst(by_bit, count, f" in the block at byte {block.offset:,}"))
        if paused:
            still = [bit for bit in range(bits) if paused >> bit & 1]
            finding = (
                f"In the block at byte {block.offset:,}, {STRETCH} {self._positions.noun} in a row "
                f"show no change in bit{'s' * (len(still) > 1)} {_spans(still)}"
                + (f", or a pattern of period {lanes}." if lanes > 1 else ".")
            )
            self._pause.offer(Evidence((lanes - STRETCH) * LOG2, finding))

    def evidence(self) -> list[Evidence]:
        trials, blocks = int(self._trials.sum()), int(self._blocks[0])
        if not self._trials.all():
            return []
        lanes, bits = self._ones.shape
        by_bit = self._ones.sum(axis=0)
        overall = self._worst(by_bit, trials, "")
        ones, squares = int(by_bit.sum()), float(real(self._squares)[0])
        by_lane = [
            self._worst(row, int(count), f" taken {lanes} apart")
            for row, count in zip(self._ones, self._trials, strict=True)
        ]
        return [
            self._stuck(by_bit, trials, overall.log_p) or overall,
            Evidence(
                log_binomial_two_sided(ones, trials * bits),
                f"{ones / (trials * bits):.4%} of all bits are 1, not 50%.",
            ),
            min(by_lane, key=lambda found: found.log_p).among(lanes),
            self._burst.evidence.among(blocks),
            self._pause.evidence.among(bits * math.ceil(trials / STRETCH)),
            Evidence(
                log_square_sum_tail(squares, blocks * bits),
                f"The share of ones drifts: from block to block its variance is "
                f"{squares / (blocks * bits):.3g} times what chance gives.",
            ),
        ]

    def textbook(self) -> Textbook | None:
        """The z-score of the number of ones among all the bits: the monobit test."""
        if not self.layout.is_binary:
            return None
        bits = int(self._trials.sum()) * self._positions.bits
        z = (2 * int(self._ones.sum()) - bits) / math.sqrt(bits)
        return textbook.normal(z, z)

    def bounds(self) -> dict[str, float]:
        if not self.layout.is_binary:
            return {}
        return {"bit_bias": bounds.bit_bias(self._ones.sum(axis=0), int(self._trials.sum()))}

    def _worst(self, ones: Counts, trials: int, where: str) -> Evidence:
        bit = int(np.abs(2 * ones - trials).argmax())
        count = int(ones[bit])
        return Evidence(
            best_of(log_binomial_two_sided(count, trials), len(ones)),
            f"Bit {bit} is 1 in {count / trials:.4%} of the {self._positions.noun}{where}, "
            "not 50%.",
            details={"bit": bit, "share": count / trials},
        )

    def _stuck(self, ones: Counts, trials: int, log_p: float) -> Evidence | None:
        stuck = {0: np.flatnonzero(ones == 0).tolist(), 1: np.flatnonzero(ones == trials).tolist()}
        every = sorted(stuck[0] + stuck[1])
        if not every:
            return None
        details: dict[str, object] = {"stuck_bits": every}
        if not self.layout.is_binary:
            finding = f"The {self._positions.noun} made from the values have stuck bits."
        elif len(every) == len(ones):
            finding = "Every bit is stuck: the stream is constant."
            details["constant"] = True
        else:
            finding = " ".join(
                f"Bit {bits[0]} is stuck at {level}."
                if len(bits) == 1
                else f"Bits {_spans(bits)} are stuck at {level}."
                for level, bits in stuck.items()
                if bits
            )
            width = int(np.flatnonzero(ones).max()) + 1
            if self.layout.raw_words and width < len(ones):
                finding += f" If these are {width}-bit values, say so with --bits {width}."
                details["suggested_bits"] = width
        return Evidence(log_p, finding, "serious", details, is_cause=True)
