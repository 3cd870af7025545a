"""Does a pattern of bits come back after the right gaps?

Statistic: the distances between equal high or low 8 and 16 bits, counted in bands of length; and
    the single length that is most in excess.
Null law: a symbol last seen g steps ago comes next with chance 1 / symbols, whatever the past. The
    sum of these chances is computed exactly for each band, and goes into `log_count_two_sided`.
Valid: at any length; run from 256 words.
"""

import numpy as np

from stattests.blocks import Block, Layout, Words
from stattests.checks._tallies import add_gaps
from stattests.checks.base import Check, Evidence, Pace
from stattests.checks.symbols import SIDES
from stattests.laws.tables import Counts, Reals
from stattests.laws.tails import best_of, log_count_tail, log_count_two_sided

NEVER = -(2**62)


class Gaps:
    def __init__(self, noun: str, shift: int, bits: int) -> None:
        self._noun, self._shift = noun, shift
        self._last_seen = np.full(2**bits, NEVER, np.int64)
        self._counts = np.zeros(min(8 << bits, 2**16) + 1, np.int64)
        self._position = 0

    def add(self, words: Words) -> None:
        add_gaps(words, self._shift, self._position, self._last_seen, self._counts)
        self._position += len(words)

    def by_length(self) -> tuple[Counts, Reals]:
        """For gaps of 1, 2, ...: how many ended, and the sum of their chances to end."""
        longest = len(self._counts) - 1
        reach = min(longest, self._position)
        ages = self._position - 1 - self._last_seen[self._last_seen != NEVER]
        # Each position waits for its symbol to return: for a whole gap, or until now.
        waits = self._counts[:reach] + np.bincount(ages[ages < reach], minlength=reach)
        still_waiting = self._position - np.cumsum(waits[:-1])
        return self._counts[1:reach], still_waiting / len(self._last_seen)

    def evidence(self) -> list[Evidence]:
        counts, means = self.by_length()
        if not len(counts):
            return []
        # Single lengths at first, then four bands to the octave.
        firsts = np.unique((2 ** np.arange(0, np.log2(len(counts) + 1), 0.25)).astype(int))
        seen, expected = np.add.reduceat(counts, firsts - 1), np.add.reduceat(means, firsts - 1)
        log_p = log_count_two_sided(seen, expected)
        band = int(log_p.argmin())
        first, last = firsts[band], np.append(firsts[1:] - 1, len(counts))[band]
        lengths = f"{first:,} to {last:,}" if last > first else f"{first:,}"
        at = int(((counts - means) / np.sqrt(means + 1)).argmax())
        log_single = float(log_count_tail(counts[at], means[at]))
        return [
            self._describe(best_of(log_single, len(counts)), f"{at + 1:,}", counts[at], means[at]),
            self._describe(best_of(log_p[band], len(firsts)), lengths, seen[band], expected[band]),
        ]

    def _describe(self, log_p: float, lengths: str, seen: int, expected: float) -> Evidence:
        return Evidence(
            float(log_p),
            f"The {self._noun} come back after a gap of {lengths} in {seen:,} cases, "
            f"against {expected:,.1f} expected.",
        )


class Gap(Check):
    name = "gap"
    summary = "patterns of 8 or 16 bits that come back too soon or too late"
    fewest_words = 256
    pace = Pace(full=4, every=256)

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._views = [
            Gaps(
                f"{side} {bits} bits of the {layout.word_noun}",
                layout.word_bits - bits if side == "high" else 0,
                bits,
            )
            for bits in (8, 16)
            for side in SIDES
        ]

    def feed(self, block: Block) -> None:
        for view in self._views:
            view.add(block.words)

    def evidence(self) -> list[Evidence]:
        return [found for view in self._views for found in view.evidence()]
