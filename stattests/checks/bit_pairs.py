"""Does one bit follow another, within a value or between neighbours, as crosstalk makes it?

Statistic: how often two bits differ, for every pair within 64-bit groups of the stream; and the
    total for each distance between the two, which at distance 1 counts the runs in the bit stream.
Null law: binomial. The pairs at one distance form chains without a loop, so they are independent.
Valid: at any length; run from 64 groups.
"""

import numpy as np

from stattests.blocks import Block, Layout
from stattests.checks._bits import ones_by_position
from stattests.checks.base import Check, Evidence, Pace
from stattests.checks.positions import Positions
from stattests.laws.tails import best_of, log_binomial_two_sided

TURNS = range(1, 33)  # rotations by up to half a group bring every pair together


class BitPairs(Check):
    name = "bit_pairs"
    summary = "two bits that agree too often or too seldom"
    pace = Pace(full=8, every=256)

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._positions = Positions(layout)
        used = np.isin(np.arange(64), self._positions.used)
        self._is_pair = np.array([used & np.roll(used, -turn) for turn in TURNS])
        self._differ = np.zeros((len(TURNS), 64), np.int64)
        self._groups = 0

    @property
    def needs(self) -> int:
        return self._positions.needs * self._positions.per_group

    def feed(self, block: Block) -> None:
        data = block.plain.view(np.uint8)
        self._groups += len(data) // 8
        for row, turn in enumerate(TURNS):
            if self._is_pair[row].any():
                self._differ[row] += ones_by_position(data, turn)

    def evidence(self) -> list[Evidence]:
        if not self._groups:
            return []
        return [self._worst_pair(), self._worst_distance()]

    def _worst_distance(self) -> Evidence:
        chained = self._is_pair & (np.add.outer(TURNS, np.arange(64)) < 64)
        trials, differ = chained.sum(axis=1) * self._groups, (self._differ * chained).sum(axis=1)
        row = int((np.square(2.0 * differ - trials) / np.maximum(trials, 1)).argmax())
        stride = self._positions.stride
        stored = "" if stride == self._positions.bits else f", with each value stored in {stride},"
        return Evidence(
            best_of(log_binomial_two_sided(int(differ[row]), int(trials[row])), len(TURNS)),
            f"Bits that are {TURNS[row]} apart{stored} agree in "
            f"{1 - differ[row] / max(1, trials[row]):.3%} of cases, not 50%.",
        )

    def _worst_pair(self) -> Evidence:
        strays = np.where(self._is_pair, np.abs(2 * self._differ - self._groups), -1)
        row, position = divmod(int(strays.argmax()), 64)
        agree = self._groups - int(self._differ[row, position])
        (place, first), (later, second) = (
            divmod(at, self._positions.stride)
            for at in sorted([position, (position + TURNS[row]) % 64])
        )
        where = "" if later == place else f" of the one {later - place} later"
        return Evidence(
            best_of(log_binomial_two_sided(agree, self._groups), self._is_pair.sum()),
            f"Bit {first} of the {self._positions.noun} equals bit {second}{where} in "
            f"{agree / self._groups:.3%} of cases, not 50%.",
            details={"bits": [first, second], "lag": later - place},
        )
