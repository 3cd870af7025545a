"""Is every bit 1 half of the time, all along the stream?

Statistic: the ones at each bit, at each bit of every 2nd to 8th value, and in all; the worst bit
    of any one block; the sum of the blocks' squared z-scores; a bit that stays put for 96 values.
Null law: binomial; Chernoff's bound for the sum of squares; 2^-88 or less for each stretch.
Valid: at any length; run from 64 values.
"""

import numpy as np
from numpy.typing import NDArray

from stattests.blocks import Block, Layout
from stattests.checks._bits import ones_by_position, paused_bits
from stattests.checks.base import Check, Evidence
from stattests.checks.positions import Positions
from stattests.laws.tables import Counts
from stattests.laws.tails import LOG2, best_of, log_binomial_two_sided, log_square_sum_tail

STRETCH = 96  # values


def _spans(numbers: list[int]) -> str:
    """[0, 1, 2, 5] reads "0-2, 5"."""
    starts = [n for n in numbers if n - 1 not in numbers]
    ends = [n for n in numbers if n + 1 not in numbers]
    return ", ".join(f"{a}" if a == b else f"{a}-{b}" for a, b in zip(starts, ends, strict=True))


class BitFrequency(Check):
    name = "bit_frequency"
    summary = "a bit that is biased, stuck or drifting"

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._positions = Positions(layout)
        self._ones = np.zeros((self._positions.per_group, self._positions.bits), np.int64)
        self._groups = 0
        self._blocks = 0
        self._squares = 0.0
        self._burst, self._burst_z2 = Evidence(), 0.0
        self._stretches = 0
        self._pause = Evidence()

    @property
    def needs(self) -> int:
        return self._positions.needs

    def feed(self, block: Block) -> None:
        data = block.plain.view(np.uint8)
        groups = len(data) // 8
        if not groups:
            return
        ones = ones_by_position(data)[self._positions.used].reshape(self._ones.shape)
        self._ones += ones
        self._groups += groups
        self._blocks += 1
        by_bit, trials = ones.sum(axis=0), groups * len(ones)
        squares = np.square(2.0 * by_bit - trials)
        self._squares += float(squares.sum()) / trials
        if squares.max() > self._burst_z2 * trials:
            self._burst_z2 = float(squares.max()) / trials
            self._burst = self._worst(by_bit, trials, f" in the block at byte {block.offset:,}")
        if not self._pause.finding:
            self._seek_pause(data, block.offset)

    def _seek_pause(self, data: NDArray[np.uint8], offset: int) -> None:
        lanes, bits = self._ones.shape
        self._stretches += len(data) // 8 * lanes // STRETCH
        if paused := paused_bits(data, STRETCH // lanes, self._positions.stride, 2**bits - 1):
            still = [bit for bit in range(bits) if paused >> bit & 1]
            # The n-th stretch is charged n (n + 1), so that the charges sum to 1.
            tries = bits * self._stretches * (self._stretches + 1)
            self._pause = Evidence(
                best_of((lanes - STRETCH) * LOG2, tries),
                f"In the block at byte {offset:,}, {STRETCH} {self._positions.noun} in a row show "
                f"no change in bit{'s' * (len(still) > 1)} {_spans(still)}"
                + (f", or a pattern of period {lanes}." if lanes > 1 else "."),
            )

    def evidence(self) -> list[Evidence]:
        if not self._groups:
            return []
        lanes, bits = self._ones.shape
        by_bit, trials = self._ones.sum(axis=0), self._groups * lanes
        overall = self._worst(by_bit, trials, "")
        ones, terms = int(by_bit.sum()), self._blocks * bits
        return [
            self._stuck(by_bit, trials, overall.log_p) or overall,
            Evidence(
                log_binomial_two_sided(ones, trials * bits),
                f"{ones / (trials * bits):.4%} of all bits are 1, not 50%.",
            ),
            self._worst(self._ones, self._groups, f" taken {lanes} apart"),
            Evidence(best_of(self._burst.log_p, self._blocks), self._burst.finding),
            self._pause,
            Evidence(
                log_square_sum_tail(self._squares, terms),
                f"The share of ones drifts: from block to block its variance is "
                f"{self._squares / terms:.3g} times what chance gives.",
            ),
        ]

    def _worst(self, ones: Counts, trials: int, where: str) -> Evidence:
        at = int(np.abs(2 * ones - trials).argmax())
        count, bit = int(ones.flat[at]), at % self._positions.bits
        return Evidence(
            best_of(log_binomial_two_sided(count, trials), ones.size),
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
        return Evidence(log_p, finding, "serious", details)
