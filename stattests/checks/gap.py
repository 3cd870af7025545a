"""Does a pattern of bits come back after the right gaps?

Statistic: the distances, up to 16,383, between equal 16-bit parts of the stream, and of its lowest
    bits. In windows, also between those of its low bytes, and between equal high or low bytes. They
    give bands of lengths; the single length that is most in excess; and the scatter over all.
Null law: a symbol last seen g steps ago comes next with chance 1 / symbols, whatever the past. The
    sum of these chances is computed exactly for each length, and goes into martingale bounds.
Valid: at any length; run from 256 words.
"""

import numpy as np

from stattests.blocks import Block
from stattests.checks.base import Check, Evidence, Pace
from stattests.engine.tally import Tally
from stattests.kernels.sightings import LONGEST_GAP, Sightings
from stattests.kernels.symbols import SIDES, Cells
from stattests.laws.tables import Counts, Reals, log_overdispersion_tail
from stattests.laws.tails import best_of, log_count_tail, log_count_two_sided

# The first length of each band: single lengths at first, then four bands to the octave.
_BANDS = np.array(sorted({int(2 ** (step / 4)) for step in range(4 * LONGEST_GAP.bit_length())}))


class Gaps:
    """Gaps do not reach from one block into the next."""

    def __init__(self, tally: Tally, noun: str, bits: int) -> None:
        self._noun, self._bits = noun, bits
        self.longest = min(8 << bits, LONGEST_GAP)
        self._gaps = tally.counts(f"gaps of {noun}", self.longest)
        self._waits = tally.counts(f"waits of {noun}", self.longest)
        self._symbols = tally.counts(noun, 1)

    def add(self, seen: Sightings) -> None:
        self._gaps += seen.gaps
        self._waits += seen.waits
        self._symbols += seen.symbols

    def by_length(self) -> tuple[Counts, Reals]:
        """For gaps of 1, 2, ...: how many ended, and the sum of their chances to end."""
        total = int(self._symbols[0])
        reach = min(self.longest, total)
        gaps = self._gaps[:reach]
        # Each position waits for its symbol to return: for a whole gap, or until its block ends.
        still_waiting = total - np.cumsum((gaps + self._waits[:reach])[:-1])
        lengths = np.count_nonzero(still_waiting)
        return gaps[1 : lengths + 1], still_waiting[:lengths] / 2**self._bits

    def evidence(self) -> list[Evidence]:
        counts, means = self.by_length()
        if not len(counts):
            return [Evidence()] * 3
        # The bands, and all up to each band's end.
        firsts = _BANDS[len(counts) >= _BANDS]
        lasts = np.append(firsts[1:] - 1, len(counts))
        seen, expected = (np.add.reduceat(each, firsts - 1) for each in (counts, means))
        seen, expected = np.append(seen, seen.cumsum()), np.append(expected, expected.cumsum())
        log_p = log_count_two_sided(seen, expected)
        band = int(log_p.argmin())
        first, last = firsts[band] if band < len(firsts) else 1, lasts[band % len(lasts)]
        lengths = f"{first:,} to {last:,}" if last > first else f"{first:,}"
        at = int(((counts - means) / np.sqrt(means + 1)).argmax())
        log_single = float(log_count_tail(counts[at], means[at]))
        return [
            self._describe(best_of(log_single, len(counts)), f"{at + 1:,}", counts[at], means[at]),
            self._describe(best_of(log_p[band], len(log_p)), lengths, seen[band], expected[band]),
            Evidence(
                log_overdispersion_tail(counts, means),
                f"The {self._noun} come back after some gaps too often, after others too seldom.",
            ),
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
    version = 2
    fewest_words = 256

    def prepare(self) -> None:
        bits, noun = self.layout.word_bits, f"the {self.layout.word_noun}"
        self._of_halves = Gaps(self.tally, f"16-bit parts of {noun}", 16)
        self._of_low_bytes = Gaps(self.tally, f"low bytes of {noun}, two at a time,", 16)
        self._of_lowest_bits = Gaps(self.tally, f"lowest bits of {noun}, 16 at a time,", 16)
        self._of_bytes = {
            Cells(2**bits, 8, side): Gaps(self.tally, f"{side} 8 bits of {noun}", 8)
            for side in SIDES
        }
        self._for_bytes = self.thinned("single bytes", Pace(full=2, every=128))
        self._for_low_bytes = self.thinned("pairs of low bytes", Pace(full=8, every=16))

    def feed(self, block: Block) -> None:
        self._of_halves.add(block.halves)
        self._of_lowest_bits.add(Sightings.of_halves(block.marks.lowest_bits))
        if part := self._for_low_bytes.part(block):
            self._of_low_bytes.add(Sightings.of_halves(part.low_bits(8)))
        if part := self._for_bytes.part(block):
            for cells, gaps in self._of_bytes.items():
                gaps.add(Sightings.of(cells.of(part.words), gaps.longest))

    def evidence(self) -> list[Evidence]:
        of_16_bits = self._of_halves, self._of_low_bytes, self._of_lowest_bits
        every = [*self._of_bytes.values(), *of_16_bits]
        return [found for gaps in every for found in gaps.evidence()]
