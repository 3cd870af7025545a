"""Do values rise, and bits stay the same, for as long as they should?

Statistic: the lengths of rising and of falling runs, with the value that ends each skipped; the
    number of runs and the longest run in the highest and the lowest bit.
Null law: run lengths are independent with P(length >= k) = C(size, k) / size^k, ties allowed for,
    and go through the urn bound, which by Ville's inequality holds for a random number of runs.
    Changes of a bit are binomial. A run of k equal bits starts at a
    given place with chance 2^(1-k).
Valid: at any length; run from 128 values.
"""

import math

import numpy as np
from numpy.typing import NDArray

from stattests.blocks import Block, Layout, bit_plane
from stattests.checks._tallies import add_runs
from stattests.checks.base import Check, Evidence, Pace
from stattests.laws.tables import Reals, fit_table
from stattests.laws.tails import LOG2, best_of, log_binomial_two_sided

LONGEST = 8  # longer rising runs share a cell


def run_chances(size: int) -> Reals:
    """The chances that a strictly rising run has 1, 2, ..., LONGEST or more values."""
    at_least = [math.comb(size, k) / size**k for k in range(1, LONGEST + 1)]
    return -np.diff([*at_least, 0.0])


class MonotoneRuns:
    def __init__(self, noun: str, size: int) -> None:
        self._noun = noun
        self._chances = run_chances(size)
        self._counts = np.zeros(LONGEST + 1, np.int64)
        self._open = 0

    def add(self, goes_on: NDArray[np.bool_]) -> None:
        self._open = add_runs(goes_on.view(np.uint8), self._counts, self._open)

    def evidence(self) -> Evidence:
        lengths = np.arange(1, LONGEST + 1)
        counts, expected = self._counts[1:], float(lengths @ self._chances)
        fit = fit_table(counts, self._chances, planned=self._counts.sum() / (expected + 1))
        mean = lengths @ counts / max(1, counts.sum())
        return Evidence(
            fit.log_p,
            f"The lengths of {self._noun} runs are {fit}: they average {mean:.4f}, "
            f"against {expected:.4f} expected.",
        )


class BitRuns:
    def __init__(self, noun: str) -> None:
        self._noun = noun
        self._steps = self._changes = self._longest = 0

    def add(self, bits: NDArray[np.uint8]) -> None:
        if len(bits) > 1:
            changes = np.flatnonzero(bits[1:] != bits[:-1])
            self._steps += len(bits) - 1
            self._changes += len(changes)
            lengths = np.diff(changes, prepend=-1, append=len(bits) - 1)
            self._longest = max(self._longest, int(lengths.max()))

    def evidence(self) -> list[Evidence]:
        steps = max(1, self._steps)
        return [
            Evidence(
                log_binomial_two_sided(self._changes, self._steps),
                f"In {self._noun}, runs end at {self._changes / steps:.3%} of the steps, not 50%.",
            ),
            Evidence(
                best_of((1 - self._longest) * LOG2, steps),
                f"In {self._noun}, one run lasts {self._longest:,} steps; "
                f"chance gives about {math.log2(steps):.0f}.",
            ),
        ]


class Runs(Check):
    name = "runs"
    summary = "rising runs, or runs of equal bits, that are too long or too short"
    reads_words = False
    pace = Pace(full=8, every=256)

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._rising = MonotoneRuns("rising", layout.size)
        self._falling = MonotoneRuns("falling", layout.size)
        self._previous = np.zeros(1, layout.dtype)
        self._planes = {
            bit: BitRuns(f"bit {bit} of the {layout.plain_noun}")
            for bit in (layout.plain_bits - 1, 0)
        }

    @property
    def needs(self) -> int:
        return 128

    def feed(self, block: Block) -> None:
        before = np.concatenate([self._previous, block.values[:-1]])
        self._previous = block.values[-1:].copy()
        self._rising.add(block.values > before)
        self._falling.add(block.values < before)
        for bit, runs in self._planes.items():
            runs.add(bit_plane(block.plain, bit))

    def evidence(self) -> list[Evidence]:
        of_bits = [found for runs in self._planes.values() for found in runs.evidence()]
        return [self._rising.evidence(), self._falling.evidence(), *of_bits]
