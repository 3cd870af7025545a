"""Do nearby words differ in half of their bits?

A counter that is mixed too little, or streams whose states move in step, fail here first.

Statistic: the weight of the XOR of two words up to 16 apart, or of four in a row, for single and
    double words, also for each position modulo 4: its total, variance and chi-squared. For double
    words 8, 16, 32, ... apart, up to half a segment: its total and its variance.
Null law: each XOR takes in a fresh word, so the XORs are independent and uniform. Totals are
    binomial; variances get Chernoff's bound, and the tables the urn bound of `laws.tables`.
Valid: at any length; run from 256 words.
"""

import numpy as np

from stattests.blocks import Block, Words
from stattests.checks.base import Check, Evidence, Pace
from stattests.engine.segments import LONG_SEGMENT, MIB
from stattests.kernels._bits import distances, xor_weights
from stattests.laws.tables import Counts, fit_weights, weight_chances
from stattests.laws.tails import log_binomial_two_sided, log_score_tail

# (double words, lag, terms)
NEAR = [
    *((False, lag, 2) for lag in (1, 2, 3, 4, 8, 16)),
    *((True, lag, 2) for lag in (1, 2, 4)),
    (False, 1, 4),
    (True, 1, 4),
]
FAR_LAGS = [2**k for k in range(3, 17)]  # in double words, within a block
FAR_PAIRS = 2**15  # for each of those lags, in a block
MIB_LAGS = (LONG_SEGMENT // MIB).bit_length() - 1  # of 1, 2, 4, ... MiB


class Avalanche(Check):
    name = "avalanche"
    summary = "nearby words that differ in too few or too many bits"
    fewest_words = 256
    pace = Pace(full=16, every=32)

    def prepare(self) -> None:
        self._near = self.tally.counts("near", len(NEAR), 4, 65)
        self._far = self.tally.counts("far", len(FAR_LAGS) + MIB_LAGS, 65)
        self.end_segment()

    def read(self, block: Block) -> None:
        """MiB k of a segment meets the one before it by the greatest power of 2 that divides k."""
        super().read(block)
        for piece in block.mebibytes() if block.segment.start else ():
            index = (piece.offset - block.segment.start) // MIB
            level = (index & -index).bit_length() - 1 if index else MIB_LAGS
            words = piece.head(8 * FAR_PAIRS).words
            if index:
                self._far[len(FAR_LAGS) + level] += distances(self._earlier[level], words)
            self._earlier[:level] = [words] * level

    def end_segment(self) -> None:
        self._earlier: list[Words] = []

    def feed(self, block: Block) -> None:
        words = block.words
        for counts, kind in zip(self._near, NEAR, strict=True):
            counts += xor_weights(words, *kind)
        for counts, lag in zip(self._far, FAR_LAGS, strict=False):
            counts += distances(words[: max(2 * FAR_PAIRS, len(words) // 4)], words[2 * lag :])

    def evidence(self) -> list[Evidence]:
        bits = self.layout.word_bits
        nouns = {False: f"the {self.layout.word_noun}", True: self.layout.pair_noun}
        found = []
        for wide, noun in nouns.items():
            kinds = [(row, lag, terms) for row, (w, lag, terms) in enumerate(NEAR) if w == wide]
            names = [
                f"Among {noun}, the XOR of "
                + (f"two that are {lag} apart" if terms == 2 else "four in a row")
                for _, lag, terms in kinds
            ]
            counts = self._near[[row for row, *_ in kinds], :, : (bits << wide) + 1]
            found += _moments(names, counts.sum(axis=1))
            by_phase = [f"{name}, at every fourth position," for name in names for _ in range(4)]
            found += _moments(by_phase, counts.reshape(len(by_phase), -1))
            found.append(_shape(names, counts.sum(axis=1)))
        lags = [f"{lag:,}" for lag in FAR_LAGS] + [f"{2**level} MiB" for level in range(MIB_LAGS)]
        names = [f"Among {nouns[True]}, the XOR of two that are {lag} apart" for lag in lags]
        far = _moments(names, self._far[:, : 2 * bits + 1])
        return found + [each._replace(is_steady=False) for each in far]


def _moments(names: list[str], counts: Counts) -> list[Evidence]:
    """The rows of weights whose mean, and whose variance, stray most."""
    bits = counts.shape[1] - 1
    totals, strays = counts.sum(axis=1), np.arange(bits + 1) - bits / 2
    terms = np.maximum(totals, 1)
    shifts, excesses = ((counts * each).sum(axis=1) for each in (strays, strays**2 - bits / 4))
    row, other = (int((each**2 / terms).argmax()) for each in (shifts, excesses))
    ones = int(counts[row] @ np.arange(bits + 1))
    mean = Evidence(
        log_binomial_two_sided(ones, int(totals[row]) * bits),
        f"{names[row]} has {ones / terms[row]:.3f} ones on average, not {bits / 2:g}.",
    )
    variance = Evidence(
        log_score_tail(counts[other], weight_chances(bits), strays**2),
        f"{names[other]} has bit counts with "
        f"{1 + excesses[other] / terms[other] / (bits / 4):.4f} times the variance that is due.",
    )
    return [mean.among(len(counts)), variance.among(len(counts))]


def _shape(names: list[str], counts: Counts) -> Evidence:
    chances = weight_chances(counts.shape[1] - 1)
    expected = counts.sum(axis=1)[:, None] * chances
    # The added 1 keeps a rare weight from choosing the row.
    row = int((np.square(counts - expected) / (expected + 1)).sum(axis=1).argmax())
    fit = fit_weights(counts[row], chances)
    return Evidence(fit.log_p, f"{names[row]} has bit counts that are {fit}.").among(len(counts))
